from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files import sheet_from_frame
from tests.reading.files.writers import cells, read

FRAME = pd.DataFrame(
    {
        "count": pd.array([1, None], dtype="Int64"),
        "long id": [2**60, 2**60 + 1],
        "single": np.float32([0.1, np.nan]),
        "exact": [Decimal("1.25"), None],
        "dead": [True, False],
        " text ": [" a ", ""],
        "stage": pd.Categorical(["late", "early"], ["late", "unused", "early"], ordered=True),
        "day": [date(9999, 12, 31), None],
        "zoned": pd.to_datetime(["2001-07-01", None]).tz_localize("Europe/Helsinki"),
    }
)
EXPECTED = [
    ["count", "long id", "single", "exact", "dead", "text", "stage", "day", "zoned"],
    [1, str(2**60), 0.1, 1.25, 1, "a", "late", datetime(9999, 12, 31), datetime(2001, 7, 1)],
    [None, str(2**60 + 1), None, None, 0, None, "early", None, None],
]


def test_a_callers_frame_is_converted_and_left_alone():
    frame = FRAME.copy()
    sheet = sheet_from_frame(frame, "frame")
    assert cells(sheet) == EXPECTED
    assert list(sheet.frame["stage"].cat.categories) == ["late", "early"]
    pd.testing.assert_frame_equal(frame, FRAME)


def test_parquet():
    assert cells(read(FRAME.assign(visits=[[1], []]).to_parquet())) == EXPECTED


def test_columns_backed_by_arrow():
    frame = FRAME[["count", " text "]].assign(day=FRAME["day"].astype("date32[pyarrow]"))
    sheet = sheet_from_frame(frame.convert_dtypes(dtype_backend="pyarrow"), "frame")
    assert cells(sheet)[1:] == [[1, "a", datetime(9999, 12, 31)], [None] * 3]


def test_odd_names_mixed_cells_and_a_named_index():
    frame = pd.DataFrame([[1, 1.0, [1]], [2, "1", None]], columns=["a", "a", 1990])
    sheet = sheet_from_frame(frame.set_axis(pd.Index([7, 7], name="id")), "frame")
    assert cells(sheet) == [["id", "a", "a (2)", "1990"], [7, 1, "1", "[1]"], [7, 2, "1", None]]


def test_an_empty_frame():
    with pytest.raises(NetsurvError, match="no rows"):
        sheet_from_frame(FRAME.iloc[:0], "frame")

"""One known table, and ways to write it down."""

import io

import numpy as np
import pandas as pd

from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables import LifeTableOptions, read_life_table_sources
from tests.builders import make_table

TRUTH = make_table(years=range(2000, 2004), ages=range(101))
BANDS = [0, 1, *range(5, 101, 5)]


def long():
    """sex, year, age and hazard."""
    return TRUTH.to_frame().astype({"age": int})


def with_measures():
    """The same, with the columns of a demographer's life table."""
    frame = long()
    px = np.exp(-frame["hazard"])
    survivors = px.groupby([frame["sex"], frame["year"]]).cumprod() / px
    return frame.assign(px=px, qx=1 - px, lx=1e5 * survivors)


def csv(frame, name="table.csv", above="", **options):
    return Source(name, (above + frame.to_csv(index=False, **options)).encode())


def padded(rows):
    width = max(map(len, rows))
    return pd.DataFrame([[*row, *[None] * (width - len(row))] for row in rows])


def workbook(sheets):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer, engine="xlsxwriter") as book:
        for name, rows in sheets.items():
            padded(rows).to_excel(book, sheet_name=name, header=False, index=False)
    return Source("tables.xlsx", buffer.getvalue())


def read(*files, **options):
    sources = [file if isinstance(file, Source) else csv(file) for file in files]
    return read_life_table_sources(sources, LifeTableOptions(**options))


def assert_true(table, rtol=1e-9, ages=slice(None)):
    assert table.strata == TRUTH.strata
    np.testing.assert_array_equal(table.years, TRUTH.years)
    np.testing.assert_array_equal(table.ages, TRUTH.ages)
    np.testing.assert_allclose(table.hazard[..., ages], TRUTH.hazard[..., ages], rtol=rtol)


def said(table, words):
    return any(words in note for note in table.notes)

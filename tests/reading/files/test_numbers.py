import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netsurv_core.base.errors import AmbiguousInput
from netsurv_core.reading.files import is_missing, parse_numbers


def parsed(texts, decimal_comma=None):
    return parse_numbers(pd.Series(texts, dtype="category", name="time"), decimal_comma)


@pytest.mark.parametrize(
    ("written", "number"),
    {
        "0023": 23,
        "１２．５": 12.5,
        "+1.5": 1.5,
        "1,5": 1.5,
        ",5": 0.5,
        "0,123": 0.123,
        "−2": -2,
        "1,5E-3": 0.0015,
        "1 234": 1234,
        "1\u00a0234,5": 1234.5,
        "1'234.5": 1234.5,
        "1.234,5": 1234.5,
        "1,234.5": 1234.5,
        "1,234,567": 1234567,
        "1234,567": 1234.567,
    }.items(),
)
def test_numbers_that_read_one_way(written, number):
    for decimal_comma in (None, True, False):
        assert parsed([written], decimal_comma)[0] == number


def test_what_is_not_a_number():
    texts = [
        "NA",
        ".",
        None,
        "inf",
        "1e999",
        "1_0",
        "1 2",
        "7.9.1977",
        "110+",
        "1,2,3",
        "٣",
        "0x1",
        "10²",
    ]
    assert np.isnan(parsed(texts)).all()
    assert np.isnan(parsed([None, None])).all()


@pytest.mark.parametrize(
    ("texts", "decimal_comma", "first"),
    [
        (["1,234", "0,5"], None, 1.234),
        (["1,234", "0.5"], None, 1234),
        (["1.234", "2.345.678"], None, 1234),
        (["1.234", "0.5"], True, 1.234),
        (["1.234", "12"], True, 1234),
        (["1.234", "12"], False, 1.234),
        (["1,234", "12"], True, 1.234),
    ],
)
def test_the_column_and_then_the_file_settle_the_rest(texts, decimal_comma, first):
    assert parsed(texts, decimal_comma)[0] == first


@pytest.mark.parametrize("written", ["1,234", "1.234"])
def test_otherwise_the_person_is_asked(written):
    with pytest.raises(AmbiguousInput, match=f'"time".*{written}') as asked:
        parsed([written, "12"])
    assert [(choice.options, choice.flags) for choice in asked.value.choices] == [
        ({"decimal": ","}, "--decimal comma"),
        ({"decimal": "."}, "--decimal point"),
    ]


@given(st.lists(st.floats(-1e9, 1e9), min_size=1), st.integers(0, 4), st.booleans(), st.booleans())
def test_formatted_numbers_come_back(numbers, decimals, grouped, comma):
    texts = [f"{number:{',' * grouped}.{decimals}f}" for number in numbers]
    expected = [float(text.replace(",", "")) for text in texts]
    if comma:
        texts = [text.translate(str.maketrans(",.", ".,")) for text in texts]
    assert parsed(texts, comma).tolist() == expected


def test_typed_columns():
    np.testing.assert_equal(parse_numbers(pd.Series([1.234, np.inf]), True), [1.234, np.nan])
    assert np.isnan(parse_numbers(pd.Series(pd.to_datetime(["2000-01-01"])), None)).all()


def test_spellings_of_missing():
    assert all(map(is_missing, ["", " na ", "N/A", ".", "NULL", "#N/A", "Blank(s)", ".a", "\\N"]))
    assert not any(map(is_missing, ["Unknown", "None", "0", "99", "N"]))

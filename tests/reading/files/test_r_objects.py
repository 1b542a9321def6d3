import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime

import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files import Source, read_r_array
from tests.reading.files.writers import CSV, cells, read, said, sample


@pytest.mark.parametrize("name", ["patients.rds", "patients.RData"])
def test_a_data_frame(name):
    sheet = read(sample(name))
    assert cells(sheet) == [
        ["id", "sex", "dx", "exit", "town", "dead", "time", "stage"],
        [1, "male", datetime(1977, 9, 7), datetime(2001, 7, 1), "Malmö", 1, 1.5, "Localised"],
        [2, "female", None, datetime(2002, 1, 1, 13, 30), None, None, 2, "Distant"],
        [3, None, datetime(1899, 12, 31), None, "Genève", 0, None, "7"],
    ]
    assert list(sheet.frame["sex"].cat.categories) == ["male", "female"]
    assert sheet.value_codes == {"stage": {"Localised": "1", "Distant": "2"}}
    assert '"visits" holds a list' in said(sheet)


def test_midnights_without_a_zone_and_long_integers():
    sheet = read(sample("odd_types.rds"))
    assert cells(sheet)[1:] == [
        [datetime(2001, 1, 1), "1"],
        [datetime(2001, 7, 1), str(0x3FF << 52)],
        [None, None],
    ]
    assert "no time zone" in said(sheet)


def test_a_ratetable():
    array = read_r_array(Source("rates", sample("rates.rds")))
    assert array.values[2, 0, 1] == 9 / 1e5
    assert array.dimnames == {
        "age": ("0", "1", "2"),
        "year": ("1990", "2000"),
        "sex": ("male", "female"),
    }
    ages, years, sexes = array.attributes["cutpoints"]
    assert (ages[1], years[1].item(), sexes) == (365.25, date(2000, 1, 1), None)
    assert array.attributes["class"] == ["ratetable"]


def test_other_files_hold_no_array():
    assert read_r_array(Source("frame", sample("patients.rds"))) is None
    assert read_r_array(Source("text", CSV.encode())) is None


def test_a_ratetable_is_not_a_sheet():
    with pytest.raises(NetsurvError, match="holds a rate table"):
        read(sample("rates.rds"))


def test_reading_never_touches_the_warning_filters_that_all_threads_share(monkeypatch):
    from netsurv_core.reading.files import r_parser

    seen, parse = [], r_parser.parse

    def watched(*arguments):
        seen.append(list(warnings.filters))
        return parse(*arguments)

    monkeypatch.setattr(r_parser, "parse", watched)
    with warnings.catch_warnings(action="error"):
        before = list(warnings.filters)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(read, [sample("patients.rds"), sample("patients.RData")] * 4))
        assert read_r_array(Source("rates.rds", sample("rates.rds"))) is not None
        assert all(filters == before for filters in [*seen, warnings.filters])

import numpy as np
import pytest

from netsurv_core.analyses.life_tables.examples import ABRIDGED_AGES, simulated_counts
from netsurv_core.analyses.life_tables.smoothing import smooth
from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.reading.life_tables import LifeTableOptions
from netsurv_core.reading.life_tables.counts import read_counts
from tests.reading.life_tables.files import TRUTH, csv, said

SINGLE = simulated_counts(TRUTH, 50_000, 1)
BANDED = SINGLE.pooled(np.array([2000, 2002]), ABRIDGED_AGES)


def assert_same(found, counts):
    for name in ("deaths", "person_years", "year_ends", "age_ends"):
        np.testing.assert_allclose(getattr(found, name), getattr(counts, name))


@pytest.mark.parametrize("counts", [SINGLE, BANDED])
def test_long_wide_and_one_file_a_sex(counts):
    frame = counts.to_frame()
    wide = frame.pivot(index=["year", "age"], columns="sex")
    wide.columns = [f"{sex} {quantity}" for quantity, sex in wide.columns]
    assert_same(read_counts([csv(frame.assign(rate=0.5))]), counts)
    assert_same(read_counts([csv(wide.reset_index())]), counts)
    assert_same(read_counts([csv(rows) for _, rows in frame.groupby("sex")]), counts)


def test_an_unlabelled_last_age_is_read_openly():
    def read(counts, rows=slice(None)):
        frame = counts.to_frame()
        frame["age"] = frame["age"].str.extract(r"(\d+)")[0].astype(int)
        return read_counts([csv(frame.loc[rows])])

    assert said(read(BANDED).cells, "last age is read as 85+")
    assert read(SINGLE.pooled(TRUTH.years, np.arange(91.0))).last_age_end == np.inf
    assert read(SINGLE, lambda frame: frame["age"] <= 90).last_age_end == 91


def test_each_stratum_is_smoothed_on_its_own():
    frame = SINGLE.to_frame()
    files = [csv(frame.assign(area="a")), csv(frame.assign(area="b", deaths=2 * frame["deaths"]))]
    table = smooth(read_counts(files)).table()
    assert table.strata["area"] == ("a", "b") and not table.simulated
    np.testing.assert_allclose(table.hazard[:, 1], 2 * table.hazard[:, 0], rtol=1e-5)


def test_sex_codes_are_asked_about():
    frame = BANDED.to_frame()
    source = csv(frame.assign(sex=1 * (frame["sex"] == "male")))
    with pytest.raises(AmbiguousInput, match="--table-male 1"):
        read_counts([source])
    assert_same(read_counts([source], LifeTableOptions(male=1, female=0)), BANDED)


def changed(column, value):
    return lambda frame: frame.assign(**{column: frame[column].mask(frame.index == 12, value)})


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (changed("deaths", np.nan), "row 14.*write 0"),
        (changed("deaths", -1), "cannot be negative"),
        (changed("person_years", 0), "deaths need some person-years"),
        (lambda frame: frame.drop(12), "no row of their own for sex male, year 2000, age 55"),
        (lambda frame: frame[frame["age"] != "55-59"], "age 55"),
        (lambda frame: frame.drop(columns="person_years"), "needs the columns"),
        (lambda frame: frame.replace("2000-2001", "2000-2003"), "overlap"),
        (lambda frame: frame.assign(person_years=frame["person_years"] / 1000), "thousands"),
    ],
)
def test_faults_are_named(spoil, message):
    with pytest.raises(NetsurvError, match=message):
        read_counts([csv(spoil(BANDED.to_frame()))])

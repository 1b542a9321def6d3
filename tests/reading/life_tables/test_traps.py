"""Tables whose heading misleads, and the words for the sexes that cohorts share."""

import numpy as np
import pytest

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR
from tests.reading.cohorts import files as cohorts
from tests.reading.life_tables.files import BANDS, assert_true, long, read, with_measures


def only(measure, heading):
    return with_measures()[["sex", "year", "age", measure]].rename(columns={measure: heading})


def flags_offered(frame):
    with pytest.raises(AmbiguousInput) as raised:
        read(frame)
    return [choice.flags for choice in raised.value.choices]


@pytest.mark.parametrize("heading", ["rate", "qx"])
def test_survival_under_a_heading_of_mortality_is_asked_about(heading):
    assert "--table-measure px" in flags_offered(only("px", heading))
    assert_true(read(only("px", heading), measure="px"))


@pytest.mark.parametrize("measure", ["qx", "px"])
def test_one_year_probabilities_in_wide_bands_are_asked_about(measure):
    frame = only(measure, measure)
    assert f"--table-measure annual-{measure}" in flags_offered(frame[frame["age"].isin(BANDS)])


def test_a_heading_can_say_that_rates_are_not_by_year():
    frame = long()
    rate = frame.pop("hazard")
    assert_true(read(frame.assign(daily_hazard=rate / DAYS_PER_YEAR)))
    assert_true(read(frame.assign(monthly_rate=rate / 12)))
    with pytest.raises(NetsurvError, match="not by year"):
        read(frame.assign(monthly_qx=rate / 12))


@pytest.mark.parametrize("rate", [0, 0.02, 0.95])
def test_a_constant_table_raises_no_question(rate):
    np.testing.assert_array_equal(read(long().assign(hazard=rate)).hazard, rate)


@pytest.mark.parametrize(
    "pair",
    [
        "Männer Frauen",
        "uomo donna",
        "Mężczyzna Kobieta",
        "Män Kvinnor",
        "Mænd Kvinder",
        "Moški Ženski",
        "Мужской Женский",
        "М Ж",
        "Άνδρας Γυναίκα",
        "Erkek Kadın",
    ],
)
def test_both_readers_know_the_same_words_for_the_sexes(pair):
    male, female = pair.split()
    frame = long()
    assert_true(read(frame.assign(sex=frame["sex"].map({"male": male, "female": female}))))
    assert list(cohorts.read(cohorts.sheet_of(sex=[male, female])).cohort.sex) == ["male", "female"]

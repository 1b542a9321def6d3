from dataclasses import replace

import numpy as np
import pytest

from netsurv_core.analyses.life_tables.adjust import scaled_by_age, scaled_by_level, scaled_by_sex
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR
from netsurv_core.data.matching import match
from netsurv_core.estimators.lexis import cumulative_hazard
from tests.builders import make_cohort, make_table

PATIENTS = make_cohort(
    [1, 1, 1], False, age=55.0, sex=["male", "female", "female"], area=["rich", "poor", "rich"]
)


def ten_years_of_hazard(table):
    return cumulative_hazard(match(PATIENTS, table), np.full(3, 10 * DAYS_PER_YEAR))[0]


def test_each_patient_takes_their_own_levels_ratio():
    adjusted = scaled_by_level(make_table(), "area", {"poor": 1.5, "rich": 0.8})
    ratios = ten_years_of_hazard(adjusted) / ten_years_of_hazard(make_table())
    assert ratios == pytest.approx([0.8, 1.5, 0.8])


@pytest.mark.parametrize("ages", [range(111), [0, 50, 70], [60, 61], [0]])
def test_a_band_starts_at_its_attained_age_wherever_the_tables_rows_do(ages):
    table = make_table(0.01, ages=ages)
    adjusted = scaled_by_level(table, "area", {"poor": [2, 3], "rich": 1}, [57.5])
    assert ten_years_of_hazard(adjusted) == pytest.approx([0.1, 2.5 * 0.02 + 7.5 * 0.03, 0.1])
    assert ten_years_of_hazard(scaled_by_age(table, [2, 3], [57.5])) == pytest.approx([0.275] * 3)


def test_splitting_a_row_keeps_its_rate():
    table = make_table(ages=range(0, 100, 5))
    split = scaled_by_age(table, 1, [57, 63.2])
    assert ten_years_of_hazard(split) == pytest.approx(ten_years_of_hazard(table))


def test_a_stratum_that_exists_is_scaled_and_not_added_again():
    once = scaled_by_level(make_table(0.01), "area", {"poor": 2, "rich": 1.5})
    twice = scaled_by_level(once, "Area", {"POOR": 3})
    assert twice.strata == once.strata
    assert ten_years_of_hazard(twice) == pytest.approx([0.15, 0.6, 0.15])
    with pytest.raises(NetsurvError, match="no rates for 'middle'"):
        scaled_by_level(once, "area", {"middle": 2})


def test_a_level_without_a_ratio_is_refused_and_not_guessed():
    with pytest.raises(NetsurvError, match="'rich' in 'area'"):
        match(PATIENTS, scaled_by_level(make_table(), "area", {"poor": 2}))


def test_by_sex_also_splits_a_table_for_both():
    table = make_table(0.01)
    for_both = replace(table, strata={"sex": ("all",)}, hazard=table.hazard[:1])
    for start in (table, for_both):
        adjusted = scaled_by_sex(start, {"male": 2, "female": 1.2})
        assert ten_years_of_hazard(adjusted) == pytest.approx([0.2, 0.12, 0.12])


@pytest.mark.parametrize(
    ("ratios", "cuts", "complaint"),
    [
        ({"poor": 0}, [], "above zero"),
        ({"poor": np.nan}, [], "above zero"),
        ({"poor": [1, 2, 3]}, [60], "each band"),
        ({"poor": 1}, [70, 60], "increase"),
        ({"poor": 1, "Poor": 2}, [], "only in case"),
        ({}, [], "Give a ratio"),
    ],
)
def test_bad_ratios_are_refused(ratios, cuts, complaint):
    with pytest.raises(NetsurvError, match=complaint):
        scaled_by_level(make_table(), "area", ratios, cuts)

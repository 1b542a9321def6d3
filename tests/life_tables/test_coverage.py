from dataclasses import astuple, replace

import numpy as np
import pytest

from netsurv_core.base.units import DAYS_PER_YEAR, calendar_year, new_year
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.coverage import coverage, coverage_notes, lexis_grid, remarks_on_table
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.life_tables.overview import coverage_exhibit
from tests.builders import make_cohort, make_table


@pytest.fixture(scope="module")
def scattered():
    random = np.random.default_rng(4)
    return make_cohort(
        random.integers(1, 9000, 150),
        True,
        age=random.uniform(20, 95, 150),
        diagnosis=random.integers(3000, 15000, 150),
    )


def day_by_day(cohort):
    """The calendar year and the age at noon on every day of follow-up."""
    patient = np.repeat(np.arange(len(cohort)), cohort.days)
    noon = np.concatenate([np.arange(days) for days in cohort.days]) + 0.5
    return calendar_year(cohort.diagnosis[patient] + noon), cohort.age[
        patient
    ] + noon / DAYS_PER_YEAR


def test_shares_equal_a_count_of_days(scattered):
    year, age = day_by_day(scattered)
    edges = [year < 1990, year > 2005, age < 40, age >= 90]
    counted = [np.mean(days) for days in (*edges, np.any(edges, axis=0))]
    table = make_table(years=range(1990, 2006), ages=range(40, 90, 5))
    assert min(counted) > 0.01
    assert astuple(coverage(scattered, table)) == pytest.approx(counted, abs=2e-5)


def test_the_grid_equals_a_count_of_days(scattered):
    year, age = day_by_day(scattered)
    grid = lexis_grid(scattered)
    counted = np.zeros(grid.person_years.shape)
    np.add.at(counted, (year - grid.years[0], age.astype(int) - grid.ages[0]), 1)
    np.testing.assert_allclose(grid.person_years * DAYS_PER_YEAR, counted, atol=3)


def test_nobody_is_too_old_for_an_open_last_age():
    cohort, table = make_cohort([1000], True, age=104), make_table(ages=range(100))
    assert coverage(cohort, table).too_old == 1
    assert coverage(cohort, replace(table, open_ended=True)).outside == 0


def test_notes_name_each_edge_that_is_crossed():
    cohort = make_cohort([730], False, diagnosis=new_year(2001))
    table = make_table(years=range(1990, 2002))
    assert coverage_notes(cohort, table) == (
        "50.0% of person-time falls after the life table's last year and takes the rates of 2001.",
    )
    assert "covers 50.0%" in coverage_sentence(cohort, table)
    assert coverage_notes(cohort, make_table()) == ()
    assert "covers all" in coverage_sentence(cohort, make_table())
    assert "covers none" in coverage_sentence(cohort, make_table(years=[1950]))


def test_a_sliver_outside_is_not_rounded_away():
    cohort = make_cohort([3654], False)
    table = make_table(years=range(2000, 2010))
    assert coverage_notes(cohort, table)[0].startswith("Under 0.1%")
    assert "over 99.9%" in coverage_sentence(cohort, table)


def test_a_cohort_without_ages_has_no_notes():
    assert coverage_notes(make_cohort([10], True, age=np.nan), make_table()) == ()


def coverage_sentence(cohort, table):
    return coverage_exhibit(Group(cohort, table), Analysis()).sentence


@pytest.mark.parametrize(("last_year", "warned"), [(2003, True), (2006, False)])
def test_follow_up_mostly_outside_the_tables_years_is_a_warning(last_year, warned):
    cohort, table = make_cohort([3650], False), make_table(years=range(1990, last_year + 1))
    words = f"Most of the follow-up lies outside the life table's years (1990-{last_year})"
    assert coverage_notes(cohort, table)[0].startswith(f"Warning: {words}") == warned
    assert (words in remarks_on_table(cohort, table)[0][0]) == warned

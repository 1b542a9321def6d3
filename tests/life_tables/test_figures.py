import numpy as np
import pytest

from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.coverage import lexis_grid
from netsurv_core.exhibits.life_tables.figures import coverage_figure, rates_by_age, rates_figure
from tests.builders import make_cohort, make_table, validated


def checked(figure):
    """Validation packs the arrays into text, so the original is the one to look into."""
    validated(figure)
    return figure


def test_rates_are_those_of_the_year_and_level_asked_for():
    table = bundled_table("us-race")
    female = checked(rates_figure(table, 1950, {"race": "black"})).data[1]
    assert female.name == "Female"
    np.testing.assert_allclose(female.y, 1000 * table.hazard[1, 1, 10])


def test_a_year_in_a_gap_takes_the_one_before():
    table = make_table(years=[1980, 1990])
    shown = rates_by_age(table, 1989, {})["deaths_per_1000"]
    np.testing.assert_allclose(shown, 1000 * table.hazard[:, 0].ravel())


def test_bands_are_steps_and_zeros_are_gaps():
    male = checked(rates_figure(make_table(0.0, ages=[0, 50, 80]), 2000, {})).data[0]
    assert male.line.shape == "hv"
    assert np.isnan(male.y).all()


@pytest.mark.parametrize("years", [range(1990, 2005), [1900]])
def test_the_coverage_picture_shows_the_follow_up_and_the_table(years):
    cohort, table = make_cohort([400, 4000], True, age=[50, 80]), make_table(years=years)
    figure = checked(coverage_figure(lexis_grid(cohort), table))
    assert np.nansum(figure.data[0].z) == pytest.approx(cohort.years.sum())
    assert max(figure.data[1].x) == years[-1] + 1
    left, right = figure.layout.xaxis.range
    assert left < min(years[-1], 2000) and right > 2011

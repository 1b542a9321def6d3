from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.sensitivity.draws import drawn_cancer_deaths, drawn_survival
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.fractions import Deaths
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.simulation.examples import example_cohort
from tests.builders import make_cohort, make_table


def deaths_of(cancer, other):
    return Deaths(np.array(cancer, float), np.array(other, float), np.ones(len(cancer), bool))


@pytest.mark.parametrize(("percent", "moved"), [(10, 1.4), (50, 7), (100, 14), (-25, -1.5), (0, 0)])
def test_whole_deaths_move_and_their_mean_number_is_the_sliders(percent, moved):
    deaths = deaths_of([1] * 6 + [0] * 19, [0] * 6 + [1] * 14 + [0] * 5)
    draws = np.array(list(drawn_cancer_deaths(deaths, percent, 1, 100)))
    counts = draws.sum(axis=1) - 6
    assert set(draws.ravel()) == {0, 1}
    assert not draws[:, 20:].any()
    assert set(counts) == {np.floor(moved), np.ceil(moved)}
    assert counts.mean() == pytest.approx(moved)


@pytest.mark.parametrize("percent", [30, -30])
def test_an_apportioned_death_moves_only_its_own_part(percent):
    deaths = deaths_of([1, 0.25, 0.9, 0, 0], [0, 0.75, 0.1, 1, 0])
    draws = np.array(list(drawn_cancer_deaths(deaths, percent, 1, 4000)))
    assert set(draws[:, 1]) == {0.25, float(percent > 0)}
    assert draws.mean(axis=0) == pytest.approx(deaths.reallocated(percent).cancer, abs=0.025)


@pytest.mark.parametrize(
    "settings",
    [
        {"reallocate": 25},
        {"reallocate": -20, "unknown_rule": "omit"},
        {"reallocate": 15, "weights": "life-table", "cause": "reviewed"},
        {"reallocate": 20, "standardise": "icss1", "conditional": 1},
        {"reallocate": 20, "standardise": {"name": "icss1", "brenner": True}},
        {"reallocate": 20, "period": (1990, 1997)},
    ],
)
def test_the_mean_of_the_draws_meets_the_sliders_value(settings):
    group, analysis = (
        Group(example_cohort("breast"), bundled_table("finland")),
        Analysis(**settings),
    )
    years = np.array([2.0, 5, 10])
    drawn = drawn_survival(group, analysis, years, seed=1, draws=300)
    slider = curve(group, "cause-specific", analysis).value(years)
    unmoved = curve(group, "cause-specific", analysis.baseline()).value(years)
    error = drawn.std(axis=0) / np.sqrt(len(drawn))
    assert (np.abs(drawn.mean(axis=0) - slider) < 3.5 * error).all()
    assert (np.abs(unmoved - slider) > 15 * error).all()


def test_a_draw_is_the_estimate_of_a_cohort_recoded_that_way():
    random = np.random.default_rng(3)
    cause = random.choice(["cancer", "heart"], 200)
    cohort = make_cohort(
        random.integers(1, 3000, 200), True, age=random.uniform(50, 90, 200), cause=cause
    )
    group, analysis = Group(cohort, make_table()), Analysis(weights="life-table", reallocate=30)
    years = np.array([1.0, 4, 7])
    (cancer,) = drawn_cancer_deaths(group.deaths(analysis), 30, 5, 1)
    causes = {"official": pd.Categorical(np.where(cancer == 1, "cancer", "heart"))}
    recoded = Group(replace(cohort, causes=causes), group.table)
    expected = curve(recoded, "cause-specific", analysis.baseline()).value(years)
    assert drawn_survival(group, analysis, years, 5, 1)[0] == pytest.approx(expected)
    assert drawn_survival(group, analysis, years, 6, 1)[0] != pytest.approx(expected)

import weakref
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from netsurv_core import Analysis, Standard
from netsurv_core.analyses.causes.survival import coding_difference
from netsurv_core.data.matching import match
from netsurv_core.engine.gap import gap, gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.engine.unrepresented import unrepresented_share
from netsurv_core.estimators import weighted
from netsurv_core.estimators.cause_specific import weighted_cause_specific
from netsurv_core.estimators.pohar_perme import pohar_perme
from netsurv_core.estimators.risk_set import follow
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.simulate import simulate
from tests.builders import make_cohort, make_table, random_cohort
from tests.estimators import literal

TABLE = make_table()


@pytest.mark.parametrize("relative", [True, False])
@pytest.mark.parametrize("design", [{}, {"period": (1996, 2004)}, {"conditional": 1.5}])
def test_influence_values_are_derivatives_in_the_case_weights(relative, design):
    cohort = random_cohort(4, 80)
    risk_set, background = follow(cohort, **design), match(cohort, TABLE)
    cancer = np.random.default_rng(1).random(80)
    days = np.array([700, 1500, 3000])

    def fit(weights):
        weighted = risk_set.weighted(weights)
        if relative:
            return pohar_perme(weighted, background, 1.3)
        return weighted_cause_specific(weighted, cancer, background, 0.8)

    def derivative(nudge):
        return (fit(1 + nudge).estimate_on(days) - fit(1 - nudge).estimate_on(days)) / 2e-4

    numerical = np.array([derivative(nudge) for nudge in 1e-4 * np.eye(80)])
    assert_allclose(fit(np.ones(80)).influence(days, slice(None)), numerical, atol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"standardise": "icss1", "reallocate": 20}])
def test_the_error_matches_a_literal_paired_bootstrap(settings):
    cohort = simulate(
        SimulationDesign(patients=800, max_age=88, missed_cancer=0.2), TABLE, 1
    ).cohort
    analysis, random = Analysis(**settings), np.random.default_rng(1)
    resampled = [
        gap(Group(cohort.take(random.integers(0, 800, 800)), TABLE), analysis, [3, 10])
        for _ in range(200)
    ]
    found = gap_with_interval(Group(cohort, TABLE), analysis, [3, 10])
    assert_allclose(found["gap_se"], np.std(resampled, axis=0), rtol=0.15)


@pytest.mark.slow
def test_the_interval_covers_a_true_gap_of_zero_about_95_times_in_100():
    design = SimulationDesign(patients=1000, max_age=88, closing_year=2002)
    covered = []
    for seed in range(400):
        group = Group(simulate(design, TABLE, seed).cohort, TABLE)
        found = gap_with_interval(group, Analysis(), [5, 10])
        covered.append((found["gap_lower"] <= 0) & (found["gap_upper"] >= 0))
    assert_allclose(np.mean(covered, axis=0), 0.95, atol=0.03)


@pytest.mark.parametrize("inflate", [0, 40, -60])
def test_the_lower_limit_follows_its_definition(inflate):
    cohort, power = random_cohort(5, 150, oldest=99), 1 + inflate / 100
    years, days = [3, 8, 14], [1095, 2921, 5113]
    total, _, _, weights = literal.daily_sums(cohort, TABLE, power)
    shares = []
    for day in days:
        expected = np.cumsum(np.sort(1 / weights[:, day])) * total[day - 1] / 150
        shares.append(np.interp(1, [0, *expected], np.arange(151)) / 150)
    group, analysis = Group(cohort, TABLE), Analysis(inflate=inflate)
    shortfall = shares * curve(group, "cause-specific", analysis).value(years)
    found = gap_with_interval(group, analysis, years)
    margin = 1.959964 * found["gap_se"]
    assert_allclose(unrepresented_share(group, analysis, years), shares, rtol=0.005)
    assert_allclose(found["gap_lower"], found["gap"] - np.hypot(margin, shortfall), atol=1e-4)
    assert_allclose(found["gap_upper"], found["gap"] + margin, atol=1e-7)


@pytest.mark.parametrize("brenner", [False, True])
def test_a_standard_counts_the_unrepresented_as_its_own_population_would(brenner):
    # Nobody is expected to survive of the 5 oldest, who are a tenth of an age group with weight ½.
    cohort = make_cohort([400] * 5 + [5000] * 995, False, age=np.repeat([99, 70, 40], [5, 45, 950]))
    table = make_table(lambda male, year, age: np.where(age > 95, 2.0, 0.0))
    standard = Standard(name="own", ages=(0, 65), weights=(1, 1), brenner=brenner)
    group = Group(cohort, table)
    assert unrepresented_share(group, Analysis(), [10]) == pytest.approx(0.006, abs=1e-4)
    found = unrepresented_share(group, Analysis(standardise=standard), [10])
    assert found == pytest.approx(0.05 + 0.001, abs=1e-4)


@pytest.mark.slow
def test_very_old_patients_no_longer_raise_false_alarms_at_20_years():
    design = SimulationDesign(patients=500, mean_age=63, age_sd=14, max_age=99)
    gaps = pd.concat(
        gap_with_interval(Group(simulate(design, TABLE, seed).cohort, TABLE), Analysis(), 20)
        for seed in range(300)
    )
    assert (gaps["gap"] > 1.96 * gaps["gap_se"]).mean() > 0.2
    assert 0.93 <= ((gaps["gap_lower"] <= 0) & (gaps["gap_upper"] >= 0)).mean() <= 0.98


@pytest.mark.parametrize("slider", ["inflate", "reallocate"])
def test_a_slider_move_works_out_only_the_side_that_moved(slider, monkeypatch):
    cohort, years = random_cohort(1, 300), [2, 5, 10]
    moved, group = Analysis(**{slider: 15}), Group(cohort, TABLE)
    fresh = gap_with_interval(Group(cohort, TABLE), moved, years)
    gap_with_interval(group, Analysis(), years)
    calls = []
    for name in ("weight_sums", "log_influence"):
        spy = Mock(wraps=getattr(weighted, name))
        monkeypatch.setattr(weighted, name, spy)
        calls.append(spy)
    pd.testing.assert_frame_equal(gap_with_interval(group, moved, years), fresh)
    assert [spy.call_count for spy in calls] == [1, 1]


def test_what_a_group_remembers_goes_with_it():
    group = Group(partly_unknown(200), TABLE)
    gap_with_interval(group, Analysis(standardise="internal"), [3, 4])
    patients = weakref.ref(group.cohort)
    del group
    assert patients() is None


def test_a_cohort_too_large_to_remember_gets_the_same_interval(monkeypatch):
    cohort, analysis = partly_unknown(200), Analysis(standardise="internal")
    remembered = gap_with_interval(Group(cohort, TABLE), analysis, [3, 4])
    monkeypatch.setattr("netsurv_core.engine.gap._VALUES_KEPT", 0)
    assert remembered["gap_lower"].notna().all()
    assert_allclose(gap_with_interval(Group(cohort, TABLE), analysis, [3, 4]), remembered)


def test_the_interval_waits_for_five_other_cause_deaths():
    days = [100] * 10 + [200] * 4 + [1000] + [3000] * 30
    cohort = make_cohort(days, np.array(days) < 3000, cause=["cancer"] * 10 + ["other"] * 35)
    found = gap_with_interval(Group(cohort, TABLE), Analysis(), [0.1, 1, 5, 20])
    assert list(found["gap"].notna()) == [True, True, True, False]
    assert list(found["gap_lower"].notna()) == [False, False, True, False]


def partly_unknown(size, seed=2):
    """A third of the causes are unknown, and so are all those of the third year."""
    cohort, random = random_cohort(seed, size, longest=2200), np.random.default_rng(seed)
    third_year = (cohort.days > 730) & (cohort.days <= 1095)
    codings = {
        coding: pd.Categorical(
            np.where(third_year, "unknown", random.choice(["cancer", "other", "unknown"], size))
        )
        for coding in ("official", "reviewed")
    }
    return replace(cohort, causes=codings)


def error_by_nudging(cohort, statistic, copies=60):
    """The root sum of squares of each patient's influence, found by adding and removing a copy."""
    everyone = np.tile(np.arange(len(cohort)), copies)
    influences = [
        statistic(Group(cohort.take(np.append(everyone, patient)), TABLE))
        - statistic(Group(cohort.take(np.delete(everyone, patient)), TABLE))
        for patient in range(len(cohort))
    ]
    return np.linalg.norm(influences, axis=0) * copies / 2


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"reallocate": -30, "conditional": 0.5, "period": (1992, 2003)},
        {"reallocate": 20, "standardise": {"name": "own", "ages": (0, 55), "weights": (1, 2)}},
    ],
)
def test_the_error_allows_for_the_shares_that_apportion_unknown_causes(settings):
    cohort, analysis = partly_unknown(70), Analysis(weights="life-table", **settings)
    literal = error_by_nudging(cohort, lambda group: gap(group, analysis, [4, 5]))
    found = gap_with_interval(Group(cohort, TABLE), analysis, [4, 5])
    assert_allclose(found["gap_se"], literal, rtol=2e-3, equal_nan=False)


def test_the_difference_between_codings_allows_for_the_apportioned_shares():
    cohort, analysis = partly_unknown(70), Analysis(weights="life-table")

    def difference(group):
        reviewed = analysis.but(cause="reviewed")
        return gap(group, analysis, [4, 5]) - gap(group, reviewed, [4, 5])

    found = coding_difference(Group(cohort, TABLE), analysis, [4, 5])
    literal = error_by_nudging(cohort, difference)
    assert_allclose(found["difference_se"], literal, rtol=2e-3, equal_nan=False)


@pytest.mark.parametrize("standard", [None, Standard(name="own", ages=(0, 55), weights=(1, 2))])
@pytest.mark.parametrize("method", ["cause-specific", "cause-specific-km", "crude-cancer-by-cause"])
def test_a_curves_variance_allows_for_the_apportioned_shares(method, standard, monkeypatch):
    """Each cause is a coin toss, which adds a quarter of the squared effect of flipping it."""
    days = np.array([*range(20, 1460, 30), *[2000] * 400])  # twelve deaths a year, for four years
    dead, ages = days < 2000, 40 + 7 * np.arange(len(days)) % 40
    true = np.resize(["cancer", "other"], len(days))
    recorded = np.where(np.arange(len(days)) % 6 < 2, true, "unknown")
    analysis = Analysis(weights="life-table", standardise=standard)

    def point(causes):
        cohort = make_cohort(days, dead, age=ages, cause=causes)
        return curve(Group(cohort, TABLE), method, analysis).point(2.6)

    def variance_from_causes(causes):
        flipped = np.where(causes == "cancer", "other", "cancer")
        effects = [
            point(np.where(np.arange(len(days)) == death, flipped, causes))["estimate"]
            for death in np.flatnonzero(dead & (causes != "unknown"))
        ]
        return ((effects - point(causes)["estimate"]) ** 2).sum() / 4

    added = variance_from_causes(recorded) - variance_from_causes(true)
    allowing = point(recorded)["se"] ** 2
    monkeypatch.setattr("netsurv_core.engine.methods.with_share_variance", lambda found, _: found)
    assert allowing - point(recorded)["se"] ** 2 == pytest.approx(added, rel=0.02)

"""The simulator against what its design states, without the project's own estimators."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_AGE_YEARS
from netsurv_core.base.units import calendar_year
from netsurv_core.data.life_table import LifeTable
from netsurv_core.data.matching import match
from netsurv_core.estimators.lexis import cumulative_hazard
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.lifetimes import day_reaching
from netsurv_core.simulation.patients import DEPRIVATION, MARKER_RATIOS
from netsurv_core.simulation.simulate import simulate
from tests.builders import make_cohort, make_table

TABLE = make_table()
NO_DEATHS = make_table(0.0)
LARGE = SimulationDesign(patients=100_000, women=0.5)


def assert_poisson(observed, expected):
    assert abs(observed - expected) < 4 * np.sqrt(expected)


def test_patients_follow_the_design():
    design = LARGE.but(women=0.3, mean_age=70, age_sd=9, min_age=40, max_age=90, last_year=1984)
    cohort = simulate(design, TABLE, 1).cohort
    assert (cohort.age.mean(), cohort.age.std()) == pytest.approx((70, 9), abs=0.1)
    assert 40 <= cohort.age.min() < cohort.age.max() <= 90.01
    assert (cohort.sex == "female").mean() == pytest.approx(0.3, abs=0.005)
    assert set(cohort.diagnosis_year) == {1981, 1982, 1983, 1984}
    stages = cohort.columns["stage"].value_counts(normalize=True, sort=False)
    assert stages.to_numpy() == pytest.approx(design.stage_shares, abs=0.005)


def test_survivors_are_followed_to_the_closing_date_unless_lost():
    cohort = simulate(SimulationDesign(last_year=1995, closing_year=1995), TABLE, 1).cohort
    exits = cohort.diagnosis + cohort.days
    assert set(exits[~cohort.dead]) == {cohort.closing_date} == {exits.max()}
    assert list(calendar_year([cohort.closing_date, cohort.closing_date + 1])) == [1995, 1996]

    cohort = simulate(LARGE.but(loss_rate=0.03), TABLE, 1).cohort
    lost = ~cohort.dead & (cohort.diagnosis + cohort.days < cohort.closing_date)
    assert_poisson(lost.sum(), 0.03 * cohort.years.sum())


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.floats(0, 115), st.floats(0, 25_000), st.floats(1e-6, 20))
def test_the_day_of_death_inverts_the_cumulative_hazard(age, diagnosis, target):
    with_gaps = make_table(
        lambda male, year, age: np.where(year % 2, 0.0, 0.002 * (1 + age)),
        years=[1980, 1985, 1986, 1991, 2000],
        ages=[0, 1, 5, 40, 45, 85],
    )
    background = match(make_cohort([1], False, age=age, diagnosis=diagnosis), with_gaps)
    day = day_reaching(background, np.array([target]))
    assert cumulative_hazard(background, day)[0] == pytest.approx(target, rel=1e-6)


@pytest.mark.parametrize(("ratio", "by_fifth"), [(1, 1), (1.6, 1), (0.7, 1.2)])
def test_other_deaths_are_the_planted_multiple_of_the_tables(ratio, by_fifth):
    design = LARGE.but(other_cause_ratio=ratio, other_cause_deprivation_ratio=by_fifth)
    simulation = simulate(design, TABLE, 2)
    cohort = simulation.cohort
    fifth = cohort.columns["deprivation"].cat.codes.to_numpy()
    planted = ratio * by_fifth ** (fifth - 2.0)
    expected = planted * cumulative_hazard(match(cohort, TABLE), cohort.days)[0]
    other = cohort.dead & ~simulation.died_of_cancer
    for among in (fifth >= 0, fifth == 0, fifth == 4, cohort.sex == "male", cohort.age > 80):
        assert_poisson(other[among].sum(), expected[among].sum())


def test_a_table_by_deprivation_is_matched_to_the_patients():
    hazard = np.zeros((2, 5, 1, 1))
    hazard[:, -1] = 0.05
    strata = {"sex": ("male", "female"), "deprivation": DEPRIVATION}
    table = LifeTable("test", strata, np.array([1980]), np.array([0.0]), hazard)
    cohort = simulate(SimulationDesign(early_hazard=0, late_hazard=0), table, 1).cohort
    assert set(cohort.columns["deprivation"][cohort.dead]) == {DEPRIVATION[-1]}


@pytest.mark.parametrize("changes", [{}, {"early_shape": 1.8, "fading": 0.7}, {"late_hazard": 0}])
def test_with_no_other_deaths_the_share_alive_is_the_true_net_survival(changes):
    simulation = simulate(LARGE.but(**changes), NO_DEATHS, 3)
    cohort, times = simulation.cohort, np.array([0.5, 2, 5, 10, 19])
    for which in (np.ones(len(cohort), bool), (cohort.columns["stage"] == "IV").to_numpy()):
        alive = (cohort.years[which, None] > times).mean(axis=0)
        margin = 4 * np.sqrt(0.25 / which.sum())
        assert simulation.true_net_survival(times, which) == pytest.approx(alive, abs=margin)


def test_with_every_effect_off_the_truth_is_the_designs_formula():
    ratios = ("age", "stage", "grade", "size", "deprivation", "year")
    design = SimulationDesign(
        early_hazard=0.3,
        early_years=2,
        early_shape=2,
        late_hazard=0.01,
        marker_effects=False,
        region_sd=0,
        **{f"{name}_ratio": 1 for name in ratios},
    )
    simulation = simulate(design, TABLE, 1)
    assert simulation.true_net_survival(0) == 1
    assert simulation.true_net_survival(4) == pytest.approx(np.exp(-0.3 * (1 - np.exp(-4)) - 0.04))


def test_a_poisson_regression_recovers_the_hazard_ratios():
    import statsmodels.api as sm

    design = LARGE.but(early_hazard=0, late_hazard=0.03, region_sd=0)
    simulation = simulate(design, TABLE, 4)
    cohort, columns = simulation.cohort, simulation.cohort.columns
    terms = pd.DataFrame(
        {
            "late_hazard": 1.0,
            "age_ratio": (cohort.age - 65) / 10,
            "stage_ratio": columns["stage"].cat.codes - 1,
            "grade_ratio": columns["grade"].astype(float) - 2,
            "size_ratio": np.log2(columns["size_mm"] / 24),
            "deprivation_ratio": columns["deprivation"].cat.codes - 2,
            "year_ratio": cohort.diagnosis_year - 1986,
            **{name: columns[name] == "yes" for name in MARKER_RATIOS},
        }
    ).astype(float)
    known = columns.notna().all(axis=1).to_numpy()
    assert 0.8 < known.mean() < 0.9
    deaths, years = simulation.died_of_cancer[known], cohort.years[known]
    fit = sm.GLM(deaths, terms[known], sm.families.Poisson(), exposure=years).fit()
    planted = pd.Series(design.model_dump() | MARKER_RATIOS)[terms.columns].astype(float)
    assert ((fit.params - np.log(planted)).abs() < 4 * fit.bse).all()


def test_regions_differ_by_the_planted_spread():
    def log_ratios(seed):
        design = SimulationDesign(patients=500, region_sd=0.4)
        varied, level = (simulate(each, TABLE, seed) for each in (design, design.but(region_sd=0)))
        by_patient = pd.Series(np.log(varied.excess.late / level.excess.late))
        by_region = by_patient.groupby(varied.cohort.columns["region"], observed=True)
        assert by_region.std().max() < 1e-12
        return by_region.mean()

    assert pd.concat(map(log_ratios, range(40))).std() == pytest.approx(0.4, rel=0.1)


def test_fading_makes_the_effect_of_stage_shrink_with_time():
    def early_and_late_ratios(fading):
        cohort = simulate(
            LARGE.but(fading=fading, early_years=1, early_hazard=0.1), NO_DEATHS, 1
        ).cohort
        stage = cohort.columns["stage"]

        def risk(level, start, end):
            return (cohort.years[(stage == level) & (cohort.years > start)] <= end).mean()

        return [risk("III", *span) / risk("I", *span) for span in ((0, 1), (8, 12))]

    assert min(early_and_late_ratios(0)) > 4
    early, late = early_and_late_ratios(1)
    assert early > 4
    assert late == pytest.approx(1, abs=0.2)


def test_a_seed_repeats_and_a_knob_changes_only_its_own_part():
    design = SimulationDesign(patients=300)
    first = simulate(design, TABLE, 5).to_frame()

    def changed(design, seed=5):
        other = simulate(design, TABLE, seed).to_frame()
        return {
            name for name in first if list(map(str, first[name])) != list(map(str, other[name]))
        }

    assert changed(design) == set()
    assert changed(design, seed=6) == set(first) - {"id", "sex"}
    assert changed(design.but(missed_cancer=0.3)) == {"cause"}
    follow_up = {"exit_date", "status", "cause", "reviewed_cause"}
    assert changed(design.but(other_cause_ratio=2)) == follow_up


@pytest.mark.filterwarnings("error")
def test_extreme_designs_give_valid_cohorts():
    assert len(simulate(SimulationDesign(patients=1, age_sd=0), TABLE, 0).to_frame()) == 1
    immortal = SimulationDesign(
        early_hazard=0, late_hazard=0, other_cause_ratio=0, closing_year=2100
    )
    cohort = simulate(immortal, TABLE, 0).cohort
    assert not cohort.dead.any()
    assert (cohort.age + cohort.years).max() <= MAX_AGE_YEARS + 1e-9
    assert set(simulate(SimulationDesign(late_hazard=1e9), TABLE, 0).cohort.days) == {1}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"patients": 0}, "patients"),
        ({"site": "skin"}, "site"),
        ({"missed_cancer": 20}, "missed_cancer"),
        ({"mean_age": 99}, "mean age"),
        ({"max_age": 65}, "spread"),
        ({"closing_year": 1990}, "in order"),
        ({"stage_shares": (0, 0, 0, 0)}, "stage"),
    ],
)
def test_an_impossible_design_is_refused(changes, message):
    with pytest.raises(NetsurvError, match=message):
        SimulationDesign(**changes)


def test_impossible_questions_are_refused():
    with pytest.raises(NetsurvError, match="seed"):
        simulate(SimulationDesign(), TABLE, -1)
    simulation = simulate(SimulationDesign(patients=10), TABLE, 1)
    with pytest.raises(NetsurvError, match="from zero"):
        simulation.true_net_survival([-1])
    with pytest.raises(NetsurvError, match="No patient"):
        simulation.true_net_survival([1], np.zeros(10, bool))


def test_indirect_deaths_follow_their_hazard_and_count_in_the_truth():
    design = LARGE.but(
        mean_age=75, age_sd=0, early_hazard=0, late_hazard=0, indirect_age_ratio=2
    ).but(indirect_early=0.05, indirect_late=0.002, indirect_late_from=8)
    simulation, years = simulate(design, NO_DEATHS, 1), [0.5, 8, 18]
    # Twice the hazard at 65. By 18 years the late part has added 0.002 × 10² / 2.
    by_hand = np.exp(-2 * np.array([0.05 * (1 - np.exp(-1)), 0.05, 0.05 + 0.1]))
    assert simulation.true_net_survival(years) == pytest.approx(by_hand, abs=1e-4)
    alive = [(simulation.cohort.years > time).mean() for time in years]
    assert alive == pytest.approx(by_hand, abs=0.004)
    assert np.array_equal(simulation.died_indirectly, simulation.cohort.dead)

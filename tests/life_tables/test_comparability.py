import numpy as np
import pytest
from scipy.stats import poisson

from netsurv_core.analyses.life_tables.adjust import scaled_by_age
from netsurv_core.analyses.life_tables.comparability import comparability
from netsurv_core.analyses.life_tables.expected import MortalityRatio
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import DAYS_PER_YEAR
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.life_tables.comparability import comparability_exhibit
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.simulate import simulate
from tests.builders import make_cohort, make_table

TABLE = make_table()


def test_the_limits_are_those_of_the_poisson_tails():
    found = MortalityRatio.of(7, 4)
    assert poisson.sf(6, 4 * found.lower) == pytest.approx(0.025)
    assert poisson.cdf(7, 4 * found.upper) == pytest.approx(0.025)
    none = MortalityRatio.of(0, 1)
    assert (none.lower, none.upper) == (0, pytest.approx(-np.log(0.025)))


@pytest.mark.parametrize("planted", [0.8, 1.0, 1.3])
def test_the_ratio_recovers_a_planted_error(planted):
    design = SimulationDesign(patients=1000, women=0.5, other_cause_ratio=planted)
    groups = (Group(simulate(design, TABLE, seed).cohort, TABLE) for seed in range(60))
    results = [comparability(group, Analysis(horizon=20)) for group in groups]
    ratios = [found.overall for found in results]
    assert np.mean([one.ratio for one in ratios]) == pytest.approx(planted, rel=0.025)
    assert sum(one.lower < planted < one.upper for one in ratios) >= 53
    assert sum(found.p_same_at_all_ages < 0.05 for found in results) <= 7


def test_an_error_in_the_young_alone_is_placed_there():
    cohort = simulate(
        SimulationDesign(patients=20_000), scaled_by_age(TABLE, (2, 1), [70]), 1
    ).cohort
    found = comparability(Group(cohort, TABLE), Analysis())
    ratios = found.by_age.set_index("age")["ratio"]
    assert ratios[["60-69", "70-79"]].tolist() == pytest.approx([2, 1], rel=0.12)
    assert (
        comparability_exhibit(Group(cohort, TABLE), Analysis())
        .remarks[0]
        .startswith("The ratio varies with age")
    )


@pytest.mark.parametrize(
    ("settings", "observed", "days"),
    [
        ({}, 1, 1000 + 2000 + 3652),
        ({"horizon": 20, "inflate": 50, "reallocate": 20}, 2, 8000),
        ({"conditional": 3}, 0, 905 + 2557),
        ({"period": (2002, 2002)}, 1, 269 + 365 + 365),
    ],
)
def test_only_the_follow_up_of_the_analysis_counts(settings, observed, days):
    cohort = make_cohort([1000, 2000, 5000], True, age=68.0, cause=["other", "cancer", "other"])
    abridged = make_table(0.1, ages=[0, 65])
    found = comparability(Group(cohort, abridged), Analysis(**settings))
    assert found.overall.observed == observed
    assert found.overall.expected == pytest.approx(0.1 * days / DAYS_PER_YEAR)
    if not settings:
        assert found.by_age["expected"][0] == pytest.approx(0.1 * 3 * 2)


def test_an_empty_window_or_a_table_of_zeros_gives_no_ratio():
    cohort = make_cohort([1000], True, cause=["other"])
    with pytest.raises(NoEstimate, match="Nobody was followed"):
        comparability(Group(cohort, TABLE), Analysis(period=(1990, 1991)))
    with pytest.raises(NoEstimate, match="expects no deaths"):
        comparability(Group(cohort, make_table(0.0)), Analysis())


def test_the_sentence_names_the_years_that_were_counted():
    group = Group(make_cohort([300, 900, 1000], True, cause=["other"] * 3), TABLE)
    said = comparability_exhibit(group, Analysis(conditional=2, horizon=5)).sentence
    assert said.startswith("From 2 to 5 years after diagnosis the cohort had 2 other-cause deaths")

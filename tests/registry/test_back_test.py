from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.registry import back_test, trends
from netsurv_core.analyses.registry.approaches import SurvivalMeasure, approaches
from netsurv_core.analyses.registry.back_test import IMPROVING_REGISTRY
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import new_year
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.registry.back_test import approaches_exhibit, back_test_exhibit
from netsurv_core.exhibits.registry.estimators import WHEN_RIGHT
from netsurv_core.exhibits.registry.period_figures import (
    lexis_figure,
    lexis_region,
)
from netsurv_core.exhibits.registry.trends import trends_exhibit
from netsurv_core.simulation.simulate import simulate
from tests.builders import make_table, validated

TABLE = make_table(years=range(1970, 2015))
MEASURE = SurvivalMeasure("pohar-perme", 5, 3, Analysis())
SMALL = simulate(IMPROVING_REGISTRY.but(patients=6000, unknown_cause=0.1), TABLE, 4).cohort


@pytest.mark.parametrize("seed", [11, 12])
def test_period_analysis_beats_cohort_analysis_when_survival_improves(seed):
    group = Group(simulate(IMPROVING_REGISTRY, TABLE, seed).cohort, TABLE)
    scored = back_test.scores(back_test.back_test(group, MEASURE)).set_index("approach")
    squared, mean = scored["mean_squared_difference"], scored["mean_difference"]
    assert set(scored["years_tested"]) == {25}
    assert squared["period"] < squared["complete"] < squared["cohort"]
    assert mean["cohort"] < mean["complete"] < mean["period"] < 0


def test_the_pages_registry_shows_it():
    shown = back_test_exhibit(back_test.improving_registry(), MEASURE)
    assert shown.sentence.startswith("In 25 years tested, period analysis came closest")
    assert "simulated, in place of the cohort" in shown.remarks[0]
    assert len(validated(shown.figure).data) == 4


@pytest.mark.parametrize("method", WHEN_RIGHT)
def test_predictions_do_not_depend_on_what_happened_later(method):
    later = SMALL.diagnosis + SMALL.days > new_year(1991)
    causes = pd.Categorical(np.where(later, "I21", SMALL.causes["official"].astype(object)))
    rewritten = replace(
        SMALL, days=SMALL.days + 200 * later, dead=SMALL.dead ^ later, causes={"official": causes}
    )
    worse = TABLE.scaled(np.where(TABLE.years > 1990, 3.0, 1.0)[:, None], "worse")
    measure = replace(MEASURE, method=method)
    first, second = (
        back_test.predictions(Group(*inputs), measure, 1990)["estimate"].to_numpy()
        for inputs in ((SMALL, TABLE), (rewritten, worse))
    )
    assert list(first[:3]) == list(second[:3])
    assert first[3] != second[3]


def test_each_approach_is_the_ordinary_estimate_on_its_own_person_time():
    def net(first, last, period=None):
        members = (SMALL.diagnosis_year >= first) & (SMALL.diagnosis_year <= last)
        group = Group(SMALL.take(members), TABLE)
        return float(curve(group, "pohar-perme", Analysis(period=period)).value(5))

    expected = [net(1983, 1985), net(1983, 1990, (1900, 1990)), net(0, 3000, (1988, 1990))]
    found = back_test.predictions(Group(SMALL, TABLE), MEASURE, 1990)
    assert list(found["estimate"]) == pytest.approx([*expected, net(1988, 1990)])
    assert found["uses"].iloc[-1] == "Diagnosed in 1988-1990"


def test_scores_are_mean_and_mean_squared_points_over_fully_reliable_years():
    tested = pd.DataFrame(
        {
            "year": np.repeat([1, 2, 3], 4),
            "approach": ["cohort", "complete", "period", "outcome"] * 3,
            "estimate": [0.5, 0.52, 0.55, 0.54, 0.6, 0.6, 0.61, 0.62, 0.9, 0.1, 0.1, 0.1],
            "reliable": [True] * 11 + [False],
        }
    )
    scored = back_test.scores(tested)
    assert list(scored["mean_difference"]) == pytest.approx([-3, -2, 0])
    assert list(scored["mean_squared_difference"]) == pytest.approx([10, 4, 1])


def test_years_without_enough_history_or_future_say_so():
    group = Group(SMALL, TABLE)
    early = back_test.predictions(group, MEASURE, 1977)
    assert early["estimate"][:3].isna().all()
    assert early["note"][0] == "Nobody was diagnosed in 1972."
    assert "follow-up ends before then" in approaches_exhibit(group, MEASURE, 1977).sentence
    long = replace(MEASURE, years=20)
    assert "outcome" not in set(back_test.predictions(group, long, 2000)["approach"])
    assert back_test_exhibit(group, long).sentence.startswith("No year can be tested")


@pytest.mark.parametrize(("window", "first_year"), [(1, 1900), (3, 1900), (5, 1900), (3, 1998)])
def test_the_lexis_regions_hold_the_person_time_that_is_used(window, first_year):
    date, lived = np.meshgrid(np.arange(1985.003, 2010, 0.02), np.arange(0.01, 5, 0.02))
    chosen = approaches(2000, 5, window, first_year)
    for approach in chosen.values():
        year = np.floor(date - lived)
        used = (approach.diagnosed[0] <= year) & (year <= approach.diagnosed[1]) & (date < 2001)
        used &= date >= (approach.followed or (0,))[0]
        x, y = np.array(lexis_region(approach, 2000, 5)).T
        area = (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
        assert area == pytest.approx(used.sum() * 0.02**2, rel=0.01)
    validated(lexis_figure(chosen, 2000, 5))


def test_a_trend_follows_the_simulated_truth():
    simulated = simulate(IMPROVING_REGISTRY.but(closing_year=2007), TABLE, 6)
    shown = trends_exhibit([Group(simulated.cohort, TABLE)], replace(MEASURE, window=5))
    trend = shown.table
    year = simulated.cohort.diagnosis_year
    assert list(trend["first_year"]) == list(range(1975, 2001))
    assert list(trend["last_year"][~trend["fully_followed"]]) == [2003, 2004]
    for row in trend.itertuples():
        members = (row.first_year <= year) & (year <= row.last_year)
        assert row.patients == members.sum()
        assert abs(row.estimate - simulated.true_net_survival(5, members)) < 3.5 * row.se
    assert "in 1975-1979 to" in shown.sentence
    validated(shown.figure)


def test_an_empty_window_of_a_trend_gives_a_message():
    group = Group(SMALL.take(SMALL.diagnosis_year != 1980), TABLE)
    printed = trends_exhibit([group], replace(MEASURE, window=1)).printed.set_index("Diagnosed")
    assert printed["Estimate"]["1980"] == "Nobody was diagnosed in 1980."
    with pytest.raises(NoEstimate, match="too short for a window of 3 years"):
        trends.trends([Group(SMALL.take(SMALL.diagnosis_year == 1980), TABLE)], MEASURE)

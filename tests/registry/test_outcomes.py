import numpy as np
import pytest

from netsurv_core.analyses.registry import outcomes, side_by_side
from netsurv_core.base.units import new_year
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.registry.figures import estimators_figure, groups_figure
from netsurv_core.exhibits.registry.outcome_figures import hundred_figure, stacked_figure
from netsurv_core.exhibits.registry.phrases import why_missing
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.simulate import simulate
from tests.builders import make_cohort, make_table, validated

TABLE = make_table()


def test_both_settings_recover_the_simulated_deaths_and_years_lost():
    simulated = simulate(SimulationDesign(patients=20_000), TABLE, 3)
    cohort = simulated.cohort
    early = simulated.died_of_cancer & (cohort.days <= 3652)
    by_setting = outcomes.outcomes(Group(cohort, TABLE), Analysis())
    rows = outcomes.numbers(by_setting, [10]).set_index("method")
    for method, margin in (("crude-cancer-by-cause", 1e-9), ("crude-cancer-relative", 0.007)):
        assert rows["estimate"][method] == pytest.approx(early.mean(), abs=margin)
        lost = (early * (3652 - cohort.days)).mean() / 365.241
        assert rows["life_years_lost"][method] == pytest.approx(lost, abs=5 * margin)


def test_a_hundred_patients_stay_a_hundred():
    cohort = make_cohort([10, 20, 900], [True, True, False], cause=["cancer", "heart", None])
    found = outcomes.outcomes(Group(cohort, TABLE), Analysis())["cause-specific"]
    people = found.of_100(1)
    assert sorted(people) == [33, 33, 34]
    assert "too few patients" in outcomes.sentence(found, 1, Analysis())
    assert [len(trace.x) for trace in hundred_figure(people, "relative").data] == list(people)
    validated(hundred_figure(people, "relative"))
    validated(stacked_figure(found, np.linspace(0, 5, 20), 1))
    assert found.of_100(3) is None
    assert "follow-up ends before then" in outcomes.sentence(found, 3, Analysis())


def test_a_negative_probability_is_not_drawn_as_people():
    group = Group(make_cohort([3000] * 50, False, age=85), TABLE)
    [found] = outcomes.outcomes(group, Analysis()).values()
    assert found.of_100(5) is None
    assert "cannot be counted in people" in outcomes.sentence(found, 5, Analysis())


def test_the_side_by_side_sentence_quotes_the_last_reliable_year():
    group = Group(make_cohort([1200] * 30 + [3000] * 5, False), make_table(0.0))
    curves = side_by_side.side_by_side(group, Analysis())
    assert side_by_side.sentence(curves, Analysis()).startswith("The 3-year net survival is 100.0%")
    row = side_by_side.printed_table(curves, Analysis()).iloc[1]
    assert (row["Estimator"], row["5 years"][-1], row["10 years"]) == ("Ederer II", "†", "–")
    years = side_by_side.plotted_years(Analysis())
    validated(estimators_figure(curves, years))
    assert validated(groups_figure({"<b>": curves["ederer2"]}, years)).data[0].name == "&lt;b&gt;"


def test_the_age_groups_show_which_one_is_empty():
    group = Group(make_cohort([900] * 4, False, age=[50, 50, 60, 80]), TABLE)
    analysis = Analysis(standardise="icss1")
    table = side_by_side.age_group_table(group, analysis, 1)
    assert list(table["Share of patients"]) == ["0.0%", "50.0%", "25.0%", "0.0%", "25.0%"]
    assert table.iloc[0, -1] == "No patients"
    said = side_by_side.sentence(side_by_side.side_by_side(group, analysis), analysis)
    assert "nobody is aged under 45, 65-74" in said


@pytest.mark.parametrize(
    ("design", "reason"),
    [
        ({}, "follow-up ends before then"),
        ({"period": (2000, 2000)}, "for a time before then, nobody is at risk"),
        ({"standardise": "internal"}, "nobody in one age group is at risk"),
        ({"conditional": 12}, "before the time already survived"),
    ],
)
def test_a_missing_estimate_gives_its_own_reason(design, reason):
    cohort = make_cohort([200, 3000], False, age=[80, 50], diagnosis=new_year([2000, 1995]))
    assert reason in why_missing(curve(Group(cohort, TABLE), "ederer2", Analysis(**design)), 10)

import numpy as np
import pytest

from netsurv_core.analyses.registry import outcomes
from netsurv_core.analyses.registry.approaches import why_missing
from netsurv_core.base.units import new_year
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.registry.estimators import estimators_exhibits
from netsurv_core.exhibits.registry.outcomes import outcomes_exhibit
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
    group = Group(cohort, TABLE)
    found = outcomes.outcomes(group, Analysis())["cause-specific"]
    at_1, at_3 = (outcomes_exhibit(group, Analysis(), "cause-specific", years) for years in (1, 3))
    people = found.of_100(1)
    assert sorted(people) == [33, 33, 34]
    assert "too few patients" in at_1.sentence
    assert [len(trace.x) for trace in at_1.figure.data[3:]] == list(people)
    validated(at_1.figure)
    assert found.of_100(3) is None
    assert "follow-up ends before then" in at_3.sentence


def test_a_negative_probability_is_not_drawn_as_people():
    group = Group(make_cohort([3000] * 50, False, age=85), TABLE)
    [found] = outcomes.outcomes(group, Analysis()).values()
    assert found.of_100(5) is None
    assert (
        "cannot be counted in people" in outcomes_exhibit(group, Analysis(), "relative", 5).sentence
    )


def test_the_side_by_side_sentence_quotes_the_last_reliable_year():
    cohort = make_cohort([100] * 15 + [1200] * 30 + [3000] * 5, np.arange(50) < 15)
    [shown] = estimators_exhibits(Group(cohort, make_table(0.0)), Analysis())
    assert shown.sentence.startswith("The 3-year net survival is 70.0%")
    row = shown.printed.iloc[1]
    assert (row["Estimator"], row["5 years"][-1], row["10 years"]) == ("Ederer II", "†", "–")
    validated(shown.figure)


def test_the_age_groups_show_which_one_is_empty():
    group = Group(make_cohort([900] * 4, False, age=[50, 50, 60, 80]), TABLE)
    curves, ages = estimators_exhibits(group, Analysis(standardise="icss1"))
    assert list(ages.printed["Share of patients"]) == ["0.0%", "50.0%", "25.0%", "0.0%", "25.0%"]
    assert ages.printed.iloc[0, -1] == "No patients"
    assert "nobody is aged under 45, 65-74" in curves.sentence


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

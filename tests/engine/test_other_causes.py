import numpy as np
import pytest

from netsurv_core import Analysis, estimate, read_life_table
from netsurv_core.engine.group import Group
from netsurv_core.engine.other_causes import other_cause_table
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.simulate import simulate
from tests.builders import make_table, random_cohort


def test_the_model_recovers_the_table_that_the_patients_lived_under():
    truth = make_table()
    cohort = simulate(
        SimulationDesign(site="colorectal", patients=40_000, women=0.5), truth, 1
    ).cohort
    deaths = Group(cohort, None).deaths(Analysis())
    fitted = other_cause_table(cohort, deaths.other, deaths.included)
    cells = ["sex", "year", "age"]
    both = fitted.to_frame().merge(truth.to_frame(), on=cells).query("60 <= age <= 95")
    assert np.abs(np.log(both["hazard_x"] / both["hazard_y"])).max() < 0.12
    assert fitted.notes == ()


@pytest.mark.parametrize(
    ("deaths", "note"),
    [
        (0, "equal for everyone"),
        (9, "equal for everyone"),
        (15, "leaves out sex and calendar year"),
    ],
)
def test_few_deaths_simplify_the_model_and_say_so(deaths, note):
    cohort = random_cohort(1, 200)
    table = other_cause_table(cohort, (np.arange(200) < deaths) * 1.0, np.ones(200, bool))
    assert note in table.notes[0]
    assert np.ptp(table.hazard, axis=(0, 1)).max() == 0


def test_equal_weights_give_kaplan_meier():
    result = estimate(random_cohort(1, 20), None, ["cause-specific", "cause-specific-km"], [5])
    assert result["estimate"][0] == pytest.approx(result["estimate"][1])


@pytest.mark.parametrize("percent", [-30, 20])
def test_the_weights_follow_a_reallocation(percent):
    group = Group(random_cohort(1, 300), None)
    before = group.deaths(Analysis())
    _, sample = group.samples(Analysis(reallocate=percent))[0]
    after = before.reallocated(percent).other.sum()
    assert sample.other_cause_scale == pytest.approx(after / before.other.sum())


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_centenarians_do_not_run_away_with_the_weights_in_a_large_cohort(seed):
    table = read_life_table("finland")
    simulation = simulate(SimulationDesign(patients=100_000, mean_age=64, max_age=97), table, seed)
    found = estimate(simulation.cohort, None, "cause-specific", [20])
    assert found["estimate"][0] == pytest.approx(simulation.true_net_survival(20), abs=0.012)

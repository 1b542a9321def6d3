"""Over repeated cohorts with no planted bias, the weighted estimators find the truth."""

import numpy as np
import pandas as pd
import pytest

from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.estimates import estimate
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.simulate import simulate

COHORTS = 400
TIMES = (1, 5, 10)
# The old do worse from their cancer and leave sooner from other causes, which is what biases
# Kaplan-Meier. Without a region effect, every cohort is a sample of one population.
DESIGN = SimulationDesign(
    patients=2000,
    women=0.5,
    mean_age=65,
    age_sd=13,
    max_age=85,
    age_ratio=1.7,
    early_hazard=0.15,
    late_hazard=0.04,
    loss_rate=0.02,
    closing_year=1997,
    region_sd=0,
)
WEIGHTED = [
    ("pohar-perme", "life-table"),
    ("cause-specific", "life-table"),
    ("cause-specific", "cohort"),
]


pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def results():
    """Bias, spread, mean standard error and coverage, by method, weights and time."""
    table = bundled_table("finland")
    methods = {
        "life-table": ["pohar-perme", "cause-specific", "cause-specific-km"],
        "cohort": ["cause-specific"],
    }
    estimates, truths = [], []
    for seed in range(COHORTS):
        simulation = simulate(DESIGN, table, seed)
        truths.append(simulation.true_net_survival(TIMES))
        for weights, names in methods.items():
            found = estimate(simulation.cohort, table, names, TIMES, Analysis(weights=weights))
            estimates.append(found.assign(weights=weights))
    rows = pd.concat(estimates, ignore_index=True)
    assert rows["estimate"].notna().all()
    truth = rows["years"].map(dict(zip(TIMES, np.mean(truths, axis=0), strict=True)))
    rows = rows.assign(
        error=rows["estimate"] - truth, covered=truth.between(rows["lower"], rows["upper"])
    )
    return rows.groupby(["method", "weights", "years"]).agg(
        bias=("error", "mean"),
        spread=("error", "std"),
        se=("se", "mean"),
        coverage=("covered", "mean"),
    )


@pytest.mark.parametrize("estimator", WEIGHTED, ids=" with ".join)
class TestWeightedEstimators:
    def test_bias_is_within_simulation_error(self, results, estimator):
        found = results.loc[estimator]
        assert (found["bias"].abs() < 3 * found["spread"] / np.sqrt(COHORTS)).all(), found

    def test_intervals_cover_about_95_percent(self, results, estimator):
        margin = 3 * np.sqrt(0.95 * 0.05 / COHORTS)
        assert results.loc[estimator]["coverage"].to_numpy() == pytest.approx(0.95, abs=margin)

    def test_standard_errors_match_the_spread_between_cohorts(self, results, estimator):
        found = results.loc[estimator]
        margin = 3 / np.sqrt(2 * COHORTS)
        assert (found["se"] / found["spread"]).to_numpy() == pytest.approx(1, abs=margin)


def test_unweighted_kaplan_meier_is_too_high_and_its_intervals_miss(results):
    at_ten_years = results.loc["cause-specific-km", "life-table", 10]
    assert at_ten_years["bias"] > 0.015
    assert at_ten_years["coverage"] < 0.75

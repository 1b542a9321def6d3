"""lifelines' opinion of the classic estimators, on a simulated cohort with many tied times.

lifelines needs an older pandas, so .ci/run installs it beside the minimum versions.
"""

import numpy as np
import pandas as pd
import pytest

from netsurv_core import compare_groups, estimate
from netsurv_core.analyses.models.cox import Cox
from netsurv_core.analyses.models.optimiser import maximise
from netsurv_core.base.units import day_at
from netsurv_core.engine.group import Group
from tests.builders import make_cohort, make_table
from tests.models.cohorts import prepared

lifelines = pytest.importorskip("lifelines")

YEARS = [1, 3, 5, 8]


@pytest.fixture(scope="module")
def patients():
    random, size = np.random.default_rng(4), 500
    exposed, score = random.integers(0, 2, size), random.normal(size=size)
    lifetimes = np.array(
        [
            random.uniform(30, 5000, size),
            random.exponential(3000 * np.exp(-0.5 * exposed - 0.3 * score)),
            random.exponential(6000, size),
        ]
    )
    days = 30 * np.ceil(lifetimes.min(axis=0) / 30).astype(int)
    # The outcome is 0 for alive, 1 for the cancer and 2 for another cause.
    outcome = lifetimes.argmin(axis=0)
    return pd.DataFrame({"days": days, "outcome": outcome, "exposed": exposed, "score": score})


def as_cohort(patients):
    return make_cohort(
        patients["days"],
        patients["outcome"] > 0,
        cause=np.array([None, "cancer", "other"])[patients["outcome"]],
        exposed=patients["exposed"].to_numpy(),
        score=patients["score"].to_numpy(),
    )


@pytest.mark.parametrize(("method", "events"), [("overall", [1, 2]), ("cause-specific-km", [1])])
def test_kaplan_meier_and_its_interval(patients, method, events):
    theirs = lifelines.KaplanMeierFitter().fit(
        patients["days"], patients["outcome"].isin(events), timeline=day_at(YEARS)
    )
    ours = estimate(as_cohort(patients), None, method, YEARS)
    np.testing.assert_allclose(ours["estimate"], theirs.survival_function_.iloc[:, 0], atol=1e-9)
    np.testing.assert_allclose(ours[["lower", "upper"]], theirs.confidence_interval_, atol=1e-9)


def test_log_rank(patients):
    theirs = lifelines.statistics.multivariate_logrank_test(
        patients["days"], patients["exposed"], patients["outcome"] == 1
    )
    ours = compare_groups(as_cohort(patients), make_table(), "exposed", methods=["log-rank"])
    assert ours["chi_square"].item() == pytest.approx(theirs.test_statistic, rel=1e-9)


@pytest.mark.parametrize(
    ("method", "event"), [("crude-cancer-by-cause", 1), ("crude-other-by-cause", 2)]
)
def test_aalen_johansen(patients, method, event):
    # lifelines breaks ties at random, so here no two patients leave on one day.
    untied = patients.assign(days=9 * patients["days"].rank(method="first").astype(int))
    theirs = lifelines.AalenJohansenFitter(calculate_variance=False)
    theirs.fit(untied["days"], untied["outcome"], event_of_interest=event)
    expected = theirs.cumulative_density_.iloc[:, 0].asof(day_at(YEARS).astype(float))
    ours = estimate(as_cohort(untied), None, method, YEARS)
    np.testing.assert_allclose(ours["estimate"], expected, atol=1e-9)


def test_cox(patients):
    with_event = patients.assign(outcome=patients["outcome"] == 1)
    theirs = lifelines.CoxPHFitter().fit(with_event, "days", "outcome")
    group = Group(as_cohort(patients), make_table())
    problem = prepared(group, "cause-specific", terms=["exposed", "score"])
    ours = maximise(Cox(problem), [np.zeros(2)]).point
    assert ours.value == pytest.approx(theirs.log_likelihood_, abs=1e-5)
    # Each column has its own scale in the two programs, which cancels in a Wald statistic.
    wald = ours.parameters / np.diag(ours.covariance) ** 0.5
    np.testing.assert_allclose(wald, theirs.summary["z"], atol=1e-3)

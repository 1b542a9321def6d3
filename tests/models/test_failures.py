"""A model with no maximum is explained, and never returned."""

from dataclasses import replace

import numpy as np
import pytest

from netsurv_core.analyses.models.failure import FitFailure
from netsurv_core.analyses.models.fitting import accept
from netsurv_core.analyses.models.likelihood import Likelihood
from netsurv_core.analyses.models.optimiser import Evaluation, SearchResult, maximise
from netsurv_core.analyses.models.results import fit_both
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from tests.builders import make_table
from tests.models.cohorts import draw, fitted, prepared, with_columns

GROUP = draw(800)
COLUMNS, DEAD = GROUP.cohort.columns, GROUP.cohort.dead
SPARED = ~DEAD & (np.arange(800) % 5 == 0)


def failure(group, setting="relative", **spec):
    with pytest.raises(FitFailure) as caught:
        fitted(group, setting, **spec)
    return caught.value.reason, str(caught.value)


@pytest.mark.parametrize("setting", ["relative", "cause-specific"])
@pytest.mark.parametrize("codes", [("rare", "usual"), ("usual", "rare"), (1, 0), (0, 1)])
def test_a_level_without_deaths_is_separation(setting, codes):
    group = with_columns(GROUP, kind=np.where(SPARED, *codes))
    reason, words = failure(group, setting, terms=["score", "kind"])
    assert reason == "separation"
    assert f"where 'kind' is {codes[0]}," in words


def test_an_interval_without_deaths_is_separation():
    last_death = GROUP.cohort.years[DEAD].max()
    reason, words = failure(GROUP, "overall", baseline="piecewise", knots=[last_death + 0.01])
    assert reason == "separation"
    assert "fewer knots" in words


def test_a_combination_of_other_columns_is_collinearity():
    group = with_columns(GROUP, total=2 * COLUMNS["score"] + COLUMNS["noise"])
    reason, words = failure(group, terms=["score", "exposed", "noise", "total"])
    assert reason == "collinearity"
    assert "'total' can be worked out from 'score', 'noise'," in words


@pytest.mark.parametrize("value", [7.0, "only"])
def test_a_constant_is_collinearity(value):
    reason, words = failure(with_columns(GROUP, same=value), terms=["same"])
    assert reason == "collinearity"
    assert "every patient has the same 'same'" in words


def test_an_empty_combination_is_named():
    group = with_columns(GROUP, exposed=COLUMNS["exposed"] * (COLUMNS["arm"] != "b"))
    assert "the combination 'exposed:arm=b'" in failure(group, interactions=[("exposed", "arm")])[1]


def test_fewer_deaths_than_the_population_s_is_a_zero_excess_hazard():
    group = Group(GROUP.cohort, make_table(1.0))
    reason, words = failure(group, terms=["score"])
    assert reason == "zero excess hazard"
    assert "life table" in words
    fits = fit_both(group, Analysis(), ModelSpec(terms=["score"]))
    assert (list(fits.fitted), list(fits.failed)) == (["cause-specific"], ["relative"])


def test_a_level_with_no_excess_hazard_is_named():
    cohort = replace(GROUP.cohort, expected_hazard=np.where(COLUMNS["arm"] == "b", 1.0, 0.03))
    reason, words = failure(Group(cohort, None), terms=["arm", "score"])
    assert reason == "zero excess hazard"
    assert "where 'arm' is b:" in words


def test_a_search_that_does_not_end_is_non_convergence():
    problem = prepared(GROUP, "overall", terms=["score"])
    start = np.zeros(problem.design.size)
    with pytest.raises(FitFailure, match="did not converge"):
        accept(problem, SearchResult("stalled", Likelihood(problem)(start), start))


def test_the_optimiser_crosses_ground_that_is_not_concave_and_knows_a_runaway():
    def valley(at):
        x, y = at
        gradient = [2 * (1 - x) + 400 * x * (y - x * x), -200 * (y - x * x)]
        hessian = [[400 * y - 1200 * x * x - 2, 400 * x], [400 * x, -200]]
        value = -((1 - x) ** 2) - 100 * (y - x * x) ** 2
        return Evaluation(at, value, np.array(gradient), np.array(hessian))

    search = maximise(valley, [np.array([-1.0, 3.0])])
    assert search.outcome == "maximum"
    np.testing.assert_allclose(search.point.parameters, 1, atol=1e-4)

    def slope(at):
        return Evaluation(at, -np.exp(at[0]), -np.exp(at), -np.exp(at)[None])

    assert maximise(slope, [np.zeros(1)]).outcome == "diverged"


@pytest.mark.parametrize("seed", range(12))
def test_a_tiny_cohort_gives_a_true_maximum_or_an_explanation(seed):
    spec = {"terms": ["score", "arm"], "time_dependent": ["exposed"], "nonlinear": ["score"]}
    try:
        fit = fitted(draw(8 + 6 * seed, seed), **spec)
    except FitFailure as failed:
        assert str(failed).endswith(".")
    else:
        assert np.abs(Likelihood(fit.problem, 200)(fit.parameters).gradient).max() < 0.05
        assert np.linalg.eigvalsh(fit.covariance).min() > 0


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"terms": ["nothing"]}, "no column 'nothing'"),
        ({"knots": [50]}, "outside follow-up"),
        ({"knots": [0]}, "outside follow-up"),
        ({"knots": np.arange(1, 30) / 10}, "at most 20 knots"),
        ({"nonlinear": ["arm"]}, "has levels"),
        ({"nonlinear": ["exposed"]}, "too few different values"),
        ({"terms": ["score"], "categorical": ["score"]}, "800 levels"),
        ({"terms": ["arm"], "references": [("arm", "z")]}, "Choose from: a, b, c"),
        ({"terms": ["score"], "references": [("score", "500")]}, "within its values"),
        ({"categorical": ["arm"]}, "not one of the model's terms"),
        ({"terms": ["arm"], "cluster": "arm"}, "both a covariate and the cluster"),
        ({"cluster": "exposed"}, "2 clusters"),
        ({"cluster": "score"}, "800 clusters"),
        ({"interactions": [("arm", "arm")]}, "two different"),
        ({"time_dependent": ["arm"], "baseline": "piecewise", "knots": []}, "Add a knot"),
        ({"follow_up": 1e-9}, "no deaths"),
    ],
)
def test_a_model_that_cannot_be_built_says_why(spec, words):
    with pytest.raises(NetsurvError, match=words):
        fitted(GROUP, **spec)

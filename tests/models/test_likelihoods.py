"""Each likelihood against a literal version, and its derivatives against numerical ones."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import BSpline
from scipy.stats import norm

from netsurv_core.analyses.models.bases import time_basis
from netsurv_core.analyses.models.cox import Cox
from netsurv_core.analyses.models.likelihood import Likelihood
from netsurv_core.analyses.models.optimiser import penalised
from netsurv_core.analyses.models.random_effect import ClusterLikelihood
from netsurv_core.analyses.models.royston_parmar import RoystonParmar
from netsurv_core.analyses.models.stability import resample
from netsurv_core.data.analysis import Analysis
from tests.models.cohorts import draw, prepared

RICH = {
    "terms": ["exposed", "score", "arm"],
    "nonlinear": ["score"],
    "time_dependent": ["exposed", "score"],
    "interactions": [("arm", "score")],
}
LATE_AND_FRACTIONAL = Analysis(period=(2005, 2010), reallocate=30)
CASES = [
    ("relative", Analysis()),
    ("relative", LATE_AND_FRACTIONAL),
    ("cause-specific", LATE_AND_FRACTIONAL),
]


def somewhere(size):
    parameters = np.random.default_rng(3).normal(0, 0.3, size)
    parameters[0] -= 2
    return parameters


def assert_derivatives(objective, at, step=1e-5):
    point, nudges = objective(at), step * np.eye(len(at))
    pairs = [(objective(at + nudge), objective(at - nudge)) for nudge in nudges]
    gradient = [(up.value - down.value) / (2 * step) for up, down in pairs]
    hessian = [(up.gradient - down.gradient) / (2 * step) for up, down in pairs]
    assert np.abs(point.gradient).max() > 1
    np.testing.assert_allclose(point.gradient, gradient, rtol=1e-5, atol=1e-5)
    np.testing.assert_allclose(point.hessian, hessian, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("baseline", ["b-spline", "natural", "piecewise"])
@pytest.mark.parametrize(("setting", "analysis"), CASES)
def test_derivatives(baseline, setting, analysis):
    problem = prepared(draw(300), setting, analysis, baseline=baseline, **RICH)
    assert_derivatives(Likelihood(problem), somewhere(problem.design.size))


@pytest.mark.parametrize(("setting", "analysis"), CASES)
def test_derivatives_with_a_random_effect(setting, analysis):
    problem = prepared(draw(300, clusters=12), setting, analysis, cluster="hospital", **RICH)
    assert_derivatives(ClusterLikelihood(problem), np.append(somewhere(problem.design.size), -0.7))


@pytest.mark.parametrize(("setting", "analysis"), CASES)
@pytest.mark.parametrize("kind", [RoystonParmar, Cox])
def test_derivatives_of_the_second_opinions(kind, setting, analysis):
    problem = prepared(draw(300), setting, analysis, terms=["exposed", "score"])
    problem.records.exit[:] = np.ceil(problem.records.exit * 4) / 4  # makes ties
    likelihood = kind(problem)
    assert_derivatives(likelihood, likelihood.start + 0.05)


def test_derivatives_with_case_weights_and_a_prior():
    problem = resample(prepared(draw(300), **RICH), np.random.default_rng(0))
    objective = penalised(Likelihood(problem), np.full(problem.design.size, 0.5))
    assert_derivatives(objective, somewhere(problem.design.size))


def literal_terms(problem, parameters):
    """Each patient's excess hazard at exit, and its integral by adaptive quadrature."""
    records, knots = problem.records, problem.design.time.knots

    def hazard(years, patient):
        row = problem.design.at(problem.columns[[patient]], np.array([years]))
        return np.exp(row @ parameters)[0]

    spans = enumerate(zip(records.entry, records.exit, strict=True))
    integrals = [quad(hazard, *span, args=(i,), points=knots)[0] for i, span in spans]
    return np.array([hazard(at, i) for i, at in enumerate(records.exit)]), np.array(integrals)


@pytest.mark.parametrize("baseline", ["b-spline", "natural", "piecewise"])
def test_the_value_is_the_sum_over_patients(baseline):
    problem = prepared(draw(60), "relative", LATE_AND_FRACTIONAL, baseline=baseline, **RICH)
    parameters, records = somewhere(problem.design.size), problem.records
    assert records.entry.any()
    excess, integrals = literal_terms(problem, parameters)
    literal = records.events @ np.log(records.population + excess) - integrals.sum()
    assert Likelihood(problem)(parameters).value == pytest.approx(literal, abs=1e-7)
    assert Likelihood(problem).value(parameters) == pytest.approx(literal, abs=1e-7)


def test_the_random_effect_is_integrated_out():
    problem = prepared(draw(60, clusters=4), terms=["score"], cluster="hospital")
    parameters, records = somewhere(problem.design.size), problem.records
    excess, integrals = literal_terms(problem, parameters)

    def density(u, own):
        hazards = records.population[own] + excess[own] * np.exp(u)
        given_u = records.events[own] @ np.log(hazards) - np.exp(u) * integrals[own].sum()
        return np.exp(given_u) * norm.pdf(u, scale=0.8)

    members = [records.cluster == cluster for cluster in range(4)]
    literal = sum(np.log(quad(density, -6, 6, args=(own,), epsabs=0)[0]) for own in members)
    found = ClusterLikelihood(problem)(np.append(parameters, np.log(0.8))).value
    assert found == pytest.approx(literal, abs=1e-4)


def test_the_bases_are_what_they_are_called():
    edges, years = np.array([0, 1, 5, 10.0]), np.linspace(0, 10, 41)
    splines = BSpline.design_matrix(years, [0, 0, 0, *edges, 10, 10, 10], 3).toarray()
    np.testing.assert_allclose(time_basis("b-spline", edges)(years), splines[:, 1:], atol=1e-12)
    steps = time_basis("piecewise", edges)(np.array([0.5, 1.0, 1.01, 5.0, 10.0]))
    np.testing.assert_allclose(steps, [[0, 0], [0, 0], [1, 0], [1, 0], [0, 1]], atol=1e-12)
    natural = time_basis("natural", edges)
    np.testing.assert_allclose(natural(edges), np.eye(4)[:, 1:], atol=1e-12)
    for end in (np.array([0, 1e-3, 2e-3]), np.array([9.998, 9.999, 10])):
        assert np.abs(np.diff(natural(end), 2, axis=0)).max() < 1e-8  # straight at the ends

"""Maximum likelihood, from the simplest model up. A result is always a true, finite maximum."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from netsurv_core.analyses.models.design import ModelMatrix
from netsurv_core.analyses.models.diagnosis import check_levels, explain
from netsurv_core.analyses.models.likelihood import NODES, Likelihood
from netsurv_core.analyses.models.optimiser import THOROUGH, Climb, Patience, maximise, penalised
from netsurv_core.analyses.models.problem import Problem, prepare
from netsurv_core.analyses.models.random_effect import ClusterLikelihood
from netsurv_core.analyses.models.specification import ModelSpec, Setting
from netsurv_core.base.units import Floats
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group

# Each rule's answer is checked against the next, and must agree this well in log-likelihood.
_RULES = (NODES, 3 * NODES, 9 * NODES)
_INTEGRATION_ERROR = 1e-3
_ROUGH = Patience(tolerance=1e-2, largest=50.0)


@dataclass(frozen=True, eq=False)
class FittedModel:
    problem: Problem
    parameters: Floats  # the design's
    covariance: Floats
    log_likelihood: float
    # With a cluster: −inf, and no error, where the clusters vary no more than chance.
    log_sd: float | None = None
    log_sd_se: float = np.nan

    @property
    def design(self) -> ModelMatrix:
        return self.problem.design

    @property
    def parameter_count(self) -> int:
        return len(self.parameters) + (self.log_sd is not None)

    @property
    def aic(self) -> float:
        return 2 * (self.parameter_count - self.log_likelihood)

    def standard_errors(self, rows: Floats) -> Floats:
        """Of each row's combination of the parameters."""
        return np.sqrt(np.maximum(((rows @ self.covariance) * rows).sum(axis=1), 0))


def fit_model(group: Group, analysis: Analysis, spec: ModelSpec, setting: Setting) -> FittedModel:
    return fit(prepare(group, analysis, spec, setting))


def fit(problem: Problem) -> FittedModel:
    """Raises FitFailure, with an explanation, where the likelihood has no finite maximum."""
    check_levels(problem)
    return accept(problem, solve(problem))


def accept(problem: Problem, climb: Climb) -> FittedModel:
    point, size = climb.point, problem.design.size
    if climb.end != "maximum":
        raise explain(problem, climb)
    covariance = point.covariance
    found = FittedModel(problem, point.parameters[:size], covariance[:size, :size], point.value)
    if len(point.parameters) > size:
        error = float(np.sqrt(covariance[-1, -1]))
        return replace(found, log_sd=float(point.parameters[-1]), log_sd_se=error)
    return replace(found, log_sd=-np.inf) if problem.clusters else found


def solve(
    problem: Problem,
    *starts: Floats,
    penalty: Floats | None = None,
    patience: Patience = THOROUGH,
) -> Climb:
    """Climb from the best of the starts or, with none, from the proportional model's maximum.

    `penalty` is the precision of a normal prior at zero, for each of the design's parameters.
    """
    starts = starts or (_first_guess(problem),)
    for nodes, finer in pairwise(_RULES):
        climb = maximise(penalised(Likelihood(problem, nodes), penalty), starts, patience)
        if problem.clusters and climb.end == "maximum":
            climb = _add_clusters(ClusterLikelihood(problem, nodes), penalty, climb, patience)
        if climb.end != "maximum" or _integrals_hold(problem, climb, penalty, finer):
            return climb
        starts = (*starts, climb.point.parameters[: problem.design.size])
    return replace(climb, end="lost")


def _first_guess(problem: Problem) -> Floats:
    design, records = problem.design, problem.records
    guess = np.zeros(design.size)
    guess[0] = np.log(records.deaths / (records.weight @ (records.exit - records.entry)))
    simple = [effect for effect in design.effects if effect.kind == "main"]
    if len(simple) < len(design.effects):
        kept = design.owned_by(simple)
        climb = maximise(Likelihood(problem.keeping(simple)), [guess[kept]], _ROUGH)
        if climb.end == "maximum":
            guess[kept] = climb.point.parameters
    return guess


def _add_clusters(
    likelihood: ClusterLikelihood, penalty: Floats | None, without: Climb, patience: Patience
) -> Climb:
    variance = likelihood.first_variance(without.point.parameters)
    if not variance > 1e-6:
        return without
    start = np.append(without.point.parameters, np.log(min(variance, 1.0)) / 2)
    climb = maximise(penalised(likelihood, penalty), [start], patience)
    no_better = climb.end != "lost" and climb.point.value < without.point.value + 1e-6
    return without if no_better else climb


def _integrals_hold(problem: Problem, climb: Climb, penalty: Floats | None, nodes: int) -> bool:
    """A wild curve can gain likelihood by slipping between the nodes of a coarse rule."""
    parameters = climb.point.parameters
    kind = ClusterLikelihood if len(parameters) > problem.design.size else Likelihood
    with np.errstate(all="ignore"):
        value = kind(problem, nodes).value(parameters)
    if penalty is not None:
        value -= float(penalty @ parameters[: len(penalty)] ** 2) / 2
    return abs(value - climb.point.value) < _INTEGRATION_ERROR

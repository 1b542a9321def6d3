"""Maximum likelihood, from the simplest model up. A result is always a true, finite maximum."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from netsurv_core.analyses.models.design import ModelMatrix
from netsurv_core.analyses.models.diagnosis import check_levels, explain
from netsurv_core.analyses.models.likelihood import NODES, Likelihood
from netsurv_core.analyses.models.optimiser import (
    FULL_PRECISION,
    SearchResult,
    StoppingRule,
    maximise,
    penalised,
)
from netsurv_core.analyses.models.pooling import missing_information, pool, quantile
from netsurv_core.analyses.models.problem import Problem, prepare, scarcity_explained
from netsurv_core.analyses.models.random_effect import ClusterLikelihood
from netsurv_core.analyses.models.specification import ModelSpec, Setting
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.units import Floats
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group

# Each rule's answer is checked against the next, and must agree this well in log-likelihood.
_RULES = (NODES, 3 * NODES, 9 * NODES)
_INTEGRATION_ERROR = 1e-3
_ROUGH = StoppingRule(tolerance=1e-2, parameter_limit=50.0)


@dataclass(frozen=True, eq=False)
class FittedModel:
    """With imputations, the estimates are pooled by Rubin's rules and there is no likelihood."""

    problem: Problem
    parameters: Floats  # the design's
    covariance: Floats
    log_likelihood: float
    # With a cluster: −inf, and no error, where the clusters vary no more than chance.
    log_sd: float | None = None
    log_sd_se: float = np.nan
    # The fit to each imputation. To save memory, each refers to the problem above: see `each`.
    imputed: tuple["FittedModel", ...] = ()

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

    def missing_information(self, rows: Floats) -> Floats:
        """For each row, the share of the information that the missing values have cost."""
        return missing_information(self._between_share(rows), len(self.imputed))

    def quantiles(self, rows: Floats) -> Floats:
        """For each row, how many standard errors a 95% interval reaches on either side."""
        return quantile(self._between_share(rows), len(self.imputed))

    def each(self) -> Iterator["FittedModel"]:
        """The fit to each imputation, with that imputation's values, or else just this fit."""
        for one, problem in zip(self.imputed or [self], self.problem.completed(), strict=True):
            yield replace(one, problem=problem)

    def _between_share(self, rows: Floats) -> Floats:
        if not self.imputed:
            return np.zeros(len(rows))
        estimates = [rows @ one.parameters for one in self.imputed]
        return pool(estimates, [one.standard_errors(rows) for one in self.imputed]).between_share


def fit_model(
    group: Group, analysis: Analysis, spec: ModelSpec, setting: Setting, progress: Progress = silent
) -> FittedModel:
    problem = prepare(group, analysis, spec, setting, step_of(progress, 0, 2))
    with scarcity_explained(problem.records, problem.missing, problem.dropped):
        return fit(problem, step_of(progress, 1, 2))


def step_of(progress: Progress, number: int, steps: int) -> Progress:
    """The progress of one of several equal steps, numbered from 0."""
    return lambda done: progress((number + done) / steps)


def fit(problem: Problem, progress: Progress = silent) -> FittedModel:
    """Raises FitFailure, with an explanation, where the likelihood has no finite maximum."""
    if problem.imputations is None:
        check_levels(problem)
        return accept(problem, solve(problem))
    fits: list[FittedModel] = []
    for completed in problem.completed():
        check_levels(completed)
        search = solve(completed, *(one.parameters for one in fits[-1:]))
        fits.append(replace(accept(completed, search), problem=problem))
        progress(len(fits) / problem.imputations.count)
    return _pooled(problem, fits)


def _pooled(problem: Problem, fits: Sequence[FittedModel]) -> FittedModel:
    parameters = np.array([one.parameters for one in fits])
    within = np.mean([one.covariance for one in fits], axis=0)
    covariance = within + (1 + 1 / len(fits)) * np.cov(parameters, rowvar=False)
    pooled = FittedModel(problem, parameters.mean(axis=0), covariance, np.nan, imputed=tuple(fits))
    if not problem.clusters:
        return pooled
    log_sds = np.array([one.log_sd for one in fits])
    if np.isfinite(log_sds).all():
        spread = pool(log_sds, [one.log_sd_se for one in fits])
        return replace(pooled, log_sd=float(spread.estimate), log_sd_se=float(spread.se))
    # A variance of zero has no logarithm and no error, so only the mean can be given.
    with np.errstate(divide="ignore"):
        return replace(pooled, log_sd=float(np.log(np.exp(log_sds).mean())))


def accept(problem: Problem, search: SearchResult) -> FittedModel:
    point, size = search.point, problem.design.size
    if search.outcome != "maximum":
        raise explain(problem, search)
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
    stopping: StoppingRule = FULL_PRECISION,
) -> SearchResult:
    """Search from the best of the starts or, with none, from the proportional model's maximum.

    `penalty` is the precision of a normal prior at zero, for each of the design's parameters.
    """
    starts = starts or (_first_guess(problem),)
    for nodes, finer in pairwise(_RULES):
        search = maximise(penalised(Likelihood(problem, nodes), penalty), starts, stopping)
        if problem.clusters and search.outcome == "maximum":
            search = _add_clusters(ClusterLikelihood(problem, nodes), penalty, search, stopping)
        if search.outcome != "maximum" or _integrals_hold(problem, search, penalty, finer):
            return search
        starts = (*starts, search.point.parameters[: problem.design.size])
    return replace(search, outcome="stalled")


def _first_guess(problem: Problem) -> Floats:
    design, records = problem.design, problem.records
    guess = np.zeros(design.size)
    guess[0] = np.log(records.deaths / (records.weight @ (records.exit - records.entry)))
    simple = [effect for effect in design.effects if effect.kind == "main"]
    if len(simple) < len(design.effects):
        kept = design.owned_by(simple)
        search = maximise(Likelihood(problem.keeping(simple)), [guess[kept]], _ROUGH)
        if search.outcome == "maximum":
            guess[kept] = search.point.parameters
    return guess


def _add_clusters(
    likelihood: ClusterLikelihood,
    penalty: Floats | None,
    without: SearchResult,
    stopping: StoppingRule,
) -> SearchResult:
    variance = likelihood.first_variance(without.point.parameters)
    if not variance > 1e-6:
        return without
    start = np.append(without.point.parameters, np.log(min(variance, 1.0)) / 2)
    search = maximise(penalised(likelihood, penalty), [start], stopping)
    no_better = search.outcome != "stalled" and search.point.value < without.point.value + 1e-6
    return without if no_better else search


def _integrals_hold(
    problem: Problem, search: SearchResult, penalty: Floats | None, nodes: int
) -> bool:
    """A wild curve can gain likelihood by slipping between the nodes of a coarse rule."""
    parameters = search.point.parameters
    kind = ClusterLikelihood if len(parameters) > problem.design.size else Likelihood
    with np.errstate(all="ignore"):
        value = kind(problem, nodes).value(parameters)
    if penalty is not None:
        value -= float(penalty @ parameters[: len(penalty)] ** 2) / 2
    return abs(value - search.point.value) < _INTEGRATION_ERROR

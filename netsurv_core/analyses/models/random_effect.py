"""A normal effect u for each cluster, integrated out by adaptive Gauss-Hermite quadrature.

The last parameter is the log of its standard deviation. The gradient is the mean of the score given
u, over what the data say of u; the Hessian is the mean Hessian plus that score's variance (Louis
1982). Delayed entry is conditioned on given u: a region is in the data whoever survived in it.
"""

from dataclasses import dataclass

import numpy as np

from netsurv_core.analyses.models.likelihood import NODES, Likelihood
from netsurv_core.analyses.models.optimiser import Evaluation
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.base.units import Floats

_MODE_STEPS = 60
_EXTRA_NODES = 5  # over u, beyond those over time


@dataclass(frozen=True, eq=False)
class _Posterior:
    log_likelihood: float
    effects: Floats  # (cluster, node)
    chances: Floats  # (cluster, node)
    shares: Floats  # (death, node): the excess hazard's share of the whole


class ClusterLikelihood:
    def __init__(self, problem: Problem, nodes: int = NODES) -> None:
        from scipy.sparse import csr_array

        self.fixed = Likelihood(problem, nodes)
        self.cluster = problem.records.cluster
        self.cluster_of_death = self.cluster[self.fixed.died]
        count, deaths = len(problem.clusters), len(self.fixed.died)
        everyone = (self.cluster, np.arange(len(self.cluster)))
        self.sum_patients = csr_array(
            (problem.records.weight, everyone), (count, len(self.cluster))
        )
        the_dead = (self.cluster_of_death, np.arange(deaths))
        self.sum_deaths = csr_array((self.fixed.events, the_dead), (count, deaths))
        self.points, weights = np.polynomial.hermite_e.hermegauss(nodes + _EXTRA_NODES)
        self.log_weights = np.log(weights / np.sqrt(2 * np.pi)) + self.points**2 / 2

    def __call__(self, parameters: Floats) -> Evaluation:
        fixed = self.fixed
        moments, slopes, excess = self._at_zero(parameters[:-1])
        found = self._posterior(excess, slopes[:, 0], parameters[-1])
        ratios, squares = np.exp(found.effects), (found.effects / np.exp(parameters[-1])) ** 2
        scores = np.empty((*ratios.shape, len(parameters)))
        for node in range(ratios.shape[1]):
            explained = self.sum_deaths @ (fixed.at_death * found.shares[:, node, None])
            scores[:, node, :-1] = explained - ratios[:, node, None] * slopes
        scores[:, :, -1] = squares - 1
        means = np.einsum("cn,cnp->cp", found.chances, scores)
        spread = (scores - means[:, None]) * np.sqrt(found.chances)[:, :, None]
        spread = spread.reshape(-1, len(parameters))
        hessian = spread.T @ spread
        doubt = found.shares * (1 - found.shares) * found.chances[self.cluster_of_death]
        weight = (found.chances * ratios).sum(axis=1)[self.cluster] * fixed.records.weight
        hessian[:-1, :-1] += fixed.over_deaths(doubt.sum(axis=1)) - fixed.exposure(moments, weight)
        hessian[-1, -1] -= 2 * (found.chances * squares).sum()
        return Evaluation(parameters, found.log_likelihood, means.sum(axis=0), hessian)

    def value(self, parameters: Floats) -> float:
        _, slopes, excess = self._at_zero(parameters[:-1])
        return self._posterior(excess, slopes[:, 0], parameters[-1]).log_likelihood

    def cluster_effects(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The mean and standard deviation of each cluster's effect, given data and parameters."""
        _, slopes, excess = self._at_zero(parameters[:-1])
        found = self._posterior(excess, slopes[:, 0], parameters[-1])
        means = (found.chances * found.effects).sum(axis=1)
        return means, np.sqrt((found.chances * (found.effects - means[:, None]) ** 2).sum(axis=1))

    def first_variance(self, fixed_parameters: Floats) -> float:
        """One scoring step away from a variance of zero. Not positive if zero is the maximum."""
        _, slopes, excess = self._at_zero(fixed_parameters)
        score, information = self._score(np.zeros(len(slopes)), excess, slopes[:, 0])
        return float((score**2 - information).sum() / (information**2).sum())

    def _at_zero(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """With u = 0: the moments, the gradient of each cluster's Λ, and the hazards at death."""
        moments = self.fixed.moments(parameters)
        slopes = self.sum_patients @ self.fixed.slopes(moments)
        return moments, slopes, np.exp(self.fixed.at_death @ parameters)

    def _score(self, effects: Floats, excess: Floats, cumulative: Floats) -> tuple[Floats, Floats]:
        """The slope and the negative curvature in u of each cluster's log-likelihood."""
        ratios = np.exp(effects)
        raised = excess * ratios[self.cluster_of_death]
        share = raised / (self.fixed.population + raised)
        expected = ratios * cumulative
        doubt = self.sum_deaths @ (share * (1 - share))
        return self.sum_deaths @ share - expected, expected - doubt

    def _posterior(self, excess: Floats, cumulative: Floats, log_sd: float) -> _Posterior:
        precision = np.exp(-2 * log_sd)
        modes = np.zeros(len(cumulative))
        for _ in range(_MODE_STEPS):
            score, information = self._score(modes, excess, cumulative)
            curvature = np.maximum(information + precision, precision / 2)
            step = np.clip((score - precision * modes) / curvature, -1, 1)
            modes += step
            if not np.abs(step).max() > 1e-8:
                break
        widths = curvature[:, None] ** -0.5
        effects = modes[:, None] + widths * self.points
        ratios = np.exp(effects)
        raised = excess[:, None] * ratios[self.cluster_of_death]
        hazards = self.fixed.population[:, None] + raised
        logs = self.sum_deaths @ np.log(hazards) - ratios * cumulative[:, None]
        logs += self.log_weights + np.log(widths) - log_sd - precision * effects**2 / 2
        highest = logs.max(axis=1, keepdims=True)
        masses = np.exp(logs - highest)
        totals = masses.sum(axis=1, keepdims=True)
        value = float((highest + np.log(totals)).sum())
        return _Posterior(value, effects, masses / totals, raised / hazards)

"""The log-likelihood of an excess hazard model, with its gradient and Hessian.

A patient adds δ·log(λ_population + λ_excess) − Λ_excess. The population's cumulative hazard does
not depend on the parameters, and is left out.
"""

import numpy as np

from netsurv_core.analyses.models.kernels import cross_products, hazard_moments
from netsurv_core.analyses.models.optimiser import Evaluation
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.base.units import Floats

NODES = 10  # of Gauss-Legendre, between each pair of knots


class Likelihood:
    def __init__(self, problem: Problem, nodes: int = NODES) -> None:
        self.design, self.records, self.columns = problem.design, problem.records, problem.columns
        self.nodes = nodes
        self.varying = np.ascontiguousarray(self.columns[:, self.design.varying])
        self.died = np.flatnonzero(self.records.events)
        self.events = (self.records.events * self.records.weight)[self.died]
        self.population = self.records.population[self.died]
        self.at_death = self.design.at(self.columns[self.died], self.records.exit[self.died])

    def __call__(self, parameters: Floats) -> Evaluation:
        excess = np.exp(self.at_death @ parameters)
        hazard = self.population + excess
        share = excess / hazard
        exposure = self.exposure(self.moments(parameters), self.records.weight)
        # The intercept's column is 1, so the first row holds ΣΛ and its gradient as well.
        return Evaluation(
            parameters,
            float(self.events @ np.log(hazard) - exposure[0, 0]),
            (self.events * share) @ self.at_death - exposure[0],
            self.over_deaths(share * (1 - share)) - exposure,
        )

    def value(self, parameters: Floats) -> float:
        hazard = self.population + np.exp(self.at_death @ parameters)
        cumulative = self.moments(parameters) @ self.design.time.products[:, 0, 0]
        return float(self.events @ np.log(hazard) - self.records.weight @ cumulative)

    def moments(self, parameters: Floats) -> Floats:
        coefficients, shapes = self.design.split(parameters)
        follow_up = (self.records.entry, self.records.exit)
        offset = self.columns @ coefficients
        return hazard_moments(self.design.time, shapes, self.varying, offset, follow_up, self.nodes)

    def slopes(self, moments: Floats) -> Floats:
        """The gradient of each patient's Λ. Its first column is Λ itself."""
        integrals = moments @ self.design.time.products[:, 0]
        return self.design.expand(self.columns, integrals[:, 0], integrals[:, 1:])

    def exposure(self, moments: Floats, weight: Floats) -> Floats:
        """The Hessian of Σ weight·Λ."""
        design, products = self.design, self.design.time.products
        count, rest = len(design.names), design.size - len(design.names)
        sums = cross_products(self.columns, weight, self.varying, moments)
        hessian = np.empty((design.size, design.size))
        hessian[:count, :count] = _gram(self.columns, weight * (moments @ products[:, 0, 0]))
        hessian[:count, count:] = (sums @ products[:, 0, 1:]).reshape(count, rest)
        hessian[count:, :count] = hessian[:count, count:].T
        in_time = sums[design.varying] @ products.reshape(len(products), -1)
        in_time = in_time.reshape(*in_time.shape[:2], *products.shape[1:])[:, :, 1:, 1:]
        hessian[count:, count:] = in_time.transpose(0, 2, 1, 3).reshape(rest, rest)
        return hessian

    def over_deaths(self, weight: Floats) -> Floats:
        """Σ δ·weight·ddᵀ, where d gives the log hazard at death."""
        if not self.population.any():  # the weights are then zero
            return np.zeros((self.design.size, self.design.size))
        return _gram(self.at_death, self.events * weight)


def _gram(columns: Floats, weight: Floats) -> Floats:
    return cross_products(columns, weight, np.ones((len(columns), 1)), columns)[:, 0]

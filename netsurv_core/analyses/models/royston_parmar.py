"""The Royston-Parmar model (2002), with a population hazard as in Nelson and others (2007).

log Λ_excess is a restricted cubic spline in log time, plus the covariates' effects.
"""

import numpy as np

from netsurv_core.analyses.models.bases import death_quantiles
from netsurv_core.analyses.models.optimiser import Evaluation
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import Floats

_KNOT_QUANTILES = [0.0, 0.25, 0.5, 0.75, 1.0]


class RoystonParmar:
    """The parameters are the columns' coefficients, then the spline's."""

    def __init__(self, problem: Problem) -> None:
        records, columns = problem.records, problem.columns
        self.knots = np.log(
            np.unique(death_quantiles(records.exit, records.events, _KNOT_QUANTILES))
        )
        if len(self.knots) < 2:
            raise NoEstimate("All deaths fall at one time.")
        self.died, late = records.events > 0, records.entry > 0
        self.events, self.population = records.events[self.died], records.population[self.died]
        values, slopes = self._spline(records.exit)
        self.at_exit = np.hstack([columns, values])
        self.at_entry = np.hstack([columns[late], self._spline(records.entry[late])[0]])
        self.rates = np.hstack([np.zeros_like(columns), slopes / records.exit[:, None]])[self.died]
        constant_hazard = records.deaths / (records.exit - records.entry).sum()
        self.start = np.append(np.zeros(columns.shape[1]), self.knots[1:] - self.knots[0])
        self.start[0] = np.log(constant_hazard) + self.knots[0]

    def __call__(self, parameters: Floats) -> Evaluation:
        by_exit, by_entry = np.exp(self.at_exit @ parameters), np.exp(self.at_entry @ parameters)
        rows, cumulative, rate = (
            self.at_exit[self.died],
            by_exit[self.died],
            self.rates @ parameters,
        )
        hazard = self.population + cumulative * rate
        scores = (rate[:, None] * rows + self.rates) * (cumulative / hazard)[:, None]
        weight = self.events * cumulative / hazard
        mixed = (rows.T * weight) @ self.rates
        hessian = (rows.T * (weight * rate)) @ rows + mixed + mixed.T
        hessian -= (scores.T * self.events) @ scores
        hessian += (self.at_entry.T * by_entry) @ self.at_entry
        hessian -= (self.at_exit.T * by_exit) @ self.at_exit
        return Evaluation(
            parameters,
            float(self.events @ np.log(hazard) - by_exit.sum() + by_entry.sum()),
            self.events @ scores - by_exit @ self.at_exit + by_entry @ self.at_entry,
            hessian,
        )

    def _spline(self, years: Floats) -> tuple[Floats, Floats]:
        """Functions that are each 1 at one knot, and their slopes, straight past the ends."""
        from scipy.interpolate import CubicSpline

        spline = CubicSpline(self.knots, np.eye(len(self.knots))[:, 1:], bc_type="natural")
        logs = np.log(years)
        inside = np.clip(logs, self.knots[0], self.knots[-1])
        slopes = spline(inside, 1)
        return spline(inside) + slopes * (logs - inside)[:, None], slopes

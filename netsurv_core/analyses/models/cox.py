"""Cox's partial likelihood, with delayed entry and Efron's rule for ties.

Written here because statsmodels and lifelines count a death as 0 or 1, whereas apportioning and
reallocation make it a fraction of a cancer death.
"""

import numpy as np

from netsurv_core.analyses.models.optimiser import Evaluation
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.base.units import Floats, Ints


class Cox:
    """The parameters are the columns' coefficients, without the intercept."""

    def __init__(self, problem: Problem) -> None:
        records = problem.records
        self.columns, self.events = problem.columns[:, 1:], records.events
        self.start = np.zeros(self.columns.shape[1])
        self.died = np.flatnonzero(records.events)
        times, first, self.time, tied = np.unique(
            records.exit[self.died], return_index=True, return_inverse=True, return_counts=True
        )
        self.times = len(times)
        # A patient is at risk at the death times numbered from `enters` up to, but not, `leaves`.
        self.enters = np.searchsorted(times, records.entry, side="right")
        self.leaves = np.searchsorted(times, records.exit, side="right")
        # Tied deaths happen in turn, each with this share of the others already gone.
        self.gone = (np.arange(len(self.died)) - first[self.time]) / tied[self.time]
        self.weight = (np.bincount(self.time, self.events[self.died]) / tied)[self.time]

    def __call__(self, parameters: Floats) -> Evaluation:
        linear = self.columns @ parameters
        risk = np.exp(linear)
        terms = np.column_stack([risk, risk[:, None] * self.columns])
        changes = self._by_time(self.leaves, terms) - self._by_time(self.enters, terms)
        at_risk = np.cumsum(changes[::-1], axis=0)[::-1][1:]
        dying = self._by_time(self.time, terms[self.died] * self.events[self.died, None])
        sums = at_risk[self.time] - self.gone[:, None] * dying[self.time]
        means, jumps = sums[:, 1:] / sums[:, :1], self.weight / sums[:, 0]
        baseline = np.append(0.0, np.cumsum(np.bincount(self.time, jumps)))
        exposure = baseline[self.leaves] - baseline[self.enters]
        spared = np.bincount(self.time, jumps * self.gone)[self.time]
        exposure[self.died] -= self.events[self.died] * spared
        return Evaluation(
            parameters,
            float(self.events @ linear - self.weight @ np.log(sums[:, 0])),
            self.events @ self.columns - self.weight @ means,
            (means.T * self.weight) @ means - (self.columns.T * (risk * exposure)) @ self.columns,
        )

    def _by_time(self, time: Ints, values: Floats) -> Floats:
        return np.column_stack([np.bincount(time, column, self.times + 1) for column in values.T])

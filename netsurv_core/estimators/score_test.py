"""What the tests between groups share: observed less expected events, and their covariance."""

from dataclasses import dataclass

import numpy as np

from netsurv_core.base.units import Floats, Ints
from netsurv_core.estimators.curve import on_days

# On the scale of correlations, an eigenvalue this small is rounding.
_NO_INFORMATION = 1e-9


@dataclass(frozen=True, eq=False)
class Score:
    """One entry a group. The scores of independent strata add."""

    difference: Floats
    covariance: Floats

    def chi_square(self) -> tuple[float, int]:
        """The statistic and its degrees of freedom: none for a group never at risk with another."""
        variance = np.diag(self.covariance)
        informative = np.flatnonzero(variance > 0)
        scale = np.sqrt(variance[informative])
        correlation = self.covariance[np.ix_(informative, informative)] / np.outer(scale, scale)
        values, vectors = np.linalg.eigh(correlation)
        kept = values > _NO_INFORMATION
        components = (self.difference[informative] / scale) @ vectors[:, kept]
        return float((components**2 / values[kept]).sum()), int(kept.sum())


def by_group_and_day(arrays: list[Floats], days: Ints) -> Floats:
    """Each group's array on the same days, with zeros once its follow-up has ended."""
    return np.array([on_days(array, days, 0.0) for array in arrays])

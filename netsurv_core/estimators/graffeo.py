"""A log-rank-type test of net survival (Grafféo, Castell, Belot and Giorgi 2016).

With Pohar-Perme weights, group g's excess deaths on a day are Eᵍ = Dᵍ − (Wᵍ − Wᵍ⁻), and its share
of the risk set is pᵍ = Wᵍ/ΣW. The score is Σ (Eᵍ − pᵍ·ΣE). A death of weight w in group k adds
w²·(1[g=k] − pᵍ)·(1[h=k] − pʰ) to the covariance of groups g and h.
"""

from collections.abc import Sequence

import numpy as np

from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import Ints
from netsurv_core.estimators.kernel import WeightSums
from netsurv_core.estimators.risk_set import RiskSet
from netsurv_core.estimators.score_test import Score, by_group_and_day


def graffeo(risk_sets: Sequence[RiskSet], sums: Sequence[WeightSums], days: Ints) -> Score:
    """The score of one stratum over `days`, from each group's risk set and its weights."""
    groups = list(zip(risk_sets, sums, strict=True))
    total = by_group_and_day([one.total for one in sums], days)
    if not (total < 1e150).all():
        raise NoEstimate("The weights are too large to compare. End the test earlier.")
    shared = (total > 0).sum(axis=0) > 1
    days, total = days[shared], total[:, shared]
    # D − (W − W⁻) is W⁻ less the survivors, which keeps its precision when a huge weight dies.
    excess = by_group_and_day(
        [w.previous - w.staying - who.sum_at_exit(~who.dead * w.at_exit) for who, w in groups], days
    )
    squares = by_group_and_day(
        [who.sum_at_exit(who.dead * w.at_exit**2) for who, w in groups], days
    )
    share = total / total.sum(axis=0)
    difference = (excess - share * excess.sum(axis=0)).sum(axis=1)

    fatal = squares.any(axis=0)
    share, squares = share[:, fatal], squares[:, fatal]
    cross = squares @ share.T
    covariance = (share * squares.sum(axis=0)) @ share.T - cross - cross.T
    # Each row sums to zero, which gives the diagonal without subtracting huge squares.
    np.fill_diagonal(covariance, 0.0)
    np.fill_diagonal(covariance, -covariance.sum(axis=1))
    return Score(difference, covariance)

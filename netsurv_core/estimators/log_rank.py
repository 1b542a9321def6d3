"""The log-rank test (Mantel 1966), in which a death may count as a fraction.

With pᵍ = nᵍ/n, the score is Σ (dᵍ − pᵍ·d) and the covariance Σ d·(n − d)/(n − 1)·pᵍ·(1[g=h] − pʰ).
A fraction stands for the chance that the death was from the cancer, and so varies like a count.
"""

from collections.abc import Sequence

import numpy as np

from netsurv_core.base.units import Floats, Ints
from netsurv_core.estimators.risk_set import RiskSet
from netsurv_core.estimators.score_test import Score, by_group_and_day


def log_rank(risk_sets: Sequence[RiskSet], cancer: Sequence[Floats], days: Ints) -> Score:
    """The score of one stratum over `days`; `cancer` is each patient's fraction of a death."""
    at_risk = by_group_and_day([one.at_risk for one in risk_sets], days)
    events = by_group_and_day(
        [
            one.sum_at_exit(one.weight * one.dead * fraction)
            for one, fraction in zip(risk_sets, cancer, strict=True)
        ],
        days,
    )
    telling = ((at_risk > 0).sum(axis=0) > 1) & events.any(axis=0)
    at_risk, events = at_risk[:, telling], events[:, telling]
    everyone, deaths = at_risk.sum(axis=0), events.sum(axis=0)
    share = at_risk / everyone
    spread = share * deaths * (everyone - deaths) / (everyone - 1)
    covariance = np.diag(spread.sum(axis=1)) - spread @ share.T
    return Score((events - share * deaths).sum(axis=1), covariance)

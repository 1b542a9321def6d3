"""Ederer I relative survival (Ederer, Axtell and Cutler 1961).

S = observed / expected, where expected = Σ exp(−Λᵢ(t))/n over everyone diagnosed: each patient's
matched person is followed for ever.
"""

import numpy as np

from netsurv_core.base.units import Floats
from netsurv_core.data.matching import Background
from netsurv_core.estimators.curve import Curve
from netsurv_core.estimators.ratio import matched_people, observed_over_expected, surviving_share
from netsurv_core.estimators.risk_set import RiskSet, Window


def ederer1(
    risk_set: RiskSet,
    population: Background,
    inflation: float,
    weight: Floats,
    window: Window | None,
) -> Curve:
    """`weight` is each patient's case weight, whether or not the window sees them."""
    for_ever = np.full(len(weight), risk_set.last_day)
    matched = matched_people(for_ever, weight, window)
    return observed_over_expected(risk_set, surviving_share(matched, population, inflation))

"""The Kaplan-Meier estimator with Greenwood's variance.

S = Π (1 − d/n), and the variance of its log is Σ d/(n·(n − d)). A death may count as a fraction,
which the usual libraries do not allow.
"""

from dataclasses import replace

import numpy as np

from netsurv_core.base.units import Floats
from netsurv_core.estimators.curve import Curve, product_curve
from netsurv_core.estimators.risk_set import RiskSet


def kaplan_meier(risk_set: RiskSet, counted: Floats | float = 1.0) -> Curve:
    """`counted` is the fraction of each patient's death that counts as an event."""
    weight = risk_set.weight
    events = weight * risk_set.dead * counted
    total = risk_set.sum_at_risk(weight)
    with np.errstate(all="ignore"):
        factor = 1 - risk_set.sum_at_exit(events) / total
        factor[factor < 1e-12] = 0.0  # everyone died; case weights leave rounding behind
        variance = risk_set.sum_at_exit(weight * events) / (total**2 * factor)
        effective = total**2 / risk_set.sum_at_risk(weight**2)
    found = product_curve(risk_set, counted, factor, variance, effective, "log-log")
    return replace(found, leverage=lambda: risk_set.share_at_death(weight, total * factor))

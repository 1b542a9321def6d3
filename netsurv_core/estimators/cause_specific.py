"""Net survival in the cause-specific setting (Schaffar and others 2015, after Robins and Satten).

S = Π (1 − D_cancer/W), and the variance of its log is Σ (Σ cancer deaths wᵢ²)/W².
"""

from netsurv_core.base.units import Floats
from netsurv_core.data.matching import Background
from netsurv_core.estimators.risk_set import RiskSet
from netsurv_core.estimators.weighted import WeightedProduct


def weighted_cause_specific(
    risk_set: RiskSet, cancer: Floats, other_causes: Background, scale: float = 1.0
) -> WeightedProduct:
    """`cancer` is each patient's fraction of a cancer death; `scale` multiplies the hazards."""
    return WeightedProduct(risk_set, other_causes, scale, cancer * risk_set.dead, relative=False)

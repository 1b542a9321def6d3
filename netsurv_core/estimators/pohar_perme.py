"""Net survival in the relative setting (Pohar Perme, Stare and Estève 2012).

S = Π (1 − D/W)·W/W⁻, and the variance of its log is Σ (Σ deaths wᵢ²)/W².
"""

import numpy as np

from netsurv_core.data.matching import Background
from netsurv_core.estimators.risk_set import RiskSet
from netsurv_core.estimators.weighted import WeightedProduct


def pohar_perme(
    risk_set: RiskSet, population: Background, inflation: float = 1.0
) -> WeightedProduct:
    """`inflation` multiplies every population hazard."""
    deaths = risk_set.dead.astype(np.float64)
    return WeightedProduct(risk_set, population, inflation, deaths, relative=True)

"""Ederer II relative survival (Ederer and Heise 1959).

S = observed / expected, where expected = exp(−Σ λ̄) and λ̄ is the mean population hazard of those
at risk: each matched person is followed until the patient dies or is censored.
"""

import numpy as np

from netsurv_core.data.matching import Background
from netsurv_core.estimators.curve import Curve
from netsurv_core.estimators.population_hazard import mean_hazard
from netsurv_core.estimators.ratio import observed_over_expected
from netsurv_core.estimators.risk_set import RiskSet


def ederer2(risk_set: RiskSet, population: Background, inflation: float) -> Curve:
    return observed_over_expected(risk_set, np.exp(-mean_hazard(risk_set, population, inflation)))

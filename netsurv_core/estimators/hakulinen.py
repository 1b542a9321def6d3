"""Hakulinen's relative survival (Hakulinen 1982).

S = observed / expected, where expected = Π Σ exp(−Λᵢ(t)) / Σ exp(−Λᵢ(t−1)) over the matched people
still followed: until the patient is censored or, for the dead, until the study's closing date.
"""

import numpy as np

from netsurv_core.base.units import Bools, Floats, Ints
from netsurv_core.data.matching import Background
from netsurv_core.estimators.curve import Curve
from netsurv_core.estimators.ratio import matched_people, observed_over_expected, surviving_share
from netsurv_core.estimators.risk_set import RiskSet, Window


def potential_follow_up(diagnosis: Floats, days: Ints, dead: Bools, closing: float) -> Ints:
    """The days for which each patient would have been followed, had nobody died."""
    # The nudge keeps the patient whose exit is the closing date from losing a day to rounding.
    to_closing = np.floor(closing - diagnosis + 1e-7).astype(np.int64)
    return np.where(dead, np.maximum(to_closing, days), days)


def hakulinen(
    risk_set: RiskSet,
    population: Background,
    inflation: float,
    weight: Floats,
    window: Window | None,
    potential: Ints,
) -> Curve:
    """`weight` is each patient's case weight, whether or not the window sees them."""
    until = np.minimum(potential, risk_set.last_day)
    matched = matched_people(until, weight, window)
    return observed_over_expected(risk_set, surviving_share(matched, population, inflation))

"""What the Ederers and Hakulinen share: observed survival over expected survival.

Observed survival is Kaplan-Meier's. Expected survival counts as known, so the variance of the log
is Greenwood's.
"""

from dataclasses import replace

import numpy as np

from netsurv_core.base.units import Floats, Ints
from netsurv_core.data.matching import Background
from netsurv_core.estimators.curve import Curve, on_days
from netsurv_core.estimators.kaplan_meier import kaplan_meier
from netsurv_core.estimators.kernel import weight_sums
from netsurv_core.estimators.risk_set import RiskSet, Window


def observed_over_expected(risk_set: RiskSet, expected_factor: Floats) -> Curve:
    """`expected_factor` is by day: the matched people's chance of living through it."""
    observed = kaplan_meier(risk_set)
    days = np.arange(len(observed.estimate))
    factor = np.where(days > risk_set.start_day, on_days(expected_factor, days), 1.0)
    with np.errstate(all="ignore"):
        expected = np.cumprod(factor)
        expected[expected == 0] = np.nan
        estimate = np.where(observed.estimate == 0, 0.0, observed.estimate / expected)
        se = observed.se / expected
    return replace(observed, estimate=estimate, se=se, scale="log")


def matched_people(until: Ints, weight: Floats, window: Window | None) -> RiskSet:
    """One person from the population for each patient, followed to the day `until`.

    In a calendar window they count while inside it, even if their patient died before it opened.
    """
    entry = np.zeros(len(until), np.int64)
    if window:
        opens, closes = window
        entry, until = np.maximum(opens, 0), np.minimum(until, closes)
    inside = entry < until
    return RiskSet(entry * inside, until * inside, np.zeros(len(until), bool), weight * inside)


def surviving_share(matched: RiskSet, population: Background, inflation: float) -> Floats:
    """By day, Σ exp(−Λᵢ(t)) over Σ exp(−Λᵢ(t−1)), among the matched people still followed."""
    sums = weight_sums(matched, population, -inflation)
    with np.errstate(all="ignore"):
        return sums.total / sums.previous

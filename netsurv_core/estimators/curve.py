"""An estimate for every day of follow-up, with its error and how far it can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from netsurv_core.base.compiled import compiled
from netsurv_core.base.units import DAYS_PER_YEAR, Z_95, Bools, Floats, Ints, day_at
from netsurv_core.estimators.risk_set import RiskSet

MIN_EFFECTIVE_AT_RISK = 10
MIN_DEATHS = 10

# The scale of the intervals. Relative estimates may pass 1, so theirs is the log. A probability
# of death takes its limits from its complement, so that it may be zero or, if relative, negative.
Scale = Literal["log", "log-log", "log of complement", "log-log of complement"]


@dataclass(frozen=True, eq=False)
class Curve:
    """Arrays by day, from day 0 to the last follow-up. NaN means that there is no estimate."""

    estimate: Floats
    se: Floats
    at_risk: Floats
    effective_at_risk: Floats
    deaths: Floats  # so far, of those that the estimator counts
    scale: Scale
    start_day: int = 0
    all_died: bool = False  # if so, the last estimate holds for ever
    notes: tuple[str, ...] = ()
    # By patient, how much their death would move log survival, or a probability of death, if it
    # went from not counting to counting. Only a curve fresh from its estimator has this.
    leverage: Callable[[], Floats] | None = None

    @classmethod
    def empty(cls, reason: str) -> "Curve":
        nothing, zero = np.full(1, np.nan), np.zeros(1)
        return cls(nothing, nothing, zero, nothing, zero, "log", notes=(reason,))

    @cached_property
    def unreliable_from(self) -> float | None:
        """The first time, in years, with an estimate that rests on too few effective patients."""
        # The margin keeps exactly ten equal weights from failing on rounding.
        thin = self.effective_at_risk < MIN_EFFECTIVE_AT_RISK - 1e-3
        thin &= np.isfinite(self.estimate)
        thin[: self.start_day + 1] = False
        thin = np.append(thin, self.all_died)
        return float(np.argmax(thin)) / DAYS_PER_YEAR if thin.any() else None

    @cached_property
    def last_years(self) -> float:
        """The last time with an estimate, in years; 0 if there is none."""
        return float(np.flatnonzero(np.isfinite(self.estimate)).max(initial=0)) / DAYS_PER_YEAR

    @property
    def why_empty(self) -> str:
        """Why the data allowed no curve at all; empty text if there is one."""
        return self.notes[0] if len(self.estimate) == 1 and self.notes else ""

    def value(self, years: ArrayLike) -> Floats:
        return self.on(day_at(years))

    def on(self, days: Ints) -> Floats:
        return on_days(self.estimate, days, self.estimate[-1] if self.all_died else np.nan)

    def at_risk_on(self, days: Ints) -> Ints:
        return np.rint(on_days(self.at_risk, days, 0.0)).astype(np.int64)

    def deaths_by(self, days: Ints) -> Floats:
        # Rounded, so that fractions that add up to ten deaths do not fall short of it.
        return on_days(self.deaths, days, self.deaths[-1]).round(6)

    def has_few_deaths(self, days: Ints) -> Bools:
        """Where it starts, a curve is known exactly and needs no deaths."""
        return (days > self.start_day) & (self.deaths_by(days) < MIN_DEATHS)

    def is_thin(self, days: Ints) -> Bools:
        return days >= (np.inf if self.unreliable_from is None else day_at(self.unreliable_from))

    def reliable_on(self, days: Ints) -> Bools:
        return np.isfinite(self.on(days)) & ~self.is_thin(days) & ~self.has_few_deaths(days)

    def points(self, years: ArrayLike) -> dict[str, np.ndarray]:
        """The columns of `at`, without the cost of a data frame."""
        times = np.atleast_1d(np.asarray(years, dtype=float))
        days = day_at(times)
        estimate = self.on(days)
        # Before the first death the variance is zero, which would pass for certainty.
        no_deaths = (days > self.start_day) & (self.deaths_by(days) == 0)
        se = np.where(no_deaths, np.nan, on_days(self.se, days))
        lower, upper = interval(estimate, se, self.scale)
        return {
            "years": times,
            "estimate": estimate,
            "se": se,
            "lower": lower,
            "upper": upper,
            "at_risk": self.at_risk_on(days),
            "effective_at_risk": on_days(self.effective_at_risk, np.maximum(days, 1)),
            "reliable": self.reliable_on(days),
        }

    def point(self, years: float) -> dict[str, Any]:
        """The same columns at one time."""
        return {column: values[0] for column, values in self.points(years).items()}

    def reliable_at(self, years: float) -> bool:
        return bool(self.reliable_on(day_at(years)))

    def at(self, years: ArrayLike) -> pd.DataFrame:
        return pd.DataFrame(self.points(years))

    def noting(self, *notes: str) -> "Curve":
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes))))


def on_days(by_day: Floats, days: Ints, beyond: float = np.nan) -> Floats:
    """An array by day, read on the given days, which may lie past its end."""
    return np.where(days < len(by_day), by_day.take(days, mode="clip"), beyond)


def interval(estimate: Floats, se: Floats, scale: Scale) -> tuple[Floats, Floats]:
    """95% limits. There are none where the estimate has reached zero."""
    if scale.endswith("of complement"):
        lower, upper = interval(1 - estimate, se, "log" if scale.startswith("log ") else "log-log")
        return 1 - upper, 1 - lower
    with np.errstate(all="ignore"):
        spread = Z_95 * se / estimate
        if scale == "log":
            return estimate * np.exp(-spread), estimate * np.exp(spread)
        stretch = np.exp(np.where(spread == 0, 0.0, spread / -np.log(estimate)))
        estimate = np.where(np.isnan(se), np.nan, estimate)  # since 1 to the power NaN is 1
        return estimate**stretch, estimate ** (1 / stretch)


def product_curve(
    risk_set: RiskSet,
    events: Floats | float,
    factor: Floats,
    variance: Floats,
    effective_at_risk: Floats,
    scale: Scale,
) -> Curve:
    """Multiply daily factors, and add daily variances of the log, from the risk set's start.

    `events` is the fraction of each patient's death that counts. A day with nobody at risk ends
    the curve, since what happened on it is unknown, unless the curve has already reached zero.
    """
    start = risk_set.start_day
    estimate, se = _multiply(factor, variance, risk_set.at_risk, start)
    deaths, all_died = risk_set.deaths_so_far(events), bool(estimate[-1] == 0)
    return Curve(estimate, se, risk_set.at_risk, effective_at_risk, deaths, scale, start, all_died)


@compiled
def _multiply(factor: Floats, variance: Floats, at_risk: Floats, start: int) -> Floats:
    """The estimate and its standard error, by day."""
    found = np.full((2, len(factor)), np.nan)
    if start + 1 >= len(factor) or at_risk[start + 1] == 0:
        return found
    product, log_variance = 1.0, 0.0
    found[0, start], found[1, start] = 1.0, 0.0
    for day in range(start + 1, len(factor)):
        product *= factor[day]
        log_variance += variance[day]
        if at_risk[day] == 0 or not np.isfinite(product):
            break
        if product == 0:
            found[0, day:] = 0.0
            break
        found[0, day] = product
        found[1, day] = product * np.sqrt(log_variance) if product > 0 else np.nan
    return found

"""Who is at risk on each day of follow-up."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netsurv_core.base.units import Bools, Floats, Ints, day_at, new_year
from netsurv_core.data.cohort import Cohort

# The day of each patient's follow-up on which a calendar window opens, and that on which it closes.
Window = tuple[Ints, Ints]


@dataclass(frozen=True, eq=False)
class RiskSet:
    """A patient is at risk on day t when entry < t <= exit. A case weight of zero leaves them out.

    Arrays by day run from day 0 to `last_day`. Curves start at 1 on `start_day`.
    """

    entry: Ints
    exit: Ints
    dead: Bools
    weight: Floats
    start_day: int = 0

    @cached_property
    def last_day(self) -> int:
        return int(self.exit.max(initial=0))

    @cached_property
    def at_risk(self) -> Floats:
        """The number of patients at risk by day; day 0 repeats day 1."""
        return self.sum_at_risk((self.weight > 0).astype(np.float64))

    def sum_at_risk(self, values: Floats) -> Floats:
        """By day, the sum of a constant of each patient over those at risk."""
        leaving = self.sum_at_exit(values)
        if self.entry.any():
            leaving[1:] -= np.bincount(self.entry, values, self.last_day + 1)[1:]
        # Summed from the far end, so that the last few patients keep their precision.
        return np.cumsum(leaving[::-1])[::-1]

    def sum_at_exit(self, values: Floats) -> Floats:
        """By day, the sum of a value of each patient over those who exit on it."""
        return np.bincount(self.exit, values, self.last_day + 1).astype(np.float64, copy=False)

    def deaths_so_far(self, fraction: Floats | float = 1.0) -> Floats:
        """By day, the deaths since the curve's start. Each counts as `fraction`, unweighted."""
        counted = self.dead & (self.weight > 0) & (self.exit > self.start_day)
        return np.cumsum(self.sum_at_exit(np.where(counted, fraction, 0.0)))

    def share_at_death(self, weight: Floats, total: Floats) -> Floats:
        """By patient, their weight over the `total` of the day they died; 0 if no death counts."""
        divisor = total[self.exit]
        counted = self.dead & (self.exit > self.start_day) & (divisor > 0)
        return np.divide(weight, divisor, out=np.zeros(len(weight)), where=counted)

    def take(self, which: Bools | Ints | slice) -> "RiskSet":
        return replace(
            self,
            entry=self.entry[which],
            exit=self.exit[which],
            dead=self.dead[which],
            weight=self.weight[which],
        )

    def until(self, years: float | None = None) -> "RiskSet":
        """Only the follow-up that a curve uses, from its start to this time or to its end."""
        entry = np.maximum(self.entry, self.start_day)
        exit_day = self.exit if years is None else np.minimum(self.exit, day_at(years))
        inside = (entry < exit_day) & (self.weight > 0)
        dead = inside & self.dead & (self.exit == exit_day)
        return RiskSet(
            entry * inside, exit_day * inside, dead, self.weight * inside, self.start_day
        )

    def weighted(self, case_weight: Floats | Bools) -> "RiskSet":
        return replace(self, weight=self.weight * case_weight)


def follow(
    cohort: Cohort,
    period: tuple[int, int] | None = None,
    conditional: float = 0.0,
    last_diagnosed: int | None = None,
) -> RiskSet:
    """All of the cohort's follow-up, or only what falls in a window of calendar years."""
    start_day = int(day_at(conditional))
    if period is None:
        entry = np.zeros(len(cohort), np.int64)
        return RiskSet(entry, cohort.days, cohort.dead, np.ones(len(cohort)), start_day)
    opens, closes = window_days(cohort.diagnosis, period, last_diagnosed)
    entry, exit_day = np.maximum(opens, 0), np.minimum(cohort.days, closes)
    inside = entry < exit_day
    dead = inside & cohort.dead & (cohort.days <= closes)
    return RiskSet(entry * inside, exit_day * inside, dead, inside.astype(np.float64), start_day)


def window_days(
    diagnosis: Floats, period: tuple[int, int], last_diagnosed: int | None = None
) -> Window:
    """`last_diagnosed` is the last year of diagnosis, and makes it a hybrid analysis.

    The patients of the last years of diagnosis, as many as the period has, then count from
    diagnosis (Brenner and Rachet 2004).
    """
    first, last = period
    opens, closes = (np.floor(day - diagnosis) for day in new_year([first, last + 1]))
    if last_diagnosed is not None:
        recent = diagnosis >= new_year(last_diagnosed - (last - first))
        opens = np.where(recent, np.minimum(opens, 0), opens)
    return opens.astype(np.int64), closes.astype(np.int64)

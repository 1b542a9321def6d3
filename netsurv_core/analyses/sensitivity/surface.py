"""The gap over both sliders, with its 95% limits, and from those the tipping points' limits.

Both curves are smooth in their slider, so they are computed at a few Chebyshev nodes and
interpolated. Reallocation bends at zero and gets one set of nodes on each side.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial.chebyshev import chebpts2, chebvander
from numpy.typing import ArrayLike

from netsurv_core.analyses.sensitivity.tipping import RANGES, Slider
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import Floats, day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.gap import Scenarios, gap_limits, has_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.unrepresented import unrepresented_share

_CELLS = 41  # along each side of the map
_SEARCH_POINTS = 301
_SMALL_COHORT = 20_000


@dataclass(frozen=True, eq=False)
class GapMap:
    """The gap and its errors are proportions, by inflation (rows) and reallocation (columns)."""

    years: float
    reallocate: Floats
    inflate: Floats
    gap: Floats
    se: Floats
    lower: Floats
    upper: Floats

    @property
    def compatible_with_no_gap(self) -> np.ndarray:
        return (self.lower <= 0) & (self.upper >= 0)

    def to_frame(self) -> pd.DataFrame:
        reallocate, inflate = np.meshgrid(self.reallocate, self.inflate)
        cells = {"reallocate": reallocate, "inflate": inflate, "gap": self.gap, "gap_se": self.se}
        cells["compatible_with_no_gap"] = self.compatible_with_no_gap
        cells |= {"gap_lower": self.lower, "gap_upper": self.upper}
        return pd.DataFrame({name: values.ravel() for name, values in cells.items()})


class _Surface:
    """The curves at the nodes, on some increasing days, and the gap anywhere between the nodes."""

    def __init__(self, group: Group, analysis: Analysis, years: Floats) -> None:
        # A small cohort is cheap, and one very old patient can bend its curves sharply.
        each_side, across = (7, 21) if len(group.cohort) <= _SMALL_COHORT else (4, 8)
        low, high = RANGES["reallocate"]
        self._pieces: dict[Slider, list[tuple[float, float, int]]] = {
            "reallocate": [(low, 0.0, each_side), (0.0, high, each_side)],
            "inflate": [(*RANGES["inflate"], across)],
        }
        baseline = analysis.baseline()
        reallocated, inflated = (
            [baseline.but(**{slider: value}) for piece in pieces for value in _spread(*piece)]
            for slider, pieces in self._pieces.items()
        )
        scenarios, days = Scenarios(group, reallocated, inflated), day_at(years)
        self._years, self._has_interval = years, has_interval(group, baseline, years)
        self.estimates = scenarios.estimates(days)  # by scenario and day
        self._covariance = np.zeros((len(days), len(self.estimates), len(self.estimates)))
        for batch in scenarios.influences(days):
            by_day = np.ascontiguousarray(np.transpose(batch, (2, 0, 1)))
            self._covariance += by_day @ by_day.transpose(0, 2, 1)
        self._inflations = [one.inflate for one in inflated]
        fits = zip(inflated, scenarios.fits[len(reallocated) :], strict=True)
        self._unrepresented = np.array(
            [unrepresented_share(group, one, years, parts) for one, parts in fits]
        )

    def at(self, day: int, reallocate: Floats, inflate: Floats) -> GapMap:
        """On the day at this position, for every pair of these percentages."""
        # On the log scale both curves are nearly straight in their slider.
        estimates = self.estimates[:, day]
        log_covariance = self._covariance[day] / np.outer(estimates, estimates)
        across, down = self._weights("reallocate", reallocate), self._weights("inflate", inflate)
        cause_specific, relative = (np.exp(one @ np.log(estimates)) for one in (across, down))
        slopes = (across * cause_specific[:, None])[None] - (down * relative[:, None])[:, None]
        variance = ((slopes @ log_covariance) * slopes).sum(axis=-1)
        gap = cause_specific[None, :] - relative[:, None]
        se = np.where(self._has_interval[day], np.sqrt(abs(variance)), np.nan)
        share = np.interp(inflate, self._inflations, self._unrepresented[:, day])
        limits = gap_limits(gap, se, np.outer(share, cause_specific))
        return GapMap(float(self._years[day]), reallocate, inflate, gap, se, *limits)

    def _weights(self, slider: Slider, percents: Floats) -> Floats:
        """By percent and scenario: each row gives the curve that this slider moves."""
        blocks, unplaced = [], np.ones(len(percents), bool)
        for name, pieces in self._pieces.items():
            for low, high, count in pieces:
                inside = unplaced & (percents <= high) & (name == slider)
                unplaced &= ~inside
                basis = chebvander(2 * (percents - low) / (high - low) - 1, count - 1)
                inverse = np.linalg.inv(chebvander(chebpts2(count), count - 1))
                blocks.append(basis @ inverse * inside[:, None])
        return np.hstack(blocks)


def _spread(low: float, high: float, count: int) -> list[float]:
    return list(low + (high - low) * (chebpts2(count) + 1) / 2)


def gap_map(group: Group, analysis: Analysis, years: float) -> GapMap:
    """The gap at one horizon over both sliders' ranges."""
    surface = _Surface(group, analysis, np.array([years]))
    if not (surface.estimates > 0).all():
        raise NoEstimate(f"There are no survivors to compare at {years:g} years.")
    return surface.at(0, *(np.linspace(*RANGES[slider], _CELLS) for slider in RANGES))


def tipping_intervals(group: Group, analysis: Analysis, years: ArrayLike) -> pd.DataFrame:
    """95% limits of both tipping points, at increasing times; ±inf where one is out of range.

    They enclose the errors under which the gap's own interval includes zero. So they exclude zero
    just when the gap is more than chance would explain.
    """
    times = np.atleast_1d(np.asarray(years, dtype=float))
    limits = [f"{slider}_{end}" for slider in RANGES for end in ("lower", "upper")]
    table = pd.DataFrame({"years": times, **dict.fromkeys(limits, np.nan)})
    known = np.flatnonzero(has_interval(group, analysis.baseline(), times))
    if not len(known):
        return table
    surface = _Surface(group, analysis, times[known])
    for day, row in enumerate(known):
        if not (surface.estimates[:, day] > 0).all():
            continue
        for slider in RANGES:
            percents = np.linspace(*RANGES[slider], _SEARCH_POINTS)
            axes = (percents if name == slider else np.zeros(1) for name in RANGES)
            line = surface.at(day, *axes)
            # The gap falls as either slider rises, so its lower limit reaches zero first.
            table.loc[row, f"{slider}_lower"] = _first_fall(percents, line.lower.ravel())
            upper = -_first_fall(-percents[::-1], -line.upper.ravel()[::-1])
            table.loc[row, f"{slider}_upper"] = upper
    return table


def _first_fall(percents: Floats, values: Floats) -> float:
    """Where the values first fall to zero: −inf if they start there, and +inf if they never do."""
    after = int(np.argmax(values <= 0))
    if after == 0:
        return -np.inf if values[0] <= 0 else np.inf
    return float(np.interp(0, values[[after, after - 1]], percents[[after, after - 1]]))

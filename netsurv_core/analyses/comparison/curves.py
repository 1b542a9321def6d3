"""The two settings side by side for one group: the curves, and the numbers read off them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.base.units import Bools, Floats
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import quotable_years
from netsurv_core.engine.fractions import has_cause
from netsurv_core.engine.gap import gap, gap_points
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.estimators.curve import Curve

RELATIVE, CAUSE_SPECIFIC = "pohar-perme", "cause-specific"
TABLE_YEARS = (1.0, 5.0, 10.0, 15.0, 20.0)
HEADINGS = {
    CAUSE_SPECIFIC: "Cause-specific",
    RELATIVE: "Relative",
    "cause-specific-km": "Unweighted Kaplan-Meier",
    "overall": "Overall",
}
STEPS = 240
_INTERVALS = 49  # times at which the gap gets one, which is most of the cost of a slider move
_INTERVAL = ("gap_se", "gap_lower", "gap_upper")
_AGE_LIMITS = (99, 94, 89, 84, 79, 74, 69)


@dataclass(frozen=True, eq=False)
class Comparison:
    group: Group
    analysis: Analysis
    curves: dict[str, Curve]  # by method; the cause-specific ones only where there is a cause
    baselines: dict[str, Curve]  # the two settings with both sliders at zero

    @property
    def has_gap(self) -> bool:
        return CAUSE_SPECIFIC in self.curves

    @property
    def settings(self) -> dict[str, Curve]:
        return {name: self.curves[name] for name in self.baselines}

    @property
    def unreliable_from(self) -> float | None:
        starts = [found.unreliable_from for found in self.settings.values()]
        return min((start for start in starts if start is not None), default=None)

    @property
    def quoted_years(self) -> float | None:
        return quotable_years(list(self.settings.values()), self.analysis)

    def reliable_at(self, years: float) -> bool:
        return all(found.reliable_at(years) for found in self.settings.values())

    def moved(self, name: str) -> bool:
        """Whether this setting's slider is away from zero."""
        return bool(self.analysis.inflate if name == RELATIVE else self.analysis.reallocate)


def compare(group: Group, analysis: Analysis, extra_methods: Sequence[str] = ()) -> Comparison:
    with_cause = has_cause(group.cohort, analysis)
    names = [
        name
        for name in HEADINGS
        if name in (RELATIVE, CAUSE_SPECIFIC, *extra_methods)
        and (with_cause or not name.startswith(CAUSE_SPECIFIC))
    ]
    baseline = analysis.baseline()
    return Comparison(
        group,
        analysis,
        {name: curve(group, name, analysis) for name in names},
        {
            name: curve(group, name, baseline)
            for name in names
            if name in (RELATIVE, CAUSE_SPECIFIC)
        },
    )


@dataclass(frozen=True, eq=False)
class ComparisonPoints:
    """A comparison read off at the times that its figure, its table and its sentence need."""

    comparison: Comparison
    years: Floats
    points: dict[str, dict[str, np.ndarray]]  # by method, the columns of `Curve.points`
    gaps: dict[str, np.ndarray] | None
    interval_rows: Bools  # the times at which the gap's interval is worked out
    complete: bool  # False while that interval is still to come

    @property
    def reliable(self) -> Bools:
        """Whether both settings are, and so the gap."""
        return np.all([self.points[name]["reliable"] for name in self.comparison.baselines], axis=0)

    @property
    def drawn(self) -> Bools:
        """The table goes on past the horizon, and the figure does not."""
        return self.years <= self.comparison.analysis.horizon

    def row(self, years: float) -> int:
        return int(np.searchsorted(self.years, years))

    def to_frame(self) -> pd.DataFrame:
        """One row a time, with every number that is drawn or printed."""
        columns: dict[str, object] = {"group": self.comparison.group.label, "years": self.years}
        for name, points in self.points.items():
            prefix = name.replace("-", "_")
            columns |= {f"{prefix}_{key}": points[key] for key in points if key != "years"}
        return pd.DataFrame(columns | (self.gaps or {}) | {"reliable": self.reliable})


def table_years(analysis: Analysis) -> list[float]:
    return [
        time for time in sorted({*TABLE_YEARS, analysis.horizon}) if time > analysis.conditional
    ]


def read_off(comparison: Comparison, with_interval: bool = True) -> ComparisonPoints:
    analysis = comparison.analysis
    grid = np.linspace(min(analysis.conditional, analysis.horizon), analysis.horizon, STEPS + 1)
    grid = grid.round(6)
    quoted = [*table_years(analysis), comparison.quoted_years or grid[0]]
    return read_at(comparison, grid, quoted, with_interval)


def read_at(
    comparison: Comparison, grid: Floats, quoted: Sequence[float], with_interval: bool = True
) -> ComparisonPoints:
    """The gap has its interval at the quoted times, and at some times of the grid."""
    group, analysis = comparison.group, comparison.analysis
    years = np.unique(np.append(grid, quoted))
    spacing = math.ceil(len(grid) / _INTERVALS)
    rows = np.isin(years, np.append(grid[::spacing], quoted))
    gaps = None
    if comparison.has_gap:
        gaps = {key: np.full(len(years), np.nan) for key in ("gap", *_INTERVAL)}
        gaps["gap"] = gap(group, analysis, years)
        if with_interval:
            limits = gap_points(group, analysis, years[rows])
            for key in _INTERVAL:
                gaps[key][rows] = limits[key]
    points = {name: found.points(years) for name, found in comparison.curves.items()}
    return ComparisonPoints(comparison, years, points, gaps, rows, with_interval or gaps is None)


def helpful_age_limit(group: Group, analysis: Analysis) -> int | None:
    """The highest of the usual age limits under which both curves hold up to the horizon."""
    ages = np.floor(group.cohort.age)
    for limit in _AGE_LIMITS:
        if ages.min() <= limit < ages.max():
            younger = group.take(ages <= limit)
            if compare(younger, analysis).reliable_at(analysis.horizon):
                return limit
    return None

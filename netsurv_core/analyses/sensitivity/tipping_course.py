"""Both tipping points at a series of horizons, with their intervals, in numbers and in words."""

import numpy as np
import pandas as pd

from netsurv_core.analyses.sensitivity.horizon import compared_years
from netsurv_core.analyses.sensitivity.review import implied_reallocation
from netsurv_core.analyses.sensitivity.surface import tipping_intervals
from netsurv_core.analyses.sensitivity.tipping import MOVED_CURVE, RANGES, Slider, tipping_points
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.units import Floats
from netsurv_core.base.wording import NO_VALUE, points_with_interval, signed
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.gap import gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve, fresh_curve
from netsurv_core.exhibits.sentences import at_years, reliability_mark, reliability_warning

HEADINGS: dict[Slider, str] = {"reallocate": "Reallocation", "inflate": "Inflation"}
_LARGE_COHORT = 20_000  # every horizon costs a search, so a larger cohort gets half as many


def horizons(start: float, end: float, most: int) -> Floats:
    """A few round times after the start, ending on `end`."""
    step = next(s for s in (0.25, 0.5, 1, 2, 2.5, 5, 10, 20, 50) if (end - start) / s <= most)
    times = np.arange(step, end - step / 4, step, dtype=float)
    return np.append(times[times > start], end)


def tipping_course(group: Group, analysis: Analysis, progress: Progress = silent) -> pd.DataFrame:
    """By horizon: the gap, each tipping point with its limits, and the review's reallocation.

    A tipping point is NaN, and a limit infinite, beyond its slider's range.
    """
    baseline = analysis.baseline()
    most = 4 if len(group.cohort) > _LARGE_COHORT else 8
    years = horizons(baseline.conditional, compared_years(group, baseline), most)
    table = gap_with_interval(group, baseline, years).drop(columns="gap_se")
    settings = (curve(group, name, baseline).points(years) for name in MOVED_CURVE.values())
    table["reliable"] = np.all([points["reliable"] for points in settings], axis=0)
    progress(0.05)
    limits = tipping_intervals(group, baseline, years)
    for index, slider in enumerate(RANGES):
        progress(0.3 + 0.35 * index)
        table[slider] = tipping_points(group, baseline, slider, years)
        for end in (f"{slider}_lower", f"{slider}_upper"):
            table[end] = limits[end]
        progress(0.55 + 0.35 * index)
        table[f"{slider}_reliable"] = [
            trusted and (np.isnan(point) or reliable_at(group, baseline, slider, point, time))
            for trusted, point, time in zip(table["reliable"], table[slider], years, strict=True)
        ]
    table["review_reallocate"] = [implied_reallocation(group, baseline, time) for time in years]
    return table


def reliable_at(
    group: Group, baseline: Analysis, slider: Slider, percent: float, years: float
) -> bool:
    """Whether the moved curve holds: a slider changes the weights, and so who carries them."""
    moved = fresh_curve(group, MOVED_CURVE[slider], baseline.but(**{slider: percent}))
    return moved.reliable_at(years)


def tipping_sentence(course: pd.DataFrame) -> str:
    last = course.iloc[-1]
    opening = f"{at_years(last['years'])} the gap of {signed(100 * last['gap'])} points"
    reallocate, inflate = last["reallocate"], last["inflate"]
    ways = []
    if np.isfinite(reallocate):
        moved = "other-cause deaths were really cancer deaths"
        if reallocate < 0:
            moved = "cancer deaths were really from other causes"
        ways.append(f"if {abs(reallocate):.0f}% of {moved}")
    if np.isfinite(inflate):
        side = "below" if inflate < 0 else "above"
        ways.append(f"if background mortality were {abs(inflate):.0f}% {side} the life table's")
    verdict = f"would close {', or '.join(ways)}."
    if not ways:
        verdict = "stays open, wherever either slider alone is set."
    chance = " It could also be chance." if last["gap_lower"] <= 0 <= last["gap_upper"] else ""
    trusted = last["reallocate_reliable"] and last["inflate_reliable"]
    return f"{opening} {verdict}{chance}" + reliability_warning(trusted)


def tipping_text_table(course: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for row in course.to_dict("records"):
        gap = points_with_interval(row["gap"], row["gap_lower"], row["gap_upper"])
        cells = {
            "Years": f"{row['years']:g}",
            "Gap, points": gap + reliability_mark(row["reliable"]),
        }
        for slider, heading in HEADINGS.items():
            text = _with_limits(slider, *(row[slider + end] for end in ("", "_lower", "_upper")))
            cells[f"{heading}, %"] = text + reliability_mark(row[f"{slider}_reliable"])
        if course["review_reallocate"].notna().any():
            cells["The review implies, %"] = signed(row["review_reallocate"])
        rows.append(cells)
    return pd.DataFrame(rows)


def _with_limits(slider: Slider, point: float, lower: float, upper: float) -> str:
    def limit(value: float) -> str:
        low, high = RANGES[slider]
        beyond = {-np.inf: f"below {signed(low, 0)}", np.inf: f"above {signed(high, 0)}"}
        return beyond.get(value, signed(value))

    if np.isnan(lower):
        return signed(point) if np.isfinite(point) else NO_VALUE
    limits = limit(lower) if lower == upper else f"{limit(lower)} to {limit(upper)}"
    return f"{signed(point) if np.isfinite(point) else 'none in range'} ({limits})"

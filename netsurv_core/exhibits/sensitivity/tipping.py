"""The tipping points by horizon."""

from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.sensitivity.tipping import RANGES, Slider
from netsurv_core.analyses.sensitivity.tipping_course import tipping_course
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.wording import NO_VALUE, points_with_interval, signed
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.sensitivity.common import curve_notes, curve_warnings, what_is_ignored
from netsurv_core.exhibits.sensitivity.figures import tipping_figure
from netsurv_core.exhibits.sentences import (
    at_years,
    reliability_mark,
    reliability_warning,
    why_no_interval,
)

_HEADINGS: dict[Slider, str] = {"reallocate": "Reallocation", "inflate": "Inflation"}
_CAPTION = (
    "A tipping point is the one error that would close the gap. Reallocation counts a share of "
    "other-cause deaths as cancer deaths, and inflation raises every rate in the life table; below "
    "zero, each does the reverse. An error that stays level over the years could be the whole "
    "explanation, and one that drifts would have to change with time or age. Intervals are 95%, "
    "and an arrowhead marks one that goes beyond the range searched."
)


def tipping_exhibit(group: Group, analysis: Analysis, progress: Progress = silent) -> Exhibit:
    baseline = analysis.baseline()
    course = group.remembered(
        ("tipping course", baseline), lambda: tipping_course(group, baseline, progress)
    )
    points = course.filter(regex="^(reallocate|inflate)(_lower|_upper)?$").to_numpy()
    all_reliable = course[["reallocate_reliable", "inflate_reliable"]].all(axis=None)
    return Exhibit(
        "tipping-points",
        "Tipping points",
        Assumptions.of(group, baseline),
        _sentence(course),
        draw=partial(tipping_figure, course) if np.isfinite(points).any() else None,
        printed=_printed(course),
        numbers={"Tipping points": course},
        caption=_CAPTION if all_reliable else f"{_CAPTION} Unreliable points are hollow.",
        remarks=[
            *what_is_ignored(analysis),
            *why_no_interval(course),
            *curve_notes(group, baseline),
        ],
        warnings=curve_warnings(group, baseline, course["years"].iloc[-1]),
        method="A tipping point is the reallocation of deaths between causes, or the inflation of "
        "the life table, that alone closes the gap. Its 95% interval holds the errors under "
        "which the gap's own interval includes zero.",
        wide=True,
    )


def _sentence(course: pd.DataFrame) -> str:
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
        verdict = "stays open under any one error in the range searched."
    chance = " It could also be chance." if last["gap_lower"] <= 0 <= last["gap_upper"] else ""
    trusted = last["reallocate_reliable"] and last["inflate_reliable"]
    return f"{opening} {verdict}{chance}" + reliability_warning(trusted)


def _printed(course: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for row in course.to_dict("records"):
        gap = points_with_interval(row["gap"], row["gap_lower"], row["gap_upper"])
        cells = {
            "Years": f"{row['years']:g}",
            "Gap, points": gap + reliability_mark(row["reliable"]),
        }
        for slider, heading in _HEADINGS.items():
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

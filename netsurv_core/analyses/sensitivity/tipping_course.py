"""Both tipping points at a series of horizons, with their intervals."""

import numpy as np
import pandas as pd

from netsurv_core.analyses.sensitivity.horizon import compared_years
from netsurv_core.analyses.sensitivity.review import implied_reallocation
from netsurv_core.analyses.sensitivity.surface import tipping_intervals
from netsurv_core.analyses.sensitivity.tipping import MOVED_CURVE, RANGES, Slider, tipping_points
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.units import Floats
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.gap import gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve, fresh_curve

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

"""The map of the gap over both sliders, with what a reader needs marked on it."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.comparison.curves import compare
from netsurv_core.analyses.sensitivity.horizon import compared_years
from netsurv_core.analyses.sensitivity.review import implied_reallocation
from netsurv_core.analyses.sensitivity.surface import GapMap, gap_map
from netsurv_core.analyses.sensitivity.tipping import Slider
from netsurv_core.analyses.sensitivity.tipping_course import reliable_at
from netsurv_core.base.units import Bools, Floats
from netsurv_core.base.wording import signed
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.gap import gap, gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.sentences import at_years, chance_verdict, reliability_warning


@dataclass(frozen=True, eq=False)
class Landscape:
    map: GapMap
    # Along each slider's axis. Weights grow uneven as inflation rises and as reallocation falls.
    reliable: dict[Slider, Bools]
    review: float  # the reallocation that the review implies, in percent; NaN without one

    def to_frame(self) -> pd.DataFrame:
        cells = np.outer(self.reliable["inflate"], self.reliable["reallocate"])
        return self.map.to_frame().assign(reliable=cells.ravel(), years=self.map.years)


def landscape(group: Group, analysis: Analysis) -> Landscape:
    baseline = analysis.baseline()
    years = compared_years(group, baseline)
    surface = gap_map(group, baseline, years)

    def reliable(slider: Slider, safest_first: Floats) -> Bools:
        def fails(percent: float) -> bool:
            return not reliable_at(group, baseline, slider, percent, years)

        count = len(safest_first)
        first = (
            bisect_left(list(safest_first), True, key=fails) if fails(safest_first[-1]) else count
        )
        return np.arange(count) < first

    along: dict[Slider, Bools] = {
        "reallocate": reliable("reallocate", surface.reallocate[::-1])[::-1],
        "inflate": reliable("inflate", surface.inflate),
    }
    return Landscape(surface, along, implied_reallocation(group, baseline, years))


def point_sentence(group: Group, analysis: Analysis) -> str:
    """The gap where the analysis's sliders stand: computed there, not read off the map."""
    years = compared_years(group, analysis)
    found = gap_with_interval(group, analysis, years).iloc[0]
    where = "with both sliders at zero"
    if analysis != analysis.baseline():
        where = (
            f"with reallocation at {signed(analysis.reallocate)}% and inflation at "
            f"{signed(analysis.inflate)}%"
        )
    verdict = chance_verdict(found["gap_lower"], found["gap_upper"])
    trusted = compare(group, analysis).reliable_at(years)
    sentence = (
        f"{at_years(years)}, {where}, the gap is {signed(100 * found['gap'])} points{verdict}."
    )
    return sentence + reliability_warning(trusted)


def review_note(group: Group, analysis: Analysis, found: Landscape) -> str:
    """Empty where there is no review."""
    if np.isnan(found.review):
        return ""
    reviewed = float(gap(group, analysis.baseline().but(cause="reviewed"), found.map.years))
    return (
        f"Among deaths up to this horizon, the cohort's own review amounts to a reallocation of "
        f"{signed(found.review)}%. The slider spreads that over all deaths alike, while the review "
        f"changes particular ones: under the reviewed cause itself the gap is "
        f"{signed(100 * reviewed)} points."
    )

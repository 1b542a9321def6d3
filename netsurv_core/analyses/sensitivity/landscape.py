"""The map of the gap over both sliders, with what a reader needs marked on it."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.sensitivity.horizon import compared_years
from netsurv_core.analyses.sensitivity.review import implied_reallocation
from netsurv_core.analyses.sensitivity.surface import GapMap, gap_map
from netsurv_core.analyses.sensitivity.tipping import Slider
from netsurv_core.analyses.sensitivity.tipping_course import reliable_at
from netsurv_core.base.units import Bools, Floats
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group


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

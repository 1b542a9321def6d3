"""The map of the gap over both errors at once."""

from functools import partial

import numpy as np

from netsurv_core.analyses.comparison.curves import compare
from netsurv_core.analyses.sensitivity.landscape import Landscape, landscape
from netsurv_core.analyses.sensitivity.surface import GapMap
from netsurv_core.base.wording import signed
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.gap import NO_INTERVAL, gap, gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.sensitivity.common import curve_warnings, what_is_ignored
from netsurv_core.exhibits.sensitivity.maps import landscape_figure
from netsurv_core.exhibits.sentences import at_years, chance_verdict, reliability_warning


def map_exhibit(group: Group, analysis: Analysis) -> Exhibit:
    """The sentence and the mark follow the sliders. The map itself does not depend on them."""
    baseline = analysis.baseline()
    found = group.remembered(("map of the gap", baseline), lambda: landscape(group, baseline))
    return Exhibit(
        "gap-map",
        "The gap under both errors together",
        Assumptions.of(group, analysis),
        _sentence(group, analysis, found.map.years),
        draw=partial(landscape_figure, found, analysis.reallocate, analysis.inflate),
        numbers={"Map of the gap": found.to_frame},
        caption=_caption(found.map),
        remarks=[
            _review_remark(group, baseline, found),
            *what_is_ignored(analysis, uses_sliders=True),
        ],
        warnings=curve_warnings(group, baseline, found.map.years),
        method="The gap is mapped over reallocation and inflation together.",
        wide=True,
    )


def _sentence(group: Group, analysis: Analysis, years: float) -> str:
    """The gap is computed at the marked point, not read off the map."""
    found = gap_with_interval(group, analysis, years).iloc[0]
    where = ", with neither error," if analysis == analysis.baseline() else ""
    verdict = chance_verdict(found["gap_lower"], found["gap_upper"])
    sentence = f"{at_years(years)}{where} the gap is {signed(100 * found['gap'])} points{verdict}."
    return sentence + reliability_warning(compare(group, analysis).reliable_at(years))


def _caption(surface: GapMap) -> str:
    said = ["No pair of errors on this map closes the gap."]
    if surface.gap.min() <= 0 <= surface.gap.max():
        said = ["Every pair of errors on the solid line closes the gap."]
    if np.isnan(surface.se).all():
        said += ["No region is marked as compatible with no gap.", NO_INTERVAL]
    elif surface.compatible_with_no_gap.any():
        said.append("In the shaded strip, the gap's 95% interval includes zero.")
    return " ".join(said)


def _review_remark(group: Group, baseline: Analysis, found: Landscape) -> str:
    """Empty where there is no review."""
    if np.isnan(found.review):
        return ""
    reviewed = float(gap(group, baseline.but(cause="reviewed"), found.map.years))
    return (
        "Among deaths up to this time, the cohort's own review amounts to a reallocation of "
        f"{signed(found.review)}%. A reallocation spreads that over all deaths alike, while the "
        "review changes particular ones: under the reviewed cause itself the gap is "
        f"{signed(100 * reviewed)} points."
    )

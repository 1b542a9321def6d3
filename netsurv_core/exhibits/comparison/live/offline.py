"""The live figure with no server behind it: for the report, and as a page of its own.

These files are handed on, so they hold only curves on a monthly or coarser grid, of groups that
are not small, and only while several patients are still followed.
"""

import math
from collections.abc import Sequence

import numpy as np

from netsurv_core.analyses.comparison.curves import (
    RELATIVE,
    STEPS,
    Comparison,
    ComparisonPoints,
    compare,
    read_at,
)
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR, day_at
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import quotable_year
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.comparison import live
from netsurv_core.exhibits.comparison.exhibit import comparison_exhibit
from netsurv_core.exhibits.comparison.figure import MAX_PANELS
from netsurv_core.exhibits.comparison.live import view

SMALLEST_GROUP = 20
FEWEST_FOLLOWED = 5
_MONTH = 1 / 12


def live_fragment(groups: Sequence[Group], everyone: Group, analysis: Analysis) -> str:
    """HTML with the figure, its controls, sentence and assumptions. It fetches nothing.

    Raises a NetsurvError if there is nothing that may be shown.
    """
    return _render(groups, everyone, analysis, whole_page=False)


def interactive_page(groups: Sequence[Group], everyone: Group, analysis: Analysis) -> str:
    """The same as a file of its own, with its warnings."""
    return _render(groups, everyone, analysis, whole_page=True)


def shown_groups(groups: Sequence[Group], analysis: Analysis) -> list[Group]:
    """Those large enough to be handed on. With none, it raises a NetsurvError."""
    large = [one for one in groups if _patients(one, analysis) >= SMALLEST_GROUP]
    if not large:
        raise NetsurvError(
            f"An interactive figure needs a group of at least {SMALLEST_GROUP} patients, so that "
            "it singles nobody out."
        )
    if analysis.horizon - analysis.conditional < _MONTH:
        raise NetsurvError("An interactive figure needs a month or more before the horizon.")
    return large[:MAX_PANELS]


def _patients(group: Group, analysis: Analysis) -> int:
    """Those who count: a calendar window or conditioning may leave far fewer than the group has."""
    followed = group.followed(analysis)
    return int(((followed.weight > 0) & (followed.exit > followed.start_day)).sum())


def _render(groups: Sequence[Group], everyone: Group, analysis: Analysis, whole_page: bool) -> str:
    from jinja2 import Environment, StrictUndefined

    shown = shown_groups(groups, analysis)
    if len(shown) == 1:
        analysis = analysis.but(horizon=_last_time_shown(shown[0], analysis))
    exhibit = comparison_exhibit(shown, analysis)
    comparisons = [compare(group, analysis) for group in shown]
    quoted = comparisons[0].quoted_years if len(shown) == 1 else None
    points = [_by_month(one, quoted or analysis.horizon) for one in comparisons]
    data: view.Json = {
        "view": view.exact_view(points, exhibit),
        "extras": {
            "nodes": view.nodes_view(points),
            "tipping": view.tipping_view(everyone, analysis),
        },
        # Once a control has moved, the sentence says what is supposed.
        "assumptions": {
            coding: Assumptions.of(shown[0], analysis.baseline().but(cause=coding)).line
            for coding in view.codings_of(comparisons[0]) or [analysis.cause]
        },
    }
    for panel in data["view"]["outline"]["panels"]:
        panel["atRisk"] = [_not_small(count) for count in panel["atRisk"]]
    environment = Environment(autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}  # and keys in order
    return environment.from_string(live.source("offline.html")).render(
        whole_page=whole_page,
        exhibit=exhibit,
        data=data,
        left_out=_left_out(len(groups) - len(shown)),
        fewest=FEWEST_FOLLOWED,
        style=live.source("style.css"),
        script=live.script(live.source("offline.js")),
    )


def _last_time_shown(group: Group, analysis: Analysis) -> float:
    """The horizon or, if too few are followed until then, the last time worth quoting."""
    enough = np.flatnonzero(group.followed(analysis).at_risk >= FEWEST_FOLLOWED)
    end = quotable_year(analysis.horizon, enough.max(initial=0) / DAYS_PER_YEAR)
    return max(end, analysis.conditional + _MONTH)


def _not_small(count: str) -> str:
    return f"<{FEWEST_FOLLOWED}" if 0 < int(count.replace(",", "")) < FEWEST_FOLLOWED else count


def _left_out(groups: int) -> str:
    if not groups:
        return ""
    return (
        f"It leaves out {counted(groups, 'group')}: it shows at most {MAX_PANELS}, and none with "
        f"fewer than {SMALLEST_GROUP} patients."
    )


def _by_month(comparison: Comparison, quoted: float) -> ComparisonPoints:
    start, horizon = comparison.analysis.conditional, comparison.analysis.horizon
    steps = min(math.floor((horizon - start) / _MONTH + 1e-9), STEPS)
    grid = np.linspace(start, horizon, steps + 1).round(6)
    # The quoted time displaces any within a month of it.
    grid = grid[np.abs(grid - quoted) > _MONTH - 1e-5]
    years = np.unique(np.append(grid, quoted))
    at_risk = comparison.curves[RELATIVE].at_risk_on(day_at(years))
    years = years[: np.flatnonzero(at_risk >= FEWEST_FOLLOWED).max(initial=0) + 1]
    return read_at(comparison, years, [years[-1], *years[years == quoted]])

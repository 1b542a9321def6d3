"""The Compare page's exhibit: net survival in the two settings, and the gap between them."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.comparison import curves
from netsurv_core.analyses.comparison.curves import RELATIVE, ComparisonPoints, table_years
from netsurv_core.base.wording import joined
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.estimates import above_one, each_group, merge_notes, too_old
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.engine.gap import NO_INTERVAL
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.comparison import text
from netsurv_core.exhibits.comparison.figure import MAX_PANELS, compare_figure, leaves_the_figure
from netsurv_core.exhibits.comparison.methods_text import comparison_methods
from netsurv_core.exhibits.exhibit import Exhibit

_OFF_THE_FIGURE = (
    "The relative curve rises past 100% and off the figure: the life table expects more deaths "
    "than these patients had. The table gives the values."
)


def compare(cohort: Cohort, life_table: LifeTable, analysis: Analysis | None = None) -> Exhibit:
    """Net survival in both settings, as the Compare page shows it. It displays in a notebook.

    Args:
        cohort: The patients. Without a cause of death, there is only the relative setting.
        life_table: The population's mortality.
        analysis: The filters, splits, cause, sliders and horizon. By default, `Analysis()`.

    Returns:
        An exhibit with `sentence`, `figure` (Plotly), `table` (a data frame of the curves, with
        the assumptions at its right) and `notes` (the assumptions and warnings in words).

    >>> from netsurv_core import example_cohort, read_life_table
    >>> result = compare(example_cohort("lung"), read_life_table("finland"), Analysis(inflate=10))
    >>> result.sentence.split(". ")[0]
    'Suppose that background mortality is 10% above the life table'
    """
    analysis = analysis or Analysis()
    groups = each_group(cohort, life_table, analysis.filters, analysis.by)
    return comparison_exhibit(list(groups), analysis)


def comparison_exhibit(groups: Sequence[Group], analysis: Analysis) -> Exhibit:
    return exhibit_of([curves.read_off(curves.compare(group, analysis)) for group in groups])


def exhibit_of(points: Sequence[ComparisonPoints]) -> Exhibit:
    first = points[0].comparison
    analysis, cohort = first.analysis, first.group.whole
    warnings, remarks = _warnings_and_remarks(points)
    no_cause = missing_cause(cohort, analysis.cause, analysis.definition)
    return Exhibit(
        "compare",
        "Net survival in the two settings" if first.has_gap else "Net survival",
        Assumptions.of(first.group, analysis),
        text.sentence(points),
        draw=partial(compare_figure, points),
        printed=text.summary_table(points),
        numbers={
            "Net survival curves": partial(_numbers, points),
            "Net survival": partial(_numbers, points, table_years(analysis)),
        },
        caption=_caption(points),
        remarks=[
            *remarks,
            NO_INTERVAL if any(map(_lacks_an_interval, points)) else "",
            _OFF_THE_FIGURE if leaves_the_figure(points) else "",
            f"There is no cause-specific survival. {no_cause}" if no_cause else "",
        ],
        warnings=warnings,
        method=partial(comparison_methods, cohort, analysis, first.has_gap),
        wide=len(points) > 1,
    )


def _numbers(points: Sequence[ComparisonPoints], years: Sequence[float] = ()) -> pd.DataFrame:
    """A download always has the gap's interval, even if the screen does not have it yet."""
    whole = [one if one.complete else curves.read_off(one.comparison) for one in points]
    numbers = pd.concat([one.to_frame() for one in whole], ignore_index=True)
    return numbers[numbers["years"].isin(years)] if years else numbers


def _lacks_an_interval(points: ComparisonPoints) -> bool:
    if not (points.gaps and points.complete):
        return False
    rows = [points.row(years) for years in table_years(points.comparison.analysis)]
    return bool((np.isfinite(points.gaps["gap"]) & np.isnan(points.gaps["gap_lower"]))[rows].any())


def _warnings_and_remarks(points: Sequence[ComparisonPoints]) -> tuple[list[str], list[str]]:
    """Every reason to doubt a number is a remark, and the gravest are warnings too.

    A split has one warning of each kind, and its remarks speak of the groups one by one.
    """
    remarks: dict[str, list[str]] = {}
    overshooting: dict[str, list[str]] = {}
    at_end, too_few_old = [], []
    for reading in points:
        one, title = reading.comparison, text.group_title(reading.comparison.group)
        tabled, relative = np.array(table_years(one.analysis)), one.curves[RELATIVE]
        end = reading.years[reading.drawn & np.isfinite(reading.points[RELATIVE]["estimate"])][-1:]
        at_end += text.why_unreliable(one, end.tolist())[:1]
        for said in above_one(relative, "Relative survival", tabled):
            overshooting.setdefault(said, []).append(title)
        too_few_old += (old := too_old(one.group, relative, tabled))
        remarks[title] = [
            *text.why_unreliable(one, [*tabled, *end]),
            *old,
            *(note for found in one.curves.values() for note in found.notes),
        ]
    if len(points) == 1:
        return [*at_end, *overshooting, *too_few_old], list(merge_notes(remarks))
    warnings = [f"{joined(titles)}: {said}" for said, titles in overshooting.items()]
    if at_end:
        warnings.append(f"A curve ends unreliable in {len(at_end)} of the {len(points)} groups.")
    if too_few_old:
        warnings.append(
            f"In {len(too_few_old)} of the {len(points)} groups, the oldest patients would reach "
            "ages that hardly anyone lives to, so late relative survival tends to be too low."
        )
    return warnings, list(merge_notes(remarks))


def _caption(points: Sequence[ComparisonPoints]) -> str:
    analysis = points[0].comparison.analysis
    said = ["Bands and brackets are 95% intervals. A shaded stretch of time is unreliable."]
    if points[0].gaps:
        said.append(
            "The gap is cause-specific minus relative. Its interval reaches further down, since "
            "relative survival tends to fall short in the very old."
        )
    if analysis != analysis.baseline():
        said.append("Thin lines are without the reallocation or inflation.")
    if len(points) > MAX_PANELS:
        said.append(f"The figure has the first {MAX_PANELS} groups, and the table has them all.")
    return " ".join(said)

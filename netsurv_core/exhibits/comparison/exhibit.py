"""The Compare page's exhibit: net survival in the two settings, and the gap between them."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.comparison import curves
from netsurv_core.analyses.comparison.curves import RELATIVE, ComparisonPoints, table_years
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.estimates import above_one, each_group, merge_notes, too_old
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.engine.group import Group
from netsurv_core.exhibits import no_deaths
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.comparison import text
from netsurv_core.exhibits.comparison.figure import MAX_PANELS, compare_figure, leaves_the_figure
from netsurv_core.exhibits.comparison.methods_text import comparison_methods
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.sentences import why_no_interval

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


def comparison_exhibit(
    groups: Sequence[Group],
    analysis: Analysis,
    extra_methods: Sequence[str] = (),
    with_interval: bool = True,
) -> Exhibit:
    comparisons = [curves.compare(group, analysis, extra_methods) for group in groups]
    points = [curves.read_off(one, with_interval) for one in comparisons]
    has_gap, cohort = comparisons[0].has_gap, groups[0].whole
    years = np.array(table_years(analysis))
    numbers = pd.concat([one.to_frame() for one in points], ignore_index=True)
    tabled = numbers[numbers["years"].isin(years)]
    remarks, warnings = {}, {}
    for one in comparisons:
        remarks[one.group.label] = [note for found in one.curves.values() for note in found.notes]
        warnings[one.group.label] = [
            *no_deaths.warnings_for(one.group),
            *filter(None, [text.why_unreliable(one)]),
            *above_one(one.curves[RELATIVE], "Relative survival", years),
            *too_old(one.group, one.curves[RELATIVE], years),
        ]
    no_cause = missing_cause(cohort, analysis.cause, analysis.definition)
    return Exhibit(
        "compare",
        "Net survival in the two settings" if has_gap else "Net survival",
        Assumptions.of(groups[0], analysis),
        text.sentence(points),
        draw=partial(compare_figure, points),
        printed=text.summary_table(points),
        numbers={"Net survival curves": numbers, "Net survival": tabled},
        caption=_caption(points),
        remarks=[
            *merge_notes(remarks),
            *why_no_interval(tabled),
            _OFF_THE_FIGURE if leaves_the_figure(points) else "",
            f"There is no cause-specific survival. {no_cause}" if no_cause else "",
        ],
        warnings=merge_notes(warnings),
        method=comparison_methods(cohort, analysis, has_gap),
        wide=len(points) > 1,
    )


def _caption(points: Sequence[ComparisonPoints]) -> str:
    analysis = points[0].comparison.analysis
    said = ["Bands and brackets are 95% intervals."]
    if points[0].gaps:
        said.append("The gap is cause-specific minus relative.")
    if analysis != analysis.baseline():
        said.append("Thin lines are without the reallocation or inflation.")
    if len(points) > MAX_PANELS:
        said.append(f"The figure has the first {MAX_PANELS} groups, and the table has them all.")
    return " ".join(said)

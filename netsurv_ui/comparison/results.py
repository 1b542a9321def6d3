"""What the Compare page shows: the sentence and figure, then the table and its warnings."""

from collections.abc import Sequence
from functools import partial
from importlib.resources import files

import numpy as np
import pandas as pd
import streamlit as st

from netsurv_core.analyses.comparison.curves import (
    RELATIVE,
    Comparison,
    ComparisonPoints,
    helpful_age_limit,
    read_off,
    table_years,
)
from netsurv_core.base.wording import NO_VALUE
from netsurv_core.engine.coverage import POOR_COVERAGE, coverage, coverage_notes
from netsurv_core.engine.estimates import above_one, merge_notes, too_old
from netsurv_core.engine.gap import NO_INTERVAL
from netsurv_core.engine.grouping import AGE
from netsurv_core.exhibits.comparison.figure import MAX_PANELS, axis_ranges, compare_figure
from netsurv_core.exhibits.comparison.text import (
    describe_selection,
    sentence,
    summary_table,
    why_unreliable,
)
from netsurv_core.exhibits.sentences import DAGGER_NOTE
from netsurv_ui import display, navigation, selection
from netsurv_ui.state import Workspace

_QUICK_INTERVAL = 10_000  # patients
_STEADY = files("netsurv_ui.comparison").joinpath("steady.js").read_text(encoding="utf-8")


def is_quick(work: Workspace) -> bool:
    return len(work.cohort) <= _QUICK_INTERVAL and not work.analysis.by


def headline(comparisons: Sequence[Comparison]) -> list[ComparisonPoints]:
    """The sentence and the figure. For many patients the curves come first and the band follows."""
    patients = sum(len(one.group.cohort) for one in comparisons)
    in_two_steps = comparisons[0].has_gap and patients > _QUICK_INTERVAL
    readings = [read_off(one, with_interval=not in_two_steps) for one in comparisons]
    # No st.empty() holds their places: it would blank the old figure until the new one came.
    with st.container(key="compare-lead"):
        lead = display.lead(sentence(readings))
    with st.container(key="compare-figure", gap=None):
        name = "curves" if in_two_steps else "compare"
        picture = display.chart(compare_figure(readings), name, None)
        st.html(f"<script>{_STEADY}</script>", unsafe_allow_javascript=True)
    if in_two_steps:
        readings = [read_off(one) for one in comparisons]
        with lead:
            display.lead(sentence(readings))
        with picture:
            display.chart(compare_figure(readings), "compare", None)
    return readings


def details(work: Workspace, readings: Sequence[ComparisonPoints]) -> None:
    if chosen := describe_selection(work.analysis, len(work.everyone().cohort), len(work.cohort)):
        display.caption(chosen)
    _explain_figure(work, readings)
    uncovered = _warn_of_poor_coverage(work)
    table = summary_table(readings)
    display.table(table, "estimates")
    key = ["95% intervals in brackets."]
    if readings[0].gaps:
        key.append("The gap is cause-specific minus relative.")
    if any("†" in cell for cell in table.to_numpy().ravel()):
        key.append(DAGGER_NOTE)
    display.caption(" ".join(key))
    display.download(lambda: pd.concat([reading.to_frame() for reading in readings]), "compare")
    years = np.array(table_years(work.analysis))
    notes = {
        one.group.label: [
            *(note for found in one.curves.values() for note in found.notes),
            *above_one(one.curves[RELATIVE], "Relative survival", years),
            *too_old(one.group, one.curves[RELATIVE], years),
        ]
        for one in (reading.comparison for reading in readings)
    }
    without_interval = readings[0].gaps and any(
        gap != NO_VALUE and "(" not in gap for gap in table["Gap, points"]
    )
    display.bullets([*merge_notes(notes), *uncovered, *[NO_INTERVAL] * bool(without_interval)])


def _warn_of_poor_coverage(work: Workspace) -> tuple[str, ...]:
    """Returns the notes on coverage that are too slight for a warning."""
    cohort = work.everyone().cohort
    notes = work.cached(coverage_notes, cohort, work.table)
    if not notes or work.cached(coverage, cohort, work.table).outside < POOR_COVERAGE:
        return notes
    display.warning(" ".join(notes))
    navigation.link("life_tables", "Check the life table")
    return ()


def _explain_figure(work: Workspace, readings: Sequence[ComparisonPoints]) -> None:
    if len(readings) > MAX_PANELS:
        display.info(f"The figure shows the first {MAX_PANELS} groups; the table has them all.")
    drawn = readings[:MAX_PANELS]
    top, _ = axis_ranges(drawn)
    horizon = work.analysis.horizon
    # An unreliable stretch leaves the figure for another reason, which is given below.
    relative = [(one.points[RELATIVE], one.years <= horizon) for one in drawn]
    if any(
        (points["estimate"][points["reliable"] & shown] > top).any() for points, shown in relative
    ):
        display.info(
            "The relative curve rises past 100% and off the figure: the life table expects more "
            "deaths than these patients had. The table below gives the values."
        )
    reasons = {one.comparison.group: why_unreliable(one.comparison) for one in drawn}
    said = {group.label: [reason] for group, reason in reasons.items() if reason}
    if not said:
        return
    if len(readings) == 1:
        display.warning(merge_notes(said)[0])
    else:
        display.bullets(f"{label}: {reason}" for label, (reason,) in said.items())
    worst = next(group for group, reason in reasons.items() if reason)
    if limit := work.cached(helpful_age_limit, worst, work.analysis.but(reallocate=0.0)):
        st.button(
            f"Keep patients aged up to {limit} at diagnosis",
            on_click=partial(selection.set_filter, work, AGE, high=limit),
        )

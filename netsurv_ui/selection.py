"""Choosing the patients: filters and splits on any column."""

from functools import partial

import numpy as np
import streamlit as st

from netsurv_core.data.analysis import Filter, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.grouping import is_number, levels, variable, variable_names
from netsurv_core.exhibits.comparison.text import describe_selection
from netsurv_ui import display
from netsurv_ui.controls import bound, cuts
from netsurv_ui.state import Workspace

# A number with more values than this is filtered by range and split into bands.
_FEW_VALUES = 12
_MAX_LISTED_LEVELS = 500


def filters(work: Workspace) -> None:
    current = {rule.column: rule for rule in work.analysis.filters}

    def choose(columns: list[str]) -> None:
        work.change(filters=[current.get(column, Filter(column=column)) for column in columns])

    options = list(dict.fromkeys([*variable_names(work.cohort), *current]))
    st.multiselect(
        "Filter by", options, select_all=False, **bound("filter-columns", list(current), choose)
    )
    for rule in current.values():
        _filter(work, rule)


def split(work: Workspace) -> None:
    current = work.analysis.by[0] if work.analysis.by else None

    def choose(column: str | None) -> None:
        work.change(by=[default_split(work.cohort, column)] if column else [])

    st.selectbox(
        "Split by",
        variable_names(work.cohort),
        index=None,
        placeholder="Nothing",
        **bound("split-column", current and current.column, choose),
    )
    if current and (current.cuts or work.cached(_is_continuous, work.cohort, current.column)):
        st.text_input(
            "Cut at",
            help="Numbers between commas, such as 50, 70. Leave it empty for one group a value.",
            **cuts("split-cuts", current.cuts, lambda at: work.change(by=[current.but(cuts=at)])),
        )


def say_what_applies(work: Workspace, *remarks: str, uses_sliders: bool = False) -> None:
    """Under a tab's sentence: its filters, the caller's remarks, and sliders that it ignores."""
    analysis = work.analysis
    said = [describe_selection(analysis, len(work.everyone().cohort), len(work.cohort)), *remarks]
    if analysis != analysis.baseline() and not uses_sliders:
        said.append("The Compare sliders are away from zero; this tab starts from zero.")
    if any(said):
        display.caption(" ".join(filter(None, said)))


def default_split(cohort: Cohort, column: str) -> Split:
    """One group a value or, for a continuous column, thirds."""
    if not _is_continuous(cohort, column):
        return Split(column=column)
    thirds = np.nanquantile(variable(cohort, column), [1 / 3, 2 / 3], method="nearest")
    return Split(column=column, cuts=tuple(sorted({float(f"{cut:.4g}") for cut in thirds})))


def set_filter(work: Workspace, column: str, **limits: object) -> None:
    rules = {rule.column: rule for rule in work.analysis.filters}
    rules[column] = rules.get(column, Filter(column=column)).but(**limits)
    work.change(filters=tuple(rules.values()))


def _filter(work: Workspace, rule: Filter) -> None:
    label, key = display.literal(rule.column), f"filter-{rule.column}"

    def change(field: str, value: object) -> None:
        set_filter(work, rule.column, **{field: None if value == [] else value})

    ranged = rule.low is not None or rule.high is not None
    if ranged or (rule.values is None and work.cached(_is_continuous, work.cohort, rule.column)):
        ends = zip(st.columns(2), (("low", "from"), ("high", "to")), strict=True)
        for column, (field, word) in ends:
            tie = bound(f"{key}-{field}", getattr(rule, field), partial(change, field))
            column.number_input(f"{label} {word}", value=None, step=1.0, format="%g", **tie)
        return
    options = work.cached(_level_names, work.cohort, rule.column)
    if len(options) > _MAX_LISTED_LEVELS:
        display.caption(f"'{rule.column}' has {len(options):,} different values: too many to list.")
        return
    chosen = list(rule.values or ())
    tie = bound(f"{key}-values", chosen, partial(change, "values"))
    st.multiselect(label, list(dict.fromkeys([*options, *chosen])), placeholder="Any", **tie)


def _is_continuous(cohort: Cohort, column: str) -> bool:
    values = variable(cohort, column)
    return is_number(values) and values.nunique() > _FEW_VALUES


def _level_names(cohort: Cohort, column: str) -> list[str]:
    return list(levels(cohort, Split(column=column)).categories)

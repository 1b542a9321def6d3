"""Choosing the patients: filters and splits on any column."""

from functools import partial

import numpy as np
import streamlit as st

from netsurv_core.data.analysis import Filter, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.grouping import (
    FEW_VALUES,
    grouping_names,
    is_number,
    levels,
    variable,
    variable_label,
    variable_names,
)
from netsurv_ui import display
from netsurv_ui.controls import bound, cuts
from netsurv_ui.state import Workspace

_MAX_LISTED_LEVELS = 500
_OUTCOME_ROLES = ("status", "time", "death_time", "cause", "reviewed_cause")


def filters(work: Workspace) -> None:
    current = {rule.column: rule for rule in work.analysis.filters}

    def choose(columns: list[str]) -> None:
        work.change(filters=[current.get(column, Filter(column=column)) for column in columns])

    options = list(dict.fromkeys([*variable_names(work.cohort), *current]))
    st.multiselect(
        "Filter by",
        options,
        format_func=variable_label,
        select_all=False,
        **bound("filter-columns", list(current), choose),
    )
    for rule in current.values():
        _filter(work, rule)


def split(work: Workspace) -> None:
    """One column and, once that is chosen, a second one and the order of their groups."""
    _split_column(work, 0, "Split by")
    if work.analysis.by:
        _split_column(work, 1, "And by")
        with st.popover("Order of the groups", type="tertiary"):
            for position in range(len(work.analysis.by)):
                _order(work, position)


def split_choices(work: Workspace, *chosen: str) -> list[str]:
    """The columns to offer for a split, with any that a link or a saved analysis has chosen."""
    outcomes = _outcome_columns(work)
    names = [name for name in work.cached(grouping_names, work.cohort) if name not in outcomes]
    return list(dict.fromkeys([*names, *chosen]))


def _outcome_columns(work: Workspace) -> set[str | None]:
    """Survival by how or when follow-up ended would mean nothing."""
    if work.cohort.simulated:
        return set()
    from netsurv_ui.cohort.upload import current_upload  # the first page need not load the readers

    upload = current_upload(work)
    return {upload.options.mapped.get(role) for role in _OUTCOME_ROLES} if upload else set()


def _split_column(work: Workspace, position: int, label: str) -> None:
    splits = work.analysis.by
    current = splits[position] if position < len(splits) else None
    others = {one.column for one in splits if one is not current}
    offered = split_choices(work, *(one.column for one in splits))
    suffix = f"-{position + 1}" if position else ""

    def choose(column: str | None) -> None:
        _set_split(work, position, default_split(work.cohort, column) if column else None)

    st.selectbox(
        label,
        [name for name in offered if name not in others],
        index=None,
        format_func=variable_label,
        placeholder="Nothing",
        **bound(f"split-column{suffix}", current and current.column, choose),
    )
    if current and (current.cuts or work.cached(_is_continuous, work.cohort, current.column)):
        st.text_input(
            "And cut at" if position else "Cut at",
            help="Numbers between commas, such as 50, 70. Leave it empty for one group a value.",
            **cuts(
                f"split-cuts{suffix}",
                current.cuts,
                lambda at: _set_split(work, position, current.but(cuts=at, order=())),
            ),
        )


def _order(work: Workspace, position: int) -> None:
    current = work.analysis.by[position]
    names = work.cached(_level_names, work.cohort, current.but(order=()))
    st.multiselect(
        display.literal(variable_label(current.column)),
        list(dict.fromkeys([*names[:_MAX_LISTED_LEVELS], *current.order])),
        placeholder="The usual order",
        help="Pick groups in the order in which you want them. The rest follow.",
        select_all=False,
        **bound(
            f"split-order-{position}",
            list(current.order),
            lambda order: _set_split(work, position, current.but(order=order)),
        ),
    )


def _set_split(work: Workspace, position: int, chosen: Split | None) -> None:
    splits = list(work.analysis.by)
    splits[position : position + 1] = [chosen] if chosen else []
    work.change(by=splits)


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
    label, key = display.literal(variable_label(rule.column)), f"filter-{rule.column}"

    def change(field: str, value: object) -> None:
        set_filter(work, rule.column, **{field: None if value == [] else value})

    ranged = rule.low is not None or rule.high is not None
    if ranged or (rule.values is None and work.cached(_is_continuous, work.cohort, rule.column)):
        ends = zip(st.columns(2), (("low", "from"), ("high", "to")), strict=True)
        for column, (field, word) in ends:
            tie = bound(f"{key}-{field}", getattr(rule, field), partial(change, field))
            column.number_input(f"{label} {word}", value=None, step=1.0, format="%g", **tie)
        return
    options = work.cached(_level_names, work.cohort, Split(column=rule.column))
    if len(options) > _MAX_LISTED_LEVELS:
        display.caption(f"'{rule.column}' has {len(options):,} different values: too many to list.")
        return
    chosen = list(rule.values or ())
    tie = bound(f"{key}-values", chosen, partial(change, "values"))
    st.multiselect(label, list(dict.fromkeys([*options, *chosen])), placeholder="Any", **tie)


def _is_continuous(cohort: Cohort, column: str) -> bool:
    values = variable(cohort, column)
    return is_number(values) and values.nunique() > FEW_VALUES


def _level_names(cohort: Cohort, split: Split) -> list[str]:
    return list(levels(cohort, split).categories)

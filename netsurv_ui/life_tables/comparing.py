"""Two tables side by side: a check of the table in use, and the end of every tool."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from netsurv_core.analyses.life_tables.choices import TableChoices
from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.life_tables.overview import describe_table
from netsurv_core.exhibits.life_tables.two_tables import two_tables_exhibits
from netsurv_core.reading.life_tables import read_life_table_sources
from netsurv_ui import controls, display, exhibit_view, frame, table_choice
from netsurv_ui.life_tables import derived, inputs
from netsurv_ui.state import Workspace
from netsurv_ui.uploads import uploader

_TOOL = "two-tables"
_EARLIER, _UPLOADED = "earlier", "uploaded"
_NEEDS = "To see its net survival, the cohort needs sex, age and date of diagnosis."


def with_another_table(work: Workspace) -> None:
    given = inputs.current(_TOOL)
    left, right = st.columns([2, 3], gap="medium")
    with right:
        if sources := uploader("Or upload one", f"table-second-{given.uploads}", multiple=True):
            given.keep(sources=tuple(sources), options=None, uploads=given.uploads + 1)
            work.choose(TableChoices, second_table="")
            st.rerun()
    with left:
        picked = _second_picker(work, given)
    work.from_files.pop(_TOOL, None)
    if picked not in (_UPLOADED, _EARLIER):
        _side_by_side(work, work.table, bundled_table(picked))
        return
    if picked == _UPLOADED:
        other = inputs.read(given, given.sources[0], read_life_table_sources)
    else:
        other = derived.steps(work)[0].before
    if other is not None:
        work.from_files[_TOOL] = lambda group, analysis: two_tables_exhibits(
            group, group.life_table, other, analysis
        )
        _side_by_side(work, work.table, other)


def _second_picker(work: Workspace, given: inputs.Input) -> str:
    own = {_UPLOADED: ", ".join(source.name for source in given.sources)} if given.sources else {}
    if taken := derived.steps(work):
        own[_EARLIER] = f"{taken[0].before.name}, in use before"
    choices = work.choices(TableChoices)
    picked = choices.second_table or next(iter(own), "")
    if picked not in own:
        picked = choices.second(work.bundled)
    st.selectbox(
        "Compare with",
        [*own, *(name for name in table_choice.in_alphabetical_order() if name != work.bundled)],
        format_func=lambda name: own.get(name) or table_choice.title_of(name),
        filter_mode="contains",
        **controls.bound(
            "second-table", picked, lambda name: work.choose(TableChoices, second_table=name)
        ),
    )
    return picked


def what_it_changes(
    work: Workspace,
    tool: str,
    table: LifeTable,
    shown_above: Sequence[Exhibit] = (),
    by: str | None = None,
) -> None:
    """A built table against the one that it would replace. The report can hold the same."""
    if not work.awaits_table:
        before = derived.starting_table(work, tool)
        work.from_files[tool] = partial(_for_the_report, shown_above, before, table, tool, by)
        if shown_above:
            st.subheader("What it changes", anchor=False)
        _side_by_side(work, before, table, tool, by)
    st.subheader("About the new table", anchor=False)
    display.bullets(describe_table(table))


def _for_the_report(
    shown_above: Sequence[Exhibit],
    before: LifeTable,
    table: LifeTable,
    tool: str,
    by: str | None,
    group: Group,
    analysis: Analysis,
) -> list[Exhibit]:
    return [*shown_above, *two_tables_exhibits(group, before, table, analysis, True, tool, by)]


def _side_by_side(
    work: Workspace, first: LifeTable, second: LifeTable, tool: str = "", by: str | None = None
) -> None:
    if not work.cohort.has_demographics:
        frame.lacks(_NEEDS, "data")
        return
    top = st.container()
    left, right = st.columns(2, gap="small")
    figure = right.container()
    key = f"two-tables-ratio-{bool(tool)}"
    as_ratio = right.toggle("Rates as a ratio", bool(tool), key=key, persist_state="session")
    try:
        survival, rates = work.cached(
            two_tables_exhibits,
            work.everyone(),
            first,
            second,
            work.analysis.baseline(),
            as_ratio,
            tool,
            by,
        )
    except NetsurvError as problem:
        reason = problem.question if isinstance(problem, AmbiguousInput) else problem
        with top:
            display.warning(f"The two tables cannot be compared for this cohort. {reason}")
        return
    with top:
        display.lead(survival.sentence)
    with left:
        exhibit_view.figure(survival)
    with figure:
        exhibit_view.figure(rates)
        display.caption(rates.caption)
    exhibit_view.details(survival)

"""Two tables side by side: a tab of its own, and the end of every tool."""

import streamlit as st

from netsurv_core.analyses.life_tables.two_tables import (
    TwoTables,
    compare_tables,
    two_tables_sentence,
)
from netsurv_core.analyses.sensitivity.horizon import describe_design
from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.data.bundled import BUNDLED, bundled_table
from netsurv_core.data.life_table import LifeTable
from netsurv_core.exhibits.life_tables.building_figures import (
    two_rates_figure,
    two_ratio_figure,
    two_survivals_figure,
)
from netsurv_core.reading.life_tables import read_life_table_sources
from netsurv_ui import controls, display, frame, selection
from netsurv_ui.life_tables import derived, inputs
from netsurv_ui.state import Workspace
from netsurv_ui.uploads import uploader

_TOOL, _OTHER = "second", "second-table"
_EARLIER, _UPLOADED = "earlier", "uploaded"
_NEEDS = "To see its net survival, the cohort needs sex, age and date of diagnosis."


def two_tables(work: Workspace) -> None:
    main, side = st.columns([3, 1], gap="medium")
    settings, given = side.container(), inputs.current(_TOOL)
    with side:
        if sources := uploader("Or upload one", f"table-second-{given.uploads}", multiple=True):
            given.keep(sources=tuple(sources), options=None, uploads=given.uploads + 1)
            st.rerun()
    with settings:
        picked = _second_picker(work, given)
        controls.horizon(work)
    with main:
        if picked == _UPLOADED:
            other = inputs.read(given, given.sources[0], read_life_table_sources)
        else:
            other = derived.steps(work)[0].before if picked == _EARLIER else bundled_table(picked)
        if other is not None:
            _side_by_side(work, work.table, other)


def _second_picker(work: Workspace, given: inputs.Input) -> str:
    names = {_UPLOADED: ", ".join(source.name for source in given.sources)} if given.sources else {}
    if taken := derived.steps(work):
        names[_EARLIER] = f"{taken[0].before.name}, in use before"
    names |= {name: about.title for name, about in BUNDLED.items() if name != work.bundled}
    # The key names the options, so a new upload or a built table comes to the front.
    key = f"{_OTHER}-{hash((given.uploads, *names.items()))}"
    return st.selectbox(
        "Compare with", list(names), format_func=names.__getitem__, key=key, persist_state="session"
    )


def what_it_changes(
    work: Workspace, tool: str, table: LifeTable, remark: str = "", by: str | None = None
) -> None:
    """A built table against the one that it would replace. With a remark, this opens the tool."""
    if not remark:
        st.subheader("What it changes", anchor=False)
    _side_by_side(work, derived.starting_table(work, tool), table, "the new table", remark, by)
    st.subheader("About the new table", anchor=False)
    display.bullets([f"Name: {table.name}.", f"Source: {table.source}.", *table.notes])


def _side_by_side(
    work: Workspace,
    first: LifeTable,
    second: LifeTable,
    called: str | None = None,
    remark: str = "",
    by: str | None = None,
) -> None:
    if not work.cohort.has_demographics:
        frame.lacks(_NEEDS, "data")
        return
    try:
        found = work.cached(
            compare_tables, work.everyone(), first, second, work.analysis.baseline(), by
        )
    except NetsurvError as problem:
        reason = problem.question if isinstance(problem, AmbiguousInput) else problem
        display.warning(f"The two tables cannot be compared for this cohort. {reason}")
        return
    display.lead(two_tables_sentence(found, called))
    if remark:
        display.caption(remark)
    selection.say_what_applies(work, describe_design(work.analysis))
    left, right = st.columns(2, gap="small")
    with left:
        _rates(found, as_ratio=called is not None)
    with right:
        display.chart(two_survivals_figure(found), "two-tables-survival", found.survival)
    display.caption(
        f"Dotted lines are {found.names[0]}. The rates at each age are averaged over the calendar "
        "years in which the patients were that age. Net survival is Pohar-Perme's."
    )
    display.bullets(found.notes)


def _rates(found: TwoTables, as_ratio: bool) -> None:
    figure, numbers = (
        st.container(),
        found.rates.rename(columns={"first": found.names[0], "second": found.names[1]}),
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        display.download(numbers, "two-tables-rates")
        key = f"two-tables-ratio-{as_ratio}"
        as_ratio = st.toggle("As a ratio", as_ratio, key=key, persist_state="session")
    with figure:
        draw = two_ratio_figure if as_ratio else two_rates_figure
        display.chart(draw(found), "two-tables-rates", None)

"""Putting a built table to use, and the way back."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from netsurv_core.data.life_table import LifeTable
from netsurv_core.reading.life_tables import export_life_table
from netsurv_ui import display
from netsurv_ui.state import Result, Workspace

_STEPS, _LATEST = "table-steps", "table-latest"


@dataclass(frozen=True)
class Step:
    """One tool's table, and the table that it replaced."""

    tool: str
    made: LifeTable
    before: LifeTable
    bundled: str | None


def latest(tool: str, compute: Callable[..., Result], *arguments: Hashable) -> Result:
    """`work.cached` for a tool's last result, which has to outlast a change of life table."""
    results: dict[Any, Any] = st.session_state.setdefault(_LATEST, {})
    slot = (tool, compute)
    if slot not in results or results[slot][0] != arguments:
        results[slot] = arguments, compute(*arguments)
    return results[slot][1]


def steps(work: Workspace) -> list[Step]:
    """The built tables that led to the one in use. Matching its strata keeps its rates."""
    taken: list[Step] = st.session_state.get(_STEPS, [])
    return taken if taken and taken[-1].made.hazard is work.table.hazard else []


def starting_table(work: Workspace, tool: str) -> LifeTable:
    """The table in use or, so that nothing is done twice, the one before this tool changed it."""
    return next((step.before for step in steps(work) if step.tool == tool), work.table)


def offer(work: Workspace, tool: str, table: LifeTable) -> None:
    if table.simulated and not work.cohort.simulated:
        display.caption(
            "This table rests on made-up figures, so it is not offered for your own patients. Give "
            "your own figures below."
        )
    else:
        _use_button(work, tool, table)
    download_table(table)


def download_table(table: LifeTable) -> None:
    st.download_button(
        "Download this life table",
        lambda: export_life_table(table).encode("utf-8-sig"),
        file_name="netsurv-life-table.csv",
        mime="text/csv",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
        help="A long CSV of hazards per year, which this page and --life-table read back exactly.",
    )


def _use_button(work: Workspace, tool: str, table: LifeTable) -> None:
    in_use = table.hazard is work.table.hazard
    st.button(
        "This table is in use" if in_use else "Use this table everywhere",
        type="primary",
        disabled=in_use,
        on_click=_use,
        args=(work, tool, table),
        width="stretch",
    )


def way_back(work: Workspace) -> None:
    if (taken := steps(work)) and not work.awaits_table:
        st.button(
            display.literal(f"Go back to {taken[-1].before.name}"),
            on_click=_go_back,
            args=(work,),
            type="tertiary",
            icon=":material/undo:",
        )


def _use(work: Workspace, tool: str, table: LifeTable) -> None:
    if work.awaits_table:  # the table before it was never the visitor's choice, so not a way back
        st.session_state[_STEPS] = []
        work.use_table(table)
        return
    taken = [*steps(work), Step(tool, table, work.table, work.bundled)]
    at = [step.tool for step in taken].index(tool)
    st.session_state[_STEPS] = [*taken[:at], Step(tool, table, taken[at].before, taken[at].bundled)]
    work.use_table(table)


def _go_back(work: Workspace) -> None:
    if taken := steps(work):
        st.session_state[_STEPS] = taken[:-1]
        work.use_table(taken[-1].before, taken[-1].bundled)

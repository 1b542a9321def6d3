"""Putting a built table to use, and the way back."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from netsurv_core.data.life_table import LifeTable
from netsurv_ui import display
from netsurv_ui.life_tables.choosing import download_table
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
    in_use = table.hazard is work.table.hazard
    st.button(
        "This table is in use" if in_use else "Use this table everywhere",
        type="primary",
        disabled=in_use,
        on_click=_use,
        args=(work, tool, table),
        width="stretch",
    )
    download_table(table)


def way_back(work: Workspace) -> None:
    if taken := steps(work):
        st.button(
            display.literal(f"Go back to {taken[-1].before.name}"),
            on_click=_go_back,
            args=(work,),
            type="tertiary",
            icon=":material/undo:",
        )


def _use(work: Workspace, tool: str, table: LifeTable) -> None:
    taken = [*steps(work), Step(tool, table, work.table, work.bundled)]
    at = [step.tool for step in taken].index(tool)
    st.session_state[_STEPS] = [*taken[:at], Step(tool, table, taken[at].before, taken[at].bundled)]
    work.use_table(table)


def _go_back(work: Workspace) -> None:
    if taken := steps(work):
        st.session_state[_STEPS] = taken[:-1]
        work.use_table(taken[-1].before, taken[-1].bundled)

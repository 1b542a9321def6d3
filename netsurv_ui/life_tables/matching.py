"""Matching the table's sexes and strata to the cohort's."""

from dataclasses import replace

import streamlit as st

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.wording import first_few
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.data.matching import match
from netsurv_ui import display, frame
from netsurv_ui.life_tables.uploading import answer_about_table_in_use
from netsurv_ui.state import Workspace


def match_to_cohort(work: Workspace) -> tuple[str, ...]:
    """Draw whatever the match still needs from the visitor, and return what it assumes."""
    if work.awaits_table or not work.cohort.has_demographics:
        return ()
    if unmatched := _strata_pickers(work):
        levels = first_few(work.table.strata[unmatched[0]], 6)
        display.warning(
            f"This life table is split by {unmatched[0]} ({levels}). Choose "
            "the cohort's column that holds it, or another life table."
        )
        return ()
    try:
        return work.cached(_match_notes, work.cohort, work.table)
    except AmbiguousInput as question:
        if question.about == "life table":
            answer_about_table_in_use(work, question)
        else:
            frame.lacks(f"{question.question} Say which on the Data page.", "data")
    except NetsurvError as problem:
        display.error(problem)
    return ()


def _match_notes(cohort: Cohort, table: LifeTable) -> tuple[str, ...]:
    return match(cohort, table).notes


def _strata_pickers(work: Workspace) -> list[str]:
    """One select box a stratum. Returns the strata that have no column yet."""
    strata = list(work.table.strata)[1:]
    if not strata:
        return []
    columns = [str(column) for column in work.cohort.columns]
    by_name = {column.casefold(): column for column in columns} | {c: c for c in columns}
    unmatched = []
    with st.container(horizontal=True):
        for stratum in strata:
            wanted, key = work.table.matched_columns.get(stratum, stratum), f"stratum-{stratum}"
            st.session_state[key] = by_name.get(wanted) or by_name.get(wanted.casefold())
            picked = st.selectbox(
                f"Cohort column for {display.literal(stratum)}",
                columns,
                index=0 if st.session_state[key] else None,  # once matched, it cannot be cleared
                key=key,
                on_change=_use_column,
                args=(work, stratum, key),
                width=280,
            )
            unmatched += [stratum] if picked is None else []
    return unmatched


def _use_column(work: Workspace, stratum: str, key: str) -> None:
    matched = {**work.table.matched_columns, stratum: st.session_state[key] or stratum}
    work.use_table(replace(work.table, matched_columns=matched), work.bundled)

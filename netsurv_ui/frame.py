"""What every page has around its content: the title, what is in use, and a net for errors."""

import html
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.resources import files

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.wording import counted
from netsurv_core.data.matching import match
from netsurv_core.engine.fractions import missing_cause
from netsurv_ui import display, links, navigation, table_choice
from netsurv_ui.state import Workspace, workspace

_STYLE = f"<style>{files('netsurv_ui').joinpath('style.css').read_text(encoding='utf-8')}</style>"


@contextmanager
def page(title: str) -> Iterator[Workspace]:
    """Wrap a page's whole script: `with frame.page("Data") as work:`."""
    navigation.ensure_navigation()
    work = workspace()
    links.follow(work)
    links.update(work)
    st.html(_STYLE)
    top = st.container(horizontal=True, vertical_alignment="center", key="page-top")
    heading, way_out = top.html(_heading(title, work)), top.empty()
    _offer_to_clear_filters(work, way_out)
    _notice(title, work)
    in_use = (work.cohort, work.table, work.awaits_table)
    try:
        yield work
    except NetsurvError as problem:
        display.error(problem)
    if work.waiting and work.waiting(work):
        st.rerun()
    links.update(work)
    if in_use != (work.cohort, work.table, work.awaits_table):
        heading.html(_heading(title, work))
        if not work.analysis.filters:
            way_out.empty()


def lacks(what_is_missing: str, address: str) -> None:
    """Say what a page or a tab needs, and link to the page that supplies it."""
    display.info(what_is_missing)
    navigation.link(address)


def require_chosen_table(work: Workspace) -> None:
    """After an upload, stop the page and ask for the life table, until one has been chosen."""
    if work.awaits_table:
        table_choice.ask(work)
        st.stop()


def require_life_table(work: Workspace) -> None:
    """Stop the page, with the way forward, unless a life table is chosen and fits the cohort."""
    require_chosen_table(work)
    if not work.cohort.has_demographics:
        lacks("This page needs each patient's sex, age and date of diagnosis.", "data")
        st.stop()
    try:
        work.cached(match, work.cohort, work.table)
    except AmbiguousInput as open_question:
        lacks(open_question.question, "data" if open_question.about == "cohort" else "life_tables")
        st.stop()
    except NetsurvError as mismatch:
        lacks(str(mismatch), "life_tables")
        st.stop()


def require_cause(work: Workspace) -> None:
    """Stop the page, with the reason and a link, unless the cohort has a usable cause of death."""
    if problem := missing_cause(work.cohort, work.analysis.cause, work.analysis.definition):
        lacks(f"This page needs the cause of death. {problem}", "data")
        st.stop()


def _offer_to_clear_filters(work: Workspace, room: DeltaGenerator) -> None:
    """On every page, since filters hold on all of them and may leave nothing to show."""
    if work.analysis.filters:
        room.button(
            "Clear the filters",
            key="clear-all-filters",
            on_click=partial(work.change, filters=()),
            icon=":material/filter_alt_off:",
        )


def _notice(title: str, work: Workspace) -> None:
    room, notice = st.empty(), work.notice  # the room is always there, so that nothing else moves
    if notice and notice.page in (None, title):
        notice.page = title
        (room.warning if notice.is_warning else room.success)(display.literal(notice.text))
    else:
        work.notice = None


def _heading(title: str, work: Workspace) -> str:
    def named(name: str, simulated: bool) -> str:
        badge = '<span class="netsurv-badge">simulated</span>' if simulated else ""
        return f"<b>{html.escape(name)}</b>{badge}"

    if not work.cohort.has_demographics:
        table = "none applies"
    elif work.awaits_table:
        table = "<b>not chosen yet</b>"
    else:
        table = named(work.table.name, work.table.simulated)
    return (
        f'<div class="netsurv-heading"><h1>{html.escape(title)}</h1><p class="netsurv-in-use">'
        f"Cohort: {named(work.cohort.name, work.cohort.simulated)} · "
        f"{_patients(work)} · "
        f"Life table: {table}</p></div>"
    )


def _patients(work: Workspace) -> str:
    everyone = counted(len(work.cohort), "patient")
    if not work.analysis.filters:
        return everyone
    try:
        kept = len(work.everyone().cohort)
    except NetsurvError:  # the page itself says why
        kept = 0
    return f"filtered to {kept:,} of {everyone}" if kept < len(work.cohort) else everyone

"""Choosing a bundled life table, which every page can ask for after an upload."""

from collections.abc import Callable

import streamlit as st

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.bundled import bundled_key, bundled_table, catalogue
from netsurv_core.data.countries import words_of
from netsurv_ui import display, navigation
from netsurv_ui.state import Workspace


def ask(work: Workspace, key: str = "life-table") -> None:
    """The one step between an upload and its results. `key` tells two on one page apart."""
    with st.container(border=True, gap="xsmall"):
        explain(work)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            with st.container(width=320):
                search_box(work, key)
            keep_button(work, key)
            navigation.link("life_tables", "Upload your own table")


def explain(work: Workspace) -> None:
    display.lead(
        f"Which population do the patients in {work.cohort.name} come from? Relative survival "
        "compares them with its life table, so choose one first."
    )


def keep_button(work: Workspace, key: str = "life-table") -> None:
    st.button(
        display.literal(f"Keep {work.table.name}"),
        key=f"{key}-keep",
        on_click=work.use_table,
        args=(work.table, work.bundled),
        help="This table was in use before the upload.",
    )


def search_box(
    work: Workspace, key: str = "life-table", then: Callable[[], None] | None = None
) -> None:
    """Every bundled table. Another name of a country, or its ISO code, can be typed in too."""

    def use_picked() -> None:
        if not (name := st.session_state[key]):
            return
        try:
            work.use_table(bundled_table(name), bundled_key(name))
        except NetsurvError as problem:
            st.toast(display.literal(problem), icon=":material/error:")
            return
        if then:
            then()

    # The workspace decides, because an upload or another page may have changed the table.
    in_use = None if work.awaits_table else work.bundled
    st.session_state[key] = in_use
    own_table = not (work.awaits_table or work.bundled)
    st.selectbox(
        "Life table",
        in_alphabetical_order(),
        index=0 if in_use else None,
        format_func=title_of,
        placeholder="Your own table is in use" if own_table else "Type a country",
        filter_mode="contains",
        accept_new_options=True,
        key=key,
        on_change=use_picked,
        help="Tables marked (UN) are interpolated from United Nations estimates. The others are "
        "national tables, which are better if they cover your years.",
    )


def in_alphabetical_order() -> list[str]:
    return sorted(catalogue(), key=lambda name: words_of(title_of(name)))


def title_of(name: str) -> str:
    return catalogue()[name].title if name in catalogue() else name

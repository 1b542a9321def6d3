"""Picking a bundled table, and what is said about the table in use."""

import streamlit as st

from netsurv_core.data.bundled import BUNDLED, bundled_table
from netsurv_core.data.life_table import LifeTable
from netsurv_core.reading.life_tables import export_life_table
from netsurv_ui import display
from netsurv_ui.life_tables.uploading import forget_problem
from netsurv_ui.state import Workspace

_KEY = "bundled-table"


def bundled_picker(work: Workspace) -> None:
    def use_picked() -> None:
        if name := st.session_state[_KEY]:
            work.use_table(bundled_table(name), bundled=name)
            forget_problem()

    # The workspace decides, because an upload or another page may have changed the table.
    st.session_state[_KEY] = work.bundled
    st.selectbox(
        "Bundled table",
        list(BUNDLED),
        index=0 if work.bundled else None,
        format_func=lambda name: BUNDLED[name].title,
        placeholder="Your own table is in use",
        key=_KEY,
        on_change=use_picked,
    )


def about_the_table(work: Workspace) -> None:
    """Its years, ages, source and terms, what was assumed in reading it, and its download."""
    table = work.table
    years = " to ".join(dict.fromkeys(str(year) for year in table.years[[0, -1]]))
    ages = f"{table.ages[0]:g} to {table.ages[-1]:g}{'+' if table.open_ended else ''}"
    lines = [f"Years {years}; ages {ages}; by {', '.join(table.strata)}."]
    lines += [f"Source: {table.source}."] if table.source else []
    if work.bundled:
        lines += [f"Terms: {BUNDLED[work.bundled].terms}.", BUNDLED[work.bundled].remarks]
    display.bullets([*lines, *table.notes])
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

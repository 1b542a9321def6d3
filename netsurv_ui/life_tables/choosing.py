"""Picking a bundled table, and what is said about the table in use."""

import streamlit as st

from netsurv_core.data.bundled import catalogue
from netsurv_core.data.life_table import LifeTable
from netsurv_core.reading.life_tables import export_life_table
from netsurv_ui import display
from netsurv_ui.state import Workspace


def about_the_table(work: Workspace) -> None:
    """Its years, ages, source and terms, what was assumed in reading it, and its download."""
    table = work.table
    years = " to ".join(dict.fromkeys(str(year) for year in table.years[[0, -1]]))
    ages = f"{table.ages[0]:g} to {table.ages[-1]:g}{'+' if table.open_ended else ''}"
    lines = [f"Years {years}; ages {ages}; by {', '.join(table.strata)}."]
    lines += [f"Source: {table.source}."] if table.source else []
    if work.bundled:
        lines += [f"Terms: {catalogue()[work.bundled].terms}.", catalogue()[work.bundled].remarks]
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

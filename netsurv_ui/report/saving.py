"""The analysis as a file, as a link and as a Python script."""

from functools import partial
from urllib.parse import urlencode

import streamlit as st

from netsurv_core.analyses.teaching import cohorts
from netsurv_core.base.exports import to_csv
from netsurv_core.reading.life_tables import export_life_table
from netsurv_core.saved.file import write_analysis
from netsurv_core.saved.format import SavedAnalysis
from netsurv_core.saved.script import LABORATORY_FILE, TABLE_FILE, python_script
from netsurv_ui import display, links, navigation
from netsurv_ui.report import current
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    if work.awaits_table:
        display.info("A saved analysis names its life table. Choose one first.")
        navigation.link("life_tables")
        return
    with display.errors_shown():
        saved = current.inputs(work).saved
        _file(work, saved)
        _link(work)
        with st.expander("As a Python script"):
            _script(work, saved)


def _file(work: Workspace, saved: SavedAnalysis) -> None:
    table = ", the life table" if saved.life_table.embedded else ""
    display.lead(
        f"The file holds every page's settings{table} and a fingerprint of the data, but no "
        "patients. It opens in every later release."
    )
    content = work.cached(write_analysis, saved)
    display.file_button("Save the analysis", content, "netsurv-analysis.json", primary=True)
    display.caption("This command writes its report with no browser:")
    cohort = " --cohort FILE" if saved.cohort.file else ""
    command = f"netsurv report netsurv-analysis.json{cohort} --output report.html"
    st.code(command, language=None, wrap_lines=True)


def _link(work: Workspace) -> None:
    st.markdown("**A link to hand out**")
    if not (settings := links.parameters(work)):
        display.caption(
            "There is a link only for an example under a bundled life table, without your own age "
            "standard or codes. Nothing from a file of yours ever enters the address."
        )
        return
    address = f"{navigation.home_address()}?{urlencode(settings, doseq=True)}"
    st.code(address, language=None, wrap_lines=True)
    display.caption(
        "It holds the example, the life table and Compare's settings, as the address bar does on "
        "every page."
    )


def _script(work: Workspace, saved: SavedAnalysis) -> None:
    text = python_script(saved, work.cohort)
    display.caption(
        "This script repeats the report's main numbers, with its settings. Run it where netsurv is "
        "installed, in the folder of any file that it names."
    )
    with st.container(horizontal=True):
        display.file_button("Script (Python)", text, "netsurv_analysis.py")
        if saved.life_table.embedded:
            display.file_button(
                "Its life table", partial(export_life_table, work.table), TABLE_FILE
            )
        if recipe := saved.cohort.laboratory:
            display.file_button(
                "Its simulated patients",
                lambda: to_csv(cohorts.draw(recipe.design, recipe.seed).to_frame(), None),
                LABORATORY_FILE,
            )
    st.code(text, language="python")

"""The report, its figures, the saved analysis and the script."""

from collections.abc import Callable
from functools import partial
from typing import get_args
from urllib.parse import urlencode

import streamlit as st

from netsurv_core.analyses.teaching import cohorts
from netsurv_core.base.exports import to_csv
from netsurv_core.base.wording import counted
from netsurv_core.engine.fractions import missing_review
from netsurv_core.reading.life_tables import export_life_table
from netsurv_core.report.document import Document, section_title
from netsurv_core.report.html_pages import gallery_html, report_html
from netsurv_core.report.workbook import workbook
from netsurv_core.saved.file import write_analysis
from netsurv_core.saved.report_choices import MAX_TITLE, Optional, ReportChoices
from netsurv_core.saved.script import LABORATORY_FILE, TABLE_FILE, python_script
from netsurv_ui import controls, display, links
from netsurv_ui.report import current, opening
from netsurv_ui.state import Workspace

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FRAME_HEIGHT = 540


def report(work: Workspace) -> None:
    main, side = st.columns([3, 1], gap="medium")
    with side:
        downloads = st.container(gap="xsmall")
        _choices(work)
    with main, display.errors_shown():
        document = current.document(work)
        display.lead(_contents(document))
        with downloads:
            html = partial(report_html, document)
            _download("Report (HTML)", html, "netsurv-report.html", "text/html", primary=True)
            _download(
                "All tables (xlsx)", partial(workbook, document), "netsurv-tables.xlsx", _XLSX
            )
        st.iframe(report_html(document), height=_FRAME_HEIGHT, alt="The report")


def figures(work: Workspace) -> None:
    document = current.document(work)
    display.lead("Each of the report's figures, on white and at a journal's width.")
    st.iframe(gallery_html(document), height=_FRAME_HEIGHT + 80, alt="The figures")
    display.caption(
        "Your browser draws the files. Text prints at about 8 points in two columns and 7 in one; "
        "a figure with several panels or long labels needs two. The first tab adds sections."
    )


def save_and_open(work: Workspace) -> None:
    display.lead(
        "A saved analysis holds every page's settings and a fingerprint of the data, but no "
        "patients."
    )
    left, right = st.columns(2, gap="large")
    with right:
        st.markdown("**Open an analysis**")
        opening.draw(work)
    with left, display.errors_shown():
        st.markdown("**Save this one**")
        saved = current.inputs(work).saved
        content = work.cached(write_analysis, saved)
        with st.container(width=260):
            _download(
                "Save the analysis", content, "netsurv-analysis.json", "application/json", True
            )
        display.caption(
            f"{len(content) / 1000:,.0f} kB"
            + ", with the life table in it" * bool(saved.life_table.embedded)
            + ". It opens in every later release. This writes its report with no browser:"
        )
        cohort = " --cohort FILE" * bool(saved.cohort.file)
        command = f"netsurv report netsurv-analysis.json{cohort} --output report.html"
        st.code(command, language=None, wrap_lines=True)
        _link(work)


def script(work: Workspace) -> None:
    inputs = current.inputs(work)
    text, origin = python_script(inputs.saved, work.cohort), inputs.saved.cohort
    main, side = st.columns([3, 1], gap="medium")
    with main:
        display.lead("This script repeats the report's main numbers, with its settings.")
        st.code(text, language="python")
    with side:
        _download("Script (Python)", text, "netsurv_analysis.py", "text/x-python", primary=True)
        if inputs.saved.life_table.embedded:
            table = partial(export_life_table, work.table)
            _download("Its life table", table, TABLE_FILE, "text/csv")
        if recipe := origin.laboratory:
            _download(
                "Its simulated patients",
                lambda: to_csv(cohorts.draw(recipe.design, recipe.seed).to_frame(), None),
                LABORATORY_FILE,
                "text/csv",
            )
        display.caption(
            "Run it where netsurv is installed, in the folder of any file that it names. It has "
            "the two codings and the model if the report does."
        )


def _choices(work: Workspace) -> None:
    chosen = work.choices(ReportChoices).sections
    st.text_input(
        "Title",
        max_chars=MAX_TITLE,
        placeholder="Net survival",
        **controls.choice(work, ReportChoices, "title"),
    )

    def include(name: str, wanted: bool) -> None:
        others = [one for one in work.choices(ReportChoices).sections if one != name]
        work.choose(ReportChoices, sections=[*others, *[name] * wanted])

    one_coding = missing_review(work.cohort, work.analysis.definition)
    with st.container(gap="xxsmall"):
        for name in get_args(Optional):
            lacking = one_coding if name == "concordance" else None
            st.checkbox(
                section_title(name),
                disabled=bool(lacking),
                help=lacking and display.literal(lacking),
                **controls.bound(
                    f"report-{name}", name in chosen and not lacking, partial(include, name)
                ),
            )
    display.caption("Each section follows the choices on its own page. The report opens offline.")


def _contents(document: Document) -> str:
    figures = sum(one.figure is not None for one in document.exhibits)
    tables = sum(one.table is not None and len(one.table) > 0 for one in document.exhibits)
    warnings = counted(len(document.warnings), "warning") if document.warnings else "no warnings"
    return (
        f"The report has {counted(figures, 'figure')}, {counted(tables, 'table')} and {warnings}. "
        "It holds no patient rows."
    )


def _link(work: Workspace) -> None:
    st.markdown("**A link to hand out**")
    if not (settings := links.parameters(work)):
        display.caption(
            "There is a link only for an example under a bundled life table, without your own age "
            "standard or codes. Nothing from a file of yours ever enters the address."
        )
        return
    home = (st.context.url or "").rstrip("/").removesuffix("/report")
    st.code(f"{home}/?{urlencode(settings, doseq=True)}", language=None, wrap_lines=True)
    display.caption(
        "It holds the example, the life table and Compare's settings, as the address bar does on "
        "every page."
    )


def _download(
    label: str,
    content: str | bytes | Callable[[], str | bytes],
    name: str,
    mime: str,
    primary: bool = False,
) -> None:
    st.download_button(
        label,
        content,
        file_name=name,
        mime=mime,
        on_click="ignore",
        type="primary" if primary else "secondary",
        icon=":material/download:",
        width="stretch",
    )

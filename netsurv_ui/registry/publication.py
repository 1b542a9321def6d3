"""The table that a registry publishes."""

import streamlit as st

from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.analyses.registry.publication import Publication, publication_table
from netsurv_core.analyses.registry.side_by_side import net_methods
from netsurv_core.engine.estimates import checked_times
from netsurv_core.exhibits import no_deaths
from netsurv_ui import controls, design, display
from netsurv_ui.registry import panel
from netsurv_ui.state import Workspace

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def draw(work: Workspace) -> None:
    main, side = st.columns(panel.WIDTHS, gap="medium")
    with side:
        panel.more(work, design.period, design.conditional)
        choices = _controls(work)
        design.standard(work)
    with main, display.errors_shown():
        with st.spinner("Estimating each group"):
            made = work.cached(publication_table, work.cohort, work.table, work.analysis, choices)
        display.lead(made.sentence)
        panel.say_settings(work)
        _downloads(made)
        display.table(made.printed.drop(columns="Note", errors="ignore"), "publication")
        panel.notes(work, [*made.reasons, *made.notes, *no_deaths.notes_on_table(made.numbers)])


def _controls(work: Workspace) -> RegistryChoices:
    """The table's own choices, so that no other tab's make it start again."""
    chosen = work.choices(RegistryChoices)
    panel.columns(work, "table_by", "Rows by", "One row for each combination of these columns.")
    names = net_methods(work.everyone(), work.analysis)
    methods = [name for name in chosen.table_methods if name in names]
    st.multiselect(
        "Estimators",
        names,
        format_func=panel.method_label,
        select_all=False,
        **panel.shown_as(work, "table_methods", methods),
    )
    st.text_input(
        "At years",
        help="Numbers between commas, such as 1, 5, 10.",
        **controls.bound(
            "registry-table_years",
            ", ".join(f"{years:g}" for years in chosen.table_years),
            lambda text: work.choose(RegistryChoices, table_years=_times(text)),
        ),
    )
    st.number_input(
        "Suppress counts below",
        0,
        help="Hides small counts, and the estimates that rest on them, here and in the downloads. "
        "At 0 nothing is hidden.",
        **panel.choice(work, "suppress_below"),
    )
    return RegistryChoices(
        table_by=chosen.table_by,
        table_methods=tuple(methods),
        table_years=chosen.table_years,
        suppress_below=chosen.suppress_below,
    )


def _times(text: str) -> list[float]:
    return list(checked_times(panel.listed_numbers(text)))


def _downloads(made: Publication) -> None:
    with st.container(horizontal=True):
        st.download_button(
            "Workbook (xlsx)",
            made.to_xlsx,
            file_name="netsurv-publication.xlsx",
            mime=_XLSX,
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )
        display.download(made.printed, "publication", "Table (CSV)")
        display.download(made.numbers, "publication-numbers", "Numbers (CSV)")

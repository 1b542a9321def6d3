"""The tab that shows the table in use: its rates, and how well it covers the cohort."""

import streamlit as st

from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.life_tables.overview import coverage_exhibit, rates_exhibit, typical_year
from netsurv_ui import display, exhibit_view, frame
from netsurv_ui.life_tables.derived import download_table
from netsurv_ui.life_tables.finding import where_to_find_tables
from netsurv_ui.state import Workspace


def draw(work: Workspace, match_notes: tuple[str, ...]) -> None:
    if not work.awaits_table:
        _rates_and_coverage(work, match_notes)
    where_to_find_tables()


def _rates_and_coverage(work: Workspace, match_notes: tuple[str, ...]) -> None:
    top = st.container()
    left, right = st.columns(2, gap="medium")
    with left:
        shown = [_rates(work, match_notes)]
    with right, display.errors_shown():
        if work.cohort.has_demographics:
            shown.append(coverage_exhibit(work.everyone(), work.analysis))
            exhibit_view.figure(shown[-1])
            if shown[-1].printed is not None:
                display.table(shown[-1].printed, shown[-1].name)
        else:
            needs = "To use a life table, the cohort needs sex, age and date of diagnosis."
            frame.lacks(needs, "data")
    with top:
        if shown[-1].sentence:
            display.lead(shown[-1].sentence)
        for warning in shown[-1].warnings:
            display.warning(warning)
    st.subheader("About this table", anchor=False)
    display.bullets(dict.fromkeys(remark for one in shown for remark in one.remarks))
    download_table(work.table)


def _rates(work: Workspace, match_notes: tuple[str, ...]) -> Exhibit:
    table, figure = work.table, st.container()
    year = work.cached(typical_year, work.cohort, table)
    # The keys name their options, so a choice made for another table is never applied to this one.
    if len(table.years) > 1:
        years = table.years.tolist()
        key = f"rates-year-{hash((*years, year))}"
        year = st.select_slider("Rates in the year", years, year, key=key, persist_state="session")
    levels = {
        name: st.selectbox(
            f"Rates for {display.literal(name)}",
            names,
            key=f"rates-level-{hash((name, names))}",
            persist_state="session",
        )
        for name, names in list(table.strata.items())[1:]
    }
    exhibit = rates_exhibit(table, work.bundled, year, levels, match_notes)
    with figure:
        exhibit_view.figure(exhibit)
    return exhibit

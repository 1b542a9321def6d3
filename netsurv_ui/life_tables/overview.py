"""The tab that shows the table in use: its rates, and how well it covers the cohort."""

import numpy as np
import streamlit as st

from netsurv_core.engine.coverage import (
    POOR_COVERAGE,
    coverage,
    coverage_notes,
    coverage_sentence,
    lexis_grid,
)
from netsurv_core.exhibits.life_tables.figures import (
    coverage_figure,
    follow_up_table,
    rates_by_age,
    rates_figure,
    year_in_force,
)
from netsurv_ui import display, frame
from netsurv_ui.life_tables.choosing import about_the_table
from netsurv_ui.state import Workspace


def rates_and_coverage(work: Workspace, match_notes: tuple[str, ...]) -> None:
    if work.cohort.has_demographics:
        display.lead(work.cached(coverage_sentence, work.cohort, work.table))
    left, right = st.columns(2, gap="medium")
    with left:
        _rates(work)
    with right:
        _coverage(work)
    st.subheader("About this table", anchor=False)
    display.bullets(match_notes)
    about_the_table(work)


def _rates(work: Workspace) -> None:
    table, figure = work.table, st.container()
    year = int(table.years[-1])
    if work.cohort.has_demographics:
        year = year_in_force(table, int(np.median(work.cohort.diagnosis_year)))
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
    with figure:
        if not table.hazard.any():
            display.info("Every rate is zero, so net survival equals the Kaplan-Meier estimate.")
        numbers = rates_by_age(table, year, levels).assign(year=year)
        display.chart(rates_figure(table, year, levels), "life-table-rates", numbers)


def _coverage(work: Workspace) -> None:
    if not work.cohort.has_demographics:
        frame.lacks("To use a life table, the cohort needs sex, age and date of diagnosis.", "data")
        return
    grid = work.cached(lexis_grid, work.cohort)
    display.chart(coverage_figure(grid, work.table), "follow-up", follow_up_table(grid))
    notes = work.cached(coverage_notes, work.cohort, work.table)
    if work.cached(coverage, work.cohort, work.table).outside >= POOR_COVERAGE:
        display.warning(f"{' '.join(notes)} A table for these years and ages would be better.")
    else:
        display.bullets(notes)

"""What the Data page shows of an example, of a file that was read, and of one not yet read."""

import streamlit as st

from netsurv_core.analyses.cohort.summary import summarise
from netsurv_core.base.wording import counted
from netsurv_core.exhibits.cohort.figure import cohort_figure
from netsurv_core.reading.cohorts import CohortReading
from netsurv_core.reading.files import Sheet
from netsurv_core.simulation.examples import EXAMPLES, example_frame
from netsurv_ui import display, navigation
from netsurv_ui.cohort import checks, mapping, rows
from netsurv_ui.cohort.controls import Form
from netsurv_ui.state import Workspace


def example(work: Workspace, name: str) -> None:
    display.lead(work.cached(summarise, work.cohort).sentence)
    with _picture_and_facts(work):
        st.markdown("**About this example**")
        st.markdown(display.literal(EXAMPLES[name].description))
        patients = work.cached(example_frame, name)
        display.download(patients, f"simulated-{name}", "Download these simulated patients")


def laboratory_cohort(work: Workspace) -> None:
    display.lead(work.cached(summarise, work.cohort).sentence)
    with _picture_and_facts(work):
        st.markdown("**About this cohort**")
        st.markdown("It was simulated in the laboratory, which gives its true net survival.")
        navigation.link("learn")


def own_file(form: Form, sheet: Sheet, reading: CohortReading) -> None:
    """`form` is for the latest choices, which may have failed; `reading` is the one in use."""
    work = form.work
    display.lead(f"{work.cached(summarise, work.cohort).sentence} {_left_out(reading)}")
    with st.container():
        checks.warnings_and_questions(form, reading)
    titles = ["Summary", "Columns and codes", "Rows left out and registry rules"]
    summary, columns, left_out = st.tabs(titles, key="data-tab", on_change="rerun")
    if summary.open:
        with summary, _picture_and_facts(work):
            st.markdown("**What was assumed**")
            display.bullets(reading.assumptions)
    if columns.open:
        with columns:
            mapping.columns_and_codes(form, sheet)
    if left_out.open:
        table, rules = left_out.columns(2, gap="large")
        with table:
            rows.flow(reading)
        with rules:
            rows.registry_rules(form, sheet)


def unread_file(form: Form, sheet: Sheet) -> None:
    mapping.columns_and_codes(form, sheet)
    with st.expander("Registry rules and closing date"):
        rows.registry_rules(form, sheet)


def _left_out(reading: CohortReading) -> str:
    count = len(reading.excluded)
    if not count:
        return "No row was left out."
    return f"{counted(count, 'row')} {'was' if count == 1 else 'were'} left out."


def _picture_and_facts(work: Workspace) -> st.delta_generator.DeltaGenerator:
    """Returns the space beside the table of facts."""
    summary = work.cached(summarise, work.cohort)
    display.chart(cohort_figure(summary.bands), "cohort", summary.bands)
    facts, beside = st.columns([2, 3], gap="large")
    with facts:
        display.table(summary.facts, "cohort")
    return beside

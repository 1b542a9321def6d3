"""What the Data page shows of an example, of a file that was read, and of one not yet read."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netsurv_core.exhibits.cohort.checks import checks_exhibit
from netsurv_core.exhibits.cohort.flow import flow_exhibit
from netsurv_core.exhibits.cohort.patients import patients_exhibit
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.reading.cohorts import CohortReading
from netsurv_core.reading.files import Sheet
from netsurv_core.simulation.examples import EXAMPLES, example_frame
from netsurv_ui import display, exhibit_view, navigation
from netsurv_ui.cohort import checks, mapping, rows
from netsurv_ui.cohort.controls import Form
from netsurv_ui.state import Workspace


def example(work: Workspace, name: str) -> None:
    patients = _patients(work)
    display.lead(patients.sentence)
    with _picture_and_table(patients):
        st.markdown("**About this example**")
        st.markdown(display.literal(EXAMPLES[name].description))
        frame = work.cached(example_frame, name)
        display.download(frame, f"simulated-{name}", "Download these simulated patients")


def laboratory_cohort(work: Workspace) -> None:
    patients = _patients(work)
    display.lead(patients.sentence)
    with _picture_and_table(patients):
        st.markdown("**About this cohort**")
        st.markdown("It was simulated in the laboratory, which gives its true net survival.")
        navigation.link("learn")


def own_file(form: Form, sheet: Sheet, reading: CohortReading) -> None:
    """`form` is for the latest choices, which may have failed; `reading` is the one in use."""
    work = form.work
    patients = _patients(work, tuple(reading.options.mapped.values()))
    flow = flow_exhibit(work.cohort, reading, work.cohort)
    display.lead(f"{patients.sentence} {flow.sentence}")
    with st.container():
        checks.warnings_and_questions(form, reading)
    titles = ["Summary", "Columns and codes", "Rows left out and registry rules"]
    summary, columns, left_out = st.tabs(titles, key="data-tab", on_change="rerun")
    if summary.open:
        with summary, _picture_and_table(patients):
            _checks(checks_exhibit(reading))
    if columns.open:
        with columns:
            mapping.columns_and_codes(form, sheet)
    if left_out.open:
        table, rules = left_out.columns(2, gap="large")
        with table:
            exhibit_view.details(flow)
            if len(reading.excluded):
                display.download(reading.excluded, "rows-left-out", "Download the rows left out")
        with rules:
            rows.registry_rules(form, sheet)


def unread_file(form: Form, sheet: Sheet) -> None:
    mapping.columns_and_codes(form, sheet)
    with st.expander("Registry rules and closing date"):
        rows.registry_rules(form, sheet)


def _checks(exhibit: Exhibit) -> None:
    """Without its warnings, which stand above the tabs."""
    display.lead(exhibit.sentence)
    display.table(exhibit.printed, exhibit.name)
    exhibit_view.footer(exhibit)
    st.markdown("**What was assumed**")
    display.bullets(exhibit.remarks)


def _patients(work: Workspace, used_columns: tuple[str, ...] = ()) -> Exhibit:
    """Of the whole file, whatever filters the other pages have."""
    return work.cached(patients_exhibit, work.cohort, work.analysis.but(filters=()), used_columns)


def _picture_and_table(patients: Exhibit) -> DeltaGenerator:
    """Returns the space beside the table."""
    exhibit_view.figure(patients)
    table, beside = st.columns([2, 3], gap="large")
    with table:
        exhibit_view.details(patients)
    return beside

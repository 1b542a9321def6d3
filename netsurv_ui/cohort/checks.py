"""What stands between an uploaded file and a curve that can be trusted."""

import streamlit as st

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.data.matching import match
from netsurv_core.reading.cohorts import CohortReading
from netsurv_core.reading.cohorts.causes import CANCER_NOT_NAMED
from netsurv_core.reading.cohorts.suggestions import cancer_question
from netsurv_ui import display, navigation, table_choice
from netsurv_ui.cohort.controls import Form
from netsurv_ui.cohort.mapping import choose_encoding
from netsurv_ui.cohort.upload import discard_draft, uploads


def problem(form: Form) -> None:
    """Why the latest file or choice is not in use, with the way back."""
    upload, work = form.upload, form.work
    if isinstance(upload.problem, AmbiguousInput):
        form.ask(upload.problem, "cohort-question")
    else:
        display.error(upload.problem)
        if upload.sheet is None and (upload.asked.encoding or "encoding" in str(upload.problem)):
            with st.container(width=320):
                choose_encoding(form, "Read it with this encoding")
    loaded = uploads().loaded
    same_file = loaded is not None and loaded.source is upload.source
    with st.container(horizontal=True, vertical_alignment="center"):
        if same_file:
            state = "This change is not in use. The file is still read as before."
        else:
            state = (
                f"{upload.source.name} is not in use yet. The cohort is still {work.cohort.name}."
            )
        st.caption(display.literal(state), width="content")
        label = "Undo the change" if same_file else "Set this file aside"
        st.button(label, on_click=discard_draft, type="tertiary", icon=":material/undo:")


def warnings_and_questions(form: Form, reading: CohortReading) -> None:
    settled = form.upload.reading is reading
    no_cause = form.upload.asked.mapped.get("cause") == ""
    question = form.work.cached(cancer_question, reading) if settled and not no_cause else None
    for warning in reading.warnings:
        if not (question and warning.startswith(CANCER_NOT_NAMED)):
            display.warning(warning)
    if question:
        form.ask(question, "cohort-cancer")
    if settled:
        _check_life_table(form)


def _check_life_table(form: Form) -> None:
    work = form.work
    if not work.cohort.has_demographics:
        display.info(
            "Without sex, age and date of diagnosis no life table applies. The cohort's own "
            "expected hazard serves the excess hazard models."
        )
        return
    if work.awaits_table:
        table_choice.ask(work)
        return
    outcome = work.cached(_matching, work.cohort, work.table)
    if isinstance(outcome, AmbiguousInput) and outcome.about == "cohort":
        form.ask(outcome, "cohort-sex")
    elif isinstance(outcome, NetsurvError):
        display.error(outcome.question if isinstance(outcome, AmbiguousInput) else outcome)
    reminder = f"Relative survival compares these patients with the life table {work.table.name}."
    notes = outcome if isinstance(outcome, tuple) else ()
    with st.container(horizontal=True, vertical_alignment="center"):
        display.caption(" ".join([reminder, *notes]))
        navigation.link("life_tables", "Check the life table")


def _matching(cohort: Cohort, table: LifeTable) -> tuple[str, ...] | NetsurvError:
    try:
        return match(cohort, table).notes
    except NetsurvError as error:
        return error.with_traceback(None)

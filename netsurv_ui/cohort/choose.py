"""The choice between a simulated example and the visitor's own file."""

import streamlit as st

from netsurv_core.reading.cohorts.template import template
from netsurv_core.simulation.examples import example_menu
from netsurv_ui import display
from netsurv_ui.cohort.upload import current_upload, open_file, uploads, use_example, use_own_file
from netsurv_ui.state import Workspace
from netsurv_ui.uploads import uploader

_KEY = "cohort-example"
_FORMATS = (
    "One row a patient, with sex, age or date of birth, diagnosis, follow-up and vital status. "
    "CSV or text (also .gz or .zip), Excel, Stata, SPSS, SAS, R (.rds), Parquet or a SEER\\*Stat "
    "case listing. The file is held in memory and never saved."
)


def choose_cohort(work: Workspace) -> None:
    examples, own = st.columns(2, gap="large")
    with own:
        if sources := uploader("Cohort file", "cohort-file", help=_FORMATS):
            with st.spinner("Reading the file"):
                open_file(work, sources[0])
    with examples:
        _examples(work)


def _examples(work: Workspace) -> None:
    def chosen() -> None:
        if st.session_state[_KEY]:
            use_example(work, st.session_state[_KEY])
        else:
            use_own_file(work)

    st.session_state[_KEY] = work.example
    menu = example_menu(work.example)
    st.pills(
        "Simulated examples",
        list(menu),
        format_func=menu.__getitem__,
        wrap=True,
        key=_KEY,
        on_change=chosen,
    )
    with st.container(horizontal=True):
        display.download(template(), "template", "Download a template for your own file")
        way_back(work)


def way_back(work: Workspace) -> None:
    """A button that returns to the visitor's own file, while it is set aside."""
    if (loaded := uploads().loaded) and not current_upload(work):
        label = display.literal(f"Back to {loaded.source.name}")
        st.button(
            label, on_click=use_own_file, args=(work,), type="tertiary", icon=":material/undo:"
        )

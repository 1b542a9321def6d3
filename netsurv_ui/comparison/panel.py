"""The controls beside the Compare figure."""

import streamlit as st

from netsurv_core.base.errors import NetsurvError
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.exhibits.comparison.live.offline import interactive_page, shown_groups
from netsurv_core.exhibits.teaching.glossary import tip
from netsurv_ui import controls, design, display, live, navigation, selection
from netsurv_ui.state import Workspace

_WEIGHTS = {"cohort": "The cohort's other-cause deaths", "life-table": "The life table"}
_EXTRA_CURVES = {"overall": "Overall survival", "cause-specific-km": "Unweighted Kaplan-Meier"}


def draw(work: Workspace) -> list[str]:
    """Returns the further methods that are to be drawn."""
    no_cause = missing_cause(work.cohort, work.analysis.cause, work.analysis.definition) is not None
    live.load()
    live.room("controls")
    with st.container(horizontal=True, gap="xsmall"):
        with st.container():
            selection.split(work)
        with st.container(width=118):
            controls.horizon(work)
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover("Patients", width="stretch"), st.container(width=340):
            selection.filters(work)
        with st.popover("Options", width="stretch"), st.container(width=340):
            extra_methods = _options(work, no_cause)
    if not no_cause:
        navigation.link("sensitivity", "Where does the gap arise?")
    return extra_methods


def offer_interactive_page(work: Workspace) -> None:
    """The file is made on the click, with the sliders as they are then."""
    try:
        shown_groups(work.groups(), work.analysis)
        _refuse_named_patients(work)
    except NetsurvError as reason:
        display.caption(f"There is no interactive page to download. {reason}")
        return
    st.download_button(
        "Download as an interactive page",
        lambda: interactive_page(work.groups(), work.everyone(), work.analysis),
        "netsurv-compare.html",
        "text/html",
        help="One file with the figure and its controls, for a talk or a supplement. It works "
        "offline and holds no patient's row.",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def _refuse_named_patients(work: Workspace) -> None:
    """The file lists the filters and the groups, which must not quote ids or dates."""
    if work.cohort.simulated or not (work.analysis.filters or work.analysis.by):
        return
    # Imported here because they reach every page's settings, which the first page can do without.
    from netsurv_core.saved.format import Pages
    from netsurv_core.saved.privacy import Identifiers, refuse_named_patients
    from netsurv_ui.cohort.upload import current_upload

    upload = current_upload(work)
    identifiers = Identifiers(
        work.cohort, upload.reading.options if upload and upload.reading else None
    )
    refuse_named_patients(identifiers, work.table, work.analysis, Pages.of({}))
    if any(map(identifiers.lists_patients, work.analysis.by)):
        raise NetsurvError("The split singles out patients.")


def _options(work: Workspace, no_cause: bool) -> list[str]:
    shown = [
        method
        for method, label in _EXTRA_CURVES.items()
        if st.toggle(
            label,
            key=f"show-{method}",
            persist_state="session",
            disabled=no_cause and method != "overall",
        )
    ]
    st.radio(
        "Cause-specific weights from",
        list(_WEIGHTS),
        format_func=_WEIGHTS.__getitem__,
        disabled=no_cause,
        help=tip("Weights", "The two sources should give similar curves."),
        **controls.setting(work, "weights"),
    )
    design.period(work)
    design.standard(work)
    design.conditional(work)
    return shown

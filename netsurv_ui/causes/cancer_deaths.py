"""The tab that counts the deaths by cause, and compares the definitions of a cancer death."""

from typing import Any

import streamlit as st

from netsurv_core.analyses.causes.candidates import Candidates, candidates, label, sequence_columns
from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.analyses.causes.code_lists import parse_codes, read_code_list, template
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.cause_definition import Definition
from netsurv_core.data.sites import sites
from netsurv_core.engine.fractions import has_cause, missing_cause
from netsurv_core.exhibits.causes.deaths import deaths_exhibit
from netsurv_core.exhibits.causes.survival import definitions_exhibit, offered_definitions
from netsurv_ui import controls, display, exhibit_view, frame, uploads
from netsurv_ui.causes import common
from netsurv_ui.controls import bound
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    # The room is always there, so that choosing a first definition moves nothing else.
    deaths = st.container()
    if has_cause(work.cohort, work.analysis):
        with deaths, display.errors_shown():
            common.question("Who dies of the cancer, who of other causes, and when?")
            exhibit_view.show(work.cached(deaths_exhibit, work.everyone(), work.analysis))
    common.question("Does it matter which causes are counted as the cancer?")
    offered = _offered(work)
    if not offered.definitions:
        problem = missing_cause(work.cohort, work.analysis.cause)
        frame.lacks(f"This tab needs causes of death as ICD-10 or ICD-9 codes. {problem}", "data")
        return
    main, side = st.columns([3, 1], gap="medium")
    with side:
        in_use = st.container()
        if offered.has_icd:
            _site_and_codes(work, offered)
        choices = work.choices(CauseChoices)  # a list may just have been loaded
        with in_use:
            definitions = work.cached(offered_definitions, work.cohort, work.analysis, choices)
            _choose_definition(work, definitions)
        controls.horizon(work)
    with main:
        frame.require_life_table(work)
        with st.spinner("Estimating survival under each definition"):
            arguments = (work.cohort, work.everyone(), work.analysis, choices)
            exhibit = work.cached(definitions_exhibit, *arguments)
        exhibit_view.show(exhibit)
        with st.expander("The codes in each definition"):
            codes = exhibit.sheet("Codes")
            display.bullets(codes["definition"] + ": " + codes["codes"])


def _offered(work: Workspace) -> Candidates:
    return work.cached(candidates, work.cohort, work.choices(CauseChoices))


def _choose(work: Workspace, **changes: Any) -> None:
    """The definition in use follows a change to its site, sequence or codes."""
    before = _offered(work).definitions
    work.choose(CauseChoices, **changes)
    for key, definition in before.items():
        if definition == work.analysis.definition:
            work.change(definition=_offered(work).definitions.get(key))
            return


def _choose_definition(work: Workspace, definitions: tuple[Definition | None, ...]) -> None:
    by_label = {label(definition): definition for definition in definitions}
    unread = {} if work.cohort.cause_codes.cancer else {label(None): "None: relative survival only"}
    st.radio(
        "Use on every page",
        list(by_label),
        format_func=lambda name: display.literal(unread.get(name, name)),
        **bound(
            "cause-definition",
            label(work.analysis.definition),
            lambda name: work.change(definition=by_label[name]),
        ),
    )


def _site_and_codes(work: Workspace, offered: Candidates) -> None:
    st.selectbox(
        "Cancer site",
        [*sites(), ""],
        format_func=lambda name: name or "Another site",
        help="At first, the site that most cancer deaths are coded to.",
        **bound("cause-site", offered.site, lambda site: _choose(work, site=site)),
    )
    if not offered.site:
        display.caption("For a site that is not listed, type its codes or load SEER's list.")
    _own_codes(work)
    with st.expander("Tumour sequence"):
        _sequence(work, offered)
    with st.expander("Load a list"):
        _load_list(work)


def _own_codes(work: Workspace) -> None:
    """Text with a mistake stays in the box to be mended, while the last good codes stay in use."""

    def accept(typed: str) -> None:
        try:
            _choose(work, own_codes=parse_codes(typed))
        except NetsurvError as problem:
            st.session_state["cause-refused-codes"] = typed, str(problem)

    accepted = ", ".join(work.choices(CauseChoices).own_codes)
    shown, refusal = st.session_state.pop("cause-refused-codes", (accepted, None))
    tie = bound("cause-own-codes", shown, accept)
    st.text_input("Own codes", placeholder="C50, C77-C80, 174", **tie)
    if refusal:
        display.error(refusal)


def _sequence(work: Workspace, offered: Candidates) -> None:
    columns = work.cached(sequence_columns, work.cohort)
    st.selectbox(
        "Sequence column",
        list(dict.fromkeys(["", *columns, offered.sequence_column])),
        format_func=lambda name: name or "None",
        **bound(
            "cause-sequence",
            offered.sequence_column,
            lambda name: _choose(work, sequence_column=name, only_tumour=None),
        ),
    )
    if offered.sequence_column:
        st.multiselect(
            "Values for an only tumour",
            offered.sequences,
            select_all=False,
            help="SEER counts a death from any neoplasm where the patient had one tumour, and only "
            "related cancers where there were several.",
            **bound(
                "cause-only-tumour",
                list(offered.only_tumour),
                lambda values: _choose(work, only_tumour=values),
            ),
        )


def _load_list(work: Workspace) -> None:
    display.download(template, "code-list", "Template")
    help_text = "A column 'codes', and a column 'tumours' that says only, several or any."
    if sources := uploads.uploader("List of codes", "cause-code-list", help=help_text):
        with display.errors_shown():
            _choose(work, code_list=read_code_list(sources[0]))
    if work.choices(CauseChoices).code_list:
        st.button("Remove the list", on_click=lambda: _choose(work, code_list=None))

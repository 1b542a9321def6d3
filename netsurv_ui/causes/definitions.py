"""The tab that sets each definition of a cancer death beside relative survival."""

from typing import Any

import streamlit as st

from netsurv_core.analyses.causes.candidates import Candidates, candidates, label, sequence_columns
from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.analyses.causes.code_lists import parse_codes, read_code_list, template
from netsurv_core.analyses.causes.survival import survival_by_definition
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.cause_definition import Definition
from netsurv_core.data.sites import SEER_EDITION, sites
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.exhibits.causes import text
from netsurv_core.exhibits.causes.survival_figures import definition_figure
from netsurv_ui import controls, display, frame, uploads
from netsurv_ui.causes import common
from netsurv_ui.controls import bound
from netsurv_ui.state import Workspace

_NOT_ICD = (
    "The causes in this cohort are not ICD-10 or ICD-9 codes, so the site alone, SEER's lists and "
    "any cancer cannot be told apart. If the file has a column of ICD codes, choose it as the "
    "cause of death."
)


def draw(work: Workspace) -> None:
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
            offered = _offered(work)  # a list may just have been loaded
        definitions = tuple(
            dict.fromkeys([None, *offered.definitions.values(), work.analysis.definition])
        )
        with in_use:
            _choose_definition(work, definitions)
        controls.horizon(work)
    with main:
        _results(work, offered, definitions)


def _results(
    work: Workspace, offered: Candidates, definitions: tuple[Definition | None, ...]
) -> None:
    frame.require_life_table(work)
    analysis = work.analysis.baseline().but(definition=None)
    with st.spinner("Estimating survival under each definition"):
        result = work.cached(survival_by_definition, work.everyone(), analysis, definitions)
    display.lead(text.definition_sentence(result))
    common.describe_settings(work)
    if not offered.has_icd:
        _explain_no_icd(work)
    picture = definition_figure(result, label(work.analysis.definition))
    display.chart(picture, "definitions", None)
    display.table(text.definition_table(result), "definitions")
    display.caption(
        f"By the {analysis.cause} cause. The gap is cause-specific minus relative (Pohar-Perme) "
        "survival. 95% intervals in brackets."
    )
    display.download(result.curves, "definitions")
    edition = [f"The lists are the {SEER_EDITION}."] if "seer" in offered.definitions else []
    display.bullets([*edition, *offered.notes, *result.notes])
    with st.expander("The codes in each definition"):
        read = ", ".join(work.cohort.cause_codes.cancer) or "none"
        display.bullets(
            f"{label(one)}: {text.describe_definition(one) if one else f'{read}.'}"
            for one in definitions
        )


def _explain_no_icd(work: Workspace) -> None:
    from_seer = any("attributable to this cancer" in x for x in work.cohort.cause_codes.cancer)
    opening = "The cause as read is SEER's own classification, from the export. " * from_seer
    display.info(opening + _NOT_ICD)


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

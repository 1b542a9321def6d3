"""Uploads: reading them, asking what they leave open, and keeping the table if they fail."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import streamlit as st

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.data.life_table import LifeTable
from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables import (
    LifeTableOptions,
    export_life_table,
    read_life_table_sources,
)
from netsurv_core.reading.life_tables.options import MEASURES
from netsurv_ui import display, questions
from netsurv_ui.state import Workspace
from netsurv_ui.uploads import uploader

_IN_USE, _PENDING, _UPLOADS = "table-reading-in-use", "table-reading-pending", "table-uploads"
_MOST_BUTTONS = 8


@dataclass(frozen=True)
class TableUpload:
    """Some files, the answers given about them, and what came of it."""

    sources: tuple[Source, ...]
    options: LifeTableOptions
    table: LifeTable | None = None
    problem: NetsurvError | None = None


def upload_box(work: Workspace) -> None:
    """New files replace the table, unless they bring the sex that an uploaded table lacks."""
    uploads = st.session_state.get(_UPLOADS, 0)
    sources = uploader(
        "Life table files",
        f"table-files-{uploads}",
        multiple=True,
        help="CSV, text, Excel, Stata or R. Choose several files if each holds a sex or a period.",
    )
    if sources is None:
        return
    reading = _attempt(tuple(sources), LifeTableOptions())
    if (earlier := _in_use(work)) and len(work.table.strata["sex"]) == 1:
        joined = _attempt((*earlier.sources, *sources), earlier.options)
        reading = joined if joined.table and len(joined.table.strata["sex"]) > 1 else reading
    st.session_state[_UPLOADS] = uploads + 1  # an empty box, ready for the next table
    _adopt(work, reading)


def problem_with_upload(work: Workspace) -> None:
    """The question or the error that keeps the latest files from being used."""
    reading: TableUpload | None = st.session_state.get(_PENDING)
    if reading is None:
        return
    if isinstance(reading.problem, AmbiguousInput):
        if answer := ask(reading.problem, f"upload-{st.session_state.get(_UPLOADS)}"):
            _read_again(work, reading, answer)
    else:
        display.error(reading.problem)
    with st.container(horizontal=True, vertical_alignment="center"):
        display.caption(f"The life table in use is still {work.table.name}.")
        st.button("Discard the upload", type="tertiary", on_click=forget_problem)


def forget_problem() -> None:
    st.session_state.pop(_PENDING, None)


def answer_about_table_in_use(work: Workspace, question: AmbiguousInput) -> None:
    """A question that only arises beside the cohort, such as which code is which sex."""
    if answer := questions.ask(question, "table-in-use"):
        reading = _in_use(work) or TableUpload(
            (Source(work.table.name, export_life_table(work.table).encode()),), LifeTableOptions()
        )
        _read_again(work, reading, answer)


def reading_options(work: Workspace) -> None:
    """Overrule what was assumed or answered about the latest files."""
    reading: TableUpload | None = st.session_state.get(_PENDING) or _in_use(work)
    if reading is None:
        return
    now = reading.options
    with st.expander("Change how the files are read"), st.form(f"table-{hash(now)}", border=False):
        worked_out = "Work it out"
        left, middle, right = st.columns(3)
        changes = {
            "measure": left.selectbox(
                "The values are",
                list(MEASURES),
                index=list(MEASURES).index(now.measure) if now.measure else None,
                format_func=MEASURES.__getitem__,
                placeholder=worked_out,
            ),
            "per": left.number_input(
                "Per how many people", 1, value=now.per and int(now.per), placeholder=worked_out
            ),
            "male": middle.text_input("Code for male", now.male, placeholder=worked_out) or None,
            "female": middle.text_input("Code for female", now.female, placeholder=worked_out)
            or None,
            "country": right.text_input("Country, if there are several", now.country) or None,
            "year": right.number_input("Year, if the files give none", 1700, 2200, now.year),
        }
        with st.container(horizontal=True):
            if st.form_submit_button("Read again", type="primary"):
                _read_again(work, reading, changes)
            if st.form_submit_button("Forget my answers"):
                _adopt(work, _attempt(reading.sources, LifeTableOptions()))


def ask(question: AmbiguousInput, key: str) -> Mapping[str, object] | None:
    """With buttons or, for many answers, a list to search."""
    if len(question.choices) <= _MOST_BUTTONS:
        return questions.ask(question, f"table-question-{key}")
    display.warning(question.question)
    answers = {choice.label: choice.options for choice in question.choices}
    picked = st.selectbox(
        "Your answer",
        list(answers),
        index=None,
        placeholder="Type to search",
        key=f"table-answer-{key}-{hash(question.question)}",
    )
    return None if picked is None else answers[picked]


def _in_use(work: Workspace) -> TableUpload | None:
    """The reading that gave the table in use. Matching its strata keeps its rates."""
    reading: TableUpload | None = st.session_state.get(_IN_USE)
    same = reading and reading.table and reading.table.hazard is work.table.hazard
    return reading if same else None


def _attempt(sources: tuple[Source, ...], options: LifeTableOptions) -> TableUpload:
    try:
        with st.spinner("Reading the life table…"):
            return TableUpload(sources, options, table=read_life_table_sources(sources, options))
    except NetsurvError as problem:
        return TableUpload(sources, options, problem=problem.with_traceback(None))


def _read_again(work: Workspace, reading: TableUpload, changes: Mapping[str, object]) -> None:
    again = _attempt(reading.sources, reading.options.but(**changes))
    if again.table and (earlier := _in_use(work)) and earlier.sources == reading.sources:
        table = replace(again.table, matched_columns=work.table.matched_columns)
        again = replace(again, table=table)
    _adopt(work, again)


def _adopt(work: Workspace, reading: TableUpload) -> None:
    if reading.table is None:
        st.session_state[_PENDING] = reading
    else:
        forget_problem()
        st.session_state[_IN_USE] = reading
        work.use_table(reading.table)
    st.rerun()

"""The visitor's work as a saved analysis, and as a report."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import streamlit as st

from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.report.contents import make_entry
from netsurv_core.report.document import Document, make_document
from netsurv_core.report.inputs import Entry, ReportInputs
from netsurv_core.saved.format import CohortFile, Origin, Pages
from netsurv_core.saved.report_choices import ReportChoices
from netsurv_core.saved.saving import save
from netsurv_ui.cohort.upload import current_upload
from netsurv_ui.state import Workspace


def inputs(work: Workspace) -> ReportInputs:
    upload, reading = current_upload(work), None
    if work.example:
        origin = Origin(example=work.example)
    elif upload and (reading := upload.reading):
        origin = Origin(file=CohortFile(name=upload.source.name, options=reading.options))
    else:
        origin = Origin(laboratory=work.choices(LearnChoices).in_use)
    # The report's own choices come last, so that a new title does not fingerprint the data again.
    pages = Pages.of(work.page_choices | {ReportChoices: None})
    saved = work.cached(save, work.cohort, origin, work.table, work.bundled, work.analysis, pages)
    return _choosing(
        ReportInputs(saved, work.cohort, work.table, reading, tuple(work.from_files.items())),
        work.choices(ReportChoices),
    )


def document(work: Workspace, whole: ReportInputs) -> Document:
    """Each entry is remembered, and between two of them a newer click can interrupt."""
    room = st.empty()
    # The report's own choices say which entries are made, and change none of them.
    remembered = work.cached(_remembering, _choosing(whole, ReportChoices()))

    def make(_: ReportInputs, entry: Entry) -> Sequence[Exhibit] | str:
        with room, st.spinner(f"Working out: {entry.title}", show_time=True):
            return remembered(entry)

    return make_document(whole, make=make)


def _remembering(whole: ReportInputs) -> Callable[[Entry], Sequence[Exhibit] | str]:
    return cache(partial(make_entry, whole))


def _choosing(whole: ReportInputs, choices: ReportChoices) -> ReportInputs:
    return replace(whole, saved=whole.saved.but(pages=whole.saved.pages.but(report=choices)))

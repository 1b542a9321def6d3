"""Opening a saved analysis, before or after its cohort file."""

from dataclasses import dataclass
from functools import partial
from weakref import ref

import streamlit as st

from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_ANALYSIS_BYTES
from netsurv_core.reading.files import Source
from netsurv_core.saved.saving import Opened, open_analysis
from netsurv_ui import display
from netsurv_ui.cohort import upload
from netsurv_ui.state import Notice, Workspace
from netsurv_ui.teaching.borrowing import use_laboratory_cohort
from netsurv_ui.uploads import uploader


@dataclass
class Waiting:
    """An analysis that lacks its cohort file. Every page calls it, so any upload box will do."""

    name: str
    opened: Opened
    tried: ref[Source] | None = None
    problem: str = ""

    def __call__(self, work: Workspace) -> bool:
        """Whether the analysis has now been restored."""
        state, file = upload.uploads(), self.opened.saved.cohort.file
        latest = state.draft or state.loaded
        if not (file and latest) or (self.tried and self.tried() is latest.source):
            return False
        try:
            upload.reread(work, file.options)
        except NetsurvError as problem:
            self.tried = ref(latest.source)
            self.problem = str(self.opened.unsuited(latest.source.name, problem))
            return False
        _restore(work, self.name, self.opened)
        return True


def draw(work: Workspace) -> None:
    display.caption("Choose a .json file that Save gave you. It replaces every page's settings.")
    if sources := uploader("Saved analysis", "analysis-file", max_bytes=MAX_ANALYSIS_BYTES):
        with display.errors_shown(), st.spinner("Opening the analysis"):
            _open(work, sources[0])
            if not work.waiting:
                st.rerun()  # which closes the dialog
    if isinstance(work.waiting, Waiting):
        _ask_for_cohort(work, work.waiting)


def _open(work: Workspace, source: Source) -> None:
    work.notice = None
    opened = open_analysis(source)
    origin = opened.saved.cohort
    if origin.file:
        work.waiting = Waiting(source.name, opened)
        work.waiting(work)
        return
    if origin.example:
        upload.use_example(work, origin.example)
    elif origin.laboratory:
        use_laboratory_cohort(work, origin.laboratory)
    _restore(work, source.name, opened)


def _restore(work: Workspace, name: str, opened: Opened) -> None:
    """Once its cohort is in use."""
    saved = opened.saved
    work.use_table(opened.table, saved.life_table.bundled)
    work.analysis, work.page_choices = saved.analysis, saved.pages.by_class()
    work.choose(LearnChoices, in_use=saved.cohort.laboratory)
    work.waiting = None
    differences = opened.differences(work.cohort)
    verdict = " ".join(differences) or "The data are those that it was saved with."
    if differences and saved.cohort.file:
        verdict += " If this is the wrong cohort, upload the right one and open the analysis again."
    work.notice = Notice(f"{name} is restored. {verdict}", bool(differences))


def _ask_for_cohort(work: Workspace, waiting: Waiting) -> None:
    file = waiting.opened.saved.cohort.file
    assert file is not None
    display.info(
        f"{waiting.name} holds no patients. Add its cohort file, {file.name}, here or on the Data "
        "page. Until then nothing changes."
    )
    if sources := uploader("Cohort file", "analysis-cohort-file"):
        with st.spinner("Reading the file"):
            attempt = upload.open_file(work, sources[0], file.options)
        if attempt.reading:
            _restore(work, waiting.name, waiting.opened)
            st.rerun()
        upload.discard_draft()
        waiting.problem = str(waiting.opened.unsuited(sources[0].name, attempt.problem))
    if waiting.problem:
        display.warning(waiting.problem)
    st.button("Cancel", on_click=partial(setattr, work, "waiting", None))

"""The visitor's own cohort file and how it is read. It lives in memory and goes with the visit."""

from dataclasses import dataclass

import streamlit as st

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.reading.cohorts import CohortOptions, CohortReading, interpret_cohort
from netsurv_core.reading.files import Sheet, Source, read_sheet, sheet_names
from netsurv_core.simulation.examples import EXAMPLE_TABLE, EXAMPLES, example_cohort
from netsurv_ui.state import Workspace


@dataclass(frozen=True, eq=False)
class Upload:
    """One attempt to read a file. It has a `reading` or a `problem`."""

    source: Source
    asked: CohortOptions  # only what the visitor chose
    sheets: tuple[str, ...]
    sheet: Sheet | None
    reading: CohortReading | None
    problem: NetsurvError | None

    @property
    def options(self) -> CohortOptions:
        """With every guess filled in, once the file has been read."""
        return self.reading.options if self.reading else self.asked


@dataclass
class Uploads:
    loaded: Upload | None = None  # the last that could be read
    draft: Upload | None = None  # a later one that could not
    # A file and the table that was chosen for it, set aside while a simulation is in use.
    table: tuple[Source, LifeTable, str | None] | None = None


def uploads() -> Uploads:
    return st.session_state.setdefault("cohort-uploads", Uploads())


def current_upload(work: Workspace) -> Upload | None:
    """The file behind the cohort in use, or None for a simulated one."""
    loaded = uploads().loaded
    return loaded if loaded and loaded.reading and loaded.reading.cohort is work.cohort else None


def open_file(work: Workspace, source: Source, options: CohortOptions | None = None) -> Upload:
    """Make a file the cohort in use. If it cannot be read it waits as the draft instead."""
    state = uploads()
    upload = _attempt(source, options or CohortOptions(), state.draft or state.loaded)
    if upload.reading:
        state.loaded = upload
        use_own_file(work)
    else:
        state.draft = upload
    return upload


def reread(work: Workspace, options: CohortOptions) -> CohortReading:
    """Read the latest file with other options, such as saved ones. A failure changes nothing."""
    state = uploads()
    latest = state.draft or state.loaded
    if latest is None:
        raise NetsurvError("Upload the cohort file on the Data page first.")
    upload = _attempt(latest.source, options, latest)
    if upload.reading is None:
        raise NetsurvError(str(upload.problem))
    state.loaded = upload
    use_own_file(work)
    return upload.reading


def use_own_file(work: Workspace) -> None:
    state = uploads()
    if state.loaded and state.loaded.reading:
        returning = work.cohort.simulated and work.bundled == _table_of(work.example)
        work.use_cohort(state.loaded.reading.cohort, file=state.loaded.source)
        if returning and state.table and state.table[0] is state.loaded.source:
            work.use_table(*state.table[1:])
        state.draft = state.table = None


def use_example(work: Workspace, name: str) -> None:
    use_simulated(work, example_cohort(name), bundled_table(EXAMPLES[name].life_table), name)


def use_simulated(
    work: Workspace, cohort: Cohort, table: LifeTable, example: str | None = None
) -> None:
    """The visitor's own file and its life table are kept for their return."""
    state = uploads()
    if (upload := current_upload(work)) and not work.awaits_table:
        state.table = upload.source, work.table, work.bundled
    state.draft = None
    work.use_cohort(cohort, example)
    work.use_table(table, _table_of(example))


def _table_of(example: str | None) -> str:
    return EXAMPLES[example].life_table if example else EXAMPLE_TABLE


def discard_draft() -> None:
    uploads().draft = None


def _attempt(source: Source, asked: CohortOptions, before: Upload | None) -> Upload:
    """The table of cells is reused unless the file, the sheet or the encoding has changed."""
    sheets: tuple[str, ...] = ()
    sheet, asked = None, asked.upgraded()
    try:
        if before and before.source is source:
            sheets = before.sheets
            if (before.asked.sheet, before.asked.encoding) == (asked.sheet, asked.encoding):
                sheet = before.sheet
        else:
            sheets = sheet_names(source)
        sheet = sheet or read_sheet(source, asked.sheet, asked.encoding)
        return Upload(source, asked, sheets, sheet, interpret_cohort(sheet, asked), None)
    except NetsurvError as problem:
        # A traceback would keep every array of the failed reading alive.
        return Upload(source, asked, sheets, sheet, None, problem.with_traceback(None))

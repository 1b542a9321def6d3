"""What a report is made from, and what it is made of."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd
import plotly.graph_objects as go

from netsurv_core.base.errors import NetsurvError
from netsurv_core.engine.gap import NO_INTERVAL
from netsurv_core.exhibits.sentences import DAGGER_NOTE
from netsurv_core.report.inputs import ReportInputs as ReportInputs


@dataclass(frozen=True, eq=False)
class Exhibit:
    """One result: a sentence, with a figure, a table or both."""

    title: str
    lead: str = ""
    figure: go.Figure | None = None
    table: pd.DataFrame | None = None  # finished text
    numbers: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # by the workbook's sheet
    caption: str = ""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()  # these go to the top of the report
    method: str = ""  # for the methods paragraph, with citations from `references.cite`
    wide: bool = False  # whether the figure needs both of a journal's columns


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    exhibits: Sequence[Exhibit] = ()
    notes: Sequence[str] = ()
    missing: Sequence[str] = ()  # what could not be made, and why


def why_no_interval(gaps: pd.DataFrame) -> list[str]:
    lacking = "gap" in gaps and (gaps["gap"].notna() & gaps["gap_lower"].isna()).any()
    return [NO_INTERVAL] * bool(lacking)


def dagger_note(printed: pd.DataFrame) -> str:
    """The end of a caption: empty unless the table has the mark."""
    marked = any("†" in str(cell) for cell in printed.to_numpy().ravel())
    return f" {DAGGER_NOTE}" if marked else ""


def gather(
    title: str, parts: Mapping[str, Callable[[], Exhibit]], notes: Iterable[str] = ()
) -> Section:
    """A part that the data do not allow gives its reason, and the others go on."""
    exhibits: list[Exhibit] = []
    failed: dict[str, list[str]] = {}
    for name, make in parts.items():
        try:
            exhibits.append(make())
        except NetsurvError as reason:
            failed.setdefault(str(reason), []).append(name)
    missing = [f"Not shown: {', '.join(names)}. {reason}" for reason, names in failed.items()]
    return Section(title, exhibits, list(filter(None, notes)), missing)

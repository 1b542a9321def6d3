"""One result, as the page, the report, the download and the notebook all show it."""

import html
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import pandas as pd

from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.sentences import DAGGER_NOTE

if TYPE_CHECKING:
    import plotly.graph_objects as go

# A large table can be given as a function, which is called only when the table is wanted.
Numbers: TypeAlias = pd.DataFrame | Callable[[], pd.DataFrame]


class Exhibit:
    """A sentence with a figure, a table or both, and everything that they rest on.

    The public attributes are `sentence`, `table`, `figure` and `notes`.

    Args:
        name: For file names and widget keys, such as "tipping-points". It is unique on its page.
        title: What the result is, without a full stop.
        assumptions: What the numbers used.
        finding: The plain sentence. A slider's supposition is put before it here.
        draw: Makes the figure, when it is first asked for.
        printed: A table of finished text.
        numbers: Unrounded tables by the name of their sheet in a workbook, the main one first.
        caption: How to read the figure and the table. The dagger's note is added here.
        remarks: What was assumed on the way, or is missing.
        warnings: What could make the numbers mislead. A report lists these at its top.
        method: For the report's methods, with citations from `references.cite`. Text that
            takes work can be given as a function.
        wide: Whether the figure needs both of a journal's columns.
    """

    def __init__(
        self,
        name: str,
        title: str,
        assumptions: Assumptions,
        finding: str = "",
        *,
        draw: "Callable[[], go.Figure] | None" = None,
        printed: pd.DataFrame | None = None,
        numbers: Mapping[str, Numbers] | None = None,
        caption: str = "",
        remarks: Iterable[str] = (),
        warnings: Iterable[str] = (),
        method: str | Callable[[], str] = "",
        wide: bool = False,
    ) -> None:
        self.name, self.title, self.assumptions = name, title, assumptions
        self.sentence = " ".join(filter(None, [assumptions.supposition, finding]))
        self.printed = printed if printed is not None and len(printed) else None
        self.caption = f"{caption} {DAGGER_NOTE}".strip() if _has_dagger(printed) else caption
        self.warnings = _each_once([*assumptions.warnings, *warnings])
        self.remarks = _each_once([*remarks, *assumptions.notes], but=self.warnings)
        self._method, self.wide = method, wide
        # Where a report can also show the figure with sliders, this makes their HTML.
        self.live_html: Callable[[], str] | None = None
        self._draw, self._numbers = draw, dict(numbers or {})

    @property
    def has_figure(self) -> bool:
        return self._draw is not None

    @property
    def method(self) -> str:
        return self._method() if callable(self._method) else self._method

    @cached_property
    def figure(self) -> "go.Figure | None":
        """The Plotly figure, or None for a result that has none."""
        return self._draw() if self._draw else None

    @property
    def table(self) -> pd.DataFrame:
        """The unrounded numbers, with the assumptions in columns at their right."""
        return self.sheet(self.sheets[0]) if self.sheets else pd.DataFrame()

    @property
    def notes(self) -> tuple[str, ...]:
        """The line of assumptions, the warnings, and then the other remarks."""
        return _each_once([self.assumptions.line, *self.warnings, *self.remarks])

    @property
    def sheets(self) -> list[str]:
        return list(self._numbers)

    def sheet(self, name: str) -> pd.DataFrame:
        numbers = self._numbers[name]
        return self.assumptions.added_to(numbers() if callable(numbers) else numbers, self.warnings)

    @property
    def footnote(self) -> str:
        """For under a figure, which may travel without the warnings beside it."""
        return " ".join([self.assumptions.line, *(f"Warning: {one}" for one in self.warnings)])

    def __repr__(self) -> str:
        printed = "" if self.printed is None else self.printed.to_string(index=False)
        parts = [self.title, self.sentence, printed, self.caption, *self.notes]
        return "\n".join(filter(None, parts))

    def _repr_html_(self) -> str:
        """For notebooks. The figure carries its own plotly.js, so nothing is fetched."""
        parts = [f"<h4>{html.escape(self.title)}</h4><p>{html.escape(self.sentence)}</p>"]
        if self.figure is not None:
            page = html.escape(self.figure.to_html(config={"displayModeBar": False}))
            size = f"width:100%;height:{self.figure.layout.height + 30}px;border:0"
            parts.append(f'<iframe srcdoc="{page}" style="{size}"></iframe>')
        if self.printed is not None:
            parts.append(self.printed.to_html(index=False, border=0, na_rep="–"))
        small = filter(None, [self.caption, *self.notes])
        parts += [f"<p><small>{html.escape(line)}</small></p>" for line in small]
        # Jupyter would otherwise typeset whatever stands between a user's two dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def slug(text: str) -> str:
    """Text as part of a file's name."""
    return "-".join(re.findall("[a-z0-9]+", text.lower().replace("'", "")))


def _has_dagger(printed: pd.DataFrame | None) -> bool:
    return printed is not None and any("†" in str(cell) for cell in printed.to_numpy().flat)


def _each_once(lines: Iterable[str], but: Sequence[str] = ()) -> tuple[str, ...]:
    return tuple(line for line in dict.fromkeys(lines) if line and line not in but)

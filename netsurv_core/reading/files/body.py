"""Decides which rows below the header are data. Every row set aside is named in a note."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Ints
from netsurv_core.base.wording import joined
from netsurv_core.reading.files.columns import BLANKS, Column, unique_names
from netsurv_core.reading.files.header import is_comment, is_value
from netsurv_core.reading.files.numbers import is_missing

_FOOTER_OPENING = re.compile(
    r"[#*©†]\s*[^\W\d]|\(?\d[\d,. ]* (rows?|records?|cases|patients)\b|n\s*=|"
    r"((grand )?totals?|totale|totaal|totalt|sum|summe|gesamt|insgesamt|sources?|quelle|fuente|"
    r"fonte|bron|notes?|footnotes?|copyright|end of|generated|exported|created|printed)(?![\w-])",
    re.IGNORECASE,
)
_SUBHEADING = re.compile(
    r"[-=+_]{2,}|-|[(\[]\D+[)\]]|"
    r"(in )?(days|weeks|months|years)|%|mm|cm|[dmy]{2,4}([-./][dmy]{2,4})+",
    re.IGNORECASE,
)
_NO_VALUE = re.compile(r"(?i)\b(unknown|unk|not|none|no)\b")
_MOST_FOOTER_ROWS = 100
_MOST_SUBHEADINGS = 4
_LISTED_RANGES = 8


@dataclass(frozen=True, eq=False)
class Body:
    """The cells below a header as text, with the file's number for the first row."""

    name: str
    header: Sequence[str]  # as long as `columns`
    columns: Sequence[pd.Categorical]
    first_row: int

    def cells(self, position: int) -> dict[int, str]:
        """The filled cells of one row, by column."""
        return {
            index: column.categories[code]
            for index, column in enumerate(self.columns)
            if (code := column.codes[position]) >= 0
        }

    def rows_named(self, positions: Ints) -> str:
        return rows_named(positions + self.first_row)


def rows_named(numbers: Ints) -> str:
    """Such as "row 3" and "rows 3, 7 to 9 and 12"."""
    breaks = np.flatnonzero(np.diff(numbers) != 1)[:_LISTED_RANGES]
    runs = np.split(numbers, breaks + 1)
    parts = [f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    if len(runs) > _LISTED_RANGES:
        parts[-1] = f"{len(runs[-1]):,} more"
    listed = joined(parts, most=len(parts))
    return f"row {listed}" if len(numbers) == 1 else f"rows {listed}"


def titles_above(head: Sequence[Sequence[str]], joiner: str) -> tuple[tuple[str, ...], list[str]]:
    """The lines above the header, and a note if there are any."""
    lines = (joiner.join(cell for cell in row if cell.strip(BLANKS)).strip(BLANKS) for row in head)
    titles = tuple(filter(None, lines))
    note = f"The column names are in row {len(head) + 1}; the text above them is not data."
    return titles, [note] if titles else []


def data_rows(body: Body) -> tuple[Ints, list[str]]:
    """The positions of the rows that hold data, and notes on the rest."""
    empty = np.logical_and.reduce([column.codes < 0 for column in body.columns])
    repeated = _repeated_headers(body) & ~empty
    subheading = _subheadings(body) & ~empty
    comment = _comments(body) & ~repeated & ~subheading
    kept = np.flatnonzero(~(empty | repeated | subheading | comment))
    data, footer = np.split(kept, [len(kept) - _footer_length(body, kept, empty)])
    if not len(data):
        raise NetsurvError(
            f"{body.name} has no rows of data below its first row. Check that the export finished."
        )
    skipped = {
        "empty": np.flatnonzero(empty[: data[-1]]),
        "a repeat of the column names": np.flatnonzero(repeated),
        "a ruled line, headings or units under the column names": np.flatnonzero(subheading),
        "a comment": np.flatnonzero(comment),
    }
    if len(footer):
        opening = next(iter(body.cells(footer[0]).values()))
        skipped[f'a footer ("{opening[:60]}")'] = footer
    return data, [
        f"Skipped as {reason}: {body.rows_named(positions)}."
        for reason, positions in skipped.items()
        if len(positions)
    ]


def named_frame(header: Sequence[str], columns: Sequence[Column]) -> tuple[pd.DataFrame, list[str]]:
    """Leaves out columns with neither a name nor a value, as trailing separators make."""
    used = _used(header, columns)
    names, notes = unique_names(header, used)
    named = {name: columns[index] for name, index in zip(names, used, strict=True)}
    return pd.DataFrame(named, copy=False), notes


def other_headings(
    body: Body, above: Sequence[Sequence[str]], columns: Sequence[Column]
) -> dict[str, tuple[str, ...]]:
    """For each column by name, its cells in the row just above the header and the rows under it.

    A heading that was merged across columns stands in the first of them alone.
    """
    rows = [body.cells(position) for position in np.flatnonzero(_subheadings(body)).tolist()]
    top = [cell.strip(BLANKS) for cell in above[-1]] if above else []
    if len(top) >= len(body.columns) and any(top[1:]) and not top[0].startswith("#"):
        for index in range(1, len(top)):
            top[index] = top[index] or top[index - 1]
        rows.insert(0, dict(enumerate(top)))
    used = _used(body.header, columns)
    headings = ([row.get(index, "") for row in rows] for index in used)
    found = (tuple(text for text in own if any(map(str.isalpha, text))) for own in headings)
    names = unique_names(body.header, used)[0]
    return {name: own for name, own in zip(names, found, strict=True) if own}


def _used(header: Sequence[str], columns: Sequence[Column]) -> list[int]:
    return [
        index
        for index, column in enumerate(columns)
        if header[index].strip(BLANKS) or not pd.isna(column).all()
    ]


def _repeated_headers(body: Body) -> np.ndarray:
    same = np.ones(len(body.columns[0]), dtype=bool)
    titled = [(title.strip(BLANKS), body.columns[at]) for at, title in enumerate(body.header)]
    for title, column in sorted(titled, key=lambda pair: len(pair[1].categories)):
        if title and title not in column.categories:
            return np.zeros_like(same)
        if title:
            same &= column.codes == column.categories.get_loc(title)
    return same


def _subheadings(body: Body) -> np.ndarray:
    """Directly under the header, lines of dashes, of units such as "(months)", or of more names."""
    found = np.zeros(len(body.columns[0]), dtype=bool)
    if len(found):
        found[0] = all(map(_SUBHEADING.fullmatch, body.cells(0).values()))
    for position in range(int(found[:1].sum()), min(_MOST_SUBHEADINGS, len(found) - 5)):
        if not _names_numbers(body, position):
            break
        found[position] = True
    return found


def _names_numbers(body: Body, position: int) -> bool:
    """Whether a row has no number or date, and has words of its own above two columns of them."""
    cells = body.cells(position)
    if any(map(is_value, cells.values())):
        return False
    below = np.arange(_MOST_SUBHEADINGS, min(len(body.columns[0]), 54))
    names = [
        cell
        for index, cell in cells.items()
        if not (is_missing(cell) or _NO_VALUE.search(cell))
        and cell not in list(body.columns[index][below])
        and _is_numeric(body.columns[index], below)
    ]
    return len(names) >= 2


def _comments(body: Body) -> np.ndarray:
    """Rows that open with # and hold no number or date, unless most rows open so, as ids may."""
    first = body.columns[0]
    found = np.zeros(len(first), dtype=bool)
    marked = np.flatnonzero(first.categories.astype(str).str.startswith(("#", "//")))
    rows = np.flatnonzero(np.isin(first.codes, marked)) if len(marked) else marked
    for position in rows[:_MOST_FOOTER_ROWS] if len(rows) < len(first) / 2 else ():
        cells = body.cells(position)
        found[position] = is_comment(cells) and not any(map(is_value, cells.values()))
    return found


def _footer_length(body: Body, kept: Ints, empty: np.ndarray) -> int:
    """A footer opens with a telltale word, after a gap, or with words in a column of numbers."""
    length = 0
    for count, position in enumerate(kept[:0:-1][:_MOST_FOOTER_ROWS], start=1):
        (first, opening), *others = body.cells(position).items()
        column = body.columns[first]
        if is_value(opening) or _recurs(column, position):
            break
        fitting = [
            is_value(cell) or _recurs(body.columns[index], position) for index, cell in others
        ]
        numeric = _is_numeric(column, kept[: min(len(kept) - count, 50)])
        if _FOOTER_OPENING.match(opening) and (numeric or sum(fitting) < len(body.columns) / 2):
            length = count
        elif any(fitting):
            break
        elif " " in opening and (numeric or empty[position - 1]):
            length = count
    return length


def _recurs(column: pd.Categorical, position: int) -> bool:
    return bool(np.count_nonzero(column.codes == column.codes[position]) > 1)


def _is_numeric(column: pd.Categorical, positions: Ints) -> bool:
    cells = [is_value(cell) for cell in column[positions].dropna()]
    return sum(cells) > 0.8 * len(cells)

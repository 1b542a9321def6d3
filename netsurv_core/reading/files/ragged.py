"""Rows of a text file that have lost or gained a separator or a quote."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Ints
from netsurv_core.reading.files.body import Body
from netsurv_core.reading.files.header import is_value
from netsurv_core.reading.files.numbers import is_missing
from netsurv_core.reading.files.separators import SPACES

_SAMPLE_ROWS = 1_000


def check_ragged_rows(
    body: Body, kept: Ints, ragged: Mapping[int, Sequence[str]], named: int, separator: str
) -> list[str]:
    """Refuses rows whose cells may be under the wrong names, and notes those that stop early.

    `ragged` has the cells of each row of unusual length by position, and `named` is the number
    of cells in the header.
    """
    for column in body.columns[named:]:
        for position in kept[column.codes[kept] >= 0][:1]:
            raise _misaligned(body, position, "more", separator)
    odd = np.intersect1d(np.fromiter(ragged, np.int64), kept, assume_unique=True)
    if not len(odd):
        return []
    width = len(body.columns)
    regular = np.setdiff1d(kept[: 20 * _SAMPLE_ROWS], odd)[:_SAMPLE_ROWS]
    usual = [_usual_cells(column, regular) for column in body.columns]
    short = []
    for count, position in enumerate(odd):
        cells = ragged[position]
        too_long = len(cells) > width
        if too_long and "".join(cells[width:]).strip():
            raise _misaligned(body, position, "more", separator)
        if separator == SPACES or (count < _SAMPLE_ROWS and _is_shifted(cells, usual, too_long)):
            raise _misaligned(body, position, "more" if too_long else "fewer", separator)
        if len(cells) < min(named, width):
            short.append(position)
    if not short:
        return []
    return [
        f"There are fewer cells than column names in {body.rows_named(np.array(short))}. "
        "The last columns are taken as missing there."
    ]


def check_quoted_lines(body: Body, separator: str) -> list[str]:
    """Refuses a cell that has swallowed the rows after it, as happens when a quote is left open."""
    between_cells = max(len(body.columns) - 1, 1)
    # Prose has a space after each comma, and rows do not, unless the whole file is written so.
    is_padded = any(title.startswith(" ") for title in body.header)
    spanning = np.zeros(len(body.columns[0]), dtype=bool)
    for column in body.columns:
        codes = np.flatnonzero(column.categories.astype(str).str.contains(r"[\r\n]"))
        spanning |= np.isin(column.codes, codes)
        for code in codes:
            cell = column.categories[code]
            in_prose = 0 if is_padded else cell.count(separator + " ")
            if cell.count(separator) - in_prose >= between_cells:
                raise _open_quote(body, int(np.argmax(column.codes == code)))
    if not spanning.any():
        return []
    return [
        f"A quoted cell spans several lines in {body.rows_named(np.flatnonzero(spanning))}. "
        "Rows are numbered as a spreadsheet shows them."
    ]


def _open_quote(body: Body, position: int) -> NetsurvError:
    return NetsurvError(
        f'In {body.name}, a quotation mark (") in row {body.first_row + position} is not closed, '
        "so later rows would be read as part of one cell. Close or remove it."
    )


def _misaligned(body: Body, position: int, more_or_fewer: str, separator: str) -> NetsurvError:
    advice = (
        "Write NA for a missing value and put quotes round text with spaces, or save it as CSV."
        if separator == SPACES
        else "Look there for a lost or extra separator, such as a comma in text without quotes."
    )
    return NetsurvError(
        f"In {body.name}, row {body.first_row + position} has {more_or_fewer} cells than there are "
        f"column names, so its values cannot be matched to columns. {advice}"
    )


def _kind(cell: str) -> str:
    if not is_value(cell):
        return "text"
    return "date" if re.search(r"\d[-./]\d+[-./]\d|[A-Za-z]{3}", cell) else "number"


def _usual_cells(column: pd.Categorical, positions: Ints) -> tuple[set[str], str | None]:
    """The values of a column in ordinary rows, and their commonest kind."""
    cells = [cell for cell in column[positions].dropna() if not is_missing(cell)]
    kinds = Counter(map(_kind, cells)).most_common(1)
    return set(cells), kinds[0][0] if kinds else None


def _is_shifted(
    cells: Sequence[str], usual: Sequence[tuple[set[str], str | None]], too_long: bool
) -> bool:
    """Whether a cell is a stranger in its own column but at home in the one it would have left."""
    if len(cells) < 2:
        return False
    for index, written in enumerate(cells[: len(usual)]):
        cell = written.strip()
        neighbour = index - 1 if too_long else index + 1
        values, kind = usual[index]
        if is_missing(cell) or cell in values or not 0 <= neighbour < len(usual):
            continue
        its_values, its_kind = usual[neighbour]
        if kind not in (None, _kind(cell)) and _kind(cell) == its_kind:
            return True
        if kind == "text" and cell in its_values:
            return True
    return False

"""Finds the row of column names among the first rows of a text file or a worksheet."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise, takewhile
from statistics import median

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files.columns import BLANKS
from netsurv_core.reading.files.numbers import is_missing

HEAD_ROWS = 300

_VALUE = re.compile(r"[-+−]?[.,]?\d[\d.,:/\-–+ TeE]*|\d{1,2}[- ]?[A-Za-z]{3}[- ]?\d{2,4}")
_AGE_OR_PERIOD = re.compile(r"(\d{1,4})(\s*[-–/]\s*\d{1,4}|\+)?")
_MOST_DATA_LIKE_TITLES = 3
_NEARLY_FULL = 0.75


def is_value(cell: str) -> bool:
    """Whether trimmed text is a number or a date."""
    return _VALUE.fullmatch(cell) is not None


def find_header(head: Sequence[Sequence[str]], name: str) -> int:
    """The index of the row that names the most columns, of those above the first row of data."""
    rows = [_filled(row) for row in head]
    comments = sum(1 for _ in takewhile(lambda row: not row or is_comment(row), rows))
    below = rows[comments] if any(rows[:comments]) and comments < len(rows) else {}
    if len(below) > 1 and not any(map(is_value, below.values())):
        # Comment lines can have a cell for each column, as cBioPortal's do. Otherwise the header
        # itself may be the last of them.
        with suppress(NetsurvError):
            return comments + find_header(head[comments:], name)
    written = [row for row in rows if row]
    if not written:
        raise NetsurvError(f"{name} is empty. Check that the export finished.")
    tabular = [row for row in written if len(row) > 1] or written
    usual = median(len(row) for row in tabular[len(tabular) // 3 :])
    repeats = Counter(cell for row in {tuple(row.items()) for row in written} for cell in row)
    width = _width(tabular)
    typical = head[rows.index(tabular[len(tabular) * 2 // 3])]
    candidates: dict[int, tuple[int, bool, bool]] = {}
    data_rows = 0
    found = False  # a row that will do, so that the next one with a number in it is data
    for index, row in enumerate(rows):
        if len(row) <= usual / 2:
            continue
        is_prose = _is_prose(head[index], unless=typical)
        is_full = len(row) >= _NEARLY_FULL * usual and not is_prose
        names = min(_count_names(row, repeats, first=not candidates), width)
        if names and not (found and any(map(is_value, row.values()))):
            table_follows = index + 1 < len(rows) and bool(rows[index + 1])
            candidates[index] = (names, not _is_prose(head[index]), table_follows)
            found = found or (is_full and names >= _NEARLY_FULL * usual)
        elif is_full:
            data_rows += 1
            if found or data_rows > _MOST_DATA_LIKE_TITLES:
                break
    if not candidates:
        raise NetsurvError(
            f"{name} has no row of column names above its data. "
            "Add one, such as: sex, age, diagnosis_date, exit_date, status."
        )
    return max(candidates, key=candidates.__getitem__)


def is_comment(row: Mapping[int, str]) -> bool:
    """Whether a row's filled cells, by column, open with the mark of a comment."""
    opening = row.get(0, "")
    return opening.startswith(("#", "//")) and not is_missing(opening)


def _filled(row: Sequence[str]) -> dict[int, str]:
    return {column: text for column, cell in enumerate(row) if (text := cell.strip(BLANKS))}


def _width(rows: Sequence[dict[int, str]]) -> int:
    """Caps a row's score, so that a title with many commas cannot outbid the header."""
    return len({column for row in rows[len(rows) // 3 :] for column in row})


def _count_names(row: dict[int, str], repeats: Counter[tuple[int, str]], first: bool) -> int:
    """How many cells could name a column: none, if the row looks like data."""
    values = [cell for cell in row.values() if is_value(cell)]
    words = [cell for cell in row.items() if _is_word(cell[1])]
    recurring = sum(repeats[cell] > 1 for cell in words)
    if recurring and (values or not first):
        # A header's words can recur in a second header, but a level in a row with numbers is data.
        return 0
    if _is_axis(values) and (words or 0 not in row):
        return len(row)
    if len(values) > len(row) / 3 or not all(map(_AGE_OR_PERIOD.fullmatch, values)):
        return 0
    return len(words)


def _is_word(cell: str) -> bool:
    return not (is_value(cell) or is_missing(cell)) and any(map(str.isalnum, cell))


def _is_axis(values: Sequence[str]) -> bool:
    """Years or ages across the top of a wide table."""
    matches = [_AGE_OR_PERIOD.fullmatch(value) for value in values]
    starts = [int(match[1]) for match in matches if match]
    if not starts or len(starts) < len(values):
        return False
    years = all(1750 <= start <= 2200 for start in starts)
    rising = all(earlier < later for earlier, later in pairwise(starts))
    return years or (rising and (len(starts) >= 5 or starts[0] == 0))


def _is_prose(row: Sequence[str], unless: Sequence[str] = ()) -> bool:
    """A sentence split at its commas, or a "Label:" line, `unless` that other row is one too."""
    cells = [cell for cell in row if cell.strip()]
    spaced = len(cells) > 1 and all(cell.startswith(" ") for cell in cells[1:])
    labelled = bool(cells) and (cells[0].startswith("# ") or cells[0].rstrip().endswith(":"))
    return (spaced or labelled) and not (unless and _is_prose(unless))

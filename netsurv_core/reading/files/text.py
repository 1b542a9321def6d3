"""Delimited text. Python's csv module reads the first rows, and Arrow the many that follow."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice, pairwise, zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files.body import (
    Body,
    data_rows,
    named_frame,
    other_headings,
    titles_above,
)
from netsurv_core.reading.files.columns import BLANKS, text_column, without_unused_levels
from netsurv_core.reading.files.encodings import as_utf8
from netsurv_core.reading.files.header import HEAD_ROWS, find_header
from netsurv_core.reading.files.numbers import decimal_comma_evidence
from netsurv_core.reading.files.ragged import check_quoted_lines, check_ragged_rows
from netsurv_core.reading.files.separators import (
    SEPARATOR_NAMES,
    SPACES,
    declared_separator,
    find_separator,
    for_parser,
)
from netsurv_core.reading.files.sheet import Sheet
from netsurv_core.reading.files.source import Source, check_shape

_BLOCK_BYTES = 2**22
_THREADS = 4
_MOST_GRID_CELLS = 20_000_000


@dataclass(frozen=True, eq=False)
class _Text:
    name: str
    data: bytes  # UTF-8
    separator: str
    lines: int
    notes: list[str]

    def records(self) -> Iterator[tuple[list[str], int]]:
        """Each row's cells, and the offset of the byte after it."""
        end = 0

        def lines() -> Iterator[str]:
            nonlocal end
            for line in io.TextIOWrapper(io.BytesIO(self.data), "utf-8", newline=""):
                end += len(line.encode())
                yield line

        count = 0
        try:
            for cells in csv.reader(lines(), delimiter=self.separator):
                count += 1
                check_shape(self.name, count, len(cells))
                yield cells, end
        except csv.Error:
            raise _endless_cell(self.name, count + 1) from None


def read_text_grid(source: Source, encoding: str | None) -> list[list[str]]:
    rows = [cells for cells, _ in _prepared(source, encoding).records()]
    width = max(map(len, rows), default=0)
    if len(rows) * width > _MOST_GRID_CELLS:
        raise NetsurvError(f"{source.name} is too large for this layout. Save it as a plain table.")
    return [[cell.strip(BLANKS) for cell in row] + [""] * (width - len(row)) for row in rows]


def read_text(source: Source, encoding: str | None) -> Sheet:
    text = _prepared(source, encoding)
    records = list(islice(text.records(), HEAD_ROWS))
    head = [cells for cells, _ in records]
    if declared_separator(text.data):
        head[0] = []
    at = find_header(head, text.name)
    preamble, notes = titles_above(head[:at], text.separator)
    header, start = records[at]
    if _has_row_names(text, header, head[at + 1 :], start):
        header = ["row name", *header]
        notes.append("Each row starts with a row name, as R writes them.")
    width = _width(header, head[at + 1 :])
    check_shape(text.name, text.lines - at - 1, width)
    columns, ragged = _parse(text, start, width, first_row=at + 2)
    body = Body(text.name, [*header, *[""] * width][:width], columns, first_row=at + 2)
    if text.data.find(b'"', start) >= 0 and text.lines > at + 1 + len(columns[0]):
        notes += check_quoted_lines(body, text.separator)
    kept, skipped = data_rows(body)
    notes += skipped + _drop_cut_cell(text, body, ragged, kept[-1])
    notes += check_ragged_rows(body, kept, ragged, len(header), text.separator)
    if len(kept) < len(columns[0]):
        columns = [without_unused_levels(column[kept]) for column in columns]
    frame, renamed = named_frame(body.header, columns)
    decimal_comma = decimal_comma_evidence(frame, point_is_usual=text.separator == ",")
    if decimal_comma:
        notes.append("Numbers are written with a decimal comma.")
    all_notes = (*text.notes, *notes, *renamed)
    headings = other_headings(body, head[:at], columns)
    rows = kept + body.first_row
    return Sheet(text.name, frame, rows, {}, decimal_comma, preamble, all_notes, headings)


def _prepared(source: Source, encoding: str | None) -> _Text:
    data, notes = as_utf8(source, encoding)
    lines = _count_lines(data)
    check_shape(source.name, lines - HEAD_ROWS, 1)
    separator = declared_separator(data) or find_separator(data)
    if separator != ",":
        word = "spaces" if separator == SPACES else SEPARATOR_NAMES.get(separator, f'"{separator}"')
        notes.append(f"Cells are separated by {word}.")
    return _Text(source.name, for_parser(data, separator), separator, lines, notes)


def _count_lines(data: bytes) -> int:
    lines = data.count(b"\n") + (not data.endswith((b"\n", b"\r")))
    return lines + data.count(b"\r") - data.count(b"\r\n") if b"\r" in data else lines


def _width(header: Sequence[str], rows: Sequence[Sequence[str]]) -> int:
    """The usual number of cells in a row. With trailing separators it is not the header's."""
    named = max(index for index, title in enumerate(header) if title.strip(BLANKS)) + 1
    lengths = Counter(len(row) for row in rows if len(row) >= named)
    return max(lengths, key=lambda length: (lengths[length], -length), default=named)


def _has_row_names(
    text: _Text, header: Sequence[str], rows: Sequence[Sequence[str]], start: int
) -> bool:
    """R's write.table numbers the rows and gives that column no name."""
    rows = [row for row in rows if row]
    if not all(len(row) == len(header) + 1 and re.fullmatch("[0-9]{1,9}", row[0]) for row in rows):
        return False
    return (
        any(row[-1].strip() for row in rows)
        and all(int(above[0]) < int(below[0]) for above, below in pairwise(rows))
        # Without the quotes, an unquoted decimal comma would look the same.
        and (text.separator != "," or text.data.startswith(b'"', start))
    )


def _parse(
    text: _Text, start: int, width: int, first_row: int
) -> tuple[list[pd.Categorical], dict[int, list[str]]]:
    """Every row from `start` on, cut or padded to `width`, and the cells of those that were."""
    lines: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        lines[row.number - 2] = row.text
        return "skip"

    names = [str(index) for index in range(width)]
    try:
        # Arrow numbers odd rows only on one thread. It starts on the header's line ending, an
        # empty row that is dropped below, because it refuses input with no rows.
        start -= 2 if text.data.endswith(b"\r\n", 0, start) else 1
        rest = pa.py_buffer(text.data)[start:] if text.data[start] in b"\r\n" else b"\n"
        table = pyarrow.csv.read_csv(
            pa.BufferReader(rest),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(
                delimiter=text.separator,
                newlines_in_values=b'"' in text.data,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False
            ),
        ).slice(1)
    except pa.ArrowInvalid:
        # A row has outgrown a block. Reading row by row is slower, but finds which.
        ends = [end for _, end in text.records()]
        raise _endless_cell(text.name, int(np.argmax(np.diff(ends, prepend=0))) + 1) from None
    ragged = {at: _cells(text, line, first_row + at) for at, line in lines.items()}
    columns = _with_ragged_rows(table.columns, ragged) if ragged else table.columns
    with ThreadPoolExecutor(_THREADS) as pool:
        return list(pool.map(text_column, columns)), ragged


def _cells(text: _Text, line: str, row: int) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=text.separator))
    except csv.Error:
        raise _endless_cell(text.name, row) from None


def _with_ragged_rows(
    columns: Sequence[pa.ChunkedArray], ragged: dict[int, list[str]]
) -> list[pa.ChunkedArray]:
    regular = len(columns[0])
    is_ragged = np.zeros(regular + len(ragged), dtype=bool)
    is_ragged[list(ragged)] = True
    order = np.where(is_ragged, regular + np.cumsum(is_ragged), np.cumsum(~is_ragged)) - 1
    extras = zip_longest(*ragged.values())
    merged = []
    for column in columns:
        extra = pa.array(next(extras, [None] * len(ragged)), column.type)
        merged.append(pa.chunked_array([*column.chunks, extra]).take(order))
    return merged


def _drop_cut_cell(text: _Text, body: Body, ragged: dict[int, list[str]], last: int) -> list[str]:
    """Where a file stops in mid-row, its last cell may be half a value: 12 for 123."""
    stops_early = last == len(body.columns[0]) - 1 and not text.data.endswith((b"\n", b"\r"))
    cells = ragged.get(last, [])
    if not stops_early or len(ragged) > 1 or not 0 < len(cells) < len(body.columns):
        return []
    body.columns[len(cells) - 1][last] = np.nan
    cells[-1] = ""
    return [
        f"The file stops in the middle of row {body.first_row + last}, so it may have been cut "
        "short. The last value there is taken as missing."
    ]


def _endless_cell(name: str, row: int) -> NetsurvError:
    return NetsurvError(
        f"In {name}, a cell that starts in row {row} is far too long. Look there for a quotation "
        'mark (") that is not closed, and check that the file is a table.'
    )

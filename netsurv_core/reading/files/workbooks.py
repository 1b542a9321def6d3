"""Excel and OpenDocument workbooks."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files.body import (
    Body,
    data_rows,
    named_frame,
    other_headings,
    titles_above,
)
from netsurv_core.reading.files.choosing import choose
from netsurv_core.reading.files.columns import BLANKS, Column, listed_column, text_of
from netsurv_core.reading.files.frames import column_of_values
from netsurv_core.reading.files.header import HEAD_ROWS, find_header, is_value
from netsurv_core.reading.files.isolation import Reply, parse_apart
from netsurv_core.reading.files.numbers import decimal_comma_evidence
from netsurv_core.reading.files.packing import Archive
from netsurv_core.reading.files.sheet import Sheet
from netsurv_core.reading.files.source import Source

_COMMA_NUMBER = re.compile(r"[-+−]?[\d.]+,\d+")
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


@dataclass(frozen=True, eq=False)
class _Cells:
    """One column of a worksheet from its first row: `values[codes]`."""

    codes: np.ndarray
    values: list[object]

    @cached_property
    def texts(self) -> list[str]:
        return [text_of(value).strip(BLANKS) for value in self.values]

    def as_text(self, first: int) -> pd.Categorical:
        return listed_column(self.codes[first:], self.texts)

    def typed(self, rows: np.ndarray, among_commas: bool) -> Column:
        empty = np.array([not text for text in self.texts])
        used, codes = np.unique(
            np.where(empty[self.codes], -1, self.codes)[rows], return_inverse=True
        )
        values = [self.values[code] for code in used if code >= 0]
        codes -= used[0] < 0
        if among_commas and any(isinstance(value, str) for value in values):
            values = [_plainly_decimal(value) for value in values]
        return column_of_values(codes, values)


def _plainly_decimal(value: object) -> object:
    """A true number 1.234 must not be taken for 1234 beside text that has decimal commas."""
    if isinstance(value, float) and _LIKE_THOUSANDS.fullmatch(text_of(value)):
        return text_of(value) + "0"
    return value


def worksheet_names(source: Source) -> tuple[str, ...]:
    return tuple(sheet["name"] for sheet in _parse(source, sheets=[]).content["sheets"])


def read_worksheet_grid(source: Source, sheet: str | None, prefix: str) -> list[list[str]]:
    return _grid(_worksheet(source, sheet, prefix)[0], rows=None)


def read_worksheet(source: Source, sheet: str | None, prefix: str) -> Sheet:
    columns, notes = _worksheet(source, sheet, prefix)
    head = _grid(columns, HEAD_ROWS)
    at = find_header(head, source.name)
    preamble, titles = titles_above(head[:at], " ")
    body = Body(source.name, head[at], [cells.as_text(at + 1) for cells in columns], at + 2)
    kept, skipped = data_rows(body)
    commas = any(
        "," in text and _COMMA_NUMBER.fullmatch(text) for cells in columns for text in cells.texts
    )
    typed = [cells.typed(kept + at + 1, commas) for cells in columns]
    frame, renamed = named_frame(head[at], typed)
    decimal_comma = decimal_comma_evidence(frame, point_is_usual=True)
    all_notes = (*notes, *titles, *skipped, *renamed)
    headings = other_headings(body, head[:at], typed)
    rows = kept + body.first_row
    return Sheet(source.name, frame, rows, {}, decimal_comma, preamble, all_notes, headings)


def _parse(source: Source, sheets: list[str] | None) -> Reply:
    size = Archive(source).unpacked_size if Archive.holds(source.data) else len(source.data)
    return parse_apart(source, "an Excel workbook", size, format="workbook", sheets=sheets)


def _worksheet(source: Source, sheet: str | None, prefix: str) -> tuple[list[_Cells], list[str]]:
    """The chosen sheet, or else the only one that holds a table."""
    reply = _parse(source, None if sheet is None else [sheet.strip().casefold()])
    entries = reply.content["sheets"]
    sheets = {
        entry["name"]: [_cells(reply, column) for column in entry.get("columns", [])]
        for entry in entries
    }
    tables = [entry for entry in entries if _holds_table(sheets[entry["name"]])]
    likely = (
        [entry["name"] for entry in tables if entry["visible"]]
        or [entry["name"] for entry in tables]
        or [name for name, columns in sheets.items() if columns]
    )
    if sheet is None and not likely:
        raise NetsurvError(f"{source.name} is empty. Check that the export finished.")
    chosen = choose(source.name, "sheet", list(sheets), likely, sheet, prefix)
    return sheets[chosen], [f'Read from the sheet "{chosen}".'] if len(sheets) > 1 else []


def _cells(reply: Reply, column: dict[str, Any]) -> _Cells:
    values = [
        datetime.datetime.fromisoformat(value["date"]) if isinstance(value, dict) else value
        for value in column["values"]
    ]
    return _Cells(reply.next_array(column), values)


def _grid(columns: Sequence[_Cells], rows: int | None) -> list[list[str]]:
    texts = [[cells.texts[code] for code in cells.codes[:rows]] for cells in columns]
    return [list(row) for row in zip(*texts, strict=True)]


def _holds_table(columns: Sequence[_Cells]) -> bool:
    """Notes and lists of variables have no run of rows with a number beside another cell."""
    rows = [list(filter(None, row)) for row in _grid(columns, HEAD_ROWS)]
    wide = [row for row in rows if len(row) > 1]
    return len(wide) > 1 and sum(any(map(is_value, row)) for row in wide) >= len(wide) / 4

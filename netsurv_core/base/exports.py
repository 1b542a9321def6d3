"""Tables as CSV and xlsx, in which text from a user's file stays text."""

import io
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?[0-9]*\.?[0-9]+(e[+-]?[0-9]+)?%?", re.IGNORECASE)


def to_csv(table: pd.DataFrame, float_format: str | None = "%.6f") -> str:
    """CSV in which text that a spreadsheet would run as a formula gains a leading apostrophe."""
    safe = table.rename(columns=_defuse)
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(_defuse))
    return str(safe.to_csv(index=False, float_format=float_format, lineterminator="\n"))


def to_xlsx(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook with one sheet a table, built in memory."""
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer, engine="xlsxwriter", engine_kwargs={"options": options}) as book:
        for number, (title, table) in enumerate(tables.items(), start=1):
            name = re.sub(r"[\[\]:*?/\\']", " ", title).strip()[:31] or "Table"
            if name.casefold() in map(str.casefold, book.sheets):
                name = f"{name[:26]} {number}"
            sheet = book.book.add_worksheet(name)
            # XlsxWriter reads "{=...}" as an array formula whatever the options say.
            sheet.add_write_handler(str, _write_as_text)
            table.to_excel(book, sheet_name=name, index=False, freeze_panes=(1, 0))
            sheet.autofit()
    return buffer.getvalue()


def _write_as_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> int | None:
    return int(sheet.write_string(row, column, text, *style)) if text else None


def _defuse(value: object) -> object:
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value

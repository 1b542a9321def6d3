"""Runs one native parser on standard input. `isolation` starts this file as a script.

It imports nothing of netsurv, so that it starts quickly. It writes one line of JSON and then the
raw arrays that the JSON describes.
"""

import contextlib
import datetime
import io
import json
import sys
from array import array
from collections.abc import Iterable
from itertools import islice
from typing import Any

Reply = dict[str, Any]

_BATCH_ROWS = 1_000
_LISTS_UP_TO_BYTES = 2**22  # below this, importing pandas costs more than it saves


class TooLarge(Exception):
    """Carries the numbers of rows and columns."""


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline())
    _limit_resources(request["memory"])
    data = sys.stdin.buffer.read()
    arrays: list[Any] = []
    read = _workbook if request["format"] == "workbook" else _statistical
    try:
        reply = read(data, request, arrays)
    except TooLarge as shape:
        reply, arrays = {"too_large": shape.args}, []
    except Exception as error:
        reply, arrays = {"error": f"{type(error).__name__}: {error}"}, []
    sys.stdout.buffer.write(json.dumps(reply).encode() + b"\n")
    for values in arrays:
        sys.stdout.buffer.write(values)


def _limit_resources(memory: int) -> None:
    if sys.platform != "win32":
        import resource

        # A core dump would put patient data on the disk.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # macOS may refuse
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))


def _check_shape(rows: int, columns: int, request: Reply) -> None:
    most_rows, most_columns, most_cells = request["limits"]
    if rows > most_rows or columns > most_columns or rows * columns > most_cells:
        raise TooLarge(rows, columns)


class _Coder:
    """Gathers a column as its distinct values and a code for each cell."""

    def __init__(self) -> None:
        self._code_of: dict[Any, int] = {}
        self._codes = array("i")

    def add(self, cells: Iterable[Any]) -> "_Coder":
        code_of = self._code_of
        self._codes.extend([code_of.setdefault(cell, len(code_of)) for cell in cells])
        return self

    def finish(self, arrays: list[Any]) -> Reply:
        arrays.append(self._codes)
        return {"length": len(self._codes), "values": [_plain(value) for value in self._code_of]}


def _plain(value: Any) -> Any:
    if isinstance(value, datetime.date):
        return {"date": value.isoformat()}
    return value if isinstance(value, str | int | float | None) else str(value)


def _workbook(data: bytes, request: Reply, arrays: list[Any]) -> Reply:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for entry in book.sheets_metadata:
        if entry.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet: Reply = {"name": entry.name, "visible": entry.visible == SheetVisibleEnum.Visible}
        if request["sheets"] is None or entry.name.strip().casefold() in request["sheets"]:
            coders = _worksheet(book.get_sheet_by_name(entry.name), request)
            sheet["columns"] = [coder.finish(arrays) for coder in coders]
        sheets.append(sheet)
    return {"sheets": sheets}


def _worksheet(cells: Any, request: Reply) -> list[_Coder]:
    if cells.end is None:
        return []
    last_row, last_column = cells.end
    _check_shape(last_row, last_column + 1, request)
    coders = [_Coder() for _ in range(last_column + 1)]
    rows = cells.iter_rows()  # from the first row, but only from the first column in use
    while batch := list(islice(rows, _BATCH_ROWS)):
        columns = list(zip(*batch, strict=True))
        margin = [[""] * len(batch)] * (len(coders) - len(columns))
        for coder, column in zip(coders, [*margin, *columns], strict=True):
            coder.add(column)
    return coders


def _statistical(data: bytes, request: Reply, arrays: list[Any]) -> Reply:
    import numpy as np
    import pyreadstat

    read = getattr(pyreadstat, f"read_{request['format']}")
    options: dict[str, Any] = {"output_format": "dict"}
    if request["encoding"] and request["format"] != "por":
        options["encoding"] = request["encoding"]
    if request["format"] == "sas7bcat":
        formats = read(io.BytesIO(data), **options)[1].value_labels
        return {
            "formats": {name.rstrip("."): list(labels.items()) for name, labels in formats.items()}
        }
    meta = read(io.BytesIO(data), metadataonly=True, **options)[1]
    _check_shape(meta.number_rows or 0, meta.number_columns, request)
    if len(data) > _LISTS_UP_TO_BYTES:
        options["output_format"] = "pandas"
    if request["format"] == "sav":
        options["user_missing"] = True
    table, meta = read(io.BytesIO(data), disable_datetime_conversion=True, **options)
    columns = []
    for name in meta.column_names:
        storage = meta.readstat_variable_types[name]
        if storage == "string":
            column = _Coder().add(table[name]).finish(arrays)
        else:
            arrays.append(np.ascontiguousarray(table[name], dtype=np.float64))
            column = {"length": len(arrays[-1])}
        column |= {
            "name": name or "",
            "description": meta.column_names_to_labels.get(name) or "",
            "storage": storage,
            "format": meta.original_variable_types.get(name) or "",
            "labels": list(meta.variable_value_labels.get(name, {}).items()),
            "missing": meta.missing_ranges.get(name, []),
        }
        columns.append(column)
    return {"columns": columns}


if __name__ == "__main__":
    main()

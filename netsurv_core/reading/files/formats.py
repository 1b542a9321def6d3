"""Tells a file's format from its content, unpacks it, and hands it to the right reader."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files import frames, r_objects, statistical, text, workbooks
from netsurv_core.reading.files.choosing import choose
from netsurv_core.reading.files.columns import text_of
from netsurv_core.reading.files.packing import Archive, decompressed, is_compressed
from netsurv_core.reading.files.sheet import RArray, Sheet
from netsurv_core.reading.files.source import Source, check_file_size

_SIGNATURES = {
    "workbook": rb"\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1[\x00-\x1f]",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01[\x00\x01]",
    "sav": rb"\$FL[23]",
    "por": rb".{40}ASCII SPSS PORT FILE",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "r": rb"(RD[XAB][23]\r?\n)?(X\n\x00\x00\x00|B\n[\x02\x03]\x00|A\r?\n[23]\r?\n\d{6}\r?\n)",
}
_NOT_TABLES = {
    "a PDF document": rb"%PDF-",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    "a web page or XML": rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)",
    "JSON": rb'\s*(\[\s*)?\{\s*"',
    "a Python pickle, which is never opened": rb"\x80[\x02-\x05]",
    "an archive of a kind that is not read": rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar",
    "a database": rb"SQLite format 3|.{4}Standard (Jet|ACE) DB",
    "a SAS catalogue, which holds only labels": rb"\x00{12}\xc2\xea\x81\x63",
}
_MOST_LAYERS = 4


@dataclass(frozen=True, eq=False)
class _Unpacked:
    source: Source
    sheet: str | None  # what is left to choose, once a zip's file has been chosen
    format: str = "text"
    prefix: str = ""  # "file.xlsx:", where that choice was needed
    catalogue: Source | None = None
    notes: tuple[str, ...] = ()


def read_sheet(source: Source, sheet: str | None = None, encoding: str | None = None) -> Sheet:
    """The table in a file. `sheet` names a worksheet, or a file in a zip."""
    file = _unpack(source, sheet)
    table = _read(file, encoding)
    is_one_column = table.frame.shape[1] == 1 and file.format in ("text", "workbook")
    if is_one_column and re.search("[,;|]", table.frame.columns[0]):
        table = _split_again(table)
    return replace(table, notes=file.notes + table.notes)


def sheet_names(source: Source) -> tuple[str, ...]:
    """The sheets of a workbook or the files of a zip that has several, and otherwise nothing."""
    if Archive.holds(source.data):
        archive = Archive(source)
        if not archive.is_workbook and len(archive.data_files) > 1:
            return tuple(archive.data_files)
    elif is_compressed(source.data):  # not worth unpacking: nobody gzips a workbook
        return ()
    file = _unpack(source, None)
    return workbooks.worksheet_names(file.source) if file.format == "workbook" else ()


def read_grid(
    source: Source, sheet: str | None = None, encoding: str | None = None
) -> list[list[str]]:
    """Every cell as trimmed text, from the first row and column, in rows of equal length."""
    file = _unpack(source, sheet)
    if file.format == "workbook":
        return workbooks.read_worksheet_grid(file.source, file.sheet, file.prefix)
    if file.format == "text":
        return text.read_text_grid(file.source, encoding)
    frame = _read(file, encoding).frame
    rows = frame.itertuples(index=False, name=None)
    return [
        list(frame),
        *(["" if pd.isna(cell) else text_of(cell) for cell in row] for row in rows),
    ]


def read_r_array(source: Source) -> RArray | None:
    """The array in an R file, such as a ratetable, or None if the file holds anything else."""
    if Archive.holds(source.data):
        archive = Archive(source)
        if archive.is_workbook or len(archive.data_files) != 1:
            return None
    file = _unpack(source, None)
    return r_objects.read_array(file.source) if file.format == "r" else None


def _read(file: _Unpacked, encoding: str | None) -> Sheet:
    if file.format == "workbook":
        return workbooks.read_worksheet(file.source, file.sheet, file.prefix)
    if file.format == "parquet":
        return frames.read_parquet(file.source)
    if file.format == "r":
        return r_objects.read_r_frame(file.source)
    if file.format in statistical.KINDS:
        return statistical.read_statistical(file.source, file.format, encoding, file.catalogue)
    return text.read_text(file.source, encoding)


def _split_again(table: Sheet) -> Sheet:
    """A spreadsheet that opens a CSV with the wrong separator saves each row as a single cell."""
    lines = np.full(table.rows[-1], "", dtype=object)
    lines[table.rows - 1] = [
        "" if pd.isna(cell) else text_of(cell) for cell in table.frame.iloc[:, 0]
    ]
    lines[table.rows[0] - 2] = table.frame.columns[0]
    split = text.read_text(Source(table.name, "\n".join([*lines, ""]).encode()), "utf-8")
    notes = (*table.notes, "Each row was a single cell, and is split into columns.", *split.notes)
    return replace(split, preamble=table.preamble, notes=notes)


def _unpack(source: Source, sheet: str | None) -> _Unpacked:
    check_file_size(source.name, len(source.data))
    file = _Unpacked(source, sheet)
    for _ in range(_MOST_LAYERS):
        if is_compressed(file.source.data):
            file = replace(file, source=decompressed(file.source))
        elif not Archive.holds(file.source.data):
            return replace(file, format=_format_of(file.source))
        elif (archive := Archive(file.source)).is_workbook:
            return replace(file, format="workbook")
        else:
            file = _member(file, archive)
    raise NetsurvError(f"{source.name} is packed several times over. Unpack it first.")


def _member(file: _Unpacked, archive: Archive) -> _Unpacked:
    name, members = file.source.name, archive.data_files
    if not members:
        raise NetsurvError(f"{name} holds no data file. Check what was zipped.")
    if len(members) == 1 and file.sheet != members[0]:
        member, sheet, prefix = members[0], file.sheet, file.prefix
    else:
        wanted, sheet = file.sheet, None
        if wanted and wanted not in members and ":" in wanted:
            wanted, sheet = wanted.split(":", 1)
        member = choose(name, "file", archive.files, members, wanted, file.prefix)
        prefix = f"{file.prefix}{member}:"
    catalogues = [entry for entry in archive.files if entry.lower().endswith(".sas7bcat")]
    return _Unpacked(
        archive.read(member),
        sheet,
        prefix=prefix,
        catalogue=archive.read(catalogues[0]) if len(catalogues) == 1 else None,
        notes=(*file.notes, f'Read from "{member}" in {name}.'),
    )


def _format_of(source: Source) -> str:
    head = source.data[:512]
    for format_name, signature in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return format_name
    for kind, signature in _NOT_TABLES.items():
        if re.match(signature, head, re.DOTALL):
            raise NetsurvError(f"{source.name} is {kind}. Save the table as CSV or .xlsx.")
    return "text"

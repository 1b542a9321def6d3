"""Stata, SPSS and SAS files, with their value labels and dates."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.base.labels import label_of
from netsurv_core.base.wording import counted
from netsurv_core.reading.files.columns import (
    SECONDS_PER_DAY,
    Column,
    dates_from_seconds,
    labelled_column,
    listed_column,
    widened,
    without_unused_levels,
)
from netsurv_core.reading.files.frames import typed_sheet
from netsurv_core.reading.files.isolation import ParserRefused, Reply, parse_apart
from netsurv_core.reading.files.sheet import Sheet
from netsurv_core.reading.files.source import Source, damaged, reading_as

KINDS = {
    "dta": "a Stata file",
    "sav": "an SPSS file",
    "por": "an SPSS portable file",
    "sas7bdat": "a SAS file",
    "xport": "a SAS transport file",
}

_FROM_1960 = -3_653 * SECONDS_PER_DAY
_FROM_1582 = -141_428 * SECONDS_PER_DAY
# The display format is all that marks a date: (formats, seconds in one unit, origin).
_STATA = [(r"%-?t?d.*", SECONDS_PER_DAY, _FROM_1960), (r"%-?t[cC].*", 0.001, _FROM_1960)]
_SPSS = [(r"([AEJS]?DATE|DATETIME|YMDHMS|MOYR|QYR|WKYR)[\d.]*", 1, _FROM_1582)]
_SAS = [
    (
        r"(DATETIME|DATEAMPM|MDYAMPM|(E|B|IS)8601D[TNZX]|DT[A-Z]+|NLDATM[A-Z]*|[A-Z]{3}DFDT)[\d.]*",
        1,
        _FROM_1960,
    ),
    (
        r"(DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|(E|B|IS)8601DA|MONYY|YYMON|YEAR|"
        r"JULIAN|WEEKDAT[EX]|WORDDAT[EX]|NLDATE[A-Z]*|[A-Z]{3}DF(DD|DE|MY|WDX|WKX))[\d.]*",
        SECONDS_PER_DAY,
        _FROM_1960,
    ),
]
_DATE_FORMATS: dict[str, Sequence[tuple[str, float, int]]] = {
    "dta": _STATA,
    "sav": _SPSS,
    "por": _SPSS,
    "sas7bdat": _SAS,
    "xport": _SAS,
}
# Stata also counts months, quarters, halves and weeks from 1960.
_STATA_PERIODS = {"m": (12, "{}-{:02}"), "q": (4, "{}q{}"), "h": (2, "{}h{}"), "w": (52, "{}w{}")}
_TRANSPORT_RECORD_BYTES = 80
_MOST_COMPRESSION = 10


def read_statistical(
    source: Source, format_name: str, encoding: str | None, catalogue: Source | None
) -> Sheet:
    """SAS keeps its value labels apart, in a `catalogue`."""
    kind = KINDS[format_name]
    if format_name == "xport" and len(source.data) % _TRANSPORT_RECORD_BYTES:
        raise damaged(source.name, kind)  # it has no row count that would show a cut
    reply, notes = _parse(source, kind, format_name, encoding)
    formats = {}
    if catalogue and format_name in ("sas7bdat", "xport"):
        formats = _parse(catalogue, "a SAS catalogue", "sas7bcat", encoding)[0].content["formats"]
        notes.append(f"Value labels are taken from {catalogue.name}.")
    columns, value_codes = [], []
    with reading_as(source.name, kind):
        for entry in reply.content["columns"]:
            column = _without_declared_missing(_stored(reply, entry), entry, notes)
            labels = entry["labels"] or formats.get(entry["format"].rstrip("0123456789."), [])
            dates = _dates(column, entry["format"], format_name)
            column, codes = labelled_column(column, dict(labels)) if labels else (column, {})
            columns.append(column if dates is None else dates)
            value_codes.append(codes if dates is None else {})
        titles = [entry["name"] for entry in reply.content["columns"]]
        descriptions = [entry["description"] for entry in reply.content["columns"]]
        return typed_sheet(source.name, titles, columns, value_codes, notes, descriptions)


def _parse(
    source: Source, kind: str, format_name: str, encoding: str | None
) -> tuple[Reply, list[str]]:
    size = len(source.data) * (_MOST_COMPRESSION if source.data.startswith(b"$FL3") else 1)
    try:
        return parse_apart(source, kind, size, format=format_name, encoding=encoding), []
    except ParserRefused as refusal:
        if encoding or not re.search("encoding|Unicode", refusal.reason):
            raise
    reply = parse_apart(source, kind, size, format=format_name, encoding="windows-1252")
    return reply, ["The text is read as windows-1252. If letters look wrong, name the encoding."]


def _stored(reply: Reply, entry: dict[str, Any]) -> Column:
    values = reply.next_array(entry)
    if "values" in entry:
        texts = [value if isinstance(value, str) else None for value in entry["values"]]
        return listed_column(values, texts)
    return widened(values) if entry["storage"] == "float" else values


def _without_declared_missing(column: Column, entry: dict[str, Any], notes: list[str]) -> Column:
    """SPSS lets a file declare codes such as 9 or 999 to be missing."""
    for span in entry["missing"]:
        low, high = span["lo"], span["hi"]
        if isinstance(column, pd.Categorical):
            missing = column.isin([label_of(low)])
        else:
            missing = (column >= low) & (column <= high)
        if missing.any():
            column[missing] = np.nan
            codes = label_of(low) if low == high else f"{label_of(low)} to {label_of(high)}"
            notes.append(
                f'The file declares {codes} to be missing in "{entry["name"]}" '
                f"({counted(missing.sum(), 'row')})."
            )
    return without_unused_levels(column) if isinstance(column, pd.Categorical) else column


def _dates(column: Column, display: str, format_name: str) -> Column | None:
    if isinstance(column, pd.Categorical):
        return None
    for pattern, unit, origin in _DATE_FORMATS[format_name]:
        if re.fullmatch(pattern, display, re.IGNORECASE):
            return dates_from_seconds(np.clip(column, -1e18, 1e18) * unit + origin)
    if period := re.match(r"%-?t([mqhw])", display):
        per_year, template = _STATA_PERIODS[period[1]]
        codes, counts = pd.factorize(column)
        parts = (divmod(int(count), per_year) for count in counts)
        return listed_column(codes, [template.format(1960 + year, n + 1) for year, n in parts])
    return None

"""The three kinds of column that a Sheet holds, and their names."""

import datetime
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from netsurv_core.base.labels import label_of
from netsurv_core.base.units import Floats

Column: TypeAlias = np.ndarray | pd.Categorical

BLANKS = " \t\r\n\v\f\u00a0\u2007\u2009\u200b\u202f\u3000\ufeff"
SECONDS_PER_DAY = 86_400
_MOST_LEVELS = 50_000  # a column with more holds ids or measurements
_EXCEL_TEXT_FORMULA = r'^="([^"]*)"$'  # how some exports keep leading zeros
_FIRST_SECOND, _LAST_SECOND = -62_135_596_800, 253_402_300_799  # the years 1 to 9999


def text_column(cells: pa.Array | pa.ChunkedArray) -> pd.Categorical:
    if not len(cells):  # older releases of pyarrow cannot combine no chunks
        cells = pa.array([], cells.type)
    encoded = pc.dictionary_encode(cells)
    if isinstance(encoded, pa.ChunkedArray):
        encoded = encoded.combine_chunks()
    return coded_column(encoded.indices.fill_null(-1).to_numpy(), encoded.dictionary)


def coded_column(codes: np.ndarray, texts: pa.Array, distinct: bool = True) -> pd.Categorical:
    """`texts[codes]` trimmed, with empty cells and the code -1 missing."""
    trimmed = pc.utf8_trim(texts, BLANKS)
    if pc.any(pc.starts_with(trimmed, '="')).as_py():
        trimmed = pc.replace_substring_regex(trimmed, _EXCEL_TEXT_FORMULA, r"\1")
    trimmed = _one_spelling_of_accents(trimmed)
    filled = pc.not_equal(trimmed, "").fill_null(False)
    if not (distinct and trimmed.equals(texts) and pc.all(filled).as_py()):
        merged = pc.dictionary_encode(pc.if_else(filled, trimmed, None))
        codes = np.append(merged.indices.fill_null(-1).to_numpy(), np.int32(-1))[codes]
        trimmed = merged.dictionary
    levels = pd.Index(trimmed.to_pandas(deduplicate_objects=False))
    return pd.Categorical.from_codes(codes, dtype=pd.CategoricalDtype(levels), validate=False)


def _one_spelling_of_accents(texts: pa.Array) -> pa.Array:
    """An é that is one character and an é that is two, as macOS writes it, make one level."""
    if len(texts) > _MOST_LEVELS or pc.all(pc.string_is_ascii(texts)).as_py() is not False:
        return texts
    written = texts.to_pylist()
    composed = [text and unicodedata.normalize("NFC", text) for text in written]
    return pa.array(composed, texts.type) if len(set(composed)) < len(set(written)) else texts


def listed_column(codes: np.ndarray, texts: Sequence[str | None]) -> pd.Categorical:
    return coded_column(codes, pa.array(texts, pa.large_string()), distinct=False)


def without_unused_levels(column: pd.Categorical) -> pd.Categorical:
    """As pandas's `remove_unused_categories`, without sorting every row."""
    used = np.zeros(len(column.categories) + 1, dtype=bool)
    used[column.codes] = True
    if used[:-1].all():
        return column
    recoded = np.append(np.cumsum(used[:-1]) - 1, -1)[column.codes]
    return pd.Categorical.from_codes(recoded, column.categories[used[:-1]], column.ordered)


def text_of(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    return label_of(value)


def dates_from_seconds(seconds: Floats) -> np.ndarray:
    """From seconds since 1970. Whole seconds hold the year 9999, which registries use."""
    valid = (seconds >= _FIRST_SECOND) & (seconds <= _LAST_SECOND)
    dates = np.where(valid, np.round(seconds), 0).astype(np.int64).astype("datetime64[s]")
    dates[~valid] = np.datetime64("NaT")
    return dates


def widened(numbers: np.ndarray) -> Floats:
    """Single-precision numbers as they were typed: 0.1, and not 0.10000000149."""
    codes, distinct = pd.factorize(numbers.astype(np.float32), use_na_sentinel=False)
    shortest = pa.array(distinct).cast(pa.string()).cast(pa.float64()).to_numpy()
    return np.where(distinct == np.floor(distinct), distinct, shortest)[codes]


def labelled_column(values: Column, labels: Mapping[Any, str]) -> tuple[Column, dict[str, str]]:
    """Codes replaced by their labels, in the order of the codes, and the code of each label."""
    code_labels = {label_of(code): label.strip(BLANKS) for code, label in labels.items()}
    positions, distinct = pd.factorize(np.asarray(values), sort=True)
    codes = [label_of(value) for value in distinct]
    if not any(code_labels.get(code) for code in codes):
        return values, {}
    taken = {code for code in codes if not code_labels.get(code)}
    code_of: dict[str, str] = {}
    for code, label in code_labels.items():
        if label:
            # Two codes that share a label stay two levels.
            code_of[f"{label} ({code})" if label in code_of or label in taken else label] = code
    label_for = {code: label for label, code in code_of.items()}
    column = listed_column(positions, [label_for.get(code, code) for code in codes])
    return column.as_ordered(), code_of


def unique_names(titles: Sequence[str], positions: Sequence[int]) -> tuple[list[str], list[str]]:
    """A name for the column at each 0-based position, and notes on those that had to change."""
    written = [
        " ".join(unicodedata.normalize("NFC", titles[position]).strip(BLANKS).split())
        for position in positions
    ]
    reserved = set(written)
    names: dict[str, None] = {}
    notes = []
    for position, title in zip(positions, written, strict=True):
        name = stem = title or f"column {position + 1}"
        copy = 1
        while name in names or (name != title and name in reserved):
            copy += 1
            name = f"{stem} ({copy})"
        names[name] = None
        if name != title:
            fault = f'repeats the name "{title}"' if title else "has no name"
            notes.append(f'Column {position + 1} {fault}, and is called "{name}" here.')
    return list(names), notes

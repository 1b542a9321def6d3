"""Numbers and missing values as people write them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from netsurv_core.base.errors import AmbiguousInput, Choice
from netsurv_core.base.units import Floats

_MISSING = frozenset(
    {"", ".", "..", "...", "…", "-", "--", "---", "–", "—", "?", ":", "\\n", "missing", "(missing)"}
    | {"na", "n/a", "n.a.", "n.a", "<na>", "nan", "nat", "null", "(null)", "<null>", "k.a."}
    | {"blank", "blank(s)", "(blank)", "#n/a", "#na", "#n/d", "#nv", "#null!", "#nul!"}
    | {"#value!", "#div/0!", "#ref!", "#name?", "#num!", "'--"}
    | {f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz_"}  # Stata's and SAS's own
)

_EXPONENT = r"([eE][+-]?\d+)?"
_PLAIN = rf"^[+-]?(\d+\.?\d*|\.\d+){_EXPONENT}$"
_LEADING_GROUP = r"[+-]?[1-9]\d{0,2}"
_SPACED_THOUSANDS = rf"^{_LEADING_GROUP}([ '’]\d{{3}})+([.,]\d+)?$"
_FULL_WIDTH = "^[ -~！-～]+$"  # as East Asian keyboards type digits
_SAMPLE = 2_000
_OTHER_MARK = {".": ",", ",": "."}


def is_missing(text: str) -> bool:
    """True for "NA", "." and the like. "Unknown" and "None" are real levels."""
    return text.strip().casefold() in _MISSING


def parse_numbers(column: pd.Series, decimal_comma: bool | None) -> Floats:
    """A column of a Sheet as numbers, with NaN where a cell is missing or is not a number.

    `decimal_comma` only settles values such as 1,234 that the column itself leaves open.
    """
    if pd.api.types.is_datetime64_any_dtype(column.dtype):
        return np.full(len(column), np.nan)
    if pd.api.types.is_numeric_dtype(column.dtype):
        numbers = column.to_numpy(dtype=np.float64, na_value=np.nan)
    else:
        cells = pd.Categorical(column)
        distinct = _parse_texts(_texts_of(cells.categories), decimal_comma, str(column.name))
        numbers = np.append(distinct, np.nan)[cells.codes]
    return np.where(np.isfinite(numbers), numbers, np.nan)


def decimal_comma_evidence(frame: pd.DataFrame, point_is_usual: bool = False) -> bool | None:
    """What the numeric text columns agree on, or None if they are silent or disagree.

    Where the format makes the point usual, as commas between cells do, having no comma in any
    number is evidence enough.
    """
    samples = list(_numeric_samples(frame))
    marks = {mark for texts in samples for mark in _decimal_marks(texts)}
    if len(marks) == 1:
        return marks == {","}
    if point_is_usual and not any(_matches(texts, ",").any() for texts in samples):
        return False
    return None


def _numeric_samples(frame: pd.DataFrame) -> Iterable[pa.Array]:
    for _, column in frame.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            levels = column.cat.categories
            texts = _normalised(_texts_of(levels[:: len(levels) // _SAMPLE + 1]))
            with_digits = texts.filter(_matches(texts, r"\d"))
            numeric = _matches(with_digits, rf"^[+-]?[\d.,]+{_EXPONENT}$")
            if len(numeric) and numeric.mean() > 0.9:
                yield with_digits


def _texts_of(levels: pd.Index) -> pa.Array:
    texts = pa.array(levels.astype(str).array, pa.large_string())
    return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts


def _matches(texts: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def _normalised(texts: pa.Array) -> pa.Array:
    """With ASCII minus signs, and without the spaces or apostrophes that group thousands."""
    if not _matches(texts, r"[^!-&(-~]").any():
        return texts
    texts = pc.utf8_trim_whitespace(texts)
    texts = pc.if_else(_matches(texts, _FULL_WIDTH), pc.utf8_normalize(texts, "NFKC"), texts)
    texts = pc.replace_substring_regex(texts, "^[−–]", "-")
    texts = pc.replace_substring_regex(texts, "[\u00a0\u202f\u2009]", " ")
    joined = pc.replace_substring_regex(texts, "[ '’]", "")
    return pc.if_else(_matches(texts, _SPACED_THOUSANDS), joined, texts)


def _as_decimal(mark: str) -> str:
    return rf"^[+-]?\d*[{mark}]\d+{_EXPONENT}$"


def _as_thousands(mark: str) -> str:
    return rf"^{_LEADING_GROUP}([{mark}]\d{{3}})+([{_OTHER_MARK[mark]}]\d+)?$"


def _decimal_marks(texts: pa.Array) -> set[str]:
    """The decimal marks shown by values that read one way only, such as 1,5 or 1.234.567."""
    marks = set()
    for mark, other in _OTHER_MARK.items():
        marked = texts.filter(pc.match_substring(texts, mark))
        decimal = _matches(marked, _as_decimal(mark))
        thousands = _matches(marked, _as_thousands(mark))
        if (decimal & ~thousands).any():
            marks.add(mark)
        if (thousands & ~decimal).any():
            marks.add(other)
    return marks


def _parse_texts(texts: pa.Array, decimal_comma: bool | None, name: str) -> Floats:
    texts = _normalised(texts)
    numbers = _plain_numbers(texts)
    shown = _decimal_marks(texts)
    for mark in _OTHER_MARK:
        marked = np.flatnonzero(pc.match_substring(texts, mark).to_numpy(zero_copy_only=False))
        candidates = texts.take(marked)
        decimal = _matches(candidates, _as_decimal(mark))
        thousands = _matches(candidates, _as_thousands(mark))
        both = candidates.filter(decimal & thousands)
        if len(both) and _is_decimal(mark, shown, decimal_comma, both, name):
            thousands = thousands & ~decimal
        ungrouped = pc.replace_substring(candidates.filter(thousands), mark, "")
        numbers[marked[decimal]] = _with_any_mark(candidates.filter(decimal))
        numbers[marked[thousands]] = _with_any_mark(ungrouped)
    return numbers


def _plain_numbers(texts: pa.Array) -> Floats:
    plain = _matches(texts, _PLAIN)
    numbers = np.full(len(texts), np.nan)
    numbers[plain] = texts.filter(plain).cast(pa.float64()).to_numpy()
    return numbers


def _with_any_mark(texts: pa.Array) -> Floats:
    return pc.replace_substring(texts, ",", ".").cast(pa.float64()).to_numpy()


def _is_decimal(
    mark: str, shown: set[str], decimal_comma: bool | None, examples: pa.Array, name: str
) -> bool:
    """Whether the mark in values such as 1,234 is the decimal mark."""
    if shown == {mark}:
        return True
    if decimal_comma is not None:
        return decimal_comma == (mark == ",")
    if len(shown) == 1:
        return False
    first = examples[0].as_py()
    readings = {mark: first.replace(",", "."), _OTHER_MARK[mark]: first.replace(mark, "")}
    raise AmbiguousInput(
        f'In column "{name}", values such as {" and ".join(examples[:2].to_pylist())} can be read '
        "as decimals or as thousands. Which is the decimal mark?",
        [
            Choice(f"{word}: {first} is {readings[sign]}", {"decimal": sign}, f"--decimal {word}")
            for sign, word in ((",", "comma"), (".", "point"))
        ],
    )

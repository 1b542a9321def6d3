"""A column's values in the order that readers expect: I to IV, local to distant, unknown last."""

import re
from collections.abc import Sequence

import pandas as pd

from netsurv_core.base.labels import as_levels, natural_key, plain, says_unknown

# Each scale lists its steps from first to last, as patterns of plain words.
_SCALES = (
    ("in situ", r"local\w*", r"locally advanced|(loco ?)?regional\w*", r"distant|metasta\w*"),
    ("early|limited", "intermediate", "late|advanced|extensive"),
    ("very low|lowest", "low(er)?", "medium|middle|intermediate|moderate", "high(er)?",
     "very high|highest"),
    ("none", "mild", "moderate", "severe"),
    ("well", "moderate(ly)?", "poor(ly)?", "undifferentiated|anaplastic"),
    ("never|non", "former|ex|past", "current"),
    ("least|affluent", "less", "middle|intermediate|average", "more", "most|^deprived"),
)  # fmt: skip
_MOST_LEVELS = 500  # more than this are names or codes, which are not worth reading one by one
_NOT_GIVEN = re.compile(r"(stage |grade |[cp]?[tnm]|g)?x|n ?a|blanks?( s)?|unstaged|ungraded")
_ROMAN = re.compile(r"\b(?=[ivx])(x{0,2})(ix|iv|v?i{0,3})(?=([a-e][0-9]?)?\b)")
_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_OPEN_BAND = re.compile(r"(?:(<|≤|under|below|up to)|>|≥|over|above)\s*=?\s*(?=[0-9])")


def in_natural_order(values: pd.Series | pd.Categorical) -> pd.Categorical:
    """Any column as text levels, in its own order if it has one, or else in their natural one."""
    levels = as_levels(values)
    if getattr(values.dtype, "ordered", False) or pd.api.types.is_numeric_dtype(values):
        return levels
    return levels.reorder_categories(natural_order(list(levels.categories)))


def natural_order(labels: Sequence[str]) -> list[str]:
    if len(labels) > _MOST_LEVELS:
        return sorted(labels, key=natural_key)
    unknown = [label for label in labels if is_unknown(label)]
    known = sorted((label for label in labels if label not in unknown), key=natural_key)
    return [*(ranked(known) or known), *sorted(unknown, key=natural_key)]


def is_unknown(label: str) -> bool:
    """Whether a level stands for a value that is not known, as "Unstaged" and "TX" do."""
    return says_unknown(label) or label == "?" or bool(_NOT_GIVEN.fullmatch(plain(label)))


def ranked(labels: Sequence[str]) -> list[str] | None:
    """The labels from lowest to highest if all are numbered or steps of one scale, or else None."""
    numbered = {label: _numbered(label) for label in labels}
    if all(re.search("[0-9]", text) for text in numbered.values()):
        return sorted(labels, key=lambda label: natural_key(numbered[label]))
    for scale in _SCALES:
        steps = {label: _step(scale, plain(label)) for label in labels}
        if all(step >= 0 for step in steps.values()):
            return sorted(labels, key=steps.__getitem__)
    return None


def _numbered(label: str) -> str:
    """With Roman numerals as digits, and "<45" and ">74" written so that they sort at the ends."""
    text = label.casefold()
    if band := _OPEN_BAND.match(text):
        return f"-1 {text[band.end() :]}" if band[1] else f"{text[band.end() :]}~"

    def digits(numeral: re.Match[str]) -> str:
        return str(10 * len(numeral[1]) + _UNITS.index(numeral[2])) if numeral[0] else ""

    return _ROMAN.sub(digits, text)


def _step(scale: Sequence[str], words: str) -> int:
    """The step that the first and longest match names, or −1 if none does."""
    matches = [
        (found.start(), -found.end(), step)
        for step, pattern in enumerate(scale)
        if (found := re.search(rf"\b({pattern})\b", words))
    ]
    return min(matches)[2] if matches else -1

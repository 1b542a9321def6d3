"""How a cell's value is written, so that 1, 1.0 and "1" name one level everywhere."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

_UNACCENTED = str.maketrans({"ø": "o", "ł": "l", "æ": "ae", "đ": "d", "ı": "i"})
_UNKNOWN = re.compile(
    r"\b(unknown|unk|not (known|stated|specified|recorded|available|reported)|unspecified"
    r"|undetermined|indeterminate|missing|unbekannt|inconnue?|desconocid[oa]|desconhecid[oa]"
    r"|ignorad[oa]|sconosciut[oa]|ignot[oa]|non not[oa]|onbekend|okand|ukendt|ukjent|tuntematon"
    r"|nieznan[ya]|neznam[oya]|neznano?|ismeretlen)\b"
)


def label_of(value: object) -> str:
    if isinstance(value, float | np.floating):
        return str(int(value)) if float(value).is_integer() else f"{value:.15g}"
    return str(value).strip()


def plain(text: str) -> str:
    """Lower-case words without accents or punctuation: "Décédé(e)" gives "decede e"."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_UNACCENTED))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def says_unknown(label: str) -> bool:
    return bool(_UNKNOWN.search(plain(label)))


def natural_key(label: str) -> tuple[tuple[float, str], ...]:
    """Sorts "2" before "10", and "stage 2" before "stage 10"."""
    parts = re.findall(r"(^-?[0-9]+(?:\.[0-9]+)?|[0-9]+)|([^0-9]+)", label.casefold())
    return tuple((float(number), "") if number else (np.inf, text) for number, text in parts)


def as_levels(values: pd.Series | pd.Categorical) -> pd.Categorical:
    """Any column as text levels: those that occur, in the column's own order or by `natural_key`.

    Saved numbers rest on this order. For display, use `level_order.in_natural_order`.
    """
    raw = pd.Categorical(values).remove_unused_categories()
    labels = [label_of(category) for category in raw.categories]
    levels = list(dict.fromkeys(labels))
    if not raw.ordered:
        levels.sort(key=natural_key)
    position = {level: index for index, level in enumerate(levels)}
    recoded = np.array([*(position[label] for label in labels), -1])
    return pd.Categorical.from_codes(recoded[raw.codes], levels, ordered=True)


def band_labels(cuts: Sequence[float], whole_numbers: bool) -> list[str]:
    """Names for the bands below, between and above increasing cuts: under 45, 45-54, 55+."""
    if not cuts:
        return ["any"]
    inclusive = whole_numbers and all(float(cut).is_integer() for cut in cuts)
    middle = [
        f"{label_of(low)}-{label_of(high - 1)}"
        if inclusive
        else f"{label_of(low)} to <{label_of(high)}"
        for low, high in pairwise(cuts)
    ]
    return [f"under {label_of(cuts[0])}", *middle, f"{label_of(cuts[-1])}+"]

"""A column as its distinct values, so that each is looked at once however many rows hold it."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import label_of, natural_key, plain, says_unknown
from netsurv_core.base.units import Bools, Floats, Ints
from netsurv_core.reading.files import Sheet, is_missing, parse_numbers

MAX_CODES = 50_000
_FEW_LEVELS = 20
_NUMBER = re.compile(r"[+-]?[0-9]+([.,][0-9]+)?")
_LEGEND_ENTRY = re.compile(r"(?<![\w.])([0-9]+) ?[=:] ?([^\W\d][^0-9,;/()\[\]]*)")
_WORDS = r"(?P<words>[^\W\d][^0-9,;/()\[\]=:]*)"
# "dead=0"; then "0 - dead", "(0) dead", "0 if dead" or "0 dead"; and then "dead (0)".
_WORDS_FIRST = re.compile(rf"{_WORDS}[=:] ?(?P<code>[0-9]{{1,2}})(?![\w.]| ?[=:])")
_LOOSE_LEGENDS = (
    re.compile(rf"(?<![\w.])(?P<code>[0-9]{{1,2}})(\) ?| ?[-–] ?|\. | (?:if |for |is )?){_WORDS}"),
    re.compile(rf"{_WORDS}\((?P<code>[0-9]{{1,2}})\)"),
)


def name_words(name: str) -> str:
    """A column's name as plain words, "dateOfBirth" and "DATE_OF_BIRTH" alike."""
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))


def squeezed_name(name: str) -> str:
    """The same with no spaces: "dateofbirth"."""
    return name_words(name).replace(" ", "")


def legend_in(text: str) -> dict[str, str]:
    """The words for each code in a name or a label such as "sex (1=female, 2=male)"."""
    text = re.sub("[\"'“”‘’]", "", text)
    if entries := _LEGEND_ENTRY.findall(text):
        return {code_key(code): words.strip() for code, words in entries}
    # "Status: 0 dead, 1 alive" has one entry of the first kind, and two of the second.
    forms = _LOOSE_LEGENDS[::-1] if text.rstrip(". ").endswith(")") else _LOOSE_LEGENDS
    legends = [
        {code_key(entry["code"]): entry["words"].strip() for entry in form.finditer(text)}
        for form in (_WORDS_FIRST, *forms)
    ]
    fullest = max(legends, key=len)
    return fullest if len(fullest) > 1 or "=" in text or " if " in text else {}


def without_legend(name: str) -> str:
    return _LEGEND_ENTRY.sub(" ", name)


def number_in(label: str) -> float | None:
    return float(label.replace(",", ".")) if _NUMBER.fullmatch(label) else None


def code_key(value: str) -> str:
    """What "Dead" shares with "DEAD", and "1" with "1.0" and "01"."""
    number = number_in(value)
    return value.casefold() if number is None else label_of(number)


def distinct(column: pd.Series) -> tuple[Ints, pd.Index]:
    """Each row's position among the distinct values, -1 where empty, and those values."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.codes.to_numpy(), column.cat.categories
    return pd.factorize(column)


def spread(values: np.ndarray | list, index: Ints, blank: object) -> np.ndarray:
    """One value for each distinct value, as one for each row."""
    return np.append(np.asarray(values, dtype=np.asarray(blank).dtype), blank)[index]  # type: ignore[call-overload]


def examples(column: pd.Series, most: int = 3) -> list[str]:
    labels = map(label_of, column.head(100_000).dropna().head(1_000).unique())
    return [label for label in labels if not is_missing(label)][:most]


@dataclass(frozen=True, eq=False)
class Codes:
    """A column of codes or words. Every spelling of "missing" is a blank."""

    name: str
    labels: list[str]  # those that occur, in natural order
    index: Ints  # into `labels`; -1 for a blank
    stored_as: Mapping[str, str]  # the code behind each value label
    description: str = ""  # the variable's label, or another heading of its column

    @classmethod
    def of(cls, sheet: Sheet, name: str) -> "Codes":
        codes = cls.from_column(sheet.frame[name])
        stored_as = sheet.value_codes.get(name, {})
        return replace(codes, stored_as=stored_as, description=sheet.description(name))

    @classmethod
    def from_column(cls, column: pd.Series) -> "Codes":
        name = str(column.name)
        index, values = distinct(column)
        if len(values) > MAX_CODES:
            raise NetsurvError(
                f"'{name}' has {len(values):,} different values, too many for a column of codes. "
                "Choose another column."
            )
        texts = [label_of(value) for value in values.tolist()]
        occurs = np.bincount(index[index >= 0], minlength=len(texts)) > 0
        found = {text for text, used in zip(texts, occurs, strict=True) if used}
        labels = sorted((t for t in found if not is_missing(t)), key=lambda t: (natural_key(t), t))
        position = {label: place for place, label in enumerate(labels)}
        recoded = spread([position.get(text, -1) for text in texts], index, np.int32(-1))
        return cls(name, labels, recoded, {})

    @property
    def legend(self) -> dict[str, str]:
        return legend_in(self.name) or legend_in(self.description)

    @cached_property
    def _labels_by_key(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for label in self.labels:
            for key in {code_key(label), code_key(self.stored_as.get(label, label))}:
                found.setdefault(key, []).append(label)
        return found

    def find(self, value: str) -> list[str]:
        """The labels that a user's value names: in any case, as a number, or by its code."""
        return self._labels_by_key.get(code_key(value), [])

    def rejoined(self, values: tuple[str, ...]) -> tuple[str, ...]:
        """Undo the splitting of a list at the commas inside a label such as "Dead, cancer"."""
        with_comma = {plain(label): label for label in self.labels if "," in label}
        for start in range(len(values) if with_comma else 0):
            for end in range(len(values), start + 1, -1):
                if label := with_comma.get(plain(" ".join(values[start:end]))):
                    return (*values[:start], label, *self.rejoined(values[end:]))
        return values

    def rows_with(self, labels: Collection[str]) -> Bools:
        wanted = set(labels)
        return spread([label in wanted for label in self.labels], self.index, False)

    def counts(self, among: Bools) -> dict[str, int]:
        """How many of some rows have each label, for the labels that they have."""
        tally = np.bincount(self.index[among] + 1, minlength=len(self.labels) + 1)[1:]
        return {label: int(n) for label, n in zip(self.labels, tally, strict=True) if n}


def numbers_or_none(column: pd.Series, decimal_comma: bool | None) -> Floats | None:
    """A text column as numbers, if every value is one or stands for a missing one."""
    index, values = distinct(column)
    # "Unknown" is a gap among measurements, but a level of its own among a few codes.
    measured = len(values) > _FEW_LEVELS
    # The first few values settle most text columns, however many different values they have.
    for part in (values[:_FEW_LEVELS], values):
        texts = pd.Series(pd.Categorical.from_codes(np.arange(len(part)), part), name=column.name)
        numbers = parse_numbers(texts, decimal_comma)
        unread = part[np.isnan(numbers)]
        if not all(is_missing(text) or (measured and says_unknown(text)) for text in unread):
            return None
    return None if np.isnan(numbers).all() else spread(numbers, index, np.nan)

"""Sex, from words, letters or numeric codes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.labels import plain, says_unknown
from netsurv_core.reading.cohorts.account import Account, Topic, quoted
from netsurv_core.reading.cohorts.columns import (
    Codes,
    code_key,
    name_words,
    number_in,
    spread,
    without_legend,
)
from netsurv_core.reading.cohorts.options import CohortOptions, choice
from netsurv_core.reading.sex_words import LETTER_PAIRS, SEX_OF_WORD

_SEX_OF_WORD = {**SEX_OF_WORD, "masc": "male", "fem": "female"}
# M is a man beside V in Dutch, and a woman in Spanish.
_LETTER_PAIRS = (*LETTER_PAIRS, "mv", "vm")
_IBERIAN_NAMES = ("sexo", "genero")
_NEITHER = {"u", "x", "o", "i", "9", "99", "-1", "-9", "other", "divers", "intersex"}
_OPPOSITE = {"male": "female", "female": "male"}


@dataclass(frozen=True, eq=False)
class Sexes:
    sex: pd.Categorical
    codes: dict[str, str]  # as Cohort.sex_codes
    settled: dict[str, str | None]


def read_sex(column: Codes, options: CohortOptions, account: Account) -> Sexes:
    if options.male or options.female:
        meaning = _as_told(column, options, account)
    else:
        meaning = _worked_out(column)
    categories = ["male", "female"] if set(meaning.values()) <= set(_OPPOSITE) else None
    categories = categories or list(dict.fromkeys(meaning.values()))
    places = [categories.index(meaning[x]) if x in meaning else -1 for x in column.labels]
    index = spread(places, column.index, np.int8(-1))
    account.exclude(index < 0, "Unknown sex")
    labels = {sex: [x for x in meaning if meaning[x] == sex] for sex in categories}
    _describe(column, labels, account)
    keys = {sex: {code_key(label) for label in labels[sex]} for sex in categories}
    single = {sex: labels[sex][0] for sex in categories if len(keys[sex]) == 1}
    stored = {sex: code_key(column.stored_as.get(x, x)) for sex, x in single.items()}
    exact = all(len(found) <= 1 for found in keys.values())
    return Sexes(
        pd.Categorical.from_codes(index, categories),
        {sex: code for sex, code in stored.items() if number_in(code) is not None},
        {sex: getattr(options, sex) or (single.get(sex) if exact else None) for sex in _OPPOSITE},
    )


def one_sex(sex: str, column: Codes | None, account: Account) -> Sexes:
    """Everyone's sex as the user states it, which a column of the file must not contradict."""
    labels = _informative(column) if column else []
    said = {
        _sex_in_words(label) or _from_letters({plain(label)}, "").get(plain(label))
        for label in labels
    }
    if column and (
        (len(set(map(code_key, labels))) > 1 and said != {sex}) or _OPPOSITE[sex] in said
    ):
        raise NetsurvError(
            f"--sex says that every patient is {sex}, but '{column.name}' holds {quoted(labels)}. "
            "To analyse one sex, use a filter. To overrule the column, add --map sex=."
        )
    account.assume(f"Every patient is {sex}, as stated.")
    codes = np.full(len(account.rows), list(_OPPOSITE).index(sex), dtype=np.int8)
    return Sexes(pd.Categorical.from_codes(codes, list(_OPPOSITE)), {}, {})


def _describe(column: Codes, labels: dict[str, list[str]], account: Account) -> None:
    used = {label for found in labels.values() for label in found}
    if not labels.keys() & _OPPOSITE.keys():
        account.assume(
            f"'{column.name}' is coded {quoted(labels)}, which does not say which sex is which. It "
            "is matched to a life table with the same codes; otherwise give --male or --female."
        )
    elif any(plain(label) != sex for sex, found in labels.items() for label in found):
        meanings = ", ".join(f"{sex} is {quoted(found)}" for sex, found in labels.items() if found)
        account.assume(f"In '{column.name}', {meanings}.")
    if others := [label for label in column.labels if label not in used]:
        account.assume(f"In '{column.name}', {quoted(others)} is taken as unknown sex.")


def _informative(column: Codes) -> list[str]:
    return [x for x in column.labels if code_key(x) not in _NEITHER and not says_unknown(x)]


def _sex_in_words(label: str) -> str | None:
    """Also "1 = male" and "Female (2)"."""
    sexes = {_SEX_OF_WORD[word] for word in plain(label).split() if word in _SEX_OF_WORD}
    return sexes.pop() if len(sexes) == 1 else None


def _as_told(column: Codes, options: CohortOptions, account: Account) -> dict[str, str]:
    told = {sex: value for sex in _OPPOSITE if (value := getattr(options, sex))}
    if len({code_key(value) for value in told.values()}) < len(told):
        raise NetsurvError(f"'{options.male}' cannot stand for both male and female.")
    meaning = {label: sex for sex, value in told.items() for label in column.find(value)}
    absent = {sex: value for sex, value in told.items() if sex not in meaning.values()}
    for label, sex in meaning.items():
        if _sex_in_words(label) == _OPPOSITE[sex]:
            account.warn(Topic.OTHER, f"'{label}' in '{column.name}' is read as {sex}, as asked.")
    rest = [label for label in _informative(column) if label not in meaning]
    meaning |= {label: said for label in rest if (said := _sex_in_words(label))}
    rest = [label for label in rest if label not in meaning]
    if len(told) == 1 and len({code_key(label) for label in rest}) == 1:
        meaning |= dict.fromkeys(rest, _OPPOSITE[next(iter(told))])
    elif rest and (absent or len(told) == 1):
        problem = (
            f"has no value {quoted(absent.values())}" if absent else "has several other values"
        )
        raise NetsurvError(
            f"'{column.name}' {problem}. It holds {quoted(column.labels)}: say which is male and "
            "which female (--male, --female)."
        )
    for sex, value in absent.items():
        account.warn(Topic.OTHER, f"'{value}', given for {sex}, never occurs in '{column.name}'.")
    return meaning


def _worked_out(column: Codes) -> dict[str, str]:
    labels = _informative(column)
    meaning = {label: sex for label in labels if (sex := _sex_in_words(label))}
    meaning |= _from_legend(column, labels)
    name = name_words(without_legend(column.name))
    rest = {label: code_key(label) for label in labels if label not in meaning}
    keys = set(rest.values())
    if keys and all(number_in(key) is not None for key in keys):
        sex_of = _from_numbers(keys, name, bool(meaning))
    else:
        rest = {label: plain(label) for label in rest}
        sex_of = _from_letters(set(rest.values()), name)
    meaning |= {label: sex_of[key] for label, key in rest.items() if key in sex_of}
    unread = [label for label in labels if label not in meaning]
    if unread and not _are_strays(column, unread, meaning):
        raise _question(column, labels)
    return meaning


def _from_legend(column: Codes, labels: list[str]) -> dict[str, str]:
    """As in "sex (1=female, 2=male)", "sex (1=F, 2=M)" or "sex (1=female)"."""
    legend = column.legend
    letters = _from_letters(set(map(plain, legend.values())), "")
    sex_of = {
        code: sex
        for code, words in legend.items()
        if (sex := _sex_in_words(words) or letters.get(plain(words)))
    }
    others = set(map(code_key, labels)) - legend.keys()
    if len(sex_of) == len(others) == 1:
        sex_of[others.pop()] = _OPPOSITE[next(iter(sex_of.values()))]
    return {label: sex_of[code_key(label)] for label in labels if code_key(label) in sex_of}


def _are_strays(column: Codes, unread: list[str], meaning: dict[str, str]) -> bool:
    """A rare value beside both sexes is an unknown sex. A common one may be a sex misread."""
    counts = column.counts(column.index >= 0)
    of_sex = [sum(counts[x] for x in meaning if meaning[x] == sex) for sex in set(meaning.values())]
    # Many 0s beside a few 2s are a file coded 0/1 with slips.
    zeros = sum(counts[label] for label in unread if code_key(label) == "0")
    strays = sum(counts[label] for label in unread)
    return len(of_sex) == 2 and strays <= max(1, 0.2 * sum(of_sex)) and zeros <= min(of_sex)


def _from_numbers(keys: set[str], name: str, beside_words: bool) -> dict[str, str]:
    flag = name.removeprefix("is").strip()
    if flag in _OPPOSITE:
        return {"1": flag, "0": _OPPOSITE[flag]}
    if {"1", "2"} <= keys or keys == {"2"}:
        return {"1": "male", "2": "female"}
    # Left as codes, for the life table to settle.
    return {key: key for key in keys} if keys <= {"0", "1"} and not beside_words else {}


def _from_letters(keys: set[str], name: str) -> dict[str, str]:
    letters = {key for key in keys if len(key) == 1}
    iberian = name in _IBERIAN_NAMES
    if letters == {"m"}:
        return {} if iberian else {"m": "male"}
    if letters == {"m", "v"} and (iberian or name == "geslacht"):
        return {"v": "male", "m": "female"} if iberian else {"m": "male", "v": "female"}
    overlap = {pair: len(letters.intersection(pair)) for pair in _LETTER_PAIRS}
    best = [pair for pair, shared in overlap.items() if shared == max(overlap.values())]
    sexes = {x: {("male", "female")[p.index(x)] for p in best if x in p} for x in letters}
    return {letter: found.pop() for letter, found in sexes.items() if len(found) == 1}


def _question(column: Codes, labels: list[str]) -> NetsurvError:
    values = list({code_key(label): label for label in labels}.values())
    problem = f"'{column.name}' holds {quoted(values)}, and nothing says which sex is which."
    if len(values) > 2:
        return NetsurvError(f"{problem} Give --male and --female, or choose another column.")
    answers = [dict(zip(sexes, values, strict=False)) for sexes in _OPPOSITE.items()]
    return AmbiguousInput(
        problem,
        [choice(", ".join(f"{x} is {sex}" for sex, x in a.items()), **a) for a in answers],
    )

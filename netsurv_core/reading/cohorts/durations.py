"""Follow-up times and ages that a file gives as numbers, and their units."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.labels import label_of
from netsurv_core.base.limits import MAX_AGE_YEARS, MAX_FOLLOW_UP_YEARS
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats, day_at
from netsurv_core.base.wording import joined
from netsurv_core.reading.cohorts.account import Account, quoted
from netsurv_core.reading.cohorts.columns import (
    distinct,
    examples,
    name_words,
    plain,
    says_unknown,
    spread,
)
from netsurv_core.reading.cohorts.options import ROLES, choice
from netsurv_core.reading.files import Sheet, is_missing, parse_numbers

_PER_YEAR = {"days": DAYS_PER_YEAR, "months": 12.0, "years": 1.0}
_UNIT_WORDS = {
    "days": r"days?|d$|dd|tagen?|jours?|dias?|giorni|dagen|dagar|dage",
    "months": r"months?|mon|mos?|mths?|m$|mm|monaten?|mois|meses|mesi|maanden|manader",
    "years": r"years?|yrs?|y$|yy|jahren?|ans?|annees|anos?|anni|jaar|jaren",
}
_RUN_TOGETHER = re.compile(r"(?:surv|survival|time|fu|followup|os|age)(day|month|year)s?")
_OTHER_UNITS = re.compile(
    r"\b(weeks?|wks?|wochen|semaines|semanas|settimane|hours?|hrs|quarters)\b"
)
_HORIZON = re.compile(r"\b[0-9]{1,2} (years?|yrs?|y)\b")  # "time_5_years" may be in any unit
_SEER_MONTHS = re.compile(r"survival months|srv time mon|.*\bcompleted\b.*")
# "67 years", "90+ years", "60-64 years", "<1 year"
_WITH_WORDS = re.compile(
    r"(?P<under><\s*)?(?P<low>[0-9]+(?:[.,][0-9]+)?)\s*"
    r"(?:(?P<open>\+)|[-–]\s*(?P<high>[0-9]+))?\s*(?P<unit>[^\W\d]*)\.?"
)
_ABSURD = 1e12  # impossible in any unit, yet safe to calculate with
_MOST_AGE_GROUPS = 22
_NINES = (99, 999, 9999, 99999)


@dataclass(frozen=True, eq=False)
class Amounts:
    """A column's numbers, NaN where there is none."""

    name: str
    values: Floats
    blank: Bools
    unit: str | None = None  # where the cells themselves name one
    open_ended: tuple[str, ...] = ()  # such as "90+ years"
    bands: tuple[str, ...] = ()  # such as "60-64 years"

    @property
    def known(self) -> Floats:
        return self.values[self.values >= 0]

    @property
    def whole(self) -> bool:
        known = self.known
        return bool((known == np.floor(known)).all())


def read_amounts(sheet: Sheet, name: str, role: str) -> Amounts:
    column = sheet.frame[name]
    if isinstance(column.dtype, pd.CategoricalDtype):
        amounts = _from_text(column, sheet.decimal_comma)
    else:
        amounts = Amounts(name, parse_numbers(column, None), column.isna().to_numpy())
    unread = np.isnan(amounts.values) & ~amounts.blank
    if unread.sum() > 0.5 * (~amounts.blank).sum():
        raise NetsurvError(
            f"'{name}' should hold the {ROLES[role]}, but values such as "
            f"{quoted(examples(column[unread]))} are not numbers. Choose another column."
        )
    if role != "age" and amounts.bands:
        raise NetsurvError(
            f"'{name}' holds ranges such as {quoted(amounts.bands[:2])}, but the {ROLES[role]} "
            "must be one number for each patient. Choose another column."
        )
    return replace(amounts, values=np.clip(amounts.values, -_ABSURD, _ABSURD))


def _from_text(column: pd.Series, decimal_comma: bool | None) -> Amounts:
    index, texts = distinct(column)
    each = pd.Series(pd.Categorical.from_codes(np.arange(len(texts)), texts), name=column.name)
    numbers = parse_numbers(each, decimal_comma)
    blank = np.zeros(len(texts), dtype=bool)
    units, open_ended, bands = set(), [], []
    unread = np.flatnonzero(np.isnan(numbers))
    for place, text in zip(unread, texts[unread].tolist(), strict=True):
        found = _WITH_WORDS.fullmatch(text)
        unit = _unit_in(plain(found["unit"])) if found else None
        if not found or (found["unit"] and not unit):
            blank[place] = is_missing(text) or says_unknown(text)
            continue
        units |= {unit} - {None}
        low, high = float(found["low"].replace(",", ".")), found["high"]
        if found["under"]:
            low, high = 0.0, low - 1
        # In completed years, like the single ages beside it: 60-64 is 62, and gains half a year.
        numbers[place] = low if high is None else (low + float(high)) / 2
        open_ended += [text] if found["open"] else []
        bands += [text] if high is not None and float(high) > low else []
    if len(units) > 1:
        raise NetsurvError(
            f"'{column.name}' mixes {joined(sorted(map(str, units)))}. Write it in one unit."
        )
    values, blanks = spread(numbers, index, np.nan), spread(blank, index, True)
    unit = next(iter(units), None)
    return Amounts(str(column.name), values, blanks, unit, tuple(open_ended), tuple(bands))


def _unit_in(words: str) -> str | None:
    if together := _RUN_TOGETHER.fullmatch(words):
        return f"{together[1]}s"
    units = [unit for unit, names in _UNIT_WORDS.items() if re.search(rf"\b({names})\b", words)]
    return units[0] if len(units) == 1 else None


def time_unit(time: Amounts, given: str | None, account: Account) -> str:
    words = _HORIZON.sub("", name_words(time.name))
    stated = time.unit or _unit_in(words)
    if not stated and (other := _OTHER_UNITS.search(words)):
        stated = other[0]
        if not given:
            raise NetsurvError(
                f"'{time.name}' seems to be in {stated}. Write it in days, months or years, and "
                "say which (--time-unit)."
            )
    unit = given or stated or _only_possible_unit(time)
    if unit not in _possible_units(time):
        raise NetsurvError(
            f"'{time.name}' cannot be in {unit}: values such as {label_of(time.known.max())} would "
            f"pass the limit of {MAX_FOLLOW_UP_YEARS} years of follow-up. Check --time-unit."
        )
    if stated and stated != unit:
        account.warn(
            f"'{time.name}' is read in {unit} as asked, though it seems to be in {stated}."
        )
    why = "" if given or stated else ", since its values are too large for months or years"
    account.assume(f"'{time.name}' is read in {unit}{why}.")
    _point_out_nines(time, account)
    return unit


def follow_up(time: Amounts, unit: str, account: Account) -> tuple[Floats, Floats]:
    """The times in years, and in whole days."""
    years = time.values / _PER_YEAR[unit]
    if unit == "months" and time.whole:
        if _SEER_MONTHS.fullmatch(name_words(time.name)) or (years == 0).any():
            account.assume(f"'{time.name}' counts completed months, so each gains half a month.")
            years = np.where(years >= 0, years + 1 / 24, years)
            return years, np.round(years * DAYS_PER_YEAR)
        account.assume(f"The whole months in '{time.name}' are taken as exact.")
    elif unit == "years" and time.whole:
        account.warn(
            f"'{time.name}' has whole years only, taken as exact. Dates, days or months would "
            "give a truer curve."
        )
    usable = (years >= 0) & (years <= MAX_FOLLOW_UP_YEARS)
    exact = np.where(usable, years, 0) * DAYS_PER_YEAR
    # Times worked out from dates miss their day only by rounding, or by a year of 365.25 days.
    near_days = (np.abs(exact - np.round(exact)) < 0.2 + 0.01 * exact / DAYS_PER_YEAR).all()
    if near_days and len(pd.unique(exact[:1_000])) >= 10:
        return years, np.round(exact)
    return years, day_at(exact / DAYS_PER_YEAR).astype(np.float64)


def _possible_units(time: Amounts) -> list[str]:
    """A few slips or codes for "unknown" do not rule a unit out."""
    values = time.known[~np.isin(time.known, _NINES)]
    return [
        unit
        for unit, per_year in _PER_YEAR.items()
        if unit == "days"
        or len(pd.unique(beyond := values[values > MAX_FOLLOW_UP_YEARS * per_year])) < 2
        or len(beyond) < 0.02 * len(values)
    ]


def _only_possible_unit(time: Amounts) -> str:
    units = _possible_units(time)
    if len(units) == 1 or not len(time.known):
        return units[0]
    longest = time.known.max()
    raise AmbiguousInput(
        f"Nothing says which unit '{time.name}' is in. It has values such as "
        f"{joined(f'{value:g}' for value in pd.unique(time.known[:100])[:3])}.",
        [
            choice(
                f"{unit}: the longest follow-up is {longest / _PER_YEAR[unit]:.1f} years",
                time_unit=unit,
            )
            for unit in units
        ],
    )


def _point_out_nines(time: Amounts, account: Account) -> None:
    known = time.known
    top = known.max(initial=0)
    if top in _NINES and top > 1.25 * known[known < top].max(initial=0):
        account.warn(
            f"'{time.name}' is {top:.0f} for {account.point_at(time.values == top)}, far above any "
            "other value. If that is a code for unknown, blank those cells."
        )


def age_years(age: Amounts, given: str | None, account: Account) -> tuple[Floats, str]:
    """The ages in years, and the unit that they were in."""
    typical = float(np.median(age.known)) if len(age.known) else 0.0
    stated = age.unit or _unit_in(name_words(age.name))
    unit = given or stated or ("years" if typical <= MAX_AGE_YEARS else "days")
    # Ages in months look like young children's ages in days.
    unclear = unit == "days" and not (given or stated) and typical <= 12 * MAX_AGE_YEARS
    if unit == "months" or unclear or (unit == "years" and typical > MAX_AGE_YEARS):
        raise NetsurvError(
            f"'{age.name}' has values such as {typical:g}, which are not ages in years. Give ages "
            "in years, or say that they are in days (--age-unit days)."
        )
    if unit == "days":
        account.assume(f"'{age.name}' is in days.")
        if typical <= MAX_AGE_YEARS:
            account.warn(f"With '{age.name}' in days, most patients are under five months old.")
        return age.values / DAYS_PER_YEAR, unit
    if age.bands:
        account.warn(
            f"'{age.name}' has age groups such as {quoted(age.bands[:1])}. Each patient is put at "
            "the middle of the group; single years of age would give truer expected mortality."
        )
    if age.open_ended:
        account.assume(
            f"{quoted(age.open_ended)} in '{age.name}' is taken as its lowest age, which "
            "understates the expected mortality of those patients."
        )
    if not (age.whole or age.bands):
        account.assume(f"'{age.name}' is in exact years.")
        return age.values, unit
    numbered = len(age.known) >= 20 and age.known.min() >= 1 and typical >= 10
    if numbered and age.known.max() <= _MOST_AGE_GROUPS:
        account.warn(
            f"Nobody in '{age.name}' is older than {age.known.max():g}. If its values number "
            "five-year age groups, give ages in years instead."
        )
    account.assume(f"'{age.name}' is in completed years, so each age gains half a year.")
    return np.where(age.values >= 0, age.values + 0.5, age.values), unit

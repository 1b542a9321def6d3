"""Follow-up times and other amounts that a file gives as numbers, and their units."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.labels import label_of, plain
from netsurv_core.base.limits import MAX_FOLLOW_UP_YEARS
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats, day_at
from netsurv_core.base.wording import joined
from netsurv_core.reading.cohorts.account import Account, Topic, quoted
from netsurv_core.reading.cohorts.columns import distinct, examples, name_words, spread
from netsurv_core.reading.cohorts.options import ROLES, choice
from netsurv_core.reading.cohorts.status_words import stands_for_nothing
from netsurv_core.reading.files import Sheet, parse_numbers

PER_YEAR = {"days": DAYS_PER_YEAR, "months": 12.0, "years": 1.0}
_UNIT_WORDS = {
    "days": r"days?|d$|dd|tagen?|jours?|dias?|giorni|dagen|dagar|dage",
    "months": r"months?|mon|mos?|mths?|m$|mm|monaten?|mois|meses|mesi|maanden|manader",
    "years": r"years?|yrs?|y$|yy|jahren?|ans?|annees|anos?|anni|jaar|jaren",
}
_RUN_TOGETHER = re.compile(r"(?:surv|survival|time|fu|followup|os|age)(day|month|year)s?")
_OTHER_UNITS = re.compile(
    r"\b(weeks?|wks?|wochen|semaines|semanas|settimane|hours?|hrs|quarters)\b"
)
_DESCRIBED_UNIT = re.compile(r"(?:^|[(\[]|, |\bin (?:completed )?)(days|months|years)\b")
_HORIZON = re.compile(r"\b[0-9]{1,2} (years?|yrs?|y)\b")  # "time_5_years" may be in any unit
_SEER_MONTHS = re.compile(r"survival months|srv time mon|surv mos .*|.*\bcompleted\b.*")
# "67 years", "90+ years", "60-64 years", "<1 year"
_WITH_WORDS = re.compile(
    r"(?P<under><\s*)?(?P<low>[0-9]+(?:[.,][0-9]+)?)\s*"
    r"(?:(?P<open>\+)|[-–]\s*(?P<high>[0-9]+))?\s*(?P<unit>[^\W\d]*)\.?"
)
# ">89", "over 89", "≥90", "90 or older", "90 years and over", "90 plus"
_OPEN_ENDED = re.compile(
    r"(?:aged? )?(?:(?P<above>>(?!=)|over|above|older than|über)|>=|=>|≥) ?(?P<first>[0-9]+)\D*"
    r"|(?:aged? )?(?P<low>[0-9]+) ?(?:years?|yrs?|y)? ?"
    r"(?:[-–+]|plus|(?:and|or|&|und|et|y|o|ou) ?(?:older|over|above|more|up|älter|mehr|plus|más))"
    r"(?: years?)?",
    re.IGNORECASE,
)
_BELOW = re.compile(r"(?i)^(under|below|less than) ")
_ABSURD = 1e12  # impossible in any unit, yet safe to calculate with
NINES = (99, 999, 9999, 99999)


@dataclass(frozen=True, eq=False)
class Amounts:
    """A column's numbers, NaN where there is none."""

    name: str
    values: Floats
    blank: Bools
    unit: str | None = None  # where the cells themselves name one
    open_ended: tuple[str, ...] = ()  # such as "90+ years"
    bands: tuple[str, ...] = ()  # such as "60-64 years"
    description: str = ""  # the variable's label, or another heading of its column

    @property
    def stated_unit(self) -> str | None:
        """By the cells or the name."""
        return self.unit or _unit_in(_HORIZON.sub("", name_words(self.name)))

    @property
    def described_unit(self) -> str | None:
        """Weaker evidence, since a heading can stand over several columns."""
        found = set(_DESCRIBED_UNIT.findall(self.description.lower()))
        return found.pop() if len(found) == 1 else None

    def without(self, rows: Bools) -> "Amounts":
        return replace(self, values=np.where(rows, np.nan, self.values), blank=self.blank | rows)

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
        amounts = _from_text(column, sheet.decimal_comma, role == "age")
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
    if counts_completed_months(name):
        amounts = amounts.without(amounts.values == 9999)  # SEER's and NAACCR's unknown
    values = np.clip(amounts.values, -_ABSURD, _ABSURD)
    return replace(amounts, values=values, description=sheet.description(name))


def counts_completed_months(name: str) -> bool:
    return bool(_SEER_MONTHS.fullmatch(name_words(name)))


def _from_text(column: pd.Series, decimal_comma: bool | None, are_ages: bool) -> Amounts:
    index, texts = distinct(column)
    each = pd.Series(pd.Categorical.from_codes(np.arange(len(texts)), texts), name=column.name)
    numbers = parse_numbers(each, decimal_comma)
    blank = np.zeros(len(texts), dtype=bool)
    units: dict[int, str] = {}
    open_ended, bands = [], []
    unread = np.flatnonzero(np.isnan(numbers))
    for place, text in zip(map(int, unread), texts[unread].tolist(), strict=True):
        if are_ages and (top := _OPEN_ENDED.fullmatch(text)):
            numbers[place] = float(top["first"] or top["low"]) + bool(top["above"])
            open_ended.append(text)
            continue
        found = _WITH_WORDS.fullmatch(_BELOW.sub("<", text))
        unit = _unit_in(plain(found["unit"])) if found else None
        if not found or (found["unit"] and not unit):
            blank[place] = stands_for_nothing(text)
            continue
        if unit:
            units[place] = unit
        low, high = float(found["low"].replace(",", ".")), found["high"]
        if found["under"]:
            low, high = 0.0, low - 1
        # In completed years, like the single ages beside it: 60-64 is 62, and gains half a year.
        numbers[place] = low if high is None else (low + float(high)) / 2
        open_ended += [text] if found["open"] else []
        bands += [text] if high is not None and float(high) > low else []
    named = set(units.values())
    has_bare_numbers = np.isfinite(numbers).sum() > len(units) + len(open_ended)
    if are_ages and named - {"years"} and (len(named) > 1 or has_bare_numbers):
        # Infants' ages in months, among the others' in years.
        for place, own in units.items():
            numbers[place] //= PER_YEAR[own]
        named = {"years"}
    if len(named) > 1:
        raise NetsurvError(f"'{column.name}' mixes {joined(sorted(named))}. Write it in one unit.")
    values, blanks = spread(numbers, index, np.nan), spread(blank, index, True)
    unit = next(iter(named), None)
    return Amounts(str(column.name), values, blanks, unit, tuple(open_ended), tuple(bands))


def _unit_in(words: str) -> str | None:
    if together := _RUN_TOGETHER.fullmatch(words):
        return f"{together[1]}s"
    units = [unit for unit, names in _UNIT_WORDS.items() if re.search(rf"\b({names})\b", words)]
    return units[0] if len(units) == 1 else None


def time_unit(time: Amounts, given: str | None, account: Account) -> str:
    words = _HORIZON.sub("", name_words(time.name))
    stated = time.stated_unit
    if not stated and time.described_unit in _possible_units(time):
        stated = time.described_unit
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
            Topic.FOLLOW_UP,
            f"'{time.name}' is read in {unit} as asked, though it seems to be in {stated}.",
        )
    why = "" if given or stated else ", since its values are too large for months or years"
    account.assume(f"'{time.name}' is read in {unit}{why}.")
    _point_out_nines(time, account)
    if unit == "days":
        _doubt_small_fractions(time, account)
    return unit


def follow_up(time: Amounts, unit: str, exact: bool, account: Account) -> tuple[Floats, Floats]:
    """The times in years, and in whole days. `exact` is what the user says of whole months."""
    years = time.values / PER_YEAR[unit]
    if unit == "months" and time.whole:
        if not exact and (counts_completed_months(time.name) or (years == 0).any()):
            account.assume(f"'{time.name}' counts completed months, so each gains half a month.")
            years = np.where(years >= 0, years + 1 / 24, years)
            return years, np.round(years * DAYS_PER_YEAR)
        account.assume(f"The whole months in '{time.name}' are taken as exact.")
    usable = (years >= 0) & (years <= MAX_FOLLOW_UP_YEARS)
    in_days = np.where(usable, years, 0) * DAYS_PER_YEAR
    # Times worked out from dates miss their day only by rounding, or by a year of 365.25 days.
    near_days = (np.abs(in_days - np.round(in_days)) < 0.2 + 0.01 * in_days / DAYS_PER_YEAR).all()
    if near_days and len(pd.unique(in_days[:1_000])) >= 10:
        return years, np.round(in_days)
    return years, day_at(in_days / DAYS_PER_YEAR).astype(np.float64)


def _possible_units(time: Amounts) -> list[str]:
    """A few slips or codes for "unknown" do not rule a unit out."""
    values = time.known[~np.isin(time.known, NINES)]
    return [
        unit
        for unit, per_year in PER_YEAR.items()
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
                f"{unit}: the longest follow-up is {longest / PER_YEAR[unit]:.1f} years",
                time_unit=unit,
            )
            for unit in units
        ],
    )


def _doubt_small_fractions(time: Amounts, account: Account) -> None:
    """Days are whole numbers. Fractions among the smallest values alone are months or years."""
    fractional = time.values % 1 > 0
    own = time.values[fractional]
    if 0 < len(own) < 0.9 * len(time.known) and len(np.unique(own)) >= 5:
        whole = time.values[~fractional & (time.values >= 0)]
        if own.max() < np.quantile(whole, 0.9) / 5:
            problem = (
                f"'{time.name}' seems to mix units. It is in whole days, but has small fractions "
                f"such as '{own[0]:g}' for {account.point_at(fractional)}, which look like months "
                "or years. Write it in one unit."
            )
            account.doubt("time-units", Topic.FOLLOW_UP, problem, [], "they are all days")


def _point_out_nines(time: Amounts, account: Account) -> None:
    known = time.known
    top = known.max(initial=0)
    if top in NINES and top > 1.25 * known[known < top].max(initial=0):
        account.warn(
            Topic.FOLLOW_UP,
            f"'{time.name}' is {top:.0f} for {account.point_at(time.values == top)}, far above any "
            "other value. If that is a code for unknown, blank those cells.",
        )

"""A column of expected hazards, held against the mortality that real populations have."""

import re

import numpy as np

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.limits import MAX_HAZARD_PER_YEAR
from netsurv_core.base.units import DAYS_PER_YEAR, Floats
from netsurv_core.data.plausible import level_of
from netsurv_core.reading.cohorts.account import Account, Topic
from netsurv_core.reading.cohorts.columns import name_words
from netsurv_core.reading.cohorts.durations import Amounts
from netsurv_core.reading.cohorts.options import choice

# What each unit is called, and what turns it into a hazard a year.
HAZARD_UNITS = {
    "year": ("per year", 1.0),
    "month": ("per month", 12.0),
    "day": ("per day", DAYS_PER_YEAR),
    "percent": ("per 100 person-years", 1e-2),
    "per-1000": ("per 1,000 person-years", 1e-3),
    "per-100000": ("per 100,000 person-years", 1e-5),
}
_NAMED_UNITS = {"day": r"\b(daily|days?)\b", "month": r"\b(monthly|months?)\b"}
_LOWEST_ADULT_HAZARD = 1e-3  # for the median patient; only a cohort of the young is below it
_LOWEST_HAZARD = 2e-5  # below that of ten-year-olds anywhere
_FEWEST_OF_EACH_SEX = 20


def expected_hazards(
    column: Amounts, given: str | None, age: Floats, female: Floats, account: Account
) -> tuple[Floats, str]:
    """The hazards a year, and the unit that they were in. `age` is at exit, and may be NaN."""
    usable = account.kept & (column.values >= 0)
    values, age, female = column.values[usable], age[usable], female[usable]
    words = name_words(column.name)
    named = next((unit for unit, names in _NAMED_UNITS.items() if re.search(names, words)), None)
    unit = given or named or "year"
    if doubt := _implausible(values * HAZARD_UNITS[unit][1], age):
        problem = f"Read {HAZARD_UNITS[unit][0]}, '{column.name}' {doubt}."
        unit = _settle_unit(column.name, problem, values, age, given, account)
    hazards = column.values * HAZARD_UNITS[unit][1]
    account.assume(
        f"'{column.name}' is each patient's expected hazard at exit, {HAZARD_UNITS[unit][0]}."
    )
    account.exclude(column.blank, "Missing expected hazard")
    possible = (hazards >= 0) & (hazards <= MAX_HAZARD_PER_YEAR)
    account.exclude(~possible, "Impossible expected hazard")
    _compare_sexes(column.name, values, age, female, account)
    if np.isfinite(age).any():
        account.passed(Topic.HAZARD, "It is what real populations have at these ages.")
    return hazards, unit


def _implausible(hazards: Floats, age: Floats) -> str | None:
    if not (hazards > 0).any():  # zeros are the way to ask for all-cause models
        return None
    typical = float(np.median(hazards[hazards > 0]))
    if typical > 0.7:
        return f"gives the typical patient {typical:.2g} a year, which is far too high"
    if (level := level_of(hazards, age)) is not None:
        return None if level.plausible else f"gives {level.evidence}"
    if typical < _LOWEST_ADULT_HAZARD and not np.isfinite(age).any():
        return f"gives the typical patient {typical:.2g} a year, which only the young have"
    return None


def _settle_unit(
    name: str, problem: str, values: Floats, age: Floats, given: str | None, account: Account
) -> str:
    if given:
        account.warn(Topic.HAZARD, f"{problem} Check whether it is per day, month or year.")
        return given
    if values.max() <= 1 and np.median(values) > 0.7:
        raise NetsurvError(
            f"{problem} If it holds the probability p of surviving a year, write −log(p) instead."
        )
    fitting = [
        unit for unit, (_, factor) in HAZARD_UNITS.items() if not _implausible(values * factor, age)
    ]
    has_ages = bool(np.isfinite(age).any())
    if has_ages and fitting == ["day"]:
        account.assume(f"{problem} Only a hazard per day fits these ages.")
        return "day"
    if not has_ages and _LOWEST_HAZARD < np.quantile(values, 0.1) < _LOWEST_ADULT_HAZARD:
        account.warn(
            Topic.HAZARD,
            f"{problem} If it is per day or per month, say so (--hazard-unit day or month).",
        )
        return "year"
    # With ages to go by, only the units that fit. Without them, the likeliest come first.
    offered = [*sorted(fitting, key=lambda unit: unit != "day"), "year"]
    raise AmbiguousInput(
        f"{problem} Which unit is '{name}' in?",
        [choice(HAZARD_UNITS[unit][0], hazard_unit=unit) for unit in dict.fromkeys(offered)],
    )


def _compare_sexes(
    name: str, values: Floats, age: Floats, female: Floats, account: Account
) -> None:
    """From middle age on, women die more slowly than men of their age in nearly every country."""
    rows = np.flatnonzero((values > 0) & (age >= 50) & (age < 90) & np.isfinite(female))[:20_000]
    if min(female[rows].sum(), len(rows) - female[rows].sum()) < _FEWEST_OF_EACH_SEX:
        return
    terms = np.column_stack([np.ones(len(rows)), age[rows], female[rows]])
    ratio = np.exp(np.linalg.lstsq(terms, np.log(values[rows]), rcond=None)[0][2])
    if ratio > 1.2:
        account.warn(
            Topic.HAZARD,
            f"'{name}' gives women {ratio:.1f} times the mortality of men of their age. The sexes "
            "may have been swapped when it was looked up.",
        )

"""Ages that a file gives as numbers, in years, months or days."""

import numpy as np

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.limits import MAX_AGE_YEARS
from netsurv_core.base.units import Bools, Floats
from netsurv_core.reading.cohorts.account import Account, Topic, quoted
from netsurv_core.reading.cohorts.durations import NINES, PER_YEAR, Amounts
from netsurv_core.reading.cohorts.options import CohortOptions, choice

_MOST_AGE_GROUPS = 22
_MOST_MONTHS = 12 * MAX_AGE_YEARS


def age_years(age: Amounts, options: CohortOptions, account: Account) -> tuple[Floats, str]:
    """The ages in years, and the unit that they were in."""
    typical = float(np.median(age.known)) if len(age.known) else 0.0
    unit, exact = options.age_unit or age.stated_unit, "ages" in options.exact
    if unit is None and (age.values > MAX_AGE_YEARS).mean() > 0.05:
        unit = age.described_unit
    if unit == "mixed":
        return _from_two_units(age, exact, account), unit
    if unit is None and MAX_AGE_YEARS < typical <= _MOST_MONTHS and not _strays(age, "days").any():
        raise _months_or_days(age, typical)
    unit = unit or ("years" if typical <= MAX_AGE_YEARS else "days")
    if (strays := _strays(age, unit)).any():
        _point_out_mixture(age, strays, unit, options.age_unit is not None, account)
    if typical / PER_YEAR[unit] > MAX_AGE_YEARS:
        raise NetsurvError(
            f"'{age.name}' has values such as {typical:g}, which are not ages in {unit}. Say which "
            "unit they are in (--age-unit years, months or days)."
        )
    if unit == "days":
        account.assume(f"'{age.name}' is in days.")
        if typical <= MAX_AGE_YEARS:
            warning = f"With '{age.name}' in days, most patients are under five months old."
            account.warn(Topic.AGES, warning)
        return age.values / PER_YEAR[unit], unit
    _point_out_groups(age, unit, typical, account)
    if exact or not (age.whole or age.bands):
        account.assume(f"'{age.name}' is in exact {unit}.")
        return age.values / PER_YEAR[unit], unit
    account.assume(f"'{age.name}' is in completed {unit}, so each age gains half a {unit[:-1]}.")
    return np.where(age.values >= 0, age.values + 0.5, age.values) / PER_YEAR[unit], unit


def _months_or_days(age: Amounts, typical: float) -> AmbiguousInput:
    return AmbiguousInput(
        f"'{age.name}' has values such as {typical:g}, which are not ages in years. Which unit are "
        "they in?",
        [
            choice(f"{unit}: that is {typical / PER_YEAR[unit]:.1f} years", age_unit=unit)
            for unit in ("months", "days")
        ],
    )


def _strays(age: Amounts, unit: str) -> Bools:
    """The rows that seem to be in another unit than the rest."""
    values = age.values
    large = (values > MAX_AGE_YEARS) & ~np.isin(values, NINES)
    if unit == "years":
        strays = large & (values <= MAX_AGE_YEARS * PER_YEAR["days"])
        are_many = len(np.unique(values[strays])) >= 3 and strays.mean() >= 0.02
    else:
        # Adults' ages in years would be infants' or children's, with nobody just above them.
        strays = (values >= 0) & (values <= MAX_AGE_YEARS)
        just_above = (large & (values <= 3 * MAX_AGE_YEARS)).sum()
        are_many = (
            strays.sum() >= max(2, 5 * just_above)
            and large.any()
            and np.median(values[strays]) >= 30
            and np.median(values[large]) >= 30 * (PER_YEAR[unit] if unit == "months" else 12)
        )
    return strays & are_many


def _point_out_mixture(
    age: Amounts, strays: Bools, unit: str, told: bool, account: Account
) -> None:
    example = age.values[strays][0]
    seems = "is too large for an age in years" if unit == "years" else "looks like an age in years"
    problem = (
        f"'{age.name}' seems to mix units: '{example:g}' {seems}, and so it is for "
        f"{account.point_at(strays)}."
    )
    if told:
        account.warn(Topic.AGES, f"{problem} All are read in {unit}, as asked.")
        return
    larger = _unit_of_large_values(age)
    raise AmbiguousInput(
        problem,
        [
            choice(f"years up to {MAX_AGE_YEARS}, and {larger} above that", age_unit="mixed"),
            *(choice(f"all in {one}", age_unit=one) for one in dict.fromkeys([unit, larger])),
        ],
    )


def _unit_of_large_values(age: Amounts) -> str:
    large = age.values[age.values > MAX_AGE_YEARS]
    return "months" if len(large) and np.median(large) <= _MOST_MONTHS else "days"


def _from_two_units(age: Amounts, exact: bool, account: Account) -> Floats:
    unit, values = _unit_of_large_values(age), age.values
    is_large = values > MAX_AGE_YEARS
    account.assume(f"'{age.name}' is in years up to {MAX_AGE_YEARS}, and in {unit} above that.")
    years = np.empty_like(values)
    for rows, own in ((~is_large, "years"), (is_large, unit)):
        part = values[rows]
        completed = own != "days" and not exact and not (part % 1 > 0).any()
        years[rows] = np.where(completed & (part >= 0), part + 0.5, part) / PER_YEAR[own]
    return np.where(is_large & np.isin(values, NINES), np.inf, years)


def _point_out_groups(age: Amounts, unit: str, typical: float, account: Account) -> None:
    if age.bands:
        account.warn(
            Topic.AGES,
            f"'{age.name}' has age groups such as {quoted(age.bands[:1])}. Each patient is put at "
            "the middle of the group; single years of age would give truer expected mortality.",
        )
    if age.open_ended:
        account.assume(
            f"{quoted(age.open_ended)} in '{age.name}' is taken as its lowest age, which "
            "understates the expected mortality of those patients."
        )
    known = age.known
    if unit != "years" or len(known) < 20 or not age.whole:
        return
    if known.min() >= 1 and typical >= 10 and known.max() <= _MOST_AGE_GROUPS:
        account.warn(
            Topic.AGES,
            f"Nobody in '{age.name}' is older than {known.max():g}. If its values number "
            "five-year age groups, give ages in years instead.",
        )
    nines = age.values == 99
    if not age.open_ended and nines.sum() >= 4 + 2 * ((known >= 95) & (known < 99)).sum():
        account.warn(
            Topic.AGES,
            f"'{age.name}' is 99 for {account.point_at(nines)}, far more than are aged 95 to 98. "
            "If 99 is a code for unknown, blank those cells.",
        )

"""Follow-up from durations: one column for everyone, or another for the time to death."""

from dataclasses import dataclass, replace

import numpy as np

from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats
from netsurv_core.base.wording import counted
from netsurv_core.reading.cohorts.account import Account, Topic
from netsurv_core.reading.cohorts.durations import (
    PER_YEAR,
    Amounts,
    follow_up,
    read_amounts,
    time_unit,
)
from netsurv_core.reading.cohorts.options import CohortOptions
from netsurv_core.reading.cohorts.registries import is_encr_year
from netsurv_core.reading.cohorts.roles import Roles
from netsurv_core.reading.cohorts.whole_years import completed_years
from netsurv_core.reading.files import Sheet


@dataclass(frozen=True, eq=False)
class Times:
    """A column of durations with its unit settled. A row without one is NaN."""

    written: Amounts
    unit: str
    years: Floats
    days: Floats
    in_whole_years: bool = False  # completed ones, still to be spread over their year

    @property
    def grain(self) -> float:
        """How many days one written value can stand for."""
        if self.in_whole_years:
            return DAYS_PER_YEAR
        if self.unit == "days":
            return 0.0
        return DAYS_PER_YEAR / PER_YEAR[self.unit] if self.written.whole else 2.0

    def without(self, rows: Bools) -> "Times":
        years = np.where(rows, np.nan, self.years)
        return replace(self, written=self.written.without(rows), years=years)


def read_times(
    sheet: Sheet, roles: Roles, options: CohortOptions, account: Account
) -> dict[str, Times]:
    """By role. A time to death is in the unit of the follow-up time, unless it names its own."""
    times: dict[str, Times] = {}
    for role in ("time", "death_time"):
        if role in roles:
            written = read_amounts(sheet, roles[role], role)
            given: str | None = options.time_unit
            if is_encr_year(roles.get("diagnosis_date", "")) and not written.stated_unit:
                given = given or "days"
            if "time" in times:
                given = written.stated_unit or written.described_unit or times["time"].unit
            times[role] = _in_years(written, time_unit(written, given, account), options, account)
    return times


def _in_years(written: Amounts, unit: str, options: CohortOptions, account: Account) -> Times:
    said_exact = "years" in options.exact or unit in options.exact
    completed = None if said_exact else completed_years(written.values / PER_YEAR[unit])
    if completed is not None and written.whole and not (completed == 0).any():
        # With many exits at 1 and none at 0, the years are counted from one.
        completed = completed - 1 if (completed == 1).sum() >= 5 else None
        if completed is not None:
            account.warn(
                Topic.FOLLOW_UP,
                f"'{written.name}' has whole years only, and never 0, so 1 is taken as the first "
                "year of follow-up.",
            )
    if completed is not None:
        account.assume(
            f"'{written.name}' gives whole years only, so each year's deaths, and its exits "
            "alive, are spread evenly over that year. Estimates between whole years are rough "
            "(--exact years takes the times as they stand)."
        )
        return Times(written, unit, completed, completed * DAYS_PER_YEAR, in_whole_years=True)
    if unit == "years" and written.whole:
        account.warn(
            Topic.FOLLOW_UP,
            f"'{written.name}' has whole years only, taken as exact. Dates, days or months would "
            "give a truer curve.",
        )
    return Times(written, unit, *follow_up(written, unit, "months" in options.exact, account))


def ending_at_death(time: Times, death: Times, dead: Bools, account: Account) -> Times:
    """The time to death replaces the other wherever that is missing or says something else."""
    slack = max(time.grain, death.grain)
    agree = np.abs(time.years - death.years) * DAYS_PER_YEAR <= slack + 0.01
    use = dead & (death.years >= 0) & ~agree
    names = f"'{death.written.name}'", f"'{time.written.name}'"
    if not use.any():
        account.passed(Topic.FOLLOW_UP, f"For the dead, {names[0]} agrees with {names[1]}.")
        return time
    account.assume(
        f"Follow-up ends at {names[0]} for the {counted(use.sum(), 'death')} that {names[1]} does "
        "not give the same time for."
    )
    return replace(
        time,
        written=replace(time.written, blank=time.written.blank & ~use),
        years=np.where(use, death.years, time.years),
        days=np.where(use, death.days, time.days),
    )

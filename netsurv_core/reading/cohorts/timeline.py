"""Each patient's diagnosis, age and follow-up, from dates, durations or a mixture."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_AGE_YEARS, MAX_FOLLOW_UP_YEARS
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats
from netsurv_core.base.wording import counted
from netsurv_core.reading.cohorts.account import Account
from netsurv_core.reading.cohorts.date_choices import days_of, read_dates, settle_birth_century
from netsurv_core.reading.cohorts.dates import Dates, Precision, to_parts
from netsurv_core.reading.cohorts.durations import age_years, follow_up, read_amounts, time_unit
from netsurv_core.reading.cohorts.options import ROLES, CohortOptions
from netsurv_core.reading.cohorts.roles import Roles
from netsurv_core.reading.files import Sheet

_DATED = ("birth_date", "diagnosis_date", "diagnosis_year", "exit_date", "death_date")
_OLDEST_CREDIBLE = 115


@dataclass(frozen=True, eq=False)
class Timeline:
    """One entry a row, NaN where the file does not say."""

    diagnosis: Floats  # days since 1970
    age: Floats
    years: Floats  # of follow-up, as given
    days: Floats  # of follow-up, whole
    birth: Floats | None  # days since 1970, where the file has dates of birth


class TimelineReader:
    """Reads the dates first, since a date of death may be all that says who died."""

    def __init__(self, sheet: Sheet, roles: Roles, options: CohortOptions, account: Account):
        self._sheet, self._roles, self._options, self._account = sheet, roles, options, account
        dated = {role: roles[role] for role in _DATED if role in roles}
        self._dates, self.settled = read_dates(sheet, dated, options, account)

    @property
    def has_death_date(self) -> Bools | None:
        death = self._dates.get("death_date")
        return None if death is None else ~death.blank

    def read(self, dead: Bools) -> Timeline:
        role = "diagnosis_date" if "diagnosis_date" in self._dates else "diagnosis_year"
        if role in self._dates:
            start = self._checked(self._dates[role], role)
        else:
            nowhere = np.zeros(len(dead), dtype=bool)
            start = Dates(np.full(len(dead), np.nan), nowhere, ~nowhere, nowhere)
        age, birth = self._age(start)
        self._account.exclude((age < 0) | (age > MAX_AGE_YEARS), "Impossible age at diagnosis")
        if "time" in self._roles:
            years, days = self._duration(dead)
        else:
            days = self._days_to_exit(start, dead)
            years = days / DAYS_PER_YEAR
        self._account.exclude(years < 0, "Exit before diagnosis")
        too_long = f"Follow-up longer than {MAX_FOLLOW_UP_YEARS} years"
        self._account.exclude(years > MAX_FOLLOW_UP_YEARS, too_long)
        return Timeline(start.days, age, years, days, birth)

    def _checked(self, dates: Dates, role: str) -> Dates:
        self._exclude_unread(dates.days, dates.blank, role)
        for precision, words in (
            (Precision.MONTH, "a month but no day, taken as the 15th"),
            (Precision.YEAR, "only a year, taken as 2 July"),
        ):
            if count := int(((dates.precision == precision) & self._account.kept).sum()):
                self._account.assume(
                    f"For {counted(count, 'patient')} '{self._roles[role]}' gives {words}."
                )
        return dates

    def _exclude_unread(self, values: Floats, blank: Bools, role: str) -> None:
        self._account.exclude(np.isnan(values) & blank, f"Missing {ROLES[role]}")
        self._account.exclude(np.isnan(values), f"Impossible {ROLES[role]}")

    def _age(self, start: Dates) -> tuple[Floats, Floats | None]:
        if "birth_date" in self._roles:
            name, rule = self._roles["birth_date"], self._options.two_digit_years
            birth = self._checked(self._dates["birth_date"], "birth_date")
            birth = settle_birth_century(birth, start.days, name, rule, self._account)
            days = self._days_between(birth, start, "birth and diagnosis")
            self._account.exclude(days < 0, "Diagnosis before birth")
            return days / DAYS_PER_YEAR, birth.days
        if "age" not in self._roles:
            return np.full(len(start.days), np.nan), None
        ages = read_amounts(self._sheet, self._roles["age"], "age")
        self._exclude_unread(ages.values, ages.blank, "age")
        years, self.settled["age_unit"] = age_years(ages, self._options.age_unit, self._account)
        return years, None

    def _duration(self, dead: Bools) -> tuple[Floats, Floats]:
        time = read_amounts(self._sheet, self._roles["time"], "time")
        for who, rows in (("living", ~dead & self._account.kept), ("patients who died", dead)):
            if _nearly_all(time.blank[rows]):
                raise NetsurvError(
                    f"'{time.name}' is blank for the {who}, and leaving them out would bias "
                    "survival. Every patient needs a time to death or to last contact."
                )
        self._exclude_unread(time.values, time.blank, "time")
        unit = self.settled["time_unit"] = time_unit(time, self._options.time_unit, self._account)
        return follow_up(time, unit, self._account)

    def _days_to_exit(self, start: Dates, dead: Bools) -> Floats:
        role = "exit_date" if "exit_date" in self._dates else "death_date"
        end = self._dates[role]
        if role == "exit_date" and "death_date" in self._dates:
            end = self._ending_at_death(end, self._dates["death_date"], dead)
        living = ~dead & self._account.kept
        if (living.any() and role == "death_date") or _nearly_all(end.blank[living]):
            end = self._closed(end, living & end.blank, self._roles[role])
        elif _nearly_all(end.blank[dead]):
            raise NetsurvError(
                f"'{self._roles[role]}' is blank for the patients who died, and leaving them out "
                "would overstate survival. Name the date of death too (--map death_date=COLUMN)."
            )
        end = self._checked(end, role)
        coarse = np.maximum(start.precision, end.precision)[self._account.kept] == Precision.YEAR
        if coarse.sum() > 0.5 * len(coarse):
            self._account.warn(
                "Follow-up is worked out from dates that give only a year, so it can be months "
                "out. Full dates or a duration would give a truer curve."
            )
        return self._days_between(start, end, "diagnosis and exit")

    def _ending_at_death(self, end: Dates, death: Dates, dead: Bools) -> Dates:
        self._account.assume(
            f"Follow-up ends at '{self._roles['death_date']}' for the dead who have one, and "
            f"otherwise at '{self._roles['exit_date']}'."
        )
        use = dead & ~death.blank
        return Dates(*(np.where(use, vars(death)[part], own) for part, own in vars(end).items()))

    def _closed(self, end: Dates, open_ended: Bools, name: str) -> Dates:
        """Follow the living to the closing date, where the file dates only the deaths."""
        if not open_ended.any():
            return end
        if self._options.closing_date is None:
            raise NetsurvError(
                f"'{name}' is blank for the living, and leaving them out would understate "
                "survival. Give the date to which they were followed (--closing-date), or a column "
                "with their last contact (--map exit_date=COLUMN)."
            )
        self._account.assume(
            f"The living without a date in '{name}' ({open_ended.sum():,}) are followed to the "
            "closing date."
        )
        return replace(
            end,
            days=np.where(open_ended, days_of(self._options.closing_date), end.days),
            precision=np.where(open_ended, Precision.DAY, end.precision),
            blank=end.blank & ~open_ended,
        )

    def _days_between(self, first: Dates, second: Dates, events: str) -> Floats:
        """Zero, not less, where only the filling-in of a coarse date reversed the order."""
        days = second.days - first.days
        coarser = np.maximum(first.precision, second.precision)
        suspect = np.flatnonzero((days < 0) & (coarser > Precision.DAY) & self._account.kept)
        same = to_parts(first.days[suspect]) == to_parts(second.days[suspect])
        tied = suspect[same[:, 0] & (same[:, 1] | (coarser[suspect] == Precision.YEAR))]
        if len(tied):
            days[tied] = 0
            self._account.assume(
                f"For {self._account.point_at(tied)} {events} share a month or year that is not "
                "dated more closely, and are put on one day."
            )
        return days


def _nearly_all(flags: Bools) -> bool:
    return len(flags) >= 3 and flags.mean() > 0.9


def point_out_unlikely(timeline: Timeline, account: Account) -> None:
    end = timeline.diagnosis + timeline.years * DAYS_PER_YEAR
    # A year of grace, since a diagnosis dated by its year alone is put at 2 July.
    if (future := (end > days_of(datetime.date.today()) + 366) & account.kept).any():
        account.warn(
            f"Follow-up ends in the future for {account.point_at(future)}. Check the dates and the "
            "unit of time, or set a closing date."
        )
    if (ancient := (timeline.age + timeline.years > _OLDEST_CREDIBLE) & account.kept).any():
        account.warn(
            f"Follow-up runs past age {_OLDEST_CREDIBLE} for {account.point_at(ancient)}. A missed "
            "death can weigh heavily on net survival."
        )

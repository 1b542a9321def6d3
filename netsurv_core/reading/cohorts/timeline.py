"""Each patient's diagnosis, age and follow-up, from dates, durations or a mixture."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_AGE_YEARS, MAX_FOLLOW_UP_YEARS
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats
from netsurv_core.base.wording import counted
from netsurv_core.reading.cohorts import evidence
from netsurv_core.reading.cohorts.account import Account, Topic, quoted
from netsurv_core.reading.cohorts.ages import age_years
from netsurv_core.reading.cohorts.birth_heaps import without_birth_heaps
from netsurv_core.reading.cohorts.columns import examples
from netsurv_core.reading.cohorts.date_choices import days_of, read_dates, settle_birth_century
from netsurv_core.reading.cohorts.dates import WIDTH_IN_DAYS, Dates, Precision, to_parts
from netsurv_core.reading.cohorts.durations import read_amounts
from netsurv_core.reading.cohorts.follow_up_times import Times, ending_at_death, read_times
from netsurv_core.reading.cohorts.options import ROLES, CohortOptions
from netsurv_core.reading.cohorts.placeholders import (
    has_time_to_death,
    placeholder_times,
    without_placeholder_dates,
)
from netsurv_core.reading.cohorts.roles import Roles
from netsurv_core.reading.cohorts.whole_years import spread_over_the_year
from netsurv_core.reading.files import Sheet

_DATED = ("birth_date", "diagnosis_date", "diagnosis_year", "exit_date", "death_date")
_OLDEST_CREDIBLE = 115


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each array has a value for every row of the file, NaN where the file does not say."""

    diagnosis: Floats  # days since 1970
    age: Floats
    birth: Floats | None  # days since 1970, where the file has dates of birth
    years: Floats  # of follow-up, as given
    days: Floats  # of follow-up, whole
    no_end: Bools  # the date or time of exit is blank
    grain: float  # the days that one written length of follow-up can stand for
    blur: float  # the same for the date of exit, which a coarse diagnosis blurs further

    @cached_property
    def exit(self) -> Floats:
        return self.diagnosis + self.days


class TimelineReader:
    """Reads the dates and times first, since they are evidence of who died."""

    def __init__(self, sheet: Sheet, roles: Roles, options: CohortOptions, account: Account):
        self._sheet, self._roles, self._options, self._account = sheet, roles, options, account
        dated = {role: roles[role] for role in _DATED if role in roles}
        self._dates, self.settled = read_dates(sheet, dated, options, account)
        self._start_role = next((role for role in dated if role.startswith("diagnosis")), None)
        self._start = self._diagnosis()
        for role in dated.keys() & {"exit_date", "death_date"}:
            self._dates[role] = without_placeholder_dates(
                self._dates[role], self._start.days, roles[role], account
            )
        self._times = read_times(sheet, roles, options, account)
        if self._times:
            self.settled["time_unit"] = next(iter(self._times.values())).unit

    @property
    def recorded_death(self) -> evidence.Sign | None:
        """Who has a date of death or a time to death, if the file has a column for either."""
        if death := self._dates.get("death_date"):
            return evidence.recorded_death(~death.blank, "date", self._roles["death_date"])
        if time := self._times.get("death_time"):
            rows = has_time_to_death(time.written)
            return evidence.recorded_death(rows, "time", self._roles["death_time"])
        return None

    def signs_of_life(self) -> list[evidence.Sign]:
        if time := self._times.get("time"):
            known = time.years >= 0
            days = np.where(known, time.days, np.nan)
            return evidence.signs_of_life(self._start.days + days, days)
        if end := self._dates.get("exit_date"):
            return evidence.signs_of_life(end.days, end.days - self._start.days)
        return []

    def read(self, dead: Bools) -> Timeline:
        start = self._start
        if self._start_role:
            self._check(start, self._start_role)
        age, birth = self._age(start)
        self._exclude_impossible((age < 0) | (age > MAX_AGE_YEARS), "age")
        if self._times:
            time = self._duration(dead)
            years, days, no_end, grain = time.years, time.days, time.written.blank, time.grain
            blur = _width(start) + grain
            if time.in_whole_years:
                usable = self._account.kept & (years >= 0) & (years < MAX_FOLLOW_UP_YEARS)
                days = spread_over_the_year(years, dead, usable, age, start.days)
                years = days / DAYS_PER_YEAR
        else:
            end = self._exit(dead)
            days = self._days_between(start, end, "diagnosis and exit")
            years, no_end = days / DAYS_PER_YEAR, end.blank
            grain = blur = max(_width(start), _width(end))
        self._exclude_and_name(years < 0, "Exit before diagnosis")
        too_long = f"Follow-up longer than {MAX_FOLLOW_UP_YEARS} years"
        self._exclude_and_name(years > MAX_FOLLOW_UP_YEARS, too_long)
        return Timeline(start.days, age, birth, years, days, no_end, grain, blur)

    def _diagnosis(self) -> Dates:
        year, count = self._options.diagnosis_year, len(self._sheet.rows)
        if self._start_role and year:
            raise NetsurvError(
                f"--diagnosis-year is for a file with no date or year of diagnosis, but this one "
                f"has '{self._roles[self._start_role]}'. To analyse one year, use a filter. To "
                f"overrule the column, add --map {self._start_role}=."
            )
        if self._start_role:
            return self._dates[self._start_role]
        nowhere = np.zeros(count, dtype=bool)
        precision = np.full(count, Precision.YEAR, dtype=np.int8)
        if year is None:
            return Dates(np.full(count, np.nan), precision, ~nowhere, nowhere)
        self._account.assume(f"Every patient was diagnosed in {year}, as stated: taken as 2 July.")
        return Dates(
            np.full(count, days_of(datetime.date(year, 7, 2))), precision, nowhere, nowhere
        )

    def _check(self, dates: Dates, role: str) -> None:
        self._exclude_unread(dates.days, dates.blank, role)
        for precision, words in (
            (Precision.MONTH, "a month but no day, taken as the 15th"),
            (Precision.YEAR, "only a year, taken as 2 July"),
        ):
            if count := int(((dates.precision == precision) & self._account.kept).sum()):
                self._account.assume(
                    f"For {counted(count, 'patient')} '{self._roles[role]}' gives {words}."
                )

    def _exclude_unread(self, values: Floats, blank: Bools, role: str) -> None:
        self._account.exclude(np.isnan(values) & blank, f"Missing {ROLES[role]}")
        self._exclude_impossible(np.isnan(values), role)

    def _exclude_impossible(self, rows: Bools, role: str) -> None:
        written = []
        if role in self._roles and (rows & self._account.kept).any():
            written = examples(self._sheet.frame[self._roles[role]][rows & self._account.kept])
        self._exclude_and_name(rows, f"Impossible {ROLES[role]}", written)

    def _exclude_and_name(self, rows: Bools, reason: str, written: Sequence[str] = ()) -> None:
        if (leaving := rows & self._account.kept).any():
            such_as = f", such as {quoted(written)}," if written else ""
            self._account.assume(f"{reason}{such_as} leaves out {self._account.point_at(leaving)}.")
            self._account.exclude(leaving, reason)

    def _age(self, start: Dates) -> tuple[Floats, Floats | None]:
        if "birth_date" in self._roles:
            name, rule = self._roles["birth_date"], self._options.two_digit_years
            birth = self._dates["birth_date"]
            self._check(birth, "birth_date")
            birth = settle_birth_century(birth, start.days, name, rule, self._account)
            birth = replace(
                birth, days=without_birth_heaps(birth.days, start.days, name, self._account)
            )
            days = self._days_between(birth, start, "birth and diagnosis")
            self._exclude_and_name(days < 0, "Diagnosis before birth")
            return days / DAYS_PER_YEAR, birth.days
        if "age" not in self._roles:
            return np.full(len(start.days), np.nan), None
        ages = read_amounts(self._sheet, self._roles["age"], "age")
        self._exclude_unread(ages.values, ages.blank, "age")
        years, self.settled["age_unit"] = age_years(ages, self._options, self._account)
        return years, None

    def _duration(self, dead: Bools) -> Times:
        role, time = next(iter(self._times.items()))
        name, living = time.written.name, ~dead & self._account.kept
        if (coded := placeholder_times(time.written, living)).any():
            code = time.written.values[coded][0]
            self._account.assume(
                f"In '{name}', the living have {code:g}, which stands for no time."
            )
            time = time.without(coded)
        if role == "death_time":
            time = time.without(~has_time_to_death(time.written) & ~dead)
        elif "death_time" in self._times:
            time = ending_at_death(time, self._times["death_time"], dead, self._account)
        blank = time.written.blank
        if _nearly_all(blank[dead]):
            raise NetsurvError(
                f"'{name}' is blank for the patients who died, and leaving them out would "
                "overstate survival. Name their time to death too (--map death_time=COLUMN)."
            )
        if self._follows_to_closing(living, blank, role == "death_time"):
            days = self._closing_day(living & blank, name, "time") - self._start.days
            time = replace(
                time,
                written=replace(time.written, blank=blank & ~living),
                years=np.where(living & blank, days / DAYS_PER_YEAR, time.years),
                days=np.where(living & blank, days, time.days),
            )
        self._exclude_unread(time.years, time.written.blank, role)
        return time

    def _exit(self, dead: Bools) -> Dates:
        role = "exit_date" if "exit_date" in self._dates else "death_date"
        end, name = self._dates[role], self._roles[role]
        if role == "exit_date" and "death_date" in self._dates:
            end = self._ending_at_death(end, self._dates["death_date"], dead)
        living = ~dead & self._account.kept
        if _nearly_all(end.blank[dead]):
            raise NetsurvError(
                f"'{name}' is blank for the patients who died, and leaving them out would "
                "overstate survival. Name the date of death too (--map death_date=COLUMN)."
            )
        if self._follows_to_closing(living, end.blank, role == "death_date"):
            undated = living & end.blank
            end = replace(
                end,
                days=np.where(undated, self._closing_day(undated, name, "exit_date"), end.days),
                precision=np.where(undated, Precision.DAY, end.precision),
                blank=end.blank & ~undated,
            )
        self._check(end, role)
        coarsest = np.maximum(self._start.precision, end.precision)[self._account.kept]
        if (coarsest == Precision.YEAR).sum() > 0.5 * len(coarsest):
            self._account.warn(
                Topic.FOLLOW_UP,
                "Follow-up is worked out from dates that give only a year, so it can be months "
                "out. Full dates or a duration would give a truer curve.",
            )
        return end

    def _ending_at_death(self, end: Dates, death: Dates, dead: Bools) -> Dates:
        self._account.assume(
            f"Follow-up ends at '{self._roles['death_date']}' for the dead who have one, and "
            f"otherwise at '{self._roles['exit_date']}'."
        )
        use = dead & ~death.blank
        return Dates(*(np.where(use, vars(death)[part], own) for part, own in vars(end).items()))

    def _follows_to_closing(self, living: Bools, blank: Bools, is_for_deaths: bool) -> bool:
        """Whether the living who have no end are followed to the closing date, and not left out."""
        is_meant = is_for_deaths or self._options.alive_at_closing or _nearly_all(blank[living])
        return bool(is_meant and (living & blank).any())

    def _closing_day(self, undated: Bools, name: str, role: str) -> float:
        if self._options.closing_date is None or np.isnan(self._start.days).all():
            written = examples(self._sheet.frame[name][undated])
            holds = f"has only {quoted(written)}" if written else "is blank"
            raise NetsurvError(
                f"'{name}' {holds} for the living, and leaving them out would understate "
                "survival. Give the date to which they were followed (--closing-date), or a column "
                f"with their last contact (--map {role}=COLUMN)."
            )
        self._account.assume(
            f"The living who have nothing in '{name}' ({undated.sum():,}) are followed to the "
            "closing date."
        )
        return days_of(self._options.closing_date)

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


def _width(dates: Dates) -> float:
    """Of the typical date, in days."""
    return float(WIDTH_IN_DAYS[np.argmax(np.bincount(dates.precision))])


def point_out_unlikely(timeline: Timeline, account: Account) -> None:
    # A year of grace, since a diagnosis dated by its year alone is put at 2 July.
    if (future := (timeline.exit > days_of(datetime.date.today()) + 366) & account.kept).any():
        account.warn(
            Topic.FOLLOW_UP,
            f"Follow-up ends in the future for {account.point_at(future)}. Check the dates and the "
            "unit of time, or set a closing date.",
        )
    if (ancient := (timeline.age + timeline.years > _OLDEST_CREDIBLE) & account.kept).any():
        account.warn(
            Topic.AGES,
            f"Follow-up runs past age {_OLDEST_CREDIBLE} for {account.point_at(ancient)}. A missed "
            "death can weigh heavily on net survival.",
        )
    if np.isfinite(timeline.age).any():
        account.passed(Topic.AGES, "No age or date of birth is implausible.")
    account.passed(Topic.FOLLOW_UP, "No date or time of exit is implausible.")

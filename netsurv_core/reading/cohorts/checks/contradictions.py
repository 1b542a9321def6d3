"""Columns that say one thing twice, such as an age beside a year of birth, against each other.

The spare column is read for a sample of the rows only, which keeps a large file quick.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats, Ints
from netsurv_core.base.wording import percent
from netsurv_core.reading.cohorts.account import Account, Topic
from netsurv_core.reading.cohorts.ages import age_years
from netsurv_core.reading.cohorts.checks.parts import Parts
from netsurv_core.reading.cohorts.date_choices import read_dates
from netsurv_core.reading.cohorts.dates import WIDTH_IN_DAYS, Dates, date_precision
from netsurv_core.reading.cohorts.durations import PER_YEAR, read_amounts
from netsurv_core.reading.cohorts.options import CohortOptions
from netsurv_core.reading.cohorts.roles import spare_column
from netsurv_core.reading.files import Sheet
from netsurv_core.reading.files.columns import without_unused_levels

_SAMPLE_ROWS = 5_000
_FEW_SLIPS = 0.03  # of the rows
_ALLOWED_BY_FULL_DATES = 1.2  # years between a stated age and the true one, at most


@dataclass(frozen=True, eq=False)
class _Sample:
    parts: Parts
    positions: Ints

    @classmethod
    def of(cls, parts: Parts, account: Account) -> "_Sample":
        kept = np.flatnonzero(account.kept)
        return cls(parts, kept[:: len(kept) // _SAMPLE_ROWS + 1])

    def sheet(self, *names: str) -> Sheet:
        whole = self.parts.sheet
        cells = {name: whole.frame[name].array[self.positions] for name in names}
        for name, column in cells.items():
            if isinstance(column, pd.Categorical):
                cells[name] = without_unused_levels(column)
        return replace(whole, frame=pd.DataFrame(cells), rows=whole.rows[self.positions])

    def dates(self, role: str, name: str) -> Dates:
        sheet = self.sheet(name)
        return read_dates(sheet, {role: name}, self.parts.options, Account(sheet.rows))[0][role]

    def misfits(self, rows: Bools, compared: Bools) -> str | None:
        """Words for the rows that disagree, unless they are no more than a few slips."""
        if rows.sum() < max(3, _FEW_SLIPS * compared.sum()):
            return None
        first = self.parts.sheet.rows[self.positions[rows][0]]
        return f"{percent(rows.sum() / compared.sum(), 0)} of the patients (row {first} is one)"


def check_age(parts: Parts, account: Account) -> Mapping[str, object] | None:
    """Returns the options that use the date of birth, if the age turns out to be that at exit."""
    sheet, roles, sample = parts.sheet, parts.roles, _Sample.of(parts, account)
    age = roles.get("age") or spare_column(sheet, "age", roles)
    birth = roles.get("birth_date") or spare_column(sheet, "birth_date", roles)
    if not age or not birth:
        return None
    try:
        excess, allowed = _age_less_that_from_birth(sample, age, birth)
    except NetsurvError:  # the spare column cannot be read, and nothing needs it
        return None
    compared = np.isfinite(excess)
    wrong = np.abs(excess) > allowed
    misfits = sample.misfits(wrong, compared)
    if not misfits:
        if compared.any():
            account.passed(Topic.AGES, f"'{age}' agrees with '{birth}'.")
        return None
    timeline = parts.timeline
    diagnosed = timeline.diagnosis[sample.positions] / DAYS_PER_YEAR
    on_one_day = np.nanmedian(excess + diagnosed) - diagnosed
    later = {"at exit": timeline.years[sample.positions], "on one later day": on_one_day}
    for when, years in later.items():
        if np.nanmedian(years) > 0 and (np.abs(excess - years) > allowed).sum() <= wrong.sum() / 4:
            finding = f"'{age}' is the age {when}, as '{birth}' shows"
            if "age" not in roles:
                finding += f", so the age at diagnosis comes from '{birth}'."
                if np.nanmedian(allowed) > _ALLOWED_BY_FULL_DATES:
                    account.warn(Topic.AGES, f"{finding} That can be up to a year out.")
                else:
                    account.assume(finding)
                return None
            if "age" not in parts.options.mapped:
                return {"columns": {"birth_date": birth, "age": ""}}
            account.warn(Topic.AGES, f"{finding}, but it is used as the age at diagnosis.")
            return None
    used, other = (age, "birth_date") if "age" in roles else (birth, "age")
    account.warn(
        Topic.AGES,
        f"'{age}' does not fit '{birth}' and the diagnosis for {misfits}. '{used}' is used; name "
        f"the other (--map {other}=COLUMN) if that is the right one.",
    )
    return None


def _age_less_that_from_birth(sample: _Sample, age: str, birth: str) -> tuple[Floats, Floats]:
    """In years, with the difference that coarse dates and whole ages can explain."""
    parts, cells = sample.parts, sample.sheet(age)
    timeline, options = parts.timeline, parts.options if "age" in parts.roles else CohortOptions()
    written = read_amounts(cells, age, "age")
    stated = age_years(written, options, Account(cells.rows))[0]
    if timeline.birth is not None:
        from_birth = timeline.age[sample.positions]
        precision = date_precision(parts.sheet.frame[birth])
        width = WIDTH_IN_DAYS[np.full(len(stated), precision or 0)]
    else:
        born = sample.dates("birth_date", birth)
        from_birth = (timeline.diagnosis[sample.positions] - born.days) / DAYS_PER_YEAR
        from_birth[born.short_year] %= 100
        width = WIDTH_IN_DAYS[born.precision]
    # The highest age often stands for all above it, or for an unknown one.
    is_top = (stated == np.nanmax(stated, initial=0)) & ((stated < from_birth) | (stated >= 99))
    excess = np.where(is_top | (stated > 125), np.nan, stated - from_birth)
    of_groups = 5 if written.bands else 0
    return excess, 1.05 + of_groups + (width + timeline.blur) / 2 / DAYS_PER_YEAR


def check_follow_up(parts: Parts, account: Account) -> None:
    """Follow-up as it was read, against any other date or time of exit that the file has."""
    sample, roles = _Sample.of(parts, account), parts.roles
    days = parts.timeline.days[sample.positions]
    used = roles.get("time") or roles.get("exit_date") or roles.get("death_date")
    for role in ("time", "death_time", "exit_date", "death_date"):
        name = None if role in roles else spare_column(parts.sheet, role, roles)
        if not name or not used:
            continue
        try:
            readings = _days_by(sample, role, name)
        except NetsurvError:
            continue
        # A column for deaths says nothing of the living, and the dead have an earlier last contact.
        among = (parts.dead if role.startswith("death") else parts.living)[sample.positions]
        if not roles.keys() & {"death_date", "death_time"} and role in ("time", "exit_date"):
            among = np.ones(len(days), dtype=bool)
        compared = among & np.isfinite(readings[0][0])
        slack = 31 + parts.timeline.blur + parts.timeline.grain
        wrong = min(
            (compared & (np.abs(other - days) > slack + width) for other, width in readings),
            key=np.sum,
        )
        if misfits := sample.misfits(wrong, compared):
            account.warn(
                Topic.FOLLOW_UP,
                f"'{name}' and '{used}' give different follow-up for {misfits}. '{used}' is used; "
                f"name the other (--map {role}=COLUMN) if that is the right one.",
            )
        elif compared.any():
            account.passed(Topic.FOLLOW_UP, f"'{name}' agrees with '{used}'.")


def _days_by(sample: _Sample, role: str, name: str) -> list[tuple[Floats, Floats | float]]:
    """Days of follow-up by a spare column, and how coarse they are, for each unit it may be in."""
    if role.endswith("date"):
        dates = sample.dates(role, name)
        days = dates.days - sample.parts.timeline.diagnosis[sample.positions]
        return [(np.where(days >= 0, days, np.nan), WIDTH_IN_DAYS[dates.precision])]
    values = read_amounts(sample.sheet(name), name, role).values
    # The longest time may be a cap, or a code for unknown.
    values = np.where((values >= 0) & (values < np.nanmax(values, initial=0)), values, np.nan)
    units = (DAYS_PER_YEAR / per_year for per_year in (*PER_YEAR.values(), DAYS_PER_YEAR / 7))
    return [(values * unit, unit) for unit in units]

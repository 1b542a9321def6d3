"""Cohort, complete and period analysis (Brenner and Gefeller 1996), as of the end of some year."""

from dataclasses import dataclass, replace

import numpy as np

from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import DAYS_PER_YEAR, calendar_year, day_at, new_year
from netsurv_core.base.wording import counted, year_span
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import fresh_curve
from netsurv_core.estimators.curve import Curve

APPROACHES = ("cohort", "complete", "period")


@dataclass(frozen=True)
class Approach:
    """The person-time that an estimate uses. Both ends of a span of years are included."""

    diagnosed: tuple[int, int]
    followed: tuple[int, int] | None = None  # the calendar window of a period analysis

    def __str__(self) -> str:
        if self.followed:
            return f"Follow-up in {year_span(*self.followed)}"
        return f"Diagnosed in {year_span(*self.diagnosed)}"


@dataclass(frozen=True)
class SurvivalMeasure:
    """Which survival is wanted, and from how many years of patients or of follow-up."""

    method: str
    years: int
    window: int
    analysis: Analysis


def approaches(known_until: int, years: int, window: int, first_year: int) -> dict[str, Approach]:
    """Cohort analysis takes the last `window` years of patients with `years` of follow-up.

    Complete analysis adds everyone diagnosed since. Period analysis takes the last `window`
    calendar years of follow-up.
    """
    latest_complete = known_until - years
    earliest = max(latest_complete - window + 1, first_year)
    opens = max(known_until - window + 1, first_year)
    return {
        "cohort": Approach((min(earliest, latest_complete), latest_complete)),
        "complete": Approach((earliest, known_until)),
        "period": Approach((earliest, known_until), (opens, known_until)),
    }


def diagnosed_in(group: Group, first: int, last: int) -> Group:
    year = group.cohort.diagnosis_year
    members = (first <= year) & (year <= last)
    if not members.any():
        raise NoEstimate(f"Nobody was diagnosed in {year_span(first, last)}.")
    return group.take(members)


def as_known(group: Group, year: int) -> Group:
    """Without the deaths, the causes and the life-table years that came after the year's end."""
    table = group.table and _table_until(group.table, year)
    # The moment at which a calendar window that ends with this year would close.
    closing = min(float(new_year(year + 1)), group.closing_date)
    return Group(_closed(group.cohort, closing), table, group.levels, group.whole)


def estimate_by(
    group: Group,
    approach: Approach,
    method: str,
    years: float,
    analysis: Analysis,
    known_until: int | None = None,
) -> dict:
    """A curve's columns at `years`, with `patients` and, if there is no estimate, a `note`."""
    try:
        patients = diagnosed_in(group, *approach.diagnosed)
    except NoEstimate as reason:
        missing = dict.fromkeys(("estimate", "se", "lower", "upper"), np.nan)
        return {"patients": 0, **missing, "reliable": False, "note": str(reason)}
    if known_until is not None:
        patients = as_known(patients, known_until)
    found = fresh_curve(patients, method, analysis.but(period=approach.followed, hybrid=False))
    at = found.point(years)
    return {
        "patients": len(patients.cohort),
        **{column: at[column] for column in ("estimate", "se", "lower", "upper", "reliable")},
        "note": why_missing(found, years) if np.isnan(at["estimate"]) else "",
    }


def why_missing(found: Curve, years: float) -> str:
    """Why a curve has no estimate at this time."""
    if found.why_empty:
        return found.why_empty
    if day_at(years) < found.start_day:
        return "There is no estimate before the time already survived."
    if not found.last_years:
        return "There is no estimate: nobody is at risk where the curve would start."
    later = found.at_risk[int(day_at(found.last_years)) + 1 : int(day_at(years)) + 1]
    why = "follow-up ends before then"
    if later.any():
        who = "in one age group " if later[0] else ""
        why = f"for a time before then, nobody {who}is at risk"
    return f"There is no estimate at {counted(years, 'year')}: {why}."


def last_full_year(group: Group) -> int:
    """Follow-up that closes on 31 December has covered its year."""
    return int(calendar_year(group.closing_date + 1)) - 1


def _closed(cohort: Cohort, closing: float) -> Cohort:
    available = np.maximum(np.floor(closing - cohort.diagnosis + 1e-7), 1).astype(np.int64)
    cut = cohort.days > available
    return replace(
        cohort,
        days=np.where(cut, available, cohort.days),
        years=np.where(cut, available / DAYS_PER_YEAR, cohort.years),
        dead=cohort.dead & ~cut,
        closing_date=closing,
    )


def _table_until(table: LifeTable, year: int) -> LifeTable:
    kept = max(int((table.years <= year).sum()), 1)
    return replace(table, years=table.years[:kept], hazard=table.hazard[..., :kept, :])

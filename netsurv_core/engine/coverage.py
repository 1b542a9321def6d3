"""How much of a cohort's follow-up lies outside a life table, where the edge rates carry on."""

from dataclasses import dataclass

import numpy as np

from netsurv_core.base.units import DAYS_PER_YEAR, Floats, Ints, calendar_year, new_year
from netsurv_core.base.wording import percent, year_span
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import WARNING, LifeTable
from netsurv_core.data.matching import Background
from netsurv_core.estimators.lexis import tabulate

# From this share of person-time on, being outside the table deserves a warning.
POOR_COVERAGE = 0.05
_MOSTLY = 0.5
_USUAL_OPEN_AGE, _FINE_ENOUGH = 85, 95


@dataclass(frozen=True)
class Coverage:
    """Shares of person-time. Time can be outside by year and by age: `outside` counts it once."""

    before: float
    after: float
    too_young: float
    too_old: float
    outside: float


@dataclass(frozen=True, eq=False)
class LexisGrid:
    """Person-years by calendar year and single year of attained age."""

    years: Ints
    ages: Ints
    person_years: Floats  # shape (years, ages)


def age_limit(table: LifeTable) -> float:
    """The age at which the table ends: a closed last band is as wide as the one before."""
    if table.open_ended or len(table.ages) == 1:
        return np.inf
    return float(2 * table.ages[-1] - table.ages[-2])


def coverage(cohort: Cohort, table: LifeTable) -> Coverage:
    """The share of person-time before, after, below and above the table."""
    cohort.require_demographics("A life table")
    days, age = cohort.days.astype(np.float64), cohort.age * DAYS_PER_YEAR
    opens, closes = new_year([table.years[0], table.years[-1] + 1])
    # The day of each patient's follow-up on which they cross each of the table's four edges.
    first_year = np.clip(opens - cohort.diagnosis, 0, days)
    last_year = np.clip(closes - cohort.diagnosis, 0, days)
    first_age = np.clip(table.ages[0] * DAYS_PER_YEAR - age, 0, days)
    last_age = np.clip(age_limit(table) * DAYS_PER_YEAR - age, 0, days)
    inside = np.maximum(np.minimum(last_year, last_age) - np.maximum(first_year, first_age), 0)
    parts = (first_year, days - last_year, first_age, days - last_age, days - inside)
    return Coverage(*(float(part.sum() / max(days.sum(), 1)) for part in parts))


def remarks_on_table(
    cohort: Cohort | None, table: LifeTable
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The warnings, and then the notes, that go with every use of this table for these patients."""
    remarks = list(table.caveats)
    if cohort is not None and cohort.has_demographics:
        shares = coverage(cohort, table)
        edges = _edges(shares, table)
        if shares.outside >= POOR_COVERAGE:
            edges = (WARNING + " ".join([*_wrong_years(shares, table), *edges]),)
        remarks = [*edges, *_open_band(cohort, table), *remarks]
    warnings = (one.removeprefix(WARNING) for one in remarks if one.startswith(WARNING))
    return tuple(warnings), tuple(one for one in remarks if not one.startswith(WARNING))


def coverage_notes(cohort: Cohort, table: LifeTable) -> tuple[str, ...]:
    """The same remarks as one list, for the notes of a table of results."""
    if not cohort.has_demographics:
        return table.caveats
    shares = coverage(cohort, table)
    warnings = (WARNING + sentence for sentence in _wrong_years(shares, table))
    return (*warnings, *_edges(shares, table), *_open_band(cohort, table), *table.caveats)


def _open_band(cohort: Cohort, table: LifeTable) -> tuple[str, ...]:
    """One rate for everyone over 85 is usual in an abridged table. From a lower age it misleads."""
    last_age = table.ages[-1]
    if not table.open_ended or last_age >= _FINE_ENOUGH or len(table.ages) == 1:
        return ()
    before = np.clip((last_age - cohort.age) * DAYS_PER_YEAR, 0, cohort.days)
    share = 1 - before.sum() / max(cohort.days.sum(), 1)
    if share < POOR_COVERAGE:
        return ()
    return (
        f"{WARNING if last_age < _USUAL_OPEN_AGE else ''}{percent(share)} of person-time falls in "
        f"the life table's open last band, {last_age:g}+, whose one rate is too high for the "
        "younger of them and too low for the oldest.",
    )


def _wrong_years(shares: Coverage, table: LifeTable) -> tuple[str, ...]:
    if shares.before + shares.after <= _MOSTLY:
        return ()
    return (
        "Most of the follow-up lies outside the life table's years "
        f"({year_span(table.years[0], table.years[-1])}), so relative survival may be biased. "
        "Choose a table that covers it.",
    )


def _edges(shares: Coverage, table: LifeTable) -> tuple[str, ...]:
    """One sentence for each edge of the table that follow-up crosses."""
    first, last = table.years[0], table.years[-1]
    youngest, oldest = f"{table.ages[0]:g}", f"{table.ages[-1]:g}"
    edges = (
        (shares.before, "before the life table's first year", first),
        (shares.after, "after the life table's last year", last),
        (shares.too_young, "below the life table's first age", f"age {youngest}"),
        (shares.too_old, "beyond the life table's last age", f"age {oldest}"),
    )
    return tuple(
        f"{share_in_words(share).capitalize()} of person-time falls {where} "
        f"and takes the rates of {edge}."
        for share, where, edge in edges
        if share > 0
    )


def lexis_grid(cohort: Cohort) -> LexisGrid:
    """Where the cohort's follow-up lies, whatever the life table."""
    cohort.require_demographics("A life table")
    last_year = calendar_year(cohort.diagnosis + cohort.days).max()
    years = np.arange(cohort.diagnosis_year.min(), last_year + 1)
    oldest = (cohort.age + cohort.days / DAYS_PER_YEAR).max()
    ages = np.arange(int(cohort.age.min()), int(oldest) + 1)
    cells = Background(
        daily_hazard=np.zeros((1, len(years), len(ages))),
        year_starts=new_year(years),
        age_starts=ages.astype(np.float64) * DAYS_PER_YEAR,
        stratum=np.zeros(len(cohort), np.int64),
        diagnosis=cohort.diagnosis.astype(np.float64),
        age=cohort.age * DAYS_PER_YEAR,
    )
    exposure = tabulate(cells, cohort.days, np.zeros(len(cohort)))
    return LexisGrid(years, ages, exposure.person_years[0])


def share_in_words(share: float) -> str:
    """Never rounded to all or nothing."""
    if share < 0.001:
        return "under 0.1%"
    return "over 99.9%" if 0.999 < share < 1 else percent(share)

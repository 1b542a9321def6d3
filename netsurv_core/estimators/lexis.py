"""Follow-up walked through the cells of a life table, exactly."""

from dataclasses import dataclass

import numpy as np

from netsurv_core.base.compiled import compiled, inlined
from netsurv_core.base.units import DAYS_PER_YEAR, Floats, Ints
from netsurv_core.data.matching import Background


@dataclass(frozen=True, eq=False)
class Exposure:
    """Person-years and events by cell, each of shape (strata flattened, years, ages)."""

    person_years: Floats
    events: Floats


def tabulate(
    background: Background, exit_day: Floats | Ints, events: Floats, entry_day: Ints | None = None
) -> Exposure:
    """Split each patient's time over the cells. An event, or a fraction of one, falls at exit."""
    entry = np.zeros(len(exit_day)) if entry_day is None else entry_day.astype(np.float64)
    days, counted = _tabulate(
        *unpack(background), entry, exit_day.astype(np.float64), events.astype(np.float64)
    )
    return Exposure(days / DAYS_PER_YEAR, counted)


def cumulative_hazard(background: Background, day: Floats | Ints) -> tuple[Floats, Floats]:
    """Each patient's Λ from diagnosis to their own day, and their hazard a year on reaching it."""
    total, last = _integrate(*unpack(background), day.astype(np.float64))
    return total, last * DAYS_PER_YEAR


def unpack(background: Background) -> tuple[Floats, Floats, Floats, Ints, Floats, Floats]:
    """The first six arguments of a compiled walk."""
    return (
        background.daily_hazard,
        cell_ends(background.year_starts),
        cell_ends(background.age_starts),
        background.stratum,
        background.diagnosis,
        background.age,
    )


def cell_ends(starts: Floats) -> Floats:
    """Where each cell along one axis ends. The last never does, so the edge carries on."""
    return np.append(starts[1:], np.inf)


@inlined
def find_cell(ends: Floats, value: float) -> int:
    """The first cell that ends after the value. Most tables are yearly, so start from a guess."""
    last = len(ends) - 1
    if last == 0:
        return 0
    cell = min(max(int((value - ends[0]) / DAYS_PER_YEAR) + 1, 0), last)
    while ends[cell] <= value:
        cell += 1
    while cell > 0 and ends[cell - 1] > value:
        cell -= 1
    return cell


@inlined
def advance(
    rates: Floats,
    year_ends: Floats,
    age_ends: Floats,
    origin: tuple[float, float],
    cell: tuple[int, int],
    now: float,
    end: float,
) -> tuple[float, float, tuple[int, int]]:
    """Walk one patient from `now` in `cell` to `end`; `origin` is their date and age at day 0.

    Returns the hazard gathered, the last rate met, and the cell from which to go on.
    """
    year, band = cell
    gathered, rate = 0.0, rates[year, band]
    while now < end:
        next_year, birthday = year_ends[year] - origin[0], age_ends[band] - origin[1]
        until = min(next_year, birthday, end)
        rate = rates[year, band]
        gathered += rate * (until - now)
        year += next_year <= until
        band += birthday <= until
        now = until
    return gathered, rate, (year, band)


@compiled
def _tabulate(
    hazard: Floats,
    year_ends: Floats,
    age_ends: Floats,
    stratum: Ints,
    diagnosis: Floats,
    age: Floats,
    entry_day: Floats,
    exit_day: Floats,
    events: Floats,
) -> tuple[Floats, Floats]:
    days = np.zeros(hazard.shape)
    counted = np.zeros(hazard.shape)
    for patient in range(len(age)):
        now = entry_day[patient]
        year = find_cell(year_ends, diagnosis[patient] + now)
        band = find_cell(age_ends, age[patient] + now)
        while now < exit_day[patient]:
            next_year = year_ends[year] - diagnosis[patient]
            birthday = age_ends[band] - age[patient]
            until = min(next_year, birthday, exit_day[patient])
            days[stratum[patient], year, band] += until - now
            if until == exit_day[patient]:
                counted[stratum[patient], year, band] += events[patient]
            year += next_year <= until
            band += birthday <= until
            now = until
    return days, counted


@compiled
def _integrate(
    hazard: Floats,
    year_ends: Floats,
    age_ends: Floats,
    stratum: Ints,
    diagnosis: Floats,
    age: Floats,
    day: Floats,
) -> tuple[Floats, Floats]:
    total = np.zeros(len(age))
    last = np.zeros(len(age))
    for patient in range(len(age)):
        rates = hazard[stratum[patient]]
        origin = (diagnosis[patient], age[patient])
        cell = (find_cell(year_ends, origin[0]), find_cell(age_ends, origin[1]))
        total[patient], last[patient], _ = advance(
            rates, year_ends, age_ends, origin, cell, 0.0, day[patient]
        )
    return total, last

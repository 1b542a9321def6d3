"""Sums of wᵢ(t) = cᵢ·exp(k·Λᵢ(t)) over the risk set of every day, at a cost per cell crossed.

Within one life-table cell and one block of follow-up, a weight is a·exp(x·s), where s runs from
−1 to 1 across the block. The sums of a·xʲ over patients change only when someone crosses a
boundary, so they are kept as daily differences and expanded as a power series afterwards.

With |x| ≤ 1/4, eight terms err by less than |x|⁸/8!·e^(2|x|) < 7e-10 of each weight. A stretch
with a steeper hazard, or with a weight so extreme that taking it out of a running sum would leave
rounding behind, is added day by day instead. Σw² only feeds the effective number at risk, and its
six terms err by less than 6e-5.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from netsurv_core.base.compiled import compiled, inlined, moderate_exp, on_all_cores
from netsurv_core.base.units import Floats
from netsurv_core.data.matching import Background
from netsurv_core.estimators.lexis import advance, cell_ends, find_cell
from netsurv_core.estimators.risk_set import RiskSet

_BLOCK_DAYS = 366
_HALF_BLOCK = _BLOCK_DAYS / 2
_MAX_SLOPE = 0.25
_MAX_LOG_WEIGHT = 8.0
_TERMS = 8
_SQUARE_TERMS = 6
_GENTLE_SLOPE, _GENTLE_TERMS = 0.025, 5  # most slopes are gentle, and then these err by 1e-10
_MEMBERS = _TERMS + _SQUARE_TERMS  # the column that counts who is in the series
_PATIENTS_A_THREAD = 25_000

# Rows of the compiled kernel's result. "Staying" patients are at risk today and tomorrow.
_STAYING, _STAYING_SQUARES, _ENTERING = range(3)


@dataclass(frozen=True, eq=False)
class WeightSums:
    total: Floats  # by day: W, the sum of wᵢ(t) over those at risk
    staying: Floats  # by day: the part of W that is still at risk on the next day
    previous: Floats  # by day: W⁻, the sum of wᵢ(t−1) over the same patients
    squares: Floats  # by day: the sum of wᵢ(t)²
    at_exit: Floats  # by patient: wᵢ on their last day

    @property
    def effective_at_risk(self) -> Floats:
        with np.errstate(all="ignore"):
            return self.total**2 / self.squares


def weight_sums(risk_set: RiskSet, background: Background, power: float = 1.0) -> WeightSums:
    """`power` is k: 1 for inverse-probability weights, −1 for expected survival."""
    at_exit = np.zeros(len(risk_set.exit))
    hazard = np.ascontiguousarray(background.daily_hazard * power)
    year_ends, age_ends = cell_ends(background.year_starts), cell_ends(background.age_starts)
    # Writable copies, so that numba compiles one version for every caller.
    entry, exit_day = np.array(risk_set.entry), np.array(risk_set.exit)
    patients = (background.stratum, background.diagnosis, background.age, entry, exit_day)

    def sum_part(bounds: tuple[int, int]) -> Floats:
        part = slice(*bounds)
        return _sum_weights(
            hazard,
            year_ends,
            age_ends,
            tuple(array[part] for array in patients),
            risk_set.weight[part],
            risk_set.last_day,
            at_exit[part],
        )

    # The parts depend on the cohort alone, so every machine adds in the same order.
    parts = min(8, 1 + len(at_exit) // _PATIENTS_A_THREAD)
    if parts > 1:
        parts += parts % 2  # an even number keeps two cores equally busy
    bounds = pairwise(len(at_exit) * part // parts for part in range(parts + 1))
    sums = np.sum(on_all_cores(sum_part, bounds), axis=0)
    with np.errstate(over="ignore"):
        return WeightSums(
            total=sums[_STAYING] + risk_set.sum_at_exit(at_exit),
            staying=sums[_STAYING],
            previous=np.append(0.0, (sums[_STAYING] + sums[_ENTERING])[:-1]),
            squares=sums[_STAYING_SQUARES] + risk_set.sum_at_exit(at_exit**2),
            at_exit=at_exit,
        )


@compiled
def _sum_weights(
    hazard: Floats,
    year_ends: Floats,
    age_ends: Floats,
    patients: tuple,
    case_weight: Floats,
    last_day: int,
    at_exit: Floats,
) -> Floats:
    stratum, diagnosis, age, entry_day, exit_day = patients
    sums = np.zeros((3, last_day + 1))
    # Indexes are unsigned, which spares numba a test for negative ones at every step.
    followed = np.flatnonzero((case_weight != 0) & (entry_day < exit_day)).astype(np.uint64)
    # Where each patient's walk has got to.
    log_weights, cells = np.empty(len(age)), np.empty((len(age), 2), np.uint64)
    for patient in followed:
        origin, entry = (diagnosis[patient], age[patient]), entry_day[patient]
        cell = (find_cell(year_ends, origin[0]), find_cell(age_ends, origin[1]))
        rates = hazard[stratum[patient]]
        gathered, _, cell = advance(rates, year_ends, age_ends, origin, cell, 0.0, float(entry))
        log_weights[patient], cells[patient] = gathered, cell
        sums[_ENTERING, entry] += case_weight[patient] * math.exp(gathered)

    # One block at a time, so that its changes stay in the processor's cache.
    changes = np.empty((_BLOCK_DAYS + 2, _MEMBERS + 1))
    for start in range(0, last_day, _BLOCK_DAYS):
        changes[:] = 0.0
        end, middle, still_followed = start + _BLOCK_DAYS, start + _HALF_BLOCK, 0
        for patient in followed:
            scale, leave = case_weight[patient], exit_day[patient]
            now, stop = float(max(entry_day[patient], start)), float(min(leave, end))
            log_weight, year, band = log_weights[patient], cells[patient, 0], cells[patient, 1]
            table, date, first_age = np.uint64(stratum[patient]), diagnosis[patient], age[patient]
            # What the series holds of this patient: a·xʲ, with a = level and x = slope.
            level = slope = 0.0
            while now < stop:
                next_year, birthday = year_ends[year] - date, age_ends[band] - first_age
                until = min(next_year, birthday, stop)
                rate = hazard[table, year, band]
                first_day = int(now) + 1
                new_level, new_slope = 0.0, rate * _HALF_BLOCK
                if abs(new_slope) <= _MAX_SLOPE and abs(log_weight) <= _MAX_LOG_WEIGHT:
                    new_level = scale * moderate_exp(log_weight + rate * (middle - now))
                else:
                    first_weight = scale * math.exp(log_weight + rate * (first_day - now))
                    _add_daily(sums, first_day, min(int(until), leave - 1), first_weight, rate)
                _exchange(changes[np.uint64(first_day - start)], level, slope, new_level, new_slope)
                level, slope = new_level, new_slope
                log_weight += rate * (until - now)
                year += np.uint64(next_year <= until)
                band += np.uint64(birthday <= until)
                now = until
            if leave <= end:
                _exchange(changes[leave - start], level, slope, 0.0, 0.0)
                at_exit[patient] = scale * math.exp(log_weight)
            else:
                log_weights[patient], cells[patient, 0], cells[patient, 1] = log_weight, year, band
                followed[still_followed] = patient
                still_followed += 1
        followed = followed[:still_followed]
        _expand(changes, sums, start)
    return sums


@inlined
def _exchange(row: Floats, old: float, old_slope: float, new: float, new_slope: float) -> None:
    """From this day on, the series holds the new a·xʲ in place of the old."""
    row[_MEMBERS] += int(new > 0) - int(old > 0)
    if max(abs(old_slope), abs(new_slope)) <= _GENTLE_SLOPE:
        _exchange_terms(row, 0, _GENTLE_TERMS, old, old_slope, new, new_slope)
    else:
        _exchange_terms(row, 0, _TERMS, old, old_slope, new, new_slope)
    _exchange_terms(row, _TERMS, _SQUARE_TERMS, old**2, old_slope, new**2, new_slope)


@inlined
def _exchange_terms(
    row: Floats, first: int, terms: int, old: float, old_slope: float, new: float, new_slope: float
) -> None:
    for term in range(terms):
        row[first + term] += new - old
        old *= old_slope
        new *= new_slope


@inlined
def _add_daily(sums: Floats, first_day: int, last_day: int, weight: float, rate: float) -> None:
    growth = math.exp(rate)
    for day in range(first_day, last_day + 1):
        sums[_STAYING, day] += weight
        sums[_STAYING_SQUARES, day] += weight * weight
        weight *= growth


@inlined
def _expand(changes: Floats, sums: Floats, start: int) -> None:
    """Add one block's series to the sums of its days."""
    running = np.zeros(changes.shape[1])
    for day_in_block in range(1, min(_BLOCK_DAYS + 1, sums.shape[1] - start)):
        for column in range(len(running)):
            running[column] += changes[day_in_block, column]
        if running[_MEMBERS] == 0:
            running[:] = 0.0  # nobody is left, so what remains is rounding
            continue
        day, position = start + day_in_block, day_in_block / _HALF_BLOCK - 1
        sums[_STAYING, day] += _series(running, 0, _TERMS, position)
        sums[_STAYING_SQUARES, day] += _series(running, _TERMS, _SQUARE_TERMS, 2 * position)


@inlined
def _series(moments: Floats, first: int, terms: int, position: float) -> float:
    value = 0.0
    for term in range(terms - 1, -1, -1):
        value = moments[first + term] + value * (position * (1 / (term + 1)))
    return value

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

from netsurv_core.base.compiled import compiled, inlined, on_all_cores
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
    sums = np.zeros((3, last_day + 2))
    changes = np.zeros((last_day + 2, _MEMBERS + 1))
    for patient in range(len(age)):
        scale, entry, leave = case_weight[patient], entry_day[patient], exit_day[patient]
        if scale == 0 or entry >= leave:
            continue
        rates = hazard[stratum[patient]]
        origin = (diagnosis[patient], age[patient])
        cell = (find_cell(year_ends, origin[0]), find_cell(age_ends, origin[1]))
        now = float(entry)
        log_weight, _, (year, band) = advance(rates, year_ends, age_ends, origin, cell, 0.0, now)
        sums[_ENTERING, entry] += scale * math.exp(log_weight)

        # What the series holds of this patient: a·xʲ, with a = level and x = slope.
        level = slope = 0.0
        block_end = float((entry // _BLOCK_DAYS + 1) * _BLOCK_DAYS)
        while now < leave:
            next_year, birthday = year_ends[year] - origin[0], age_ends[band] - origin[1]
            until = min(next_year, birthday, block_end, leave)
            rate = rates[year, band]
            first_day = int(now) + 1
            new_level, new_slope = 0.0, rate * _HALF_BLOCK
            if abs(new_slope) <= _MAX_SLOPE and abs(log_weight) <= _MAX_LOG_WEIGHT:
                new_level = scale * math.exp(log_weight + rate * (block_end - _HALF_BLOCK - now))
            else:
                first_weight = scale * math.exp(log_weight + rate * (first_day - now))
                _add_daily(sums, first_day, min(int(until), leave - 1), first_weight, rate)
            _exchange(changes[first_day], level, slope, new_level, new_slope)
            # Running sums restart with each block, so nothing is taken out at its end.
            level, slope = (0.0 if block_end <= until < leave else new_level), new_slope
            log_weight += rate * (until - now)
            year += next_year <= until
            band += birthday <= until
            block_end += _BLOCK_DAYS * (block_end <= until)
            now = until
        _exchange(changes[leave], level, slope, 0.0, 0.0)
        at_exit[patient] = scale * math.exp(log_weight)
    _expand(changes, sums)
    return sums[:, :-1]


@inlined
def _exchange(row: Floats, old: float, old_slope: float, new: float, new_slope: float) -> None:
    """From this day on, the series holds the new a·xʲ in place of the old."""
    row[_MEMBERS] += int(new > 0) - int(old > 0)
    old_square, new_square = old * old, new * new
    for term in range(_TERMS):
        row[term] += new - old
        old *= old_slope
        new *= new_slope
    for term in range(_SQUARE_TERMS):
        row[_TERMS + term] += new_square - old_square
        old_square *= old_slope
        new_square *= new_slope


@inlined
def _add_daily(sums: Floats, first_day: int, last_day: int, weight: float, rate: float) -> None:
    growth = math.exp(rate)
    for day in range(first_day, last_day + 1):
        sums[_STAYING, day] += weight
        sums[_STAYING_SQUARES, day] += weight * weight
        weight *= growth


@inlined
def _expand(changes: Floats, sums: Floats) -> None:
    running = np.zeros(changes.shape[1])
    for day in range(1, len(changes)):
        day_in_block = (day - 1) % _BLOCK_DAYS + 1
        if day_in_block == 1:
            running[:] = 0.0
        for column in range(len(running)):
            running[column] += changes[day, column]
        if running[_MEMBERS] == 0:
            running[:] = 0.0  # nobody is left, so what remains is rounding
            continue
        position = day_in_block / _HALF_BLOCK - 1
        sums[_STAYING, day] += _series(running, 0, _TERMS, position)
        sums[_STAYING_SQUARES, day] += _series(running, _TERMS, _SQUARE_TERMS, 2 * position)


@inlined
def _series(moments: Floats, first: int, terms: int, position: float) -> float:
    value = 0.0
    for term in range(terms - 1, -1, -1):
        value = moments[first + term] + value * (position * (1 / (term + 1)))
    return value

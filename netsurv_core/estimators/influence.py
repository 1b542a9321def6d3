"""Each patient's influence on a weighted product: the infinitesimal jackknife.

For log S(t) = Σ log V(s) − log B(s), with V the surviving weight and B the base, the derivative in
patient i's frequency is the sum of i's share of V(s) less i's share of B(s). The day of exit is
exact. Before it, a weight is taken as straight within pieces over which it grows by 3% at most.
"""

import math

import numpy as np

from netsurv_core.base.compiled import compiled, inlined
from netsurv_core.base.units import Floats, Ints
from netsurv_core.data.matching import Background
from netsurv_core.estimators.lexis import advance, find_cell, unpack
from netsurv_core.estimators.risk_set import RiskSet

_PIECE_GROWTH = 0.03
_LONGEST_PIECE = 183  # days, so that a jump in the rates is not stepped over


def log_influence(
    risk_set: RiskSet,
    background: Background,
    power: float,
    events: Floats,
    surviving: Floats,
    base: Floats,
    base_is_yesterday: bool,
    days: Ints,
) -> Floats:
    """By patient and day. `days` increase; `surviving` and `base` are V and B by day."""
    hazard, *places = unpack(background)
    entry = np.maximum(risk_set.entry, risk_set.start_day)
    return _influence(
        (np.ascontiguousarray(hazard * power), *places),
        (entry, np.array(risk_set.exit), risk_set.weight, events),
        (surviving[: days[-1] + 1], base[: days[-1] + 1]),
        base_is_yesterday,
        np.array(days),
    )


@compiled
def _influence(
    background: tuple, patients: tuple, by_day: tuple, base_is_yesterday: bool, days: Ints
) -> Floats:
    hazard, year_ends, age_ends, stratum, diagnosis, age = background
    entry, leave, case_weight, events = patients
    surviving, base = by_day
    flat, rising = _running_sums(surviving, base, base_is_yesterday)
    result = np.zeros((len(age), len(days)))
    for patient in range(len(age)):
        now, last = entry[patient], leave[patient]
        if case_weight[patient] == 0 or now >= last or now >= days[-1]:
            continue
        rates = hazard[stratum[patient]]
        origin = (diagnosis[patient], age[patient])
        cell = (find_cell(year_ends, origin[0]), find_cell(age_ends, origin[1]))
        gathered, rate, cell = advance(rates, year_ends, age_ends, origin, cell, 0.0, float(now))
        weight = case_weight[patient] * math.exp(gathered)
        # The walk is written out, with unsigned indexes, since that halves this kernel's time.
        year, band = np.uint64(cell[0]), np.uint64(cell[1])
        cell_rate = rates[year, band]
        change = min(year_ends[year] - origin[0], age_ends[band] - origin[1])
        total, flat_before, rising_before = 0.0, flat[now], rising[now]
        for column, day in enumerate(days):
            while now < min(day, last):
                piece = 1 + _LONGEST_PIECE
                if abs(rate) * _LONGEST_PIECE > _PIECE_GROWTH:
                    piece = 1 + int(_PIECE_GROWTH / abs(rate))
                until = last if now == last - 1 else min(now + piece, day, last - 1)
                gathered = cell_rate * (until - now)
                while change < until:
                    year += np.uint64(year_ends[year] - origin[0] <= change)
                    band += np.uint64(age_ends[band] - origin[1] <= change)
                    gathered += (rates[year, band] - cell_rate) * (until - change)
                    cell_rate = rates[year, band]
                    change = min(year_ends[year] - origin[0], age_ends[band] - origin[1])
                later, rate = weight * _growth(gathered), cell_rate
                if until == last:
                    total += (1 - events[patient]) * later * _inverse(surviving[last])
                    total -= (weight if base_is_yesterday else later) * _inverse(base[last])
                else:
                    slope = (later - weight) / (until - now)
                    flat_after, rising_after = flat[np.uint64(until)], rising[np.uint64(until)]
                    total += (weight - slope * now) * (flat_after - flat_before)
                    total += slope * (rising_after - rising_before)
                    flat_before, rising_before = flat_after, rising_after
                weight, now = later, until
            result[patient, column] = total
    return result


@inlined
def _running_sums(surviving: Floats, base: Floats, base_is_yesterday: bool) -> Floats:
    """The influence so far of a weight of one, and of a weight equal to the day."""
    sums = np.empty((2, len(base)))
    flat = rising = 0.0
    for day in range(len(base)):
        per_base = _inverse(base[day])
        difference = _inverse(surviving[day]) - per_base
        flat += difference
        rising += difference * day + per_base * base_is_yesterday
        sums[0, day], sums[1, day] = flat, rising
    return sums


@inlined
def _inverse(weight: float) -> float:
    return 1 / weight if weight > 0 else 0.0


@inlined
def _growth(x: float) -> float:
    """exp(x). Nearly every x is small, and there the series errs by under 3e-11."""
    if abs(x) > 0.05:
        return math.exp(x)
    return 1 + x + x * x * (1 / 2 + x * (1 / 6) + x * x * (1 / 24 + x * (1 / 120)))

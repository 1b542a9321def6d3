"""Each patient's influence on a weighted product: the infinitesimal jackknife.

For log S(t) = Σ log V(s) − log B(s), with V the surviving weight and B the base, the derivative in
patient i's frequency is the sum of i's share of V(s) less i's share of B(s). The day of exit is
exact. Before it, a weight is taken as straight within pieces over which it grows by 3% at most.
"""

import math

import numpy as np

from netsurv_core.base.compiled import compiled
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
    with np.errstate(all="ignore"):
        per_surviving, per_base = (np.where(sums > 0, 1 / sums, 0.0) for sums in (surviving, base))
    difference = per_surviving - per_base
    summed = np.cumsum([difference, difference * np.arange(len(base)), per_base], axis=1)
    hazard, *places = unpack(background)
    entry = np.maximum(risk_set.entry, risk_set.start_day)
    return _influence(
        (np.ascontiguousarray(hazard * power), *places),
        (entry, np.array(risk_set.exit), risk_set.weight, events),
        (per_surviving, per_base, *summed),
        base_is_yesterday,
        np.array(days),
    )


@compiled
def _influence(
    background: tuple, patients: tuple, by_day: tuple, base_is_yesterday: bool, days: Ints
) -> Floats:
    hazard, year_ends, age_ends, stratum, diagnosis, age = background
    entry, leave, case_weight, events = patients
    per_surviving, per_base, summed_difference, summed_by_day, summed_per_base = by_day
    result = np.zeros((len(age), len(days)))
    for patient in range(len(age)):
        now, last = entry[patient], leave[patient]
        if case_weight[patient] == 0 or now >= last:
            continue
        rates = hazard[stratum[patient]]
        origin = (diagnosis[patient], age[patient])
        cell = (find_cell(year_ends, origin[0]), find_cell(age_ends, origin[1]))
        gathered, rate, cell = advance(rates, year_ends, age_ends, origin, cell, 0.0, float(now))
        weight = case_weight[patient] * math.exp(gathered)
        total = 0.0
        for column, day in enumerate(days):
            while now < min(day, last):
                piece = 1 + int(min(_PIECE_GROWTH / abs(rate), _LONGEST_PIECE))
                until = last if now == last - 1 else min(now + piece, day, last - 1)
                gathered, rate, cell = advance(
                    rates, year_ends, age_ends, origin, cell, float(now), float(until)
                )
                later = weight * math.exp(gathered)
                if until == last:
                    total += (1 - events[patient]) * later * per_surviving[last]
                    total -= (weight if base_is_yesterday else later) * per_base[last]
                else:
                    slope = (later - weight) / (until - now)
                    level = weight - slope * now
                    total += level * (summed_difference[until] - summed_difference[now])
                    total += slope * (summed_by_day[until] - summed_by_day[now])
                    if base_is_yesterday:
                        total += slope * (summed_per_base[until] - summed_per_base[now])
                weight, now = later, until
            result[patient, column] = total
    return result

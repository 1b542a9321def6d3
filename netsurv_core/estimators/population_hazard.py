"""The mean population hazard of those at risk on each day, at a cost per cell crossed."""

import numpy as np

from netsurv_core.base.compiled import compiled, inlined
from netsurv_core.base.units import Floats, Ints
from netsurv_core.data.matching import Background
from netsurv_core.estimators.lexis import find_cell, unpack
from netsurv_core.estimators.risk_set import RiskSet


def mean_hazard(risk_set: RiskSet, population: Background, inflation: float = 1.0) -> Floats:
    """By day, the mean of Λᵢ(t) − Λᵢ(t−1); NaN where nobody is at risk."""
    entry, exit_day = np.array(risk_set.entry), np.array(risk_set.exit)
    changes = _changes(unpack(population), entry, exit_day, risk_set.weight, risk_set.last_day)
    # Summed from the far end, so that the last few patients keep their precision.
    total = -np.cumsum(changes[::-1])[::-1][1:-1]
    at_risk = np.where(risk_set.at_risk > 0, risk_set.sum_at_risk(risk_set.weight), np.nan)
    return inflation * total / at_risk


@compiled
def _changes(
    background: tuple, entry_day: Ints, exit_day: Ints, case_weight: Floats, last_day: int
) -> Floats:
    """By day, how the risk set's summed hazard differs from the day before's."""
    hazard, year_ends, age_ends, stratum, diagnosis, age = background
    changes = np.zeros(last_day + 3)
    for patient in range(len(age)):
        now, leave = float(entry_day[patient]), float(exit_day[patient])
        if case_weight[patient] == 0 or now >= leave:
            continue
        year = find_cell(year_ends, diagnosis[patient] + now)
        band = find_cell(age_ends, age[patient] + now)
        held = 0.0
        while now < leave:
            next_year, birthday = (
                year_ends[year] - diagnosis[patient],
                age_ends[band] - age[patient],
            )
            rate = case_weight[patient] * hazard[stratum[patient], year, band]
            _step(changes, now, rate - held)
            held, now = rate, max(min(next_year, birthday, leave), now)
            year += next_year <= now
            band += birthday <= now
        _step(changes, leave, -held)
    return changes


@inlined
def _step(changes: Floats, moment: float, size: float) -> None:
    """A rate that changes part of the way through a day gives that day a part of the change."""
    day = int(moment)
    changes[day + 1] += size * (day + 1 - moment)
    changes[day + 2] += size * (moment - day)

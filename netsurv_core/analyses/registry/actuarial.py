"""The actuarial table (Ederer, Axtell and Cutler 1961), with Greenwood's errors.

In each interval p = 1 − d/(n − w/2). A patient who enters a calendar window part of the way
through an interval counts as a half too, so that p = 1 − d/(n + e/2 − w/2).
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.units import Floats, Ints, day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.fractions import has_cause
from netsurv_core.engine.group import Group, Sample
from netsurv_core.estimators.curve import MIN_DEATHS, MIN_EFFECTIVE_AT_RISK, interval
from netsurv_core.estimators.lexis import cumulative_hazard
from netsurv_core.estimators.risk_set import RiskSet

MAX_INTERVALS = 500

Columns = dict[str, np.ndarray]


def actuarial_table(
    group: Group, analysis: Analysis, width_years: float, years: float
) -> pd.DataFrame:
    """One row an interval, up to `years` or to the interval in which follow-up ends.

    `observed`, `expected`, `relative` and `cause_specific` are cumulative, and have an `interval_`
    twin. Expected survival is Ederer II's unless named `_ederer1`. The table follows the sliders,
    the period and the conditioning; it counts patients, so it is never age-standardised.
    """
    [(_, sample)] = group.samples(analysis.but(standardise=None))
    risk_set = sample.risk_set
    times = _boundaries(analysis.conditional, width_years, years, risk_set.last_day)
    edges = day_at(times)
    counts = _counts(risk_set, edges)
    # As for the curves, there is no estimate where nobody was followed.
    followed = np.append(risk_set.at_risk > 0, False)
    seen = np.array([followed[first + 1 : last + 1].all() for first, last in pairwise(edges)])
    exposed = np.where(seen, counts["effective_at_risk"], np.nan)
    observed = _survival("observed", counts["deaths"], exposed)
    table = pd.DataFrame(
        {
            "start": times[:-1],
            "end": times[1:],
            **counts,
            **observed,
            **_relative(sample, edges, observed),
            **(_by_cause(sample, edges, seen) if has_cause(group.cohort, analysis) else {}),
        }
    )
    enough_at_risk = np.logical_and.accumulate(exposed >= MIN_EFFECTIVE_AT_RISK)
    table["reliable"] = enough_at_risk & (np.cumsum(counts["deaths"]) >= MIN_DEATHS)
    return table


def _boundaries(start: float, width: float, years: float, last_day: int) -> Floats:
    if not (math.isfinite(width) and math.isfinite(years) and day_at(width) >= 1):
        raise NetsurvError("The intervals of an actuarial table must be at least a day long.")
    count = math.floor((years - start) / width + 1e-9)
    if count > MAX_INTERVALS:
        raise NetsurvError(f"That is more than {MAX_INTERVALS} intervals. Choose wider ones.")
    if count < 1:
        raise NoEstimate("Not one whole interval fits before the horizon. Lengthen the horizon.")
    times = start + width * np.arange(count + 1)
    begun = int((day_at(times[:-1]) < last_day).sum())
    if begun == 0:
        raise NoEstimate("Nobody is still followed where the table would start.")
    return times[: begun + 1]


def _counts(risk_set: RiskSet, edges: Ints) -> Columns:
    """Someone last seen alive on an interval's last day has lived through all of it."""
    present = (risk_set.weight > 0) & (risk_set.exit + ~risk_set.dead > edges[0])

    def by_interval(days: Ints, which: np.ndarray) -> Ints:
        """Before the table, in each interval, and after it."""
        return np.bincount(np.searchsorted(edges, days[present & which]), minlength=len(edges) + 1)

    # Likewise, someone who enters at an interval's very start is there for all of it.
    punctual = np.isin(risk_set.entry, edges) | (risk_set.entry < edges[0])
    arrivals = by_interval(np.maximum(risk_set.entry, edges[0]) + 1, punctual)[1:-1]
    entries = by_interval(risk_set.entry, ~punctual)[1:-1]
    deaths = by_interval(risk_set.exit, risk_set.dead)[1:-1]
    withdrawals = by_interval(risk_set.exit + 1, ~risk_set.dead)[1:-1]
    change = entries - deaths - withdrawals
    at_risk = np.cumsum(arrivals + change) - change
    return {
        "at_risk": at_risk,
        "late_entries": entries,
        "deaths": deaths,
        "withdrawals": withdrawals,
        "effective_at_risk": at_risk + (entries - withdrawals) / 2,
    }


def _survival(name: str, deaths: np.ndarray, exposed: Floats) -> Columns:
    with np.errstate(all="ignore"):
        # A few late entrants, each a half, can have more deaths than their number.
        lived = np.where(deaths <= exposed, 1 - deaths / exposed, np.nan)
        log_variance = deaths / (exposed * (exposed - deaths))
        cumulative = np.cumprod(lived)
        return {
            f"interval_{name}": lived,
            f"interval_{name}_se": lived * np.sqrt(log_variance),
            name: cumulative,
            f"{name}_se": cumulative * np.sqrt(np.cumsum(log_variance)),
        }


def _relative(sample: Sample, edges: Ints, observed: Columns) -> Columns:
    ederer2, ederer1 = np.array(list(_expected(sample, edges))).T
    columns: Columns = {}
    for prefix, expected in (("interval_", ederer2), ("", np.cumprod(ederer2))):
        name = f"{prefix}relative"
        estimate, se = (observed[f"{prefix}observed{part}"] / expected for part in ("", "_se"))
        lower, upper = interval(estimate, se, "log")
        columns |= {f"{prefix}expected": expected, name: estimate, f"{name}_se": se}
        columns |= {f"{name}_lower": lower, f"{name}_upper": upper}
    expected = np.cumprod(ederer1)
    return columns | {
        "expected_ederer1": expected,
        "relative_ederer1": observed["observed"] / expected,
        "relative_ederer1_se": observed["observed_se"] / expected,
    }


def _expected(sample: Sample, edges: Ints) -> Iterator[tuple[float, float]]:
    """Each interval's expected survival: of the patients in it, and of everyone's match."""
    population, risk_set, window = sample.population, sample.risk_set, sample.window

    def surviving(first: int, last: int) -> Floats:
        later = replace(
            population, diagnosis=population.diagnosis + first, age=population.age + first
        )
        days = np.full(len(population.age), last - first)
        return np.exp(-sample.inflation * cumulative_hazard(later, days)[0])

    alive = surviving(0, edges[0])
    for first, last in pairwise(edges):
        chance = surviving(first, last)
        patients = (risk_set.entry < last) & (risk_set.exit + ~risk_set.dead > first)
        matches = alive
        if window:
            opens, closes = window
            matches = alive * ((last > opens) & (first < closes))
        yield _mean(chance, patients * risk_set.weight), _mean(chance, matches)
        alive = alive * chance


def _mean(values: Floats, weights: Floats) -> float:
    total = weights.sum()
    return float(values @ weights / total) if total > 0 else np.nan


def _by_cause(sample: Sample, edges: Ints, seen: np.ndarray) -> Columns:
    """Deaths from other causes are withdrawals."""
    try:
        risk_set, fraction = sample.cause_risk_set, sample.cancer
    except NoEstimate:
        return {}
    counts = _counts(risk_set, edges)
    counted = fraction * risk_set.dead * risk_set.weight
    cancer = np.bincount(np.searchsorted(edges, risk_set.exit), counted, len(edges) + 1)[1:-1]
    exposed = counts["effective_at_risk"] - (counts["deaths"] - cancer) / 2
    survival = _survival("cause_specific", cancer, np.where(seen, exposed, np.nan))
    return {"cancer_deaths": cancer, **survival}

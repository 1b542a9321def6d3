"""Rates for every year and single age, from the UN's rates by decade and five-year age band.

Saved analyses and the simulated examples rest on these numbers, so they must never change.
"""

from functools import cache
from importlib.resources import files

import numpy as np

from netsurv_core.base.units import Floats, Ints

DECADES = np.arange(1950, 2041, 10)
BAND_STARTS = np.array([0, 1, *range(5, 101, 5)])  # the last band is open
FIRST_YEAR, LAST_YEAR = int(DECADES[0]), int(DECADES[-1])
LAST_AGE = 110  # open

# Years whose rates say nothing about their neighbours: the pandemic, and Haiti's earthquake.
_PANDEMIC = 2020
_DISASTERS = {"HTI": (2010,)}

# The curve has a node in each band from age 1. Infants keep the published rate.
_NODE_AGES = np.append((BAND_STARTS[1:-1] + BAND_STARTS[2:]) / 2, 101.5)
_ADJUSTMENTS = 40
_SIGNIFICANT_DIGITS = 6


@cache
def published_rates() -> Floats:
    """Deaths per person-year by country, sex (male first), decade and age band."""
    with (files("netsurv_core.data") / "life_tables" / "un-rates.npy").open("rb") as file:
        rates = np.load(file).astype(np.float64)
    rates.flags.writeable = False
    return rates


def yearly_rates(position: int, iso3: str) -> Floats:
    """One country's hazards by sex, year and single age."""
    log_rates = np.log(single_ages(published_rates()[position]))
    years = np.arange(FIRST_YEAR, LAST_YEAR + 1)
    unusual = np.isin(DECADES, [_PANDEMIC, *_DISASTERS.get(iso3, ())])
    yearly = _between(years, DECADES[~unusual], log_rates[:, ~unusual])
    yearly[:, DECADES[unusual] - FIRST_YEAR] = log_rates[:, unusual]
    # Rounding hides the last bits, in which one processor's logarithm differs from another's.
    scale = 10 ** (_SIGNIFICANT_DIGITS - 1 - np.floor(yearly / np.log(10)).astype(np.int64))
    return np.round(np.exp(yearly) * scale) / scale


def single_ages(banded: Floats) -> Floats:
    """Hazards at ages 0 to 110+ that give each band its published deaths per person-year."""
    wanted = np.log(banded[..., 1:])
    ceiling = np.maximum(1, 1.5 * banded[..., -2:].max(axis=-1, keepdims=True))
    nodes = wanted
    for _ in range(_ADJUSTMENTS):
        curve = _curve_through(nodes, ceiling)
        hazard = np.concatenate([banded[..., :1], curve], axis=-1)
        nodes = nodes + wanted - np.log(in_bands(hazard)[..., 1:])
    return hazard


def in_bands(hazard: Floats) -> Floats:
    """Each band's deaths over person-years, in a population that lives under these hazards."""
    reaching = np.exp(hazard - np.cumsum(hazard, axis=-1))
    deaths = reaching * -np.expm1(-hazard)
    deaths[..., -1] = reaching[..., -1]
    person_years = np.add.reduceat(deaths / hazard, BAND_STARTS, axis=-1)
    return np.add.reduceat(deaths, BAND_STARTS, axis=-1) / person_years


def _curve_through(nodes: Floats, ceiling: Floats) -> Floats:
    """A cubic in the log rate from age 1, then from 100 a logistic through the last two nodes."""
    middles = np.arange(1, LAST_AGE + 1, dtype=np.float64) + 0.5
    cubic = np.exp(monotone_cubic(_NODE_AGES, nodes, middles[middles < 100]))
    logits = nodes[..., -2:] - np.log(ceiling - np.exp(nodes[..., -2:]))
    slope = np.maximum(np.diff(logits), 0) / (_NODE_AGES[-1] - _NODE_AGES[-2])
    logit = logits[..., -1:] + slope * (middles[middles > 100] - _NODE_AGES[-1])
    return np.concatenate([cubic, ceiling / (1 + np.exp(-logit))], axis=-1)


def monotone_cubic(x: Floats, y: Floats, at: Floats) -> Floats:
    """Fritsch and Butland's interpolant along the last axis, straight before the first node.

    SciPy has it too, but importing scipy.interpolate takes longer than building a table.
    """
    width = np.diff(x)
    secant = np.diff(y) / width
    left, right = secant[..., :-1], secant[..., 1:]
    on_left, on_right = 2 * width[1:] + width[:-1], width[1:] + 2 * width[:-1]
    inner = np.divide(
        (on_left + on_right) * left * right,
        on_left * right + on_right * left,
        out=np.zeros_like(left),
        where=left * right > 0,
    )
    slope = np.concatenate([secant[..., :1], inner, secant[..., -1:]], axis=-1)
    piece = np.clip(np.searchsorted(x, at) - 1, 0, len(width) - 1)
    step = at - x[piece]
    share = np.maximum(step / width[piece], 0)
    start, end, mean = slope[..., piece], slope[..., piece + 1], secant[..., piece]
    bend = 3 * mean - 2 * start - end + share * (start + end - 2 * mean)
    return y[..., piece] + step * (start + share * bend)


def _between(years: Ints, known_years: Ints, values: Floats) -> Floats:
    """Straight lines between the known years, which are the second axis of `values`."""
    later = np.clip(np.searchsorted(known_years, years), 1, len(known_years) - 1)
    share = ((years - known_years[later - 1]) / np.diff(known_years)[later - 1])[:, None]
    return values[:, later - 1] * (1 - share) + values[:, later] * share

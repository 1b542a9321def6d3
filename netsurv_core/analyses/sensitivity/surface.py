"""The gap over both sliders, and how much the tipping points would vary in another sample.

Both curves are smooth in their slider, so they are computed at a few Chebyshev nodes and
interpolated. Reallocation bends at zero and gets one set of nodes on each side.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial.chebyshev import chebpts2, chebvander
from numpy.typing import ArrayLike

from netsurv_core.analyses.sensitivity.tipping import RANGES, Slider
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import Z_95, Floats, day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.gap import Scenarios, has_interval
from netsurv_core.engine.group import Group

_CELLS = 41  # along each side of the map
_BOOTSTRAP_SEED = 1
_BOOTSTRAP_SAMPLES = 1000
_BOOTSTRAP_UNITS = 5000  # a larger cohort is resampled in this many random clusters of patients
_SMALL_COHORT = 20_000


@dataclass(frozen=True, eq=False)
class GapMap:
    """`gap` and `se` are proportions, by inflation (rows) and reallocation (columns)."""

    years: float
    reallocate: Floats
    inflate: Floats
    gap: Floats
    se: Floats

    @property
    def compatible_with_no_gap(self) -> np.ndarray:
        return np.abs(self.gap) <= Z_95 * self.se

    def to_frame(self) -> pd.DataFrame:
        reallocate, inflate = np.meshgrid(self.reallocate, self.inflate)
        cells = {"reallocate": reallocate, "inflate": inflate, "gap": self.gap, "gap_se": self.se}
        cells["compatible_with_no_gap"] = self.compatible_with_no_gap
        return pd.DataFrame({name: values.ravel() for name, values in cells.items()})


class _Nodes:
    """The scenarios that are computed, and the weights that interpolate between them."""

    def __init__(self, group: Group, analysis: Analysis) -> None:
        # A small cohort is cheap, and one very old patient can bend its curves sharply.
        each_side, across = (7, 21) if len(group.cohort) <= _SMALL_COHORT else (4, 8)
        low, high = RANGES["reallocate"]
        self._pieces: dict[Slider, list[tuple[float, float, int]]] = {
            "reallocate": [(low, 0.0, each_side), (0.0, high, each_side)],
            "inflate": [(*RANGES["inflate"], across)],
        }
        baseline = analysis.baseline()
        reallocated, inflated = (
            [baseline.but(**{slider: value}) for piece in pieces for value in _spread(*piece)]
            for slider, pieces in self._pieces.items()
        )
        self.scenarios = Scenarios(group, reallocated, inflated)

    def weights(self, slider: Slider, percents: Floats) -> Floats:
        """By percent and scenario: each row gives the curve that this slider moves."""
        blocks, unplaced = [], np.ones(len(percents), bool)
        for name, pieces in self._pieces.items():
            for low, high, count in pieces:
                inside = unplaced & (percents <= high) & (name == slider)
                unplaced &= ~inside
                basis = chebvander(2 * (percents - low) / (high - low) - 1, count - 1)
                inverse = np.linalg.inv(chebvander(chebpts2(count), count - 1))
                blocks.append(basis @ inverse * inside[:, None])
        return np.hstack(blocks)


def _spread(low: float, high: float, count: int) -> list[float]:
    return list(low + (high - low) * (chebpts2(count) + 1) / 2)


def gap_map(group: Group, analysis: Analysis, years: float) -> GapMap:
    """The gap at one horizon over both sliders' ranges."""
    nodes = _Nodes(group, analysis)
    days = day_at([years])
    estimates = nodes.scenarios.estimates(days)[:, 0]
    if not (estimates > 0).all():
        raise NoEstimate(f"There are no survivors to compare at {years:g} years.")
    # On the log scale both curves are nearly straight in their slider.
    covariance = sum(part[..., 0] @ part[..., 0].T for part in nodes.scenarios.influences(days))
    log_covariance = covariance / np.outer(estimates, estimates)
    axes = {slider: np.linspace(*RANGES[slider], _CELLS) for slider in RANGES}
    across, down = (nodes.weights(slider, axes[slider]) for slider in RANGES)
    cause_specific, relative = (np.exp(weights @ np.log(estimates)) for weights in (across, down))
    slopes = (across * cause_specific[:, None])[None] - (down * relative[:, None])[:, None]
    variance = ((slopes @ log_covariance) * slopes).sum(axis=-1)
    values = cause_specific[None, :] - relative[:, None]
    se = np.where(has_interval(group, analysis.baseline(), years), np.sqrt(abs(variance)), np.nan)
    return GapMap(years, axes["reallocate"], axes["inflate"], values, se)


def tipping_intervals(group: Group, analysis: Analysis, years: ArrayLike) -> pd.DataFrame:
    """Percentile bootstrap limits of both tipping points; ±inf where one is out of range.

    Patients are resampled, and each sample's curves follow from their influence values.
    """
    times = np.atleast_1d(np.asarray(years, dtype=float))
    limits = [f"{slider}_{end}" for slider in RANGES for end in ("lower", "upper")]
    table = pd.DataFrame({"years": times, **dict.fromkeys(limits, np.nan)})
    known = np.flatnonzero(has_interval(group, analysis.baseline(), times))
    if not len(known):
        return table
    days, position = np.unique(day_at(times[known]), return_inverse=True)
    nodes = _Nodes(group, analysis)
    logs = _bootstrap_logs(nodes.scenarios, days, np.random.default_rng(_BOOTSTRAP_SEED))
    for slider, other in zip(RANGES, reversed(RANGES), strict=True):
        percents = np.linspace(*RANGES[slider], 301)
        contrast = nodes.weights(slider, percents) - nodes.weights(other, np.zeros(1))
        rising = contrast if slider == "inflate" else -contrast
        for row, day in zip(known, position, strict=True):
            if np.isfinite(logs[day]).all() and np.ptp(logs[day], axis=1).any():
                roots = _crossings(percents, rising @ logs[day])
                ends = np.quantile(roots, [0.025, 0.975], method="inverted_cdf")
                table.loc[row, [f"{slider}_lower", f"{slider}_upper"]] = ends
    return table


def _bootstrap_logs(scenarios: Scenarios, days: np.ndarray, random: np.random.Generator) -> Floats:
    """Log survival by day, scenario and bootstrap sample."""
    estimates = scenarios.estimates(days)
    units = np.zeros((_BOOTSTRAP_UNITS, *estimates.shape))
    patients = 0
    for batch in scenarios.influences(days):
        unit = (patients + random.permutation(batch.shape[1])) % _BOOTSTRAP_UNITS
        np.add.at(units, unit, batch.transpose(1, 0, 2))
        patients += batch.shape[1]
    count = min(patients, _BOOTSTRAP_UNITS)
    draws = random.multinomial(count, np.full(count, 1 / count), _BOOTSTRAP_SAMPLES)
    shifts = np.tensordot(draws - 1.0, units[:count], axes=1)
    with np.errstate(all="ignore"):
        return (np.log(estimates) + shifts / estimates).transpose(2, 1, 0)


def _crossings(percents: Floats, rising: Floats) -> Floats:
    """For each column, where it first passes zero; ±inf if it stays on one side."""
    above = rising >= 0
    after = np.maximum(np.argmax(above, axis=0), 1)
    columns = np.arange(rising.shape[1])
    before_value, after_value = rising[after - 1, columns], rising[after, columns]
    with np.errstate(all="ignore"):
        overshoot = after_value / (after_value - before_value) * (percents[1] - percents[0])
    roots = np.where(above.any(axis=0), percents[after] - overshoot, np.inf)
    return np.where(above[0], -np.inf, roots)

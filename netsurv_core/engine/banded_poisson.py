"""Poisson regression of rates by single age on deaths that may be counted in wider bands.

A band's rate is the mean of its single ages' rates, weighted by the years that the fitted life
table's survivors live at each (a composite link: Thompson and Baker 1981). With single ages this is
ordinary Poisson regression with log person-years as the offset.
"""

from dataclasses import dataclass

import numpy as np

from netsurv_core.base.units import Floats, Ints

_MOST_STEPS = 80
_LONGEST_STEP = 2.0  # in any log rate
_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Bands:
    """Where each band begins among the single ages, and whether the last single age is open."""

    starts: Ints
    ages: int
    open_ended: bool

    def sums(self, by_age: Floats) -> Floats:
        """Over the second axis."""
        single = len(self.starts) == self.ages
        return by_age if single else np.add.reduceat(by_age, self.starts, axis=1)

    def spread(self, by_band: Floats) -> Floats:
        return np.repeat(by_band, np.diff(self.starts, append=self.ages), axis=1)

    def shares(self, rates: Floats) -> Floats:
        """Each age's share of its band's person-years, in a stationary population."""
        before = np.cumsum(rates, axis=1) - rates
        dying = -np.expm1(-rates)
        if self.open_ended:
            dying[:, -1] = 1
        lived = np.exp(self.spread(before[:, self.starts]) - before) * dying / rates
        return lived / self.spread(self.sums(lived))


@dataclass(frozen=True, eq=False)
class PoissonFit:
    coefficients: Floats
    expected: Floats  # deaths, by period and band


def fit_rates(
    design: Floats, deaths: Floats, person_years: Floats, bands: Bands
) -> PoissonFit | None:
    """Fisher scoring. `design` is by period, single age and term, and begins with the intercept.

    Returns None if the counts cannot support the terms.
    """
    lived = person_years > 0
    observed, exposure = deaths[lived], person_years[lived]
    coefficients = np.zeros(design.shape[-1])
    coefficients[0] = np.log(observed.sum() / exposure.sum())
    for _ in range(_MOST_STEPS):
        rates = np.exp(design @ coefficients)
        parts = bands.shares(rates) * rates
        band_rates = bands.sums(parts)
        slopes = bands.sums(parts[..., None] * design)[lived] / band_rates[lived][:, None]
        expected = exposure * band_rates[lived]
        information = slopes.T @ (expected[:, None] * slopes)
        if not np.isfinite(information).all() or np.linalg.cond(information) > 1e13:
            return None
        step = np.linalg.solve(information, slopes.T @ (observed - expected))
        length = np.abs(design @ step).max()
        if length < _TOLERANCE:
            return PoissonFit(coefficients, person_years * band_rates)
        coefficients = coefficients + step * min(1.0, _LONGEST_STEP / length)
    return None

"""Random reallocation: whole deaths, drawn without replacement, change their cause."""

from collections.abc import Iterator

import numpy as np

from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.units import Floats, Ints, day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.fractions import Deaths
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import cause_specific_product, fitted_parts
from netsurv_core.estimators.curve import on_days
from netsurv_core.estimators.weighted import WeightedProduct

DRAWS = 100


def drawn_cancer_deaths(deaths: Deaths, percent: float, seed: int, draws: int) -> Iterator[Floats]:
    """For each draw, every patient's fraction of a cancer death.

    A death that was apportioned moves whatever part of it is on the giving side. Where the
    percentage asks for 85.6 deaths, six draws in ten move 86 and the rest 85: always rounding
    would make 10% of 14 deaths into 7%.
    """
    movable = deaths.other if percent > 0 else -deaths.cancer
    pool = np.flatnonzero(movable)
    wanted = abs(percent) / 100 * len(pool)
    random = np.random.default_rng(seed)
    for draw in range(draws):
        moved = random.choice(pool, int(wanted + (draw + 0.5) / draws), replace=False)
        cancer = deaths.cancer.copy()
        cancer[moved] += movable[moved]
        yield cancer


def drawn_survival(
    group: Group,
    analysis: Analysis,
    years: Floats,
    seed: int,
    draws: int = DRAWS,
    progress: Progress = silent,
) -> Floats:
    """Cause-specific survival by draw and time, under the analysis's reallocation.

    Every draw has the weights of the slider at that value, so none needs a pass of the kernel.
    """
    days = day_at(years)
    fits = fitted_parts(group, analysis, cause_specific_product)
    survival = np.zeros((draws, len(days)))
    each_draw = drawn_cancer_deaths(group.deaths(analysis), analysis.reallocate, seed, draws)
    for draw, cancer in enumerate(each_draw):
        for share, sample, fit in fits:
            survival[draw] += share * _survival_with(fit, sample.pick(cancer), days)
        progress((draw + 1) / draws)
    return survival


def _survival_with(fit: WeightedProduct, cancer: Floats, days: Ints) -> Floats:
    """Π (1 − D_cancer/W) alone: a whole curve's errors and marks would cost far more than that."""
    risk_set, sums = fit.risk_set, fit.sums
    dying = risk_set.sum_at_exit(cancer * risk_set.dead * sums.at_exit)
    dying[: risk_set.start_day + 1] = 0.0
    survival = np.cumprod(1 - dying / np.where(dying > 0, sums.total, 1), dtype=np.float64)
    return np.where(np.isnan(fit.estimate_on(days)), np.nan, on_days(survival, days, survival[-1]))

"""Fits the candidate models to deaths and person-years, and scores them."""

from dataclasses import dataclass

import numpy as np

from netsurv_core.analyses.life_tables.rate_models import Model, design_of, single_ages
from netsurv_core.base.units import Floats
from netsurv_core.data.counts import Counts
from netsurv_core.engine.banded_poisson import Bands, fit_rates

# A rate outside these limits means that a term has too few deaths to hold it.
_RATE_LIMITS = (1e-8, 5.0)
_DEATHS_A_TERM = 3
_MOST_ROUNDS = 100
_RATIO_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Candidate:
    model: Model
    coefficients: Floats  # by stratum and term
    expected: Floats  # deaths, in the shape of the counts
    parameters: int
    deviance: float
    aic: float
    bic: float


def fit_candidates(counts: Counts, models: list[Model]) -> tuple[Candidate, ...]:
    """Those that the counts can support."""
    ages = counts.cells.ages
    starts = (ages - ages[0]).astype(np.int64)
    bands = Bands(starts, len(single_ages(counts)), bool(np.isinf(counts.last_age_end)))
    ratios = np.ones((1, *counts.deaths.shape[1:-2]))
    fitted = []
    with np.errstate(all="ignore"):
        for model in models:
            design = design_of(counts, model, counts.middles)
            if not model.shares_a_curve:
                fit = _one_curve_each(design, counts.deaths, counts.person_years, bands)
            elif fit := _curves_times_ratios(design, counts, bands, ratios):
                # The ratios hardly depend on the model, so the next one starts from these.
                ratios = np.exp(fit[0][:1, ..., 0] - fit[0].flat[0])
            if fit:
                fitted.append(_scored(counts, model, *fit))
    return tuple(fitted)


def _one_curve_each(
    design: Floats, deaths: Floats, person_years: Floats, bands: Bands
) -> tuple[Floats, Floats] | None:
    """The coefficients and the expected deaths of each stratum."""
    strata = deaths.shape[:-2]
    if deaths.sum(axis=(-2, -1)).min() < _DEATHS_A_TERM * design.shape[-1]:
        return None
    coefficients, expected = np.empty((*strata, design.shape[-1])), np.empty(deaths.shape)
    for stratum in np.ndindex(strata):
        if (fit := fit_rates(design, deaths[stratum], person_years[stratum], bands)) is None:
            return None
        rates = np.exp(design @ fit.coefficients)
        if not _RATE_LIMITS[0] < rates.min() <= rates.max() < _RATE_LIMITS[1]:
            return None
        coefficients[stratum], expected[stratum] = fit.coefficients, fit.expected
    return coefficients, expected


def _curves_times_ratios(
    design: Floats, counts: Counts, bands: Bands, ratios: Floats
) -> tuple[Floats, Floats] | None:
    """Fits each sex's curve and then each covariate's ratios, in turn, until neither moves."""
    covariates = tuple(range(1, ratios.ndim))
    observed = counts.deaths.sum(axis=(-2, -1))
    for _ in range(_MOST_ROUNDS):
        weighted = counts.person_years * ratios[..., None, None]
        deaths, pooled = (v.sum(axis=covariates, keepdims=True) for v in (counts.deaths, weighted))
        if (fit := _one_curve_each(design, deaths, pooled, bands)) is None:
            return None
        expected = np.nan_to_num(fit[1] / pooled) * weighted
        step, totals = np.ones(ratios.shape), expected.sum(axis=(-2, -1))
        for covariate in covariates:
            others = tuple(axis for axis in range(ratios.ndim) if axis != covariate)
            step *= observed.sum(others, keepdims=True) / (totals * step).sum(others, keepdims=True)
        if np.abs(step - 1).max() < _RATIO_TOLERANCE:
            is_intercept = np.arange(design.shape[-1]) == 0
            return fit[0] + np.log(ratios)[..., None] * is_intercept, expected
        ratios = ratios * step
    return None


def _scored(counts: Counts, model: Model, coefficients: Floats, expected: Floats) -> Candidate:
    from scipy.special import gammaln, xlogy

    sexes, *levels, terms = coefficients.shape
    parameters = coefficients.size
    if model.shares_a_curve:
        parameters = sexes * terms + sum(levels) - len(levels)
    lived = counts.person_years > 0
    seen, fitted = counts.deaths[lived], expected[lived]
    log_likelihood = float((xlogy(seen, fitted) - fitted - gammaln(seen + 1)).sum())
    return Candidate(
        model,
        coefficients.reshape(-1, terms),
        expected,
        parameters,
        deviance=float(2 * (xlogy(seen, seen / fitted) - seen + fitted).sum()),
        aic=2 * parameters - 2 * log_likelihood,
        bic=float(np.log(lived.sum())) * parameters - 2 * log_likelihood,
    )

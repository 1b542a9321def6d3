from dataclasses import replace

import numpy as np
import pytest
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from netsurv_core.analyses.life_tables.adjust import scaled_by_level
from netsurv_core.analyses.life_tables.examples import ABRIDGED_AGES, simulated_counts
from netsurv_core.analyses.life_tables.rate_models import design_of
from netsurv_core.analyses.life_tables.smoothing import smooth
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.splines import restricted_cubic
from netsurv_core.data.bundled import bundled_table
from tests.builders import make_table


def surface(male, year, age):
    """Infants, a hump in young adults and a slope that levels off: none of the candidates."""
    ageing = np.exp(-10.6 + 0.102 * age + 0.45 * male)
    young = 0.006 * np.exp(-3 * age) + 2e-4 + 6e-4 * male * np.exp(-(((age - 23) / 7) ** 2))
    return (young + ageing / (1 + 0.6 * ageing)) * np.exp(-0.025 * (year - 2005) * (1 - age / 130))


TRUTH = make_table(surface, years=range(2000, 2010), ages=range(101))


def error(hazard, ages=slice(None)):
    """Root mean square, relative to the truth."""
    return np.sqrt(np.mean((hazard[..., ages] / TRUTH.hazard[..., ages] - 1) ** 2))


@pytest.mark.parametrize("seed", range(3))
def test_smoothing_beats_the_raw_rates_of_a_small_population(seed):
    counts = simulated_counts(TRUTH, 50_000, seed)
    raw, smoothing = counts.deaths / counts.person_years, smooth(counts)
    for criterion in ("aic", "bic"):
        fitted = smoothing.table(criterion).hazard
        assert error(fitted) < error(raw) / 3
        assert error(fitted, slice(50, 96)) < min(0.1, error(raw, slice(50, 96)) / 3)
    assert smoothing.misfit() is None


def test_bands_and_periods_become_single_ages_and_years():
    counts = simulated_counts(TRUTH, 2_000_000, 1).pooled(np.array([2000, 2005]), ABRIDGED_AGES)
    table = smooth(counts).table()
    assert table.open_ended and table.hazard.shape == TRUTH.hazard.shape
    off = np.abs(table.hazard / TRUTH.hazard - 1)
    assert off[..., 45:91].max() < 0.06
    assert off[..., 91:].max() < 0.25
    assert table.hazard[..., 0].mean() == pytest.approx(TRUTH.hazard[..., 0].mean(), rel=0.1)


def test_exact_counts_in_bands_give_back_a_straight_line():
    truth = make_table(years=[2000], ages=range(40, 101))
    counts = simulated_counts(truth, 10**7, 1)
    exact = replace(counts, deaths=counts.person_years * truth.hazard)
    smoothing = smooth(exact.pooled(truth.years, np.arange(40.0, 81, 10)))
    assert smoothing.chosen().model.label == "Age: straight line; year: no trend"
    np.testing.assert_allclose(smoothing.table().hazard, truth.hazard, rtol=2e-3)


def test_single_ages_give_the_fit_and_criteria_of_statsmodels():
    counts = simulated_counts(TRUTH, 50_000, 1)
    smoothing, label = smooth(counts), "Age: 5 knots; year: linear"
    candidate = smoothing.chosen(label)
    year, age = (axis.ravel() for axis in np.indices((10, 101)))
    spline = restricted_cubic(age, candidate.model.knots)
    design = np.column_stack([age**0, age == 0, year, spline])
    fits = [
        GLM(deaths.ravel(), design, Poisson(), exposure=years.ravel()).fit()
        for deaths, years in zip(counts.deaths, counts.person_years, strict=True)
    ]
    rates = [np.exp(design @ fit.params) for fit in fits]
    np.testing.assert_allclose(smoothing.table(label).hazard.reshape(2, -1), rates, rtol=1e-5)
    assert candidate.aic == pytest.approx(sum(fit.aic for fit in fits))
    assert candidate.deviance == pytest.approx(sum(fit.deviance for fit in fits))
    assert candidate.bic == pytest.approx(14 * np.log(2020) - 2 * sum(fit.llf for fit in fits))


@pytest.mark.parametrize(
    ("trend", "year"),
    [
        (lambda t, age: 0, "no trend"),
        (lambda t, age: -0.02 * t, "linear"),
        (lambda t, age: -0.001 * t * (100 - age), "linear × age"),
        (lambda t, age: 0.003 * t**2, "spline"),
        (lambda t, age: 0.0003 * t**2 * (85 - age), "age × spline"),
    ],
)
def test_bic_finds_how_year_acts(trend, year):
    def hazard(male, calendar, age):
        return np.exp(-10 + 0.09 * age + trend(calendar - 2010, age))

    truth = make_table(hazard, years=range(2000, 2021), ages=range(50, 101))
    assert smooth(simulated_counts(truth, 50_000, 1)).chosen("bic").model.year == year


def test_the_oldest_ages_share_one_rate():
    counts = simulated_counts(make_table(surface, years=[2000], ages=range(111)), 10**6, 1)
    smoothing = smooth(counts)
    assert smoothing.table().ages[-1] == 100 and smoothing.table().open_ended
    assert smoothing.chosen().expected.sum() == pytest.approx(counts.deaths.sum())


def test_a_poor_fit_is_said():
    us = bundled_table("us")
    truth = replace(us, years=us.years[-4:], hazard=us.hazard[:, -4:])
    assert "fits poorly" in smooth(simulated_counts(truth, 3 * 10**8, 1)).table().notes[-1]


def test_few_deaths_narrow_the_candidates_and_too_few_are_refused():
    smoothing = smooth(simulated_counts(TRUTH, 400, 1))
    assert smoothing.unfitted > len(smoothing.candidates)
    assert "cannot set infant mortality apart" in " ".join(smoothing.table().notes)
    with pytest.raises(NetsurvError, match="at least 10 deaths in each sex"):
        smooth(simulated_counts(TRUTH, 40, 1))


def test_a_saved_label_still_means_the_model_that_it_meant():
    smoothing = smooth(simulated_counts(TRUTH, 50_000, 1))
    candidate = smoothing.chosen("Age: 5 knots; year: spline × age")
    assert candidate.model.year == "spline + linear × age"
    assert candidate.parameters == 2 * (1 + 5 + 2 + 3)  # a level, age, year, and age by year


def test_a_generation_that_fared_worse_is_found_by_birth_year():
    def hazard(male, year, age):
        return np.exp(-10 + 0.09 * age - 0.0006 * (year - age - 1925) ** 2)

    truth = make_table(hazard, years=range(1990, 2021), ages=range(50, 101))
    counts = simulated_counts(truth, 50_000, 1)
    assert smooth(counts, as_cohort=True).chosen("bic").model.year == "spline of birth year"
    assert not any("birth" in one.model.year for one in smooth(counts).candidates)


def test_shared_curves_with_ratios_give_the_fit_of_statsmodels():
    truth = make_table(years=range(2000, 2004), ages=range(60, 101))
    truth = scaled_by_level(truth, "centre", {"a": 1, "b": 1.5, "c": 0.7})
    counts = simulated_counts(scaled_by_level(truth, "smoker", {"no": 1, "yes": 2}), 3000, 1)
    # Centre c has no men, and centre b nobody old.
    for values in (counts.deaths, counts.person_years):
        values[0, 2] = values[:, 1, ..., 20:] = 0
    candidate = smooth(counts, True).chosen("Age: 3 knots; year: linear; strata: ratios")
    sex, centre, smoker, year, age = np.nonzero(counts.person_years)
    curve = design_of(counts, candidate.model, counts.middles)[year, age]
    design = np.column_stack([curve * (sex == 0)[:, None], curve * (sex == 1)[:, None]])
    design = np.column_stack([design, centre == 1, centre == 2, smoker])
    lived = counts.person_years > 0
    fit = GLM(counts.deaths[lived], design, Poisson(), exposure=counts.person_years[lived]).fit()
    np.testing.assert_allclose(candidate.expected[lived], fit.fittedvalues, rtol=1e-3)
    assert candidate.aic == pytest.approx(fit.aic, abs=0.01)

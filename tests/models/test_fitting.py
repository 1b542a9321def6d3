"""Estimates against closed forms, other libraries and a simulation's truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.models.cox import Cox
from netsurv_core.analyses.models.opinions import second_opinions
from netsurv_core.analyses.models.optimiser import maximise
from netsurv_core.analyses.models.prediction import survival
from netsurv_core.analyses.models.ratios import (
    cluster_ratios,
    forest_pairs,
    hazard_ratios,
    over_values,
)
from netsurv_core.analyses.models.results import coefficients
from netsurv_core.base.units import Z_95
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.models.notes import cautions, notes_on
from tests.builders import make_table
from tests.models.cohorts import (
    POPULATION,
    TRUTH,
    draw,
    fitted,
    prepared,
    true_survival,
    with_columns,
)

WINDOW = Analysis(period=(2006, 2010))


def estimates(fit):
    return coefficients(fit).set_index("term")


def test_a_constant_hazard_is_the_death_rate_less_the_population_rate():
    group = draw()
    rate = group.cohort.dead.sum() / group.cohort.years.sum()
    for inflate in (0, 50):
        fit = fitted(group, analysis=Analysis(inflate=inflate), baseline="piecewise", knots=[])
        excess = rate - POPULATION * (1 + inflate / 100)
        assert np.exp(estimates(fit).loc["(intercept)", "estimate"]) == pytest.approx(excess)


def test_reallocated_deaths_count_as_fractions():
    group = draw()
    cancer = (group.cohort.dead & (group.cohort.causes["official"] == "cancer")).sum()
    deaths = cancer + 0.25 * (group.cohort.dead.sum() - cancer)
    fit = fitted(group, "cause-specific", Analysis(reallocate=25), baseline="piecewise", knots=[])
    assert np.exp(fit.parameters[0]) == pytest.approx(deaths / group.cohort.years.sum())
    assert f"counts {deaths:,.1f} cancer deaths: {cancer} in full" in " ".join(notes_on(fit))


def test_a_piecewise_model_is_a_poisson_regression_on_split_time():
    import statsmodels.api as sm

    group = draw()
    years, columns, parts = group.cohort.years, group.cohort.columns, []
    for late, (start, end) in enumerate([(0, 2), (2, 99)]):
        exposed, score = columns["exposed"], columns["score"]
        part = {"(intercept)": 1, "exposed": exposed, "score": score, "(time 1)": late}
        part |= {"exposed:score": exposed * score, "score:(time 1)": score * late}
        part |= {"time": np.minimum(years, end) - start, "died": group.cohort.dead & (years <= end)}
        parts.append(pd.DataFrame(part)[years > start])
    split = pd.concat(parts)
    died, time = split.pop("died").astype(float), split.pop("time")
    poisson = sm.GLM(died, split, sm.families.Poisson(), exposure=time.to_numpy()).fit(tol=1e-12)
    spec = {"interactions": [("exposed", "score")], "time_dependent": ["score"], "knots": [2]}
    found = estimates(fitted(group, "overall", baseline="piecewise", **spec)).loc[split.columns]
    np.testing.assert_allclose(found["estimate"], poisson.params, atol=1e-5)
    np.testing.assert_allclose(found["se"], poisson.bse, rtol=1e-4)


def test_a_life_table_of_zeros_gives_the_overall_model():
    group = Group(draw().cohort, make_table(0.0))
    relative, overall = (fitted(group, one, terms=["score"]) for one in ("relative", "overall"))
    np.testing.assert_allclose(relative.parameters, overall.parameters, atol=1e-9)


def test_the_population_hazard_is_the_table_s_at_the_attained_age():
    table = make_table(lambda male, year, age: 0.0002 * age + 0.01 * male)
    cohort = draw(200).cohort
    records = prepared(Group(cohort, table)).records
    attained = np.floor(cohort.age + cohort.days / 365.241)
    expected = (0.0002 * attained + 0.01 * (cohort.sex == "male"))[records.position]
    np.testing.assert_allclose(records.population, expected)


def test_units_and_origins_do_not_matter():
    group = draw()
    moved = with_columns(group, score=group.cohort.columns["score"] * 1e6 + 1e10)
    spec = {"terms": ["score", "exposed"], "nonlinear": ["score"], "time_dependent": ["score"]}
    plain, scaled = fitted(group, **spec), fitted(moved, **spec)
    assert scaled.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-6)
    slopes = [estimates(fit).loc["score", ["estimate", "se"]] for fit in (plain, scaled)]
    np.testing.assert_allclose(slopes[1] * 1e6, slopes[0], rtol=1e-5)


def test_a_reference_level_moves_the_ratios_and_not_the_fit():
    first, other = (
        fitted(draw(), terms=["arm"]),
        fitted(draw(), terms=["arm"], references=[("arm", "c")]),
    )
    assert other.log_likelihood == pytest.approx(first.log_likelihood)
    flipped = -estimates(first).loc["arm=c", "estimate"]
    assert estimates(other).loc["arm=a", "estimate"] == pytest.approx(flipped, abs=1e-6)


def test_missing_covariates_are_counted():
    group = draw(400)
    score, arm = group.cohort.columns["score"].copy(), group.cohort.columns["arm"].copy()
    score[:10], score[10], arm[5:20] = np.nan, np.inf, None
    fit = fitted(with_columns(group, score=score, arm=arm), terms=["score", "arm"])
    assert len(fit.problem.records) == 380
    assert "Dropped for missing covariates: 20 patients (score 11, arm 15)." in notes_on(fit)


def test_few_deaths_a_parameter_and_codes_taken_as_numbers_are_warned_of():
    assert cautions(fitted(draw(), terms=["score"])) == []
    (few,) = cautions(fitted(draw(100), "cause-specific", terms=["score"]))
    assert "fewer than 10 deaths a parameter" in few
    (codes,) = cautions(fitted(draw(clusters=4), terms=["hospital"]))
    assert "holds only 0, 1, 2, 3" in codes


def test_follow_up_can_be_ended_early():
    group = draw()
    cohort = group.cohort
    cut = replace(cohort, years=np.minimum(cohort.years, 3), dead=cohort.dead & (cohort.years <= 3))
    by_hand = fitted(Group(cut, group.table), terms=["score"])
    assert fitted(group, terms=["score"], follow_up=3).aic == pytest.approx(by_hand.aic)


@pytest.mark.parametrize("analysis", [Analysis(), WINDOW], ids=["from diagnosis", "delayed entry"])
@pytest.mark.parametrize("setting", ["relative", "cause-specific"])
@pytest.mark.slow
def test_intervals_cover_the_truth_95_times_in_100(setting, analysis):
    scores, curves = [], []
    for seed in range(200):
        fit = fitted(draw(seed=seed), setting, analysis, terms=list(TRUTH), baseline="natural")
        found = estimates(fit).loc[list(TRUTH)]
        scores.append((found["estimate"] - pd.Series(TRUTH)) / found["se"])
        curve = survival(fit, {"exposed": 0, "score": 50, "noise": 0}, np.array([5.0])).iloc[0]
        curves.append(curve["lower"] < true_survival(5) < curve["upper"])
    assert (fit.problem.records.entry > 0).any() == bool(analysis.period)
    # Three standard errors of 600 intervals, of a mean of 200 scores, and of 200 intervals.
    assert np.mean(np.abs(scores) < Z_95) == pytest.approx(0.95, abs=0.027)
    assert np.abs(np.mean(scores, axis=0)).max() < 0.22
    assert np.mean(curves) == pytest.approx(0.95, abs=0.046)


@pytest.mark.parametrize("analysis", [Analysis(), WINDOW], ids=["from diagnosis", "delayed entry"])
def test_a_random_effect_is_recovered(analysis):
    truth, scores = pd.Series({"exposed": 0.6, "score": 0.04, "log-sd": np.log(0.5)}), []
    for seed in range(60):
        group = draw(2000, seed, cluster_sd=0.5, clusters=60)
        fit = fitted(group, analysis=analysis, terms=["exposed", "score"], cluster="hospital")
        found = estimates(fit).loc[truth.index]
        scores.append((found["estimate"] - truth) / found["se"])
    assert np.mean(np.abs(scores) < Z_95) == pytest.approx(0.95, abs=0.049)
    assert np.abs(np.mean(scores, axis=0)).max() < 0.39


def test_clusters_effects_follow_the_true_ones():
    group = draw(6000, cluster_sd=0.5)
    found = cluster_ratios(fitted(group, terms=["exposed", "score"], cluster="hospital"))
    truth = group.cohort.columns.groupby("hospital")["true_effect"].first()
    truth = truth[found["cluster"].astype(int)].to_numpy()
    assert np.corrcoef(np.log(found["estimate"]), truth)[0, 1] > 0.9
    centred = np.exp(truth - truth.mean())
    assert ((found["lower"] < centred) & (centred < found["upper"])).mean() > 0.85


def test_identical_clusters_have_no_variance():
    once = draw(300).cohort
    cohort = once.take(np.tile(np.arange(300), 4))
    group = with_columns(Group(cohort, make_table(POPULATION)), hospital=np.repeat(range(4), 300))
    fit = fitted(group, terms=["score"], cluster="hospital")
    assert estimates(fit).loc["log-sd", "estimate"] == -np.inf
    assert fit.log_likelihood == pytest.approx(fitted(group, terms=["score"]).log_likelihood)
    assert any("estimated as zero" in caution for caution in cautions(fit))


def test_ratios_follow_a_planted_fading_and_a_planted_curve():
    group = draw(30_000, fading=0.15, bend=0.1)
    spec = {"nonlinear": ["score"], "time_dependent": ["exposed"], "references": [("score", "50")]}
    fit = fitted(group, **spec)
    ratios = hazard_ratios(fit, forest_pairs(fit.design, 5)).query("covariate == 'exposed'")
    assert list(ratios["years"]) == [1, 5]
    np.testing.assert_allclose(np.log(ratios["estimate"]), [0.45, -0.15], atol=0.1)
    pairs = over_values(fit.design, "score", 1.0)
    steps = np.array([one.value for one in pairs]) - 50
    logs = np.log(hazard_ratios(fit, pairs)["estimate"])
    np.testing.assert_allclose(logs, 0.04 * steps + 0.1 * (steps / 10) ** 2, atol=0.1)


def test_an_interaction_gives_a_ratio_for_each_level_of_the_other():
    fit = fitted(draw(), interactions=[("exposed", "arm")])
    ratios = hazard_ratios(fit, forest_pairs(fit.design, 10)).set_index("comparison")
    in_arm_b = estimates(fit).loc[["exposed", "exposed:arm=b"], "estimate"].sum()
    assert np.log(ratios.loc["1 vs 0, arm b", "estimate"]) == pytest.approx(in_arm_b)
    assert len(ratios) == 3 + 2 * 2


@pytest.mark.parametrize("analysis", [Analysis(), WINDOW], ids=["from diagnosis", "delayed entry"])
def test_cox_agrees_with_statsmodels(analysis):
    from statsmodels.duration.hazard_regression import PHReg

    problem = prepared(draw(400), "cause-specific", analysis, terms=["exposed", "score"])
    records = problem.records
    records.exit[:] = np.ceil(records.exit * 12) / 12  # makes ties
    theirs = PHReg(
        records.exit, problem.columns[:, 1:], records.events, records.entry, ties="efron"
    ).fit()
    ours = maximise(Cox(problem), [np.zeros(2)]).point
    assert ours.value == pytest.approx(theirs.llf, abs=1e-6)
    np.testing.assert_allclose(ours.parameters, theirs.params, atol=1e-4)
    np.testing.assert_allclose(np.diag(ours.covariance) ** 0.5, theirs.bse, atol=1e-5)


def literal_royston_parmar(years, died, exposed):
    """The log likelihood and the log hazard ratio, with the paper's truncated cubes in log time."""
    from scipy.optimize import minimize

    x = np.log(years)
    low, *inner, high = np.quantile(x[died], np.linspace(0, 1, 5), method="inverted_cdf")

    def bends(power):
        def past(knot):
            return np.maximum(x - knot, 0) ** power

        shares = (high - np.array(inner)) / (high - low)
        pairs = zip(inner, shares, strict=True)
        return [past(knot) - share * past(low) - (1 - share) * past(high) for knot, share in pairs]

    values = np.column_stack([x**0, x, *bends(3), exposed])
    slopes = np.column_stack([0 * x, x**0, *(3 * bend for bend in bends(2)), 0 * x])

    def loss(parameters):
        cumulative = np.exp(values @ parameters)
        hazard = (cumulative * (slopes @ parameters) / years)[died]
        return cumulative.sum() - np.log(hazard).sum() if (hazard > 0).all() else np.inf

    options = {"maxfev": 20_000, "xatol": 1e-7, "fatol": 1e-9, "adaptive": True}
    best = minimize(loss, [-2, 1, 0, 0, 0, 0], method="Nelder-Mead", options=options)
    assert best.success
    return -best.fun, best.x[-1]


def test_royston_parmar_agrees_with_a_literal_likelihood():
    fit = fitted(draw(400), "cause-specific", terms=["exposed"])
    records, exposed = fit.problem.records, fit.problem.values_of("exposed")
    log_likelihood, log_ratio = literal_royston_parmar(records.exit, records.events > 0, exposed)
    ours = second_opinions([fit])[1]
    assert ours.aic == pytest.approx(2 * 6 - 2 * log_likelihood, abs=0.01)
    assert np.log(ours.ratios["estimate"][0]) == pytest.approx(log_ratio, abs=1e-3)


def test_every_second_opinion_finds_the_truth_under_delayed_entry():
    group, terms = draw(20_000), ["exposed", "score"]
    fits = [fitted(group, one, WINDOW, terms=terms) for one in ("relative", "cause-specific")]
    opinions = second_opinions(fits)
    assert [one.model for one in opinions][2:] == ["This model", "Royston-Parmar", "Cox"]
    assert len(opinions) == 5
    for opinion in opinions:
        np.testing.assert_allclose(np.log(opinion.ratios["estimate"]), [0.6, 0.4], atol=0.07)

"""The Ederers, Hakulinen and crude probabilities against their definitions, day by day."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from netsurv_core.base.units import day_at, new_year
from netsurv_core.data.analysis import Analysis, Standard
from netsurv_core.engine.estimates import estimate
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import METHODS, curve
from netsurv_core.estimators.crude import years_lost
from tests.builders import make_cohort, make_table
from tests.estimators import literal

TABLE = make_table(years=range(1998, 2008), ages=range(30, 105))
CLOSING = float(new_year(2008))
LAST = 1500
RATIOS = ["ederer1", "ederer2", "hakulinen"]
CRUDE = [name for name in METHODS if name.startswith("crude")]
STANDARD = Standard(name="own", ages=(0, 70), weights=(1, 3))
DESIGNS = {
    "plain": {},
    "sliders": {"inflate": 40, "reallocate": 25},
    "period": {"period": (2003, 2005)},
    "conditional": {"conditional": 1.5},
    "standardised": {"standardise": STANDARD},
    "everything": {"standardise": STANDARD, "period": (2003, 2005), "conditional": 1},
    "brenner": {"standardise": STANDARD.but(brenner=True)},
    "brenner in a window": {"standardise": STANDARD.but(brenner=True), "period": (2003, 2005)},
}


def draw(size=160, seed=5):
    """Coarse times, so that deaths tie; later patients are older, so that the methods differ."""
    random = np.random.default_rng(seed)
    diagnosis = new_year(1999) + random.integers(0, 2900, size)
    death, lost = 20 * random.geometric(0.011, size), 20 * random.geometric(0.003, size)
    last_seen = np.minimum(lost, CLOSING - diagnosis)
    return make_cohort(
        np.minimum(death, last_seen),
        death <= last_seen,
        age=random.uniform(40, 85, size) + (diagnosis - diagnosis.min()) / 300,
        diagnosis=diagnosis,
        sex=random.choice(["male", "female"], size),
        cause=random.choice(["cancer", "heart"], size),
    )


COHORT = draw()


@cache
def hazards():
    return literal.cumulative_hazards(COHORT, TABLE, LAST)


def in_window(analysis):
    """By patient and day from day 1: whether the day ends inside the calendar window."""
    dates = COHORT.diagnosis[:, None] + np.arange(1, LAST + 1)
    first, last = analysis.period or (1900, 2100)
    return (dates > new_year(first)) & (dates <= new_year(last + 1))


def by_definition(method, analysis, weight):
    days, window = np.arange(1, LAST + 1), in_window(analysis) * weight[:, None]
    at_risk = window * (days <= COHORT.days[:, None])
    died = at_risk * (days == COHORT.days[:, None]) * COHORT.dead[:, None]
    cumulative = hazards() * (1 + analysis.inflate / 100)
    cancer = np.where(COHORT.causes["official"] == "cancer", 1, analysis.reallocate / 100)
    after = slice(int(day_at(analysis.conditional)), None)

    def mean(values):
        return values.sum(axis=0)[after] / at_risk.sum(axis=0)[after]

    observed, population = np.cumprod(1 - mean(died)), mean(at_risk * np.diff(cumulative))
    if method in CRUDE:
        hazard = {
            "crude-cancer-relative": mean(died) - population,
            "crude-other-relative": population,
            "crude-cancer-by-cause": mean(died * cancer[:, None]),
            "crude-other-by-cause": mean(died * (1 - cancer[:, None])),
        }[method]
        return np.cumsum(np.append(1, observed[:-1]) * hazard)
    if method == "ederer2":
        return observed / np.exp(-np.cumsum(population))
    potential = np.where(COHORT.dead, CLOSING - COHORT.diagnosis, COHORT.days)
    followed = window * (days <= potential[:, None] if method == "hakulinen" else 1)
    alive = np.exp(-cumulative)
    today, yesterday = ((followed * one).sum(axis=0) for one in (alive[:, 1:], alive[:, :-1]))
    return observed / np.cumprod((today / yesterday)[after])


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("method", RATIOS + CRUDE)
def test_each_method_equals_its_definition(method, design):
    analysis, old = Analysis(**DESIGNS[design]), COHORT.age >= 70
    if analysis.standardise is None:
        expected = by_definition(method, analysis, np.ones(len(COHORT)))
    elif analysis.standardise.brenner:
        new = in_window(analysis)[:, 0]
        weight = np.where(old, 0.75 / (new & old).sum(), 0.25 / (new & ~old).sum())
        expected = by_definition(method, analysis, weight)
    else:
        parts = [by_definition(method, analysis, 1.0 * members) for members in (~old, old)]
        expected = 0.25 * parts[0] + 0.75 * parts[1]
    found = curve(Group(COHORT, TABLE), method, analysis)
    assert np.isfinite(expected).all()
    assert_allclose(found.estimate[found.start_day + 1 : LAST + 1], expected, atol=1e-8)


@pytest.mark.parametrize("method", RATIOS + CRUDE)
def test_a_slider_moves_only_its_own_setting(method):
    group = Group(COHORT, TABLE)
    before = curve(group, method, Analysis()).value(3)
    moved = {
        slider: curve(group, method, Analysis(**{slider: 30})).value(3) != before
        for slider in ("inflate", "reallocate")
    }
    assert moved == {"inflate": "by-cause" not in method, "reallocate": "by-cause" in method}


@pytest.mark.parametrize("method", RATIOS)
def test_ratios_carry_greenwoods_error_and_condition_by_division(method):
    group = Group(COHORT, TABLE)
    found, overall = (curve(group, name, Analysis()) for name in (method, "overall"))
    assert_allclose((found.se / found.estimate)[:LAST], (overall.se / overall.estimate)[:LAST])
    given = curve(group, method, Analysis(conditional=1))
    assert given.value(4) == pytest.approx(found.value(4) / found.value(1))
    no_deaths = curve(Group(COHORT, make_table(0.0)), method, Analysis())
    assert_allclose(no_deaths.estimate, overall.estimate, rtol=1e-9)


@pytest.mark.parametrize("method", CRUDE)
def test_crude_errors_are_the_infinitesimal_jackknifes(method):
    """Under a constant population hazard, all of the variation is the deaths'."""
    sample = Group(COHORT, make_table(0.05)).samples(Analysis())[0][1]
    found, step = METHODS[method].estimate(sample), 1e-6
    influence = []
    for patient in range(len(COHORT)):
        weight = np.ones(len(COHORT)) + step * (np.arange(len(COHORT)) == patient)
        nudged = replace(sample, risk_set=sample.risk_set.weighted(weight))
        influence.append((METHODS[method].estimate(nudged).estimate - found.estimate) / step)
    assert_allclose(found.se[:LAST], np.linalg.norm(influence, axis=0)[:LAST], atol=1e-6)


@pytest.mark.parametrize("suffix", ["relative", "by-cause"])
def test_the_dead_and_the_living_sum_to_one_and_so_do_their_years(suffix):
    group, analysis = Group(COHORT, TABLE), Analysis(conditional=1)
    names = [f"crude-cancer-{suffix}", f"crude-other-{suffix}", "overall"]
    curves = [curve(group, name, analysis) for name in names]
    assert_allclose(sum(one.estimate for one in curves)[365:], 1.0)
    assert sum(years_lost(one, 4) for one in curves) == pytest.approx(3, abs=0.003)


def test_years_lost_without_censoring_are_the_mean_time_not_lived():
    cohort = make_cohort([100, 400, 900, 2000], True, cause=["cancer", "heart", "cancer", "cancer"])
    crude = curve(Group(cohort, TABLE), "crude-cancer-by-cause", Analysis())
    assert years_lost(crude, 5) == pytest.approx((1726 + 926) / 4 / 365.241)
    assert years_lost(crude, 6) == pytest.approx((2091 + 1291 + 191) / 4 / 365.241)
    censored = make_cohort([100, 2000], [True, False], cause=["cancer", None])
    crude = curve(Group(censored, TABLE), "crude-cancer-by-cause", Analysis())
    assert np.isnan(years_lost(crude, 6))


def test_a_negative_crude_probability_keeps_its_sign_and_its_interval():
    cohort = make_cohort([300] + [3000] * 40, [True] + [False] * 40, age=85)
    [row] = estimate(cohort, TABLE, "crude-cancer-relative", [5]).to_dict("records")
    assert row["lower"] < row["estimate"] < row["upper"] < 0


def test_hakulinen_says_which_closing_date_it_uses():
    inferred = curve(Group(COHORT, TABLE), "hakulinen", Analysis())
    later = replace(COHORT, closing_date=CLOSING + 366)
    given = curve(Group(later, TABLE), "hakulinen", Analysis())
    assert "2008-01-01: the last exit" in inferred.notes[0]
    assert "2009-01-01: the closing date" in given.notes[0]
    assert given.value(4) > inferred.value(4)  # the old, diagnosed last, stay longer


def test_a_group_takes_the_closing_date_of_all_groups():
    dead = COHORT.take(COHORT.dead & (COHORT.diagnosis + COHORT.days < new_year(2005)))
    [note] = curve(Group(dead, TABLE, whole=COHORT), "hakulinen", Analysis()).notes
    assert "2008-01-01" in note


@pytest.mark.parametrize("method", RATIOS + CRUDE)
@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"period": (2015, 2016)}, "Nobody was followed in 2015-2016"),
        ({"period": (2007, 2007)}, "nobody is at risk where the curve would start"),
        ({"standardise": STANDARD.but(ages=(0, 20))}, "nobody is aged under 20"),
        ({"conditional": 30}, "nobody is at risk where the curve would start"),
    ],
)
def test_nobody_to_estimate_from_gives_a_message(method, design, message):
    found = estimate(COHORT, TABLE, method, [1, 31], Analysis(**design))
    assert found[["estimate", "se", "lower", "upper"]].isna().all(axis=None)
    assert message in " ".join(found.attrs["notes"])

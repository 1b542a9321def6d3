"""The examples are shaped like Geneva's cohorts on average over seeds, not by a lucky one.

Geneva's figures are from Schaffar and others, 2013, 2015 and 2017. Gaps are judged by their median,
since one very old survivor now and then sends Pohar-Perme far above 1.
"""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.fractions import CANCER, OTHER, classify
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import fresh_curve
from netsurv_core.simulation.example_designs import GENEVA_LIKE, REVIEW_HELPS
from netsurv_core.simulation.examples import EXAMPLES, example_simulation
from netsurv_core.simulation.simulate import simulate

# Patients, mean age, percentage dead, and cancer's percentage of the deaths.
GENEVA = {
    "breast": (2489, 62.1, 68.3, 49.6),
    "colorectal": (996, 72.1, 87.1, 58.9),
    "lung": (500, 67.6, 96.6, 86.7),
    "melanoma": (300, 53.1, 45.7, 29.2),
}
YEARS = np.array([1.0, 2, 3, 10, 20])


def kappa(first, second):
    by_chance = first.mean() * second.mean() + (~first).mean() * (~second).mean()
    return ((first == second).mean() - by_chance) / (1 - by_chance)


def gaps(group, coding, weights="cohort"):
    """Cause-specific minus Pohar-Perme at each of YEARS, in points."""
    analysis = Analysis(cause=coding, weights=weights)
    by_cause, by_table = (
        fresh_curve(group, method, analysis).value(YEARS)
        for method in ("cause-specific", "pohar-perme")
    )
    return pd.Series(100 * (by_cause - by_table), YEARS)


def figures(cohort, table):
    kinds = [classify(cohort, Analysis(cause=coding)) for coding in ("official", "reviewed")]
    known = np.isin(kinds[0], [CANCER, OTHER])
    official, reviewed = (kind[known] == CANCER for kind in kinds)
    found = {"age": cohort.age.mean(), "dead": 100 * cohort.dead.mean()}
    for coding, cancer in (("official", official), ("reviewed", reviewed)):
        found[f"cancer_{coding}"] = 100 * cancer.mean()
        for years, gap in gaps(Group(cohort, table), coding).items():
            found[f"{coding}_{years:g}"] = gap
    if len(cohort) > 2000:  # the breast cohorts
        age = cohort.age[known]
        for name, among in {"": age > 0, "_young": age < 50, "_old": age >= 80}.items():
            found[f"kappa{name}"] = kappa(official[among], reviewed[among])
        found["false_for_each_missed"] = (official > reviewed).sum() / (official < reviewed).sum()
    return found


@cache
def over_seeds(name):
    design, table = EXAMPLES[name].design, bundled_table(EXAMPLES[name].life_table)
    # The Geneva-like designs are judged on seeds that took no part in their fitting.
    seeds = range(1001, 1201) if name in GENEVA_LIKE else range(1, 101)
    return pd.DataFrame([figures(simulate(design, table, seed).cohort, table) for seed in seeds])


def shipped(name):
    table = bundled_table(EXAMPLES[name].life_table)
    return pd.Series(figures(example_simulation(name).cohort, table))


def assert_like_genevas_breast(found):
    for years, genevas in ((10, 2.4), (20, 10.8)):
        for coding in ("official", "reviewed"):
            assert found[f"{coding}_{years}"] == pytest.approx(genevas, abs=2)
        assert abs(found[f"reviewed_{years}"] - found[f"official_{years}"]) < 1.5
    assert found["kappa"] == pytest.approx(0.82, abs=0.01)
    assert found["kappa_old"] < found["kappa"] < found["kappa_young"]
    assert found["false_for_each_missed"] == pytest.approx(254 / 191, rel=0.1)


def test_the_opening_example_has_genevas_figures():
    assert_like_genevas_breast(shipped("geneva-breast"))


@pytest.mark.slow
def test_so_does_a_typical_draw_of_its_design():
    assert_like_genevas_breast(over_seeds("geneva-breast").median())


@pytest.mark.parametrize("name", ["geneva-breast", "breast"])
def test_the_breast_examples_are_reliable_for_20_years(name):
    group = Group(example_simulation(name).cohort, bundled_table(EXAMPLES[name].life_table))
    for method in ("pohar-perme", "cause-specific"):
        assert fresh_curve(group, method, Analysis()).points(20)["reliable"].all()


def test_breast_deaths_fall_when_genevas_did():
    design = EXAMPLES["geneva-breast"].design
    simulation = simulate(design.but(patients=100_000, region_sd=0), bundled_table("CH"), 1001)
    cohort, direct = simulation.cohort, simulation.died_of_cancer & ~simulation.died_indirectly
    genevas = np.array([[105, 369, 228, 78, 46], [76, 205, 189, 150, 130]])
    found = [
        np.histogram(cohort.years[deaths], [0, 1, 5, 10, 15, 20])[0] * design.patients / len(cohort)
        for deaths in (direct, cohort.dead & ~direct)
    ]
    assert (np.abs(found - genevas) < 2 * np.sqrt(genevas)).all(), found


@pytest.mark.slow
@pytest.mark.parametrize("name", GENEVA_LIKE)
def test_averages_are_genevas(name):
    patients, *expected = GENEVA[EXAMPLES[name].design.site]
    assert len(example_simulation(name).cohort) == patients
    draws = over_seeds(name)[["age", "dead", "cancer_reviewed"]]
    assert ((draws.mean() - expected).abs() < 0.5 + 2 * draws.sem()).all(), draws.mean()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "years", "low", "high"),
    [
        ("geneva-breast", 1, 0.5, 1.5),
        ("geneva-colorectal", 1, 1.5, 2),
        ("geneva-colorectal", 20, 7, 10),
        ("geneva-lung", 2, 2.4, 3.5),
        ("geneva-melanoma", 3, -0.5, 0.5),
        ("geneva-melanoma", 20, 8, 12),
    ],
)
def test_the_typical_gap_is_near_genevas(name, years, low, high):
    assert low < over_seeds(name)[f"reviewed_{years}"].median() < high


@pytest.mark.slow
@pytest.mark.parametrize("name", REVIEW_HELPS)
def test_the_other_examples_have_genevas_deaths_by_the_official_cause(name):
    patients, *expected = GENEVA[name]
    assert len(example_simulation(name).cohort) == patients
    draws = over_seeds(name)[["age", "dead", "cancer_official"]]
    assert ((draws.mean() - np.round(expected)).abs() < 0.5 + 2 * draws.sem()).all(), draws.mean()


@pytest.mark.slow
def test_in_the_contrast_a_review_narrows_the_gap():
    average, typical = over_seeds("breast").mean(), over_seeds("breast").median()
    assert average["kappa"] == pytest.approx(0.82, abs=0.01)
    assert average["kappa_old"] < average["kappa"] - 0.03 < average["kappa_young"] - 0.06
    assert typical["official_10"] == pytest.approx(2, abs=0.5)
    assert typical["official_20"] == pytest.approx(11, abs=1)
    assert 0 < typical["reviewed_10"] < typical["official_10"] - 0.5
    assert 0 < typical["reviewed_20"] < typical["official_20"] / 2


@pytest.mark.slow
def test_the_contrasts_gap_comes_from_the_planted_biases():
    design, table = EXAMPLES["breast"].design.but(patients=300_000), bundled_table("finland")
    biased, unbiased = (
        gaps(Group(simulate(one, table, 1).cohort, table), "official", "life-table")[[10, 20]]
        for one in (design, design.unbiased())
    )
    assert list(biased) == pytest.approx([2, 11], rel=0.2)
    assert (unbiased.abs() < [0.4, 2]).all(), unbiased


@pytest.mark.slow
def test_indirect_deaths_lift_the_reviewed_curve_and_leave_the_relative_one_true():
    design, table = EXAMPLES["geneva-breast"].design.but(patients=300_000), bundled_table("CH")
    simulation = simulate(design, table, 1)
    # Not even this many patients leave a survivor to stand in for the very old.
    younger = simulation.cohort.age < 80
    group, analysis = Group(simulation.cohort.take(younger), table), Analysis(cause="reviewed")
    truth = simulation.true_net_survival(20, younger)
    direct_alone = simulation.excess.survival(20)[younger].mean()
    assert direct_alone > truth + 0.07
    for method, expected in (("pohar-perme", truth), ("cause-specific", direct_alone)):
        assert fresh_curve(group, method, analysis).value(20) == pytest.approx(expected, abs=0.007)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*GENEVA_LIKE, *REVIEW_HELPS])
def test_the_shipped_seed_gives_a_typical_draw(name):
    judged = ["age", "dead", "cancer_reviewed", "reviewed_10", "reviewed_20", "official_20"]
    draws, own = over_seeds(name)[judged], shipped(name)[judged]
    assert own.between(draws.quantile(0.1), draws.quantile(0.9)).all(), own

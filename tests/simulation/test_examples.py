"""The examples are shaped like Geneva's cohorts on average over seeds, not by a lucky one."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.estimates import estimate
from netsurv_core.engine.fractions import CANCER, OTHER, classify
from netsurv_core.reading.loading import read_cohort
from netsurv_core.simulation.examples import (
    EXAMPLE_TABLE,
    EXAMPLES,
    example_cohort,
    example_frame,
    example_simulation,
)
from netsurv_core.simulation.simulate import simulate

SEEDS = range(1, 101)
# Patients, mean age, percentage dead, and cancer's percentage of the deaths.
GENEVA = {
    "breast": (2489, 62, 68, 50),
    "colorectal": (996, 72, 87, 59),
    "lung": (500, 68, 97, 87),
    "melanoma": (300, 53, 46, 29),
}


def kappa(first, second):
    by_chance = first.mean() * second.mean() + (~first).mean() * (~second).mean()
    return ((first == second).mean() - by_chance) / (1 - by_chance)


def gaps(cohort, times=(10, 20), coding="official", weights="cohort"):
    """Cause-specific minus Pohar-Perme, in points."""
    found = estimate(
        cohort,
        bundled_table(EXAMPLE_TABLE),
        ["cause-specific", "pohar-perme"],
        times,
        Analysis(cause=coding, weights=weights),
    )
    cause_specific, relative = found["estimate"].to_numpy().reshape(2, -1)
    return 100 * (cause_specific - relative)


def figures(simulation):
    cohort = simulation.cohort
    kind = classify(cohort, Analysis())
    known, official = np.isin(kind, [CANCER, OTHER]), kind == CANCER
    found = {
        "age": cohort.age.mean(),
        "dead": 100 * cohort.dead.mean(),
        "cancer": 100 * official[known].mean(),
    }
    found["gap_10"], found["gap_15"], found["gap_20"] = gaps(cohort, (10, 15, 20))
    if simulation.design.site == "breast":
        reviewed = classify(cohort, Analysis(cause="reviewed")) == CANCER
        ages = {"": True, "_young": cohort.age < 50, "_old": cohort.age >= 80}
        for name, among in ages.items():
            found[f"kappa{name}"] = kappa(official[known & among], reviewed[known & among])
        found["reviewed_gap_10"], found["reviewed_gap_20"] = gaps(cohort, coding="reviewed")
    return found


@cache
def over_seeds(name):
    design, table = EXAMPLES[name].design, bundled_table(EXAMPLE_TABLE)
    return pd.DataFrame([figures(simulate(design, table, seed)) for seed in SEEDS], index=SEEDS)


@pytest.mark.parametrize("name", GENEVA)
def test_averages_round_to_genevas_figures(name):
    patients, *expected = GENEVA[name]
    draws = over_seeds(name)[["age", "dead", "cancer"]]
    assert len(example_cohort(name)) == patients
    assert ((draws.mean() - expected).abs() < 0.5 + 2 * draws.sem()).all(), draws.mean()


def test_breast_kappa_is_genevas_and_lower_in_the_old():
    average = over_seeds("breast").mean()
    assert average["kappa"] == pytest.approx(0.82, abs=0.01)
    assert average["kappa_old"] < average["kappa"] - 0.03 < average["kappa_young"] - 0.06


def test_breast_gap_grows_from_2_to_11_points_and_the_review_narrows_it():
    # The median, since one very old survivor now and then sends Pohar-Perme far above 1.
    typical = over_seeds("breast").median()
    assert typical["gap_10"] == pytest.approx(2, abs=0.5)
    assert typical["gap_20"] == pytest.approx(11, abs=1)
    assert 0 < typical["reviewed_gap_10"] < typical["gap_10"] - 0.5
    assert 0 < typical["reviewed_gap_20"] < typical["gap_20"] / 2


def test_breast_gap_comes_from_the_planted_biases():
    design, table = EXAMPLES["breast"].design.but(patients=300_000), bundled_table(EXAMPLE_TABLE)
    biased = gaps(simulate(design, table, 1).cohort, weights="life-table")
    unbiased = gaps(simulate(design.unbiased(), table, 1).cohort, weights="life-table")
    assert biased == pytest.approx([2, 11], rel=0.2)
    assert (np.abs(unbiased) < [0.4, 2]).all()


@pytest.mark.parametrize("name", GENEVA)
def test_the_shipped_seed_gives_a_typical_draw(name):
    draws, shipped = over_seeds(name), pd.Series(figures(example_simulation(name)))
    assert shipped.between(draws.quantile(0.1), draws.quantile(0.9)).all(), shipped


def test_the_breast_example_is_reliable_for_20_years():
    table, methods = bundled_table(EXAMPLE_TABLE), ["pohar-perme", "cause-specific"]
    assert estimate(example_cohort("breast"), table, methods, [20])["reliable"].all()


@pytest.mark.parametrize("name", GENEVA)
def test_an_example_is_labelled_simulated_and_made_once(name):
    cohort = example_cohort(name)
    assert cohort is example_cohort(name)
    assert cohort.simulated
    assert cohort.name == EXAMPLES[name].title
    assert "simulated" in EXAMPLES[name].description
    assert set(cohort.sex) == {"female"}
    assert (cohort.diagnosis_year.min(), cohort.diagnosis_year.max()) == (1981, 1991)
    assert (cohort.closing_date - cohort.diagnosis).min() >= 20 * DAYS_PER_YEAR
    assert (cohort.age + cohort.years).max() < 110


def test_the_file_lists_the_same_patients():
    cohort, frame = example_cohort("colorectal"), example_frame("colorectal")
    birth, diagnosis, end = (
        pd.to_datetime(frame[f"{event}_date"], format="%Y-%m-%d")
        for event in ("birth", "diagnosis", "exit")
    )
    assert np.array_equal((end - diagnosis).dt.days, cohort.days)
    assert np.array_equal((diagnosis - birth).dt.days / DAYS_PER_YEAR, cohort.age)
    assert np.array_equal(diagnosis.dt.year, cohort.diagnosis_year)
    assert np.array_equal(frame["status"] == "dead", cohort.dead)
    assert frame["cause"].array.equals(cohort.causes["official"])
    assert frame["reviewed_cause"].array.equals(cohort.causes["reviewed"])
    assert frame[cohort.columns.columns].equals(cohort.columns)
    assert frame["id"].is_unique


def test_the_file_read_back_gives_the_same_estimates(tmp_path):
    example_frame("breast").to_csv(tmp_path / "breast.csv", index=False)
    read = read_cohort(tmp_path / "breast.csv", cancer=["C50"])
    for coding in ("official", "reviewed"):
        expected = gaps(example_cohort("breast"), coding=coding)
        assert gaps(read, coding=coding) == pytest.approx(expected)


def test_changing_the_file_leaves_the_shared_cohort_alone():
    before = example_cohort("lung").columns.copy()
    frame = example_frame("lung")
    frame.loc[:, "size_mm"] = 0.0
    frame.loc[:, "stage"] = "I"
    assert example_cohort("lung").columns.equals(before)


def test_an_unknown_name_lists_the_examples():
    with pytest.raises(NetsurvError, match="breast, colorectal, lung, melanoma"):
        example_cohort("prostate")

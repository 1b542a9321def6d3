"""Contrasts and imputation against a known truth. With -s these print the manual's figures."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core import Analysis, estimate
from netsurv_core.analyses.models.contrasts import contrast_levels
from netsurv_core.engine.grouping import AGE
from netsurv_core.exhibits.models.public import contrast, estimate_imputed, model
from tests.models.cohorts import STAGES, confounded, fitted

pytestmark = pytest.mark.slow
FIVE = np.array([5.0])


def summarised(rows):
    table = pd.DataFrame(rows, columns=["what", "estimate", "lower", "upper", "truth"])
    table["bias"] = table["estimate"] - table["truth"]
    table["coverage"] = table["truth"].between(table["lower"], table["upper"])
    summary = table.groupby("what", sort=False)[["truth", "bias", "coverage"]].mean()
    print(f"\n{summary.round(4)}")
    return summary


def true_difference(truth):
    return (truth.survival(5, deprived=1) - truth.survival(5, deprived=0)).mean()


@pytest.mark.parametrize("setting", ["relative", "cause-specific"])
def test_the_contrast_is_unbiased_and_covers_despite_confounding(setting):
    rows, in_population = [], true_difference(confounded(200_000, seed=9999))
    for seed in range(600):
        truth = confounded(seed=seed)
        fit = fitted(truth.group, setting, terms=["deprived", AGE, "stage"], baseline="natural")
        row = contrast_levels(truth.group, Analysis(), fit, "deprived", FIVE).table.iloc[1]
        difference = row[["difference", "difference_lower", "difference_upper"]]
        rows += [
            ("difference", *difference, true_difference(truth)),
            ("in the population", *difference, in_population),
            ("survival", *row[["estimate", "lower", "upper"]], truth.survival(5, 1).mean()),
            (
                "avoidable",
                *row[["avoidable_deaths", "avoidable_lower", "avoidable_upper"]],
                truth.avoidable(5),
            ),
            (
                "unadjusted",
                *row[["unadjusted_difference", "unadjusted_lower", "unadjusted_upper"]],
                in_population,
            ),
        ]
    found = summarised(rows)
    assert found.loc["unadjusted", "bias"] < -0.1
    assert found.loc[["difference", "in the population", "survival"], "bias"].abs().max() < 0.003
    assert abs(found.loc["avoidable", "bias"]) < 0.04 * found.loc["avoidable", "truth"]
    assert found["coverage"].drop("unadjusted").between(0.93, 0.97).all()


@pytest.mark.parametrize("with_cause", [False, True])
def test_imputation_removes_the_bias_of_complete_cases(with_cause):
    population, rows = confounded(200_000, seed=9999), []
    stages = population.group.cohort.columns["stage"]
    by_stage = {stage: population.survival(5)[stages == stage].mean() for stage in STAGES}
    limits = ["estimate", "lower", "upper"]
    for seed in range(200):
        truth = confounded(seed=seed)
        cohort, table = truth.group.cohort, truth.group.table
        cohort = cohort if with_cause else replace(cohort, causes={})
        complete = estimate(cohort, table, times=5, analysis=Analysis(by="stage_seen"))
        imputed = estimate_imputed(cohort, table, "stage_seen", times=5, imputations=10, seed=seed)
        for name, found, impute in (
            ("complete", complete, []),
            ("imputed", imputed, ["stage_seen"]),
        ):
            for stage, survival in by_stage.items():
                row = found.set_index("group").loc[f"stage_seen={stage}", limits]
                rows.append((f"{name}, {stage}", *row, survival))
            options = {"baseline": "natural", "impute": impute, "imputations": 10, "seed": seed}
            row = contrast(cohort, table, "deprived", [AGE, "stage_seen"], 5, **options).iloc[1]
            difference = row[["difference", "difference_lower", "difference_upper"]]
            rows.append((f"{name}, difference", *difference, true_difference(truth)))
            rows.append((f"{name}, adjusted", *row[limits], truth.survival(5, deprived=1).mean()))
    found = summarised(rows)
    assert found.loc[["complete, regional", "complete, adjusted"], "bias"].min() > 0.03
    imputed = found[found.index.str.startswith("imputed")]
    assert imputed["bias"].abs().max() < 0.01 and imputed["coverage"].min() >= 0.92


def test_a_quantity_and_a_level_imputed_together_give_the_true_ratios():
    rows, truths = [], {"stage_seen=localised": -2.5, "years_old": 0.025, "deprived=yes": 0.3}
    for seed in range(40):
        group = confounded(seed=seed).group
        cohort, random = group.cohort, np.random.default_rng(seed)
        # Age is hidden from the imputation, so that it must be drawn like any other quantity.
        blank = random.random(len(cohort)) < np.where(cohort.dead, 0.4, 0.1)
        columns = cohort.columns.assign(years_old=np.where(blank, np.nan, cohort.age))
        hidden = replace(cohort, columns=columns, age=np.full(len(cohort), np.nan))
        imputed = ["stage_seen", "years_old"]
        options = {"impute": imputed, "imputations": 5, "baseline": "natural", "seed": seed}
        found = model(hidden, None, [*imputed, "deprived"], "cause-specific", **options)
        for term, truth in truths.items():
            ratio, se = found.set_index("term").loc[term, ["estimate", "se"]]
            rows.append((term, ratio, ratio - 2.1 * se, ratio + 2.1 * se, truth))
    found = summarised(rows)
    assert (found["bias"] / found["truth"]).abs().max() < 0.1 and found["coverage"].min() >= 0.85

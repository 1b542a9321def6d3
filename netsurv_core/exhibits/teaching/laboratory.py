"""The laboratory's exhibit: how each estimator fared over an experiment's cohorts."""

from functools import partial

import pandas as pd

from netsurv_core.analyses.teaching.cohorts import life_table
from netsurv_core.analyses.teaching.laboratory import Experiment, Results
from netsurv_core.base.wording import NO_VALUE, counted, percent, points_with_interval, signed
from netsurv_core.engine.methods import METHODS
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.teaching.assumptions import simulated
from netsurv_core.exhibits.teaching.laboratory_figure import laboratory_figure

# In simulation errors. At the usual two, a class would often see a sound estimator accused.
_CLEAR_BIAS = 3


def laboratory_exhibit(results: Results) -> Exhibit:
    summary, remarks = results.summary(), []
    if summary["cohorts_with_estimate"].min() < results.experiment.cohorts:
        remarks.append("Cohorts with nobody left by then give no estimate, and are left out.")
    return Exhibit(
        "laboratory",
        "Four estimators against a known truth",
        _assumptions(results.experiment),
        _sentence(results),
        draw=partial(laboratory_figure, results),
        printed=_printed_table(summary),
        numbers={"Laboratory": summary, "Every estimate": results.each_cohort},
        caption="Each dot is one cohort. "
        "Bias is the average error, and spread the standard deviation between cohorts. "
        "Coverage is how often the 95% interval holds the truth, which should be 95%. Brackets "
        "give 95% limits for the simulation's own error; a bias counts as clear only well beyond "
        "them.",
        remarks=remarks,
        wide=True,
    )


def _sentence(results: Results) -> str:
    summary = results.summary()
    summary["label"] = [METHODS[method].label for method in summary["method"]]
    chance = _CLEAR_BIAS * summary["spread"] / summary["cohorts_with_estimate"] ** 0.5
    biased, level = summary["bias"].abs() > chance, summary["bias"].abs() <= chance
    said = [
        f"True net survival at {counted(results.experiment.years, 'year')} is "
        f"{percent(results.truth)}."
    ]
    if level.any():
        said.append(f"No clear bias: {', '.join(summary['label'][level])}.")
    if biased.any():
        misses = (f"{row.label} {signed(100 * row.bias)}" for row in summary[biased].itertuples())
        said.append(f"Off on average, in points: {', '.join(misses)}.")
    return " ".join(said)


def _assumptions(experiment: Experiment) -> Assumptions:
    other = experiment.other_deaths
    planted = {
        f"the cancer is {experiment.age_effect}% deadlier for each 10 years of age": (
            experiment.age_effect
        ),
        f"certificates miss {experiment.missed}% of cancer deaths": experiment.missed,
        f"{experiment.blamed}% of other deaths are blamed on the cancer": experiment.blamed,
        f"other causes kill {abs(other)}% {'more' if other > 0 else 'less'} often than the life "
        "table says": other,
    }
    biases = "; ".join(words for words, size in planted.items() if size) or "nothing"
    patients = (
        f"{experiment.cohorts} simulated cohorts of {experiment.patients:,} women aged up to "
        f"{experiment.oldest}"
    )
    return simulated(patients, life_table(), {"Planted": biases, "Seed": str(experiment.seed)})


def _printed_table(summary: pd.DataFrame) -> pd.DataFrame:
    rows = [
        {
            "Estimator": METHODS[row.method].label,
            "Bias, points": points_with_interval(row.bias, row.bias_lower, row.bias_upper),
            "Spread, points": NO_VALUE if pd.isna(row.spread) else f"{100 * row.spread:.1f}",
            "Coverage": _coverage(row.coverage, row.coverage_lower, row.coverage_upper),
            "Cohorts": str(row.cohorts_with_estimate),
        }
        for row in summary.itertuples()
    ]
    return pd.DataFrame(rows)


def _coverage(share: float, lower: float, upper: float) -> str:
    if pd.isna(share):
        return NO_VALUE
    return f"{percent(share, 0)} ({100 * lower:.0f} to {100 * upper:.0f})"

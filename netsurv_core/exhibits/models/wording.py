"""A fitted model in words: what it assumed, what to distrust, and the sentences that lead."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.check import Check
from netsurv_core.analyses.models.covariates import looks_like_codes
from netsurv_core.analyses.models.fitting import FittedModel
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.base.units import Z_95
from netsurv_core.base.wording import NO_VALUE, counted, percent, percent_with_interval

ASSOCIATIONS = (
    "These are associations, not effects of causes. In registry data treatment is chosen for the "
    "patient's prognosis (confounding by indication), so its hazard ratio does not say whether it "
    "works."
)
BASELINES = {
    "b-spline": "Cubic B-spline",
    "natural": "Natural cubic spline",
    "piecewise": "Piecewise constant",
}
MIN_DEATHS_A_PARAMETER = 10
# A fitted hazard a year below this is no hazard at all.
_COLLAPSED = 1e-7


def ratio(value: float) -> str:
    if math.isnan(value):
        return NO_VALUE
    if not 0.001 <= value <= 1000:
        return "<0.001" if value < 1 else ">1,000"
    return f"{value:.{3 if value < 0.1 else 2 if value < 10 else 1 if value < 100 else 0}f}"


def ratio_with_interval(row: pd.Series) -> str:
    return f"{ratio(row['estimate'])} ({ratio(row['lower'])} to {ratio(row['upper'])})"


def listing(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def in_settings(phrases: dict[str, str]) -> str:
    """Such as "2.1 in the relative setting and 2.0 in the cause-specific setting"."""
    return " and ".join(f"{phrase} in the {name} setting" for name, phrase in phrases.items())


def comparison_label(row: pd.Series) -> str:
    when = "" if math.isnan(row["years"]) else f", at {counted(row['years'], 'year')}"
    return f"{row['comparison']}{when}"


def dropped_note(problem: Problem) -> str:
    if not problem.dropped:
        return "No patient was dropped for a missing covariate."
    each = ", ".join(f"{name} {count:,}" for name, count in problem.missing.items())
    return f"Dropped for missing covariates: {counted(problem.dropped, 'patient')} ({each})."


def notes_on(fit: FittedModel) -> list[str]:
    problem, edges = fit.problem, fit.design.time.edges
    knots = [f"{knot:.3g}" for knot in edges[1:-1]]
    where = (
        f"{'knots' if len(knots) > 1 else 'a knot'} at {listing(knots)}" if knots else "no knots"
    )
    return [
        dropped_note(problem),
        f"{BASELINES[problem.spec.baseline]} baseline in the {problem.setting} setting, from "
        f"{edges[0]:.3g} to {edges[-1]:.3g} years, with {where}.",
        *problem.notes,
    ]


def coefficient_notes(fit: FittedModel) -> list[str]:
    """What a reader of the bare coefficients needs to know."""
    records, said = fit.problem.records, []
    said.append(
        f"The model has {counted(len(records), 'patient')}, "
        f"{counted(round(records.deaths), 'death')} and "
        f"{counted(fit.parameter_count, 'parameter')}."
    )
    for name, covariate in fit.design.covariates.items():
        if covariate.levels:
            said.append(f"The reference for '{name}' is {covariate.written(covariate.reference)}.")
        if fit.design.has("non-linear", name):
            knots = listing(f"{knot:.6g}" for knot in covariate.knots)
            said.append(f"'{name}' has knots at {knots}; its own row is the slope below the first.")
        if fit.design.has("time-dependent", name):
            said.append(f"'{name}' varies with time; its own row holds at the start of follow-up.")
        if fit.design.has("interaction", name):
            said.append(
                f"'{name}' interacts; its own row holds where the other is 0 or the reference."
            )
    return said


def cautions(fit: FittedModel) -> list[str]:
    problem, said = fit.problem, []
    informative, kind = _informative_deaths(fit)
    if informative < MIN_DEATHS_A_PARAMETER * fit.parameter_count:
        each = math.floor(10 * informative / fit.parameter_count) / 10
        said.append(
            f"The {problem.setting} model has fewer than {MIN_DEATHS_A_PARAMETER} deaths a "
            f"parameter ({each} {kind} for each of {fit.parameter_count}). Its estimates and "
            "intervals may mislead; simplify it."
        )
    logs = fit.design.at(problem.columns, problem.records.exit) @ fit.parameters
    if (collapsed := logs < math.log(_COLLAPSED)).any():
        said.append(
            f"In the {problem.setting} model the hazard tends to zero for "
            f"{counted(collapsed.sum(), 'patient')}, first at "
            f"{problem.records.exit[collapsed][0]:.1f} years: it sees no deaths from the cancer "
            "there, so its curves and intervals are not to be trusted from then on. Fewer knots "
            "or a shorter follow-up may help."
        )
    if fit.log_sd == -np.inf:
        said.append(
            f"In the {problem.setting} model the clusters differ no more than chance would make "
            "them: their standard deviation is estimated as zero."
        )
    for name, covariate in fit.design.covariates.items():
        values = problem.values_of(name)
        if not covariate.levels and looks_like_codes(pd.Series(values)):
            listed = ", ".join(covariate.written(value) for value in np.unique(values))
            said.append(
                f"'{name}' is taken as a quantity, but holds only {listed}. If those are codes, "
                "mark it as categorical."
            )
    return said


def _informative_deaths(fit: FittedModel) -> tuple[float, str]:
    """In the relative setting, the deaths that the population explains say nothing of the model."""
    problem, records = fit.problem, fit.problem.records
    if problem.setting != "relative":
        return records.deaths, "cancer deaths" if problem.setting == "cause-specific" else "deaths"
    died = records.events > 0
    excess = np.exp(fit.design.at(problem.columns[died], records.exit[died]) @ fit.parameters)
    return float((excess / (excess + records.population[died])).sum()), "excess deaths"


def ratio_sentence(tables: Sequence[pd.DataFrame]) -> str:
    """The ratio that lies furthest from 1, in standard errors."""
    first = tables[0]
    with np.errstate(all="ignore"):
        strength = np.abs(np.log(first["estimate"]) / np.log(first["upper"] / first["lower"]))
    row = int(np.nan_to_num(strength.to_numpy()).argmax())
    values = {one["setting"].iloc[0]: ratio_with_interval(one.iloc[row]) for one in tables}
    named = f"{first['covariate'].iloc[row]} {comparison_label(first.iloc[row])}"
    if not any(((one["lower"] > 1) | (one["upper"] < 1)).any() for one in tables):
        opening = f"Every interval includes 1. The nearest to an association is {named}"
    else:
        opening = f"The clearest association is {named}"
    return f"{opening}: an excess hazard ratio of {in_settings(values)}."


def course_sentence(subject: str, tables: Sequence[pd.DataFrame], ends: tuple[str, str]) -> str:
    """How a ratio runs from the first row to the last."""
    if all(np.allclose(one["estimate"], one["estimate"].iloc[0]) for one in tables):
        values = {one["setting"].iloc[0]: ratio_with_interval(one.iloc[0]) for one in tables}
        return f"The model holds the ratio for {subject} constant: {in_settings(values)}."
    values = {
        one["setting"].iloc[0]: " to ".join(ratio(value) for value in one["estimate"].iloc[[0, -1]])
        for one in tables
    }
    return f"From {ends[0]} to {ends[1]}, the ratio for {subject} goes from {in_settings(values)}."


def baseline_sentence(tables: Sequence[pd.DataFrame]) -> str:
    def peak(table: pd.DataFrame) -> str:
        row = table.iloc[table["estimate"].argmax()]
        when = "at diagnosis" if row["years"] < 0.05 else f"after {row['years']:.1f} years"
        return f"{1000 * row['estimate']:,.0f} {when}"

    peaks = {one["setting"].iloc[0]: peak(one) for one in tables}
    return (
        "For the reference patient, excess deaths per 1,000 person-years reach "
        f"{in_settings(peaks)}."
    )


def cluster_sentence(fits: Sequence[FittedModel]) -> str:
    def spread(fit: FittedModel) -> str:
        if fit.log_sd is None or fit.log_sd == -np.inf:
            return "zero"
        with np.errstate(over="ignore"):
            sd, lower, upper = np.exp(fit.log_sd + Z_95 * fit.log_sd_se * np.array([0, -1, 1]))
        return f"{sd:.2f} ({ratio(lower)} to {ratio(upper)})"

    spreads = {str(fit.problem.setting): spread(fit) for fit in fits}
    return (
        f"Between the {len(fits[0].problem.clusters):,} values of {fits[0].problem.spec.cluster}, "
        f"the standard deviation of the log excess hazard is {in_settings(spreads)}."
    )


def survival_sentence(tables: Sequence[pd.DataFrame], years: float) -> str:
    values = {
        one["setting"].iloc[0]: percent_with_interval(
            *(np.interp(years, one["years"], one[key]) for key in ("estimate", "lower", "upper"))
        )
        for one in tables
    }
    return f"This patient's net survival at {counted(years, 'year')} is {in_settings(values)}."


def check_sentence(checks: Sequence[Check]) -> str:
    parts = []
    for setting in dict.fromkeys(check.setting for check in checks):
        own = [check for check in checks if check.setting == setting]
        distances = np.concatenate([check.distances for check in own])
        if len(distances):
            parts.append(
                f"the {setting} model stays within {100 * distances.max():.1f} "
                f"points of the {own[0].method.replace('Weighted', 'weighted')} curve"
            )
    if parts:
        return f"Averaged over the patients, {', and '.join(parts)}."
    if len({check.level for check in checks}) > 1:
        return "Each curve is the mean of its patients' predicted net survival."
    last = checks[0].model.iloc[-1]
    return (
        f"Averaged over the patients, the model's net survival at {last['years']:.3g} years is "
        f"{percent(last['estimate'])}."
    )

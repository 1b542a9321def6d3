"""What a fitted model assumed, and what could make it mislead."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.covariates import looks_like_codes
from netsurv_core.analyses.models.fitting import FittedModel
from netsurv_core.analyses.models.imputation import Imputations
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.results import Fits, what_models_use
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.wording import counted, percent
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.models.wording import BASELINES, effect_label, in_a_sentence, listing

MIN_DEATHS_A_PARAMETER = 10
MISSING_AT_RANDOM = (
    "Imputation assumes that values are missing at random: that patients who lack one resemble "
    "those with the same covariates and outcome who have it. The data cannot confirm this."
)
# A fitted hazard a year below this is no hazard at all.
_COLLAPSED = 1e-7


def model_exhibit(
    fits: Fits,
    analysis: Analysis,
    name: str,
    title: str,
    finding: str = "",
    *,
    remarks: Sequence[str] = (),
    warnings: Sequence[str] = (),
    assumed_too: Mapping[str, str] | None = None,
    **parts: Any,
) -> Exhibit:
    """An exhibit with the model's assumptions and warnings. `parts` are Exhibit's own."""
    fitted = fits.fitted.values()
    failures = [f"The {setting} model has no result. {why}" for setting, why in fits.failed.items()]
    said = [*failures, *warnings, *(caution for fit in fitted for caution in cautions(fit))]
    assumed = model_assumptions(fits.group, analysis, [fit.problem for fit in fitted])
    assumed = replace(assumed, further={**assumed.further, **(assumed_too or {})})
    remarks = [*remarks, MISSING_AT_RANDOM] if fits.first.imputed else remarks
    return Exhibit(name, title, assumed, finding, remarks=remarks, warnings=said, **parts)


def model_assumptions(group: Group, analysis: Analysis, problems: Sequence[Problem]) -> Assumptions:
    settings, first = [problem.setting for problem in problems], problems[0]
    further = {"model": _model_in_words(first.spec), "missing_values": _handling(first)}
    if "relative" in settings and group.cohort.expected_hazard is not None:
        group = Group(group.cohort, None, whole=group.whole)
        inflated = f" × {1 + analysis.inflate / 100:g}" if analysis.inflate else ""
        further["population_hazard"] = f"the cohort file's own{inflated}"
    return Assumptions.of(
        group,
        what_models_use(analysis),
        uses_life_table="relative" in settings,
        uses_cause="cause-specific" in settings,
        **further,
    )


def _model_in_words(spec: ModelSpec) -> str:
    said = [
        effect_label(effect)
        + (", logged" if effect.kind == "main" and effect.columns[0] in spec.log else "")
        for effect in spec.effects
    ] or ["no covariates"]
    if spec.cluster:
        said.append(f"a random effect for {spec.cluster}")
    if spec.follow_up:
        said.append(f"follow-up ended at {counted(spec.follow_up, 'year')}")
    return "; ".join(said)


def _handling(problem: Problem) -> str:
    said = []
    if problem.imputations:
        said.append(imputed_in_brief(problem.spec, problem.imputations))
    if kept := problem.spec.keep_missing:
        said.append(f"kept as a level of {listing(kept)}")
    if problem.dropped:
        said.append(f"{counted(problem.dropped, 'patient')} left out")
    return "; ".join(said) or "none"


def imputed_in_brief(spec: ModelSpec, imputations: Imputations) -> str:
    return f"{listing(imputations.lacking)} imputed {imputations.count} times, seed {spec.seed}"


def imputation_notes(spec: ModelSpec, imputations: Imputations | None) -> list[str]:
    """What counts as missing, and what was imputed from what."""
    said = [f"In '{name}', '{value}' counts as missing." for name, value in spec.missing]
    lacking = imputations.lacking if imputations else {}
    said += [
        f"No patient lacks '{name}', so it was not imputed. If a value such as 99 means unknown, "
        f"declare it missing (--missing {name}=99)."
        for name in spec.impute
        if name not in lacking
    ]
    if imputations is None:
        return said
    columns = listing(f"{name} for {counted(len(who), 'patient')}" for name, who in lacking.items())
    outcome = ["the death", "its cause"] if imputations.with_cause else ["the death"]
    predictors = [*map(in_a_sentence, imputations.predictors), *outcome, "the cumulative hazard"]
    return [
        *said,
        f"Imputed {imputations.count} times with seed {spec.seed}, and pooled by Rubin's rules: "
        f"{columns}, from {listing(predictors)}.",
        MISSING_AT_RANDOM,
    ]


def imputation_cautions(imputations: Imputations | None) -> list[str]:
    if imputations is None:
        return []
    shares = {name: len(who) / imputations.patients for name, who in imputations.lacking.items()}
    return [
        f"'{name}' is imputed for {percent(share, 0)} of the patients, so the results rest largely "
        "on the imputation model."
        for name, share in shares.items()
        if share > 0.5
    ]


def patient_notes(problem: Problem) -> list[str]:
    """Who is in the model, and how their deaths count."""
    said = ["No patient was dropped for a missing covariate."]
    if problem.dropped:
        each = ", ".join(f"{name} {count:,}" for name, count in problem.missing.items())
        said = [f"Dropped for missing covariates: {counted(problem.dropped, 'patient')} ({each})."]
    if problem.outside_window:
        outside = counted(problem.outside_window, "patient")
        said.append(f"{outside} had no follow-up in the calendar window.")
    said += [*imputation_notes(problem.spec, problem.imputations), *problem.notes]
    events = problem.records.events
    if (partial := (events > 0) & (events < 1)).any():
        said.append(
            f"The cause-specific model counts {deaths_counted(events.sum())} cancer deaths: "
            f"{(events == 1).sum():,} in full, and {deaths_counted(events[partial].sum())} as the "
            "cancer's share of deaths whose cause is unknown or reallocated. Its intervals take "
            "that share as known."
        )
    return said


def deaths_counted(deaths: float) -> str:
    return f"{round(float(deaths), 1):,.10g}"


def notes_on(fit: FittedModel) -> list[str]:
    problem, edges = fit.problem, fit.design.time.edges
    knots = [f"{knot:.3g}" for knot in edges[1:-1]]
    where = "no knots"
    if knots:
        where = f"{'knots' if len(knots) > 1 else 'a knot'} at {listing(knots)}"
    return [
        *patient_notes(problem),
        f"{BASELINES[problem.spec.baseline]} baseline in the {problem.setting} setting, from "
        f"{edges[0]:.3g} to {edges[-1]:.3g} years, with {where}.",
    ]


def coefficient_notes(fit: FittedModel) -> list[str]:
    """What a reader of the bare coefficients needs to know."""
    records, said = fit.problem.records, []
    said.append(
        f"The model has {counted(len(records), 'patient')}, "
        f"{counted(round(records.deaths), 'death')} and "
        f"{counted(fit.parameter_count, 'parameter')}."
    )
    if fit.imputed:
        said.append("A pooled model has no log-likelihood.")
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
    problem, said = fit.problem, imputation_cautions(fit.problem.imputations)
    if problem.dropped > len(problem.records):
        name = max(problem.missing, key=problem.missing.__getitem__)
        share = problem.dropped / (problem.dropped + len(problem.records))
        said.append(
            f"{percent(share, 0)} of the patients are left out, most of them for lack of '{name}'. "
            "The rest may be far from typical."
        )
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

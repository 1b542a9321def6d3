"""What a model estimates: its hazard ratios and their curves, its baseline, clusters and fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.models import prediction, ratios
from netsurv_core.analyses.models.design import ModelMatrix
from netsurv_core.analyses.models.fitting import FittedModel
from netsurv_core.analyses.models.ratios import WIDEST_SPAN, PatientPair
from netsurv_core.analyses.models.results import Fits, coefficients
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import Z_95
from netsurv_core.base.wording import NO_VALUE, counted, percent
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.engine.grouping import variable_label
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.models import figures
from netsurv_core.exhibits.models.missing import imputation_method
from netsurv_core.exhibits.models.notes import deaths_counted, model_exhibit, notes_on
from netsurv_core.exhibits.models.wording import (
    ASSOCIATIONS,
    BASELINES,
    comparison_label,
    effect_label,
    in_a_sentence,
    in_settings,
    listing,
    marked_ratio,
    ratio,
    ratio_with_interval,
    setting_of,
)
from netsurv_core.exhibits.references import cite

NO_COVARIATE = "The model has no covariate, and so no hazard ratio."
_YEARS = "Years since diagnosis"


def ratios_exhibit(fits: Fits, analysis: Analysis) -> Exhibit:
    if not fits.first.design.terms:
        raise NoEstimate(NO_COVARIATE)
    pairs = ratios.forest_pairs(fits.first.design, fits.horizon(analysis))
    found = [ratios.hazard_ratios(fit, pairs) for fit in fits.fitted.values()]
    caption = "Each ratio is adjusted for the other covariates. 95% intervals are in brackets."
    if not all(one["reliable"].all() for one in found):
        caption += (
            f" ‡ The upper limit is over {WIDEST_SPAN:,} times the lower: the data say little."
        )
    return model_exhibit(
        fits,
        analysis,
        "hazard-ratios",
        "Excess hazard ratios",
        _ratio_sentence(found),
        draw=partial(figures.ratio_forest, found),
        printed=_ratio_table(found),
        numbers={"Hazard ratios": pd.concat(found)},
        caption=caption,
        remarks=[ASSOCIATIONS],
        method=model_method(fits),
        wide=True,
    )


def _ratio_table(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    first = tables[0]
    printed = {
        "Covariate": first["covariate"].map(variable_label),
        "Comparison": first.apply(comparison_label, axis=1),
    }
    for one in tables:
        printed[setting_of(one).capitalize()] = one.apply(marked_ratio, axis=1)
    if "missing_information" in first:
        shares = zip(*(one["missing_information"] for one in tables), strict=True)
        printed["Information missing"] = [
            " and ".join(percent(x, 0) for x in row) for row in shares
        ]
    return pd.DataFrame(printed)


def _ratio_sentence(tables: Sequence[pd.DataFrame]) -> str:
    """The ratio that lies furthest from 1, in standard errors."""
    first = tables[0]
    with np.errstate(all="ignore"):
        strength = np.abs(np.log(first["estimate"]) / np.log(first["upper"] / first["lower"]))
    row = int(np.nan_to_num(strength.to_numpy()).argmax())
    values = {setting_of(one): ratio_with_interval(one.iloc[row]) for one in tables}
    named = f"{in_a_sentence(first['covariate'].iloc[row])} {comparison_label(first.iloc[row])}"
    if not any(((one["lower"] > 1) | (one["upper"] < 1)).any() for one in tables):
        opening = f"Every interval includes 1. The nearest to an association is {named}"
    else:
        opening = f"The clearest association is {named}"
    return f"{opening}: an excess hazard ratio of {in_settings(values)}."


@dataclass(frozen=True, eq=False)
class RatioCurve:
    """One hazard ratio, followed over time or across a covariate's values."""

    label: str  # for a list of curves
    subject: str  # for a sentence
    pairs: list[PatientPair]
    x: list[float]
    axis: str
    ends: tuple[str, str]
    bends: bool  # whether the model lets it be other than straight


def ratio_curves(design: ModelMatrix, horizon: float) -> list[RatioCurve]:
    """Every curve that the model has, those that bend first."""
    found = []
    for name in design.terms:
        if design.covariates[name].is_continuous:
            times = ratios.landmark_years(design, horizon)
            in_time = design.has("time-dependent", name)
            found += [
                _over_values(design, name, years) for years in times[: None if in_time else 1]
            ]
        found += [_over_time(design, pair, horizon) for pair in ratios.comparisons(design, name)]
    if not found:
        raise NoEstimate(NO_COVARIATE)
    return sorted(found, key=lambda curve: not curve.bends)


def _over_time(design: ModelMatrix, pair: PatientPair, horizon: float) -> RatioCurve:
    pairs, name = ratios.over_time(design, pair, horizon), pair.covariate
    x = [one.years or 0.0 for one in pairs]
    ends = (f"{x[0]:.3g} years" if x[0] else "diagnosis", f"{x[-1]:.3g} years")
    label = f"{variable_label(name)} {pair.label}, over time"
    subject = f"{in_a_sentence(name)} {pair.label}"
    return RatioCurve(label, subject, pairs, x, _YEARS, ends, design.has("time-dependent", name))


def _over_values(design: ModelMatrix, name: str, years: float) -> RatioCurve:
    when = f" at {counted(years, 'year')}" if design.has("time-dependent", name) else ""
    label = f"{variable_label(name)}, across its values{when}"
    if design.has("interaction", name):
        when += ", with the other covariates at their reference,"
    pairs = ratios.over_values(design, name, years)
    x = [one.value for one in pairs]
    subject, ends = f"{in_a_sentence(name)} {pairs[0].label}{when}", (f"{x[0]:.4g}", f"{x[-1]:.4g}")
    bends = design.has("non-linear", name) or design.covariates[name].logged
    return RatioCurve(label, subject, pairs, x, variable_label(name), ends, bends)


def curve_exhibit(
    fits: Fits, analysis: Analysis, curve: RatioCurve, name: str = "ratio-curve"
) -> Exhibit:
    found = [ratios.hazard_ratios(fit, curve.pairs) for fit in fits.fitted.values()]
    column = "years" if curve.axis == _YEARS else "value"
    if column == "value":
        found = [one.assign(value=curve.x) for one in found]
    return model_exhibit(
        fits,
        analysis,
        name,
        f"Excess hazard ratio: {curve.label}",
        _curve_sentence(curve, found),
        draw=partial(figures.ratio_curves, found, column, curve.axis),
        numbers={"Ratio curve": pd.concat(found)},
        caption="A ratio bends only if its effect is non-linear, logged or time-dependent.",
    )


def _curve_sentence(curve: RatioCurve, tables: Sequence[pd.DataFrame]) -> str:
    if all(np.allclose(one["estimate"], one["estimate"].iloc[0]) for one in tables):
        values = {setting_of(one): ratio_with_interval(one.iloc[0]) for one in tables}
        return f"The model holds the ratio for {curve.subject} constant: {in_settings(values)}."
    values = {
        setting_of(one): " to ".join(map(ratio, one["estimate"].iloc[[0, -1]])) for one in tables
    }
    start, end = curve.ends
    return f"From {start} to {end}, the ratio for {curve.subject} goes from {in_settings(values)}."


def baseline_exhibit(fits: Fits, analysis: Analysis) -> Exhibit:
    def peak(table: pd.DataFrame) -> str:
        row = table.iloc[table["estimate"].argmax()]
        when = "at diagnosis" if row["years"] < 0.05 else f"after {row['years']:.1f} years"
        return f"{1000 * row['estimate']:,.0f} {when}"

    found = [
        prediction.hazard(fit, {}, ratios.time_grid(fit.design, analysis.horizon))
        for fit in fits.fitted.values()
    ]
    covariates = fits.first.design.covariates.values()
    values = [f"{in_a_sentence(one.name)} {one.written(one.reference)}" for one in covariates]
    return model_exhibit(
        fits,
        analysis,
        "baseline-hazard",
        "The baseline excess hazard",
        "For the reference patient, excess deaths per 1,000 person-years reach "
        f"{in_settings({setting_of(one): peak(one) for one in found})}.",
        draw=partial(figures.baseline_figure, found),
        numbers={"Baseline hazard": pd.concat(found)},
        caption=f"The reference patient has {listing(values)}." if values else "",
    )


def clusters_exhibit(fits: Fits, analysis: Analysis) -> Exhibit:
    def spread(fit: FittedModel) -> str:
        if fit.log_sd is None or fit.log_sd == -np.inf:
            return "zero"
        with np.errstate(over="ignore"):
            sd, lower, upper = np.exp(fit.log_sd + Z_95 * fit.log_sd_se * np.array([0, -1, 1]))
        if np.isnan(fit.log_sd_se):
            return f"{np.exp(fit.log_sd):.2f}"
        return f"{sd:.2f} ({ratio(lower)} to {ratio(upper)})"

    problem = fits.first.problem
    if not (column := problem.spec.cluster):
        raise NoEstimate("The model has no random effect, and so no clusters.")
    found = [ratios.cluster_ratios(fit) for fit in fits.fitted.values()]
    spreads = {str(setting): spread(fit) for setting, fit in fits.fitted.items()}
    return model_exhibit(
        fits,
        analysis,
        "clusters",
        "Clusters",
        f"Between the {len(problem.clusters):,} values of {in_a_sentence(column)}, the standard "
        f"deviation of the log excess hazard is {in_settings(spreads)}.",
        draw=partial(figures.cluster_figure, found, variable_label(column)),
        numbers={"Clusters": pd.concat(found)},
        caption="Each cluster is set against the median one, after the covariates. Small clusters "
        "are shrunk towards 1. The 95% intervals take the model's other parameters as known.",
        wide=True,
    )


def fit_exhibit(fits: Fits, analysis: Analysis) -> Exhibit:
    """The size and likelihood of each fit, its coefficients, and all that it assumed."""
    fitted, cohort = list(fits.fitted.values()), fits.group.cohort
    remarks = [note for fit in fitted for note in notes_on(fit)]
    if no_cause := missing_cause(cohort, analysis.cause, analysis.definition):
        remarks.append(f"There is no cause-specific model. {no_cause}")
    if analysis.by or analysis.standardise or analysis.conditional:
        remarks.append("Models ignore the split, the age standard and conditioning.")
    caption = ""
    if fits.first.imputed:
        caption = "A model that is pooled over imputations has no log-likelihood or AIC."
    elif len(fitted) > 1:
        caption = "The two settings count different deaths, so their AICs do not compare."
    by_setting = {setting: coefficients(fit) for setting, fit in fits.fitted.items()}
    return model_exhibit(
        fits,
        analysis,
        "fit",
        "The model's fit and coefficients",
        printed=pd.DataFrame(map(_fit_row, fitted)),
        numbers={
            "Model coefficients": pd.concat(by_setting, names=["setting"]).reset_index(level=0)
        },
        caption=caption,
        remarks=remarks,
        method=model_method(fits),
    )


def _fit_row(fit: FittedModel) -> dict[str, str]:
    records = fit.problem.records
    return {
        "Setting": fit.problem.setting.capitalize(),
        "Patients": f"{len(records):,}",
        "Deaths": deaths_counted(records.deaths),
        "Parameters": str(fit.parameter_count),
        "Log-likelihood": NO_VALUE
        if fit.imputed
        else f"{fit.log_likelihood:,.2f}".replace("-", "−"),
        "AIC": NO_VALUE if fit.imputed else f"{fit.aic:,.1f}",
    }


def model_method(fits: Fits) -> str:
    spec = fits.first.problem.spec
    effects, baseline = "; ".join(map(effect_label, spec.effects)), BASELINES[spec.baseline]
    said = [
        f"A flexible model of the log excess hazard {cite('charvat2016')} is fitted by maximum "
        f"likelihood in the {' and the '.join(fits.fitted)} setting, with a "
        f"{baseline[0].lower()}{baseline[1:]} baseline and "
        + (f"these effects: {effects}." if effects else "no covariates.")
    ]
    if spec.log:
        said.append(f"It takes the logarithm of {listing(map(in_a_sentence, spec.log))}.")
    if spec.cluster:
        said.append(f"It has a normal random effect for {in_a_sentence(spec.cluster)}.")
    if spec.follow_up:
        said.append(f"Its follow-up is censored at {counted(spec.follow_up, 'year')}.")
    if fits.group.cohort.expected_hazard is not None and "relative" in fits.fitted:
        said.append("Its population hazards are those given in the cohort file.")
    if fits.first.imputed:
        said.append(imputation_method(spec))
    return " ".join(said)

"""The report's excess hazard model."""

from functools import partial

import pandas as pd

from netsurv_core.analyses.models import prediction, ratios
from netsurv_core.analyses.models.results import Fits, coefficients, fit_both, what_models_use
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.errors import NetsurvError
from netsurv_core.exhibits.models import figures, tables, wording
from netsurv_core.exhibits.references import cite
from netsurv_core.report.content import Exhibit, ReportInputs, Section, gather
from netsurv_core.saved.privacy import has_levels

_TITLE = "Excess hazard model"


def model_section(inputs: ReportInputs) -> Section:
    analysis, spec = inputs.analysis, inputs.saved.pages.models.model_for(inputs.cohort)
    _refuse_identifiers(inputs, spec)
    fits = fit_both(inputs.everyone(), what_models_use(analysis), spec)
    failures = [f"The {name} model has no result. {why}" for name, why in fits.failed.items()]
    if not fits.fitted:
        return Section(_TITLE, missing=failures)
    parts = {"the fit": partial(_fit, inputs, fits, spec, failures)}
    if fits.first.design.terms:
        parts["hazard ratios"] = partial(_ratios, inputs, fits)
    if spec.cluster:
        parts["the clusters"] = partial(_clusters, fits, spec.cluster)
    ignored = analysis.by or analysis.standardise or analysis.conditional
    notes = ["Models ignore the split, the age standard and conditioning."] * bool(ignored)
    return gather(_TITLE, parts, notes)


def _refuse_identifiers(inputs: ReportInputs, spec: ModelSpec) -> None:
    identifiers = inputs.identifiers
    listed = [name for name in spec.covariates if has_levels(identifiers, name, spec.categorical)]
    for name in filter(None, [*listed, spec.cluster]):
        if identifiers.singles_out(name):
            raise NetsurvError(
                f"The model lists the values of '{name}', which single out patients."
            )


def _fit(inputs: ReportInputs, fits: Fits, spec: ModelSpec, failures: list[str]) -> Exhibit:
    fitted = list(fits.fitted.values())
    hazards = [
        prediction.hazard(fit, {}, ratios.time_grid(fit.design, inputs.analysis.horizon))
        for fit in fitted
    ]
    by_setting = {setting: coefficients(fit) for setting, fit in fits.fitted.items()}
    covariates = fits.first.design.covariates.values()
    reference = [f"{one.name} {one.written(one.reference)}" for one in covariates]
    return Exhibit(
        "The baseline excess hazard, and the fit",
        wording.baseline_sentence(hazards),
        figures.baseline_figure(hazards),
        tables.fit_table(fitted),
        {
            "Model coefficients": pd.concat(by_setting, names=["setting"]).reset_index(level=0),
            "Baseline hazard": pd.concat(hazards),
        },
        (f"The reference patient has {wording.listing(reference)}. " if reference else "")
        + "The two settings count different deaths, so their AICs do not compare."
        * (len(fitted) > 1),
        list(dict.fromkeys(note for fit in fitted for note in wording.notes_on(fit))),
        [*failures, *(caution for fit in fitted for caution in wording.cautions(fit))],
        _method(inputs, fits, spec),
    )


def _method(inputs: ReportInputs, fits: Fits, spec: ModelSpec) -> str:
    effects = [effect.label for effect in fits.first.design.effects]
    own_hazard = inputs.cohort.expected_hazard is not None and "relative" in fits.fitted
    baseline = wording.BASELINES[spec.baseline]
    settings = f"the {' and the '.join(fits.fitted)} setting"
    return (
        f"A flexible model of the log excess hazard {cite('charvat2016')} is fitted by maximum "
        f"likelihood in {settings}, with a {baseline[0].lower()}{baseline[1:]} baseline"
        + (f" and these effects: {'; '.join(effects)}." if effects else " and no covariates.")
        + f" It has a normal random effect for {spec.cluster}." * bool(spec.cluster)
        + (f" Its follow-up is censored at {spec.follow_up:g} years." if spec.follow_up else "")
        + " Its population hazards are those given in the cohort file." * own_hazard
    )


def _ratios(inputs: ReportInputs, fits: Fits) -> Exhibit:
    contrasts = ratios.forest_contrasts(fits.first.design, fits.horizon(inputs.analysis))
    found = [ratios.hazard_ratios(fit, contrasts) for fit in fits.fitted.values()]
    return Exhibit(
        "Excess hazard ratios",
        wording.ratio_sentence(found),
        figures.ratio_forest(found),
        tables.ratio_table(found),
        {"Hazard ratios": pd.concat(found)},
        "Each ratio is adjusted for the other covariates. 95% intervals in brackets.",
        [wording.ASSOCIATIONS],
        wide=True,
    )


def _clusters(fits: Fits, column: str) -> Exhibit:
    fitted = list(fits.fitted.values())
    found = [ratios.cluster_ratios(fit) for fit in fitted]
    return Exhibit(
        "Clusters",
        wording.cluster_sentence(fitted),
        figures.cluster_figure(found, column),
        numbers={"Clusters": pd.concat(found)},
        caption="Each cluster against the median one, after the covariates, with 95% intervals.",
        wide=True,
    )

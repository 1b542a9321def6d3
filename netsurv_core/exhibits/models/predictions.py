"""A model put to use: one patient's prognosis, the check of fit, and second opinions."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.models import prediction, profile, ratios
from netsurv_core.analyses.models.check import Check, check_fit
from netsurv_core.analyses.models.covariates import Covariate
from netsurv_core.analyses.models.opinions import FLEXIBLE, Opinion, second_opinions
from netsurv_core.analyses.models.results import Fits
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Floats
from netsurv_core.base.wording import NO_VALUE, counted, percent, percent_with_interval
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.grouping import variable_label
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.models import figures
from netsurv_core.exhibits.models.notes import model_exhibit
from netsurv_core.exhibits.models.wording import (
    in_a_sentence,
    in_settings,
    listing,
    ratio_with_interval,
    setting_of,
)
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.sentences import reliability_mark, reliability_warning

_CRUDE_POINTS = 241
_MAX_CHECKED_LEVELS = 7


def patient_values(
    fields: Mapping[str, Covariate], written: Sequence[tuple[str, str]]
) -> dict[str, float]:
    """The patient as described, with the reference for whatever is not."""
    return {
        name: field.read_or_reference(dict(written).get(name)) for name, field in fields.items()
    }


def patient_exhibits(
    fits: Fits, analysis: Analysis, written: Sequence[tuple[str, str]], wanted_years: float
) -> list[Exhibit]:
    """Net survival and, where other causes are known, the crude probabilities of death."""
    fields = profile.profile_fields(fits.group, fits.first.problem)
    patient = patient_values(fields, written)
    quoted, tabled = (
        fits.quoted_year(analysis, wanted_years),
        fits.tabled_years(analysis, wanted_years),
    )
    years = np.union1d(
        ratios.time_grid(fits.first.design, fits.horizon(analysis), _CRUDE_POINTS), tabled
    )
    net = [prediction.survival(fit, patient, years) for fit in fits.fitted.values()]
    crude, remarks = [], []
    for fit in fits.fitted.values():
        try:
            crude.append(profile.crude_probabilities(fits.group, analysis, fit, patient, years))
        except NetsurvError as problem:
            remarks.append(str(problem))
    values = [f"{in_a_sentence(name)} {one.written(patient[name])}" for name, one in fields.items()]
    who = f"The patient has {listing(values)}. " if values else ""
    if fits.first.problem.clusters:
        who += "The patient is in the median cluster. "
    described = {"patient": "; ".join(values)}
    rows = {setting_of(one): one[one["years"] == quoted].iloc[0] for one in net}
    survivals = {
        setting: _with_interval(row, "estimate", "lower", "upper") for setting, row in rows.items()
    }
    exhibits = [
        model_exhibit(
            fits,
            analysis,
            "patient-survival",
            "One patient's net survival",
            f"This patient's net survival at {counted(quoted, 'year')} is {in_settings(survivals)}."
            + reliability_warning(all(row["reliable"] for row in rows.values())),
            draw=partial(figures.survival_figure, net),
            printed=_patient_table(net, crude, tabled),
            numbers={"One patient": pd.concat(net).assign(**described)},
            caption=f"{who}Net survival supposes that the cancer is the only cause of death.",
            remarks=remarks,
        )
    ]
    if crude:
        exhibits.append(
            model_exhibit(
                fits,
                analysis,
                "patient-crude",
                "One patient's crude probabilities of death",
                draw=partial(figures.crude_figure, crude),
                numbers={"One patient, crude": pd.concat(crude).assign(**described)},
                caption=f"{who}Crude probabilities let other causes compete: at the life table's "
                "rates in the relative setting, and at the cohort's own in the cause-specific one.",
                wide=len(crude) > 1,
            )
        )
    return exhibits


def _with_interval(row: pd.Series, *columns: str) -> str:
    return percent_with_interval(*(row[column] for column in columns))


def _patient_table(
    survival: Sequence[pd.DataFrame], crude: Sequence[pd.DataFrame], years: Floats
) -> pd.DataFrame:
    by_setting, rows = {setting_of(one): one.set_index("years") for one in crude}, []
    for net in survival:
        setting = setting_of(net)
        for _, at in net[net["years"].isin(years)].iterrows():
            row = {"Setting": setting.capitalize(), "Years": f"{at['years']:g}"}
            row["Net survival"] = _with_interval(
                at, "estimate", "lower", "upper"
            ) + reliability_mark(at["reliable"])
            if setting in by_setting:
                real = by_setting[setting].loc[at["years"]]
                row["Dead of the cancer"] = _with_interval(
                    real, "cancer", "cancer_lower", "cancer_upper"
                )
                row["Of other causes"] = percent(real["other_causes"])
                row["Alive"] = percent(real["alive"])
            rows.append(row)
    return pd.DataFrame(rows)


def checkable_covariates(fits: Fits) -> list[str]:
    """Those with few enough values for the fit to be checked within each."""
    return [
        name
        for name, covariate in fits.first.design.covariates.items()
        if not covariate.is_continuous and len(covariate.levels) <= _MAX_CHECKED_LEVELS
    ]


def check_exhibit(
    fits: Fits, analysis: Analysis, by: str | None, name: str = "check-of-fit"
) -> Exhibit:
    checks = [
        one for fit in fits.fitted.values() for one in check_fit(fits.group, analysis, fit, by)
    ]
    said = ["Thick curves are the mean of the patients' predicted net survival."]
    if any(one.observed is not None for one in checks):
        said.append(
            "Thin steps are the non-parametric estimate for the same patients, as far as it is "
            "reliable. The two can part if age is left out of the model."
        )
    if analysis.period:
        said.append("The mean is over those who are followed from diagnosis.")
    if fits.first.imputed:
        said.append("Both are of the first imputation.")
    return model_exhibit(
        fits,
        analysis,
        name,
        f"Check of fit by {in_a_sentence(by)}" if by else "Check of fit",
        _check_sentence(checks),
        draw=partial(figures.check_figure, checks),
        numbers={"Check of fit": lambda: pd.concat(one.to_frame() for one in checks)},
        caption=" ".join(said),
        remarks=[one.why_not for one in checks],
        wide=len(fits.fitted) > 1,
    )


def _check_sentence(checks: Sequence[Check]) -> str:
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


def opinions_exhibit(fits: Fits, analysis: Analysis) -> Exhibit:
    found = second_opinions(fits.fitted.values())
    fitted, spec = [one.ratios for one in found if one.ratios is not None], fits.first.problem.spec
    caption = (
        "Royston-Parmar has a spline in log time on the log cumulative hazard, with knots at the "
        "quartiles of the death times. Cox leaves the baseline free, and needs causes of death. "
        "AICs compare only within a setting."
    )
    if spec.time_dependent or spec.cluster:
        caption += (
            " To compare like with like, every model here, this one included, has proportional "
            "hazards and no random effect."
        )
    return model_exhibit(
        fits,
        analysis,
        "second-opinions",
        "The same covariates under other models",
        _opinion_sentence(found),
        printed=_opinion_table(found),
        numbers={"Second opinions": pd.concat(fitted)} if fitted else {},
        caption=caption,
        warnings=[
            f"{one.model}, {one.setting} setting, has no result. {one.failure}"
            for one in found
            if one.ratios is None
        ],
        method=f"The hazard ratios are checked against a Royston-Parmar model {cite('royston2002')}"
        " and, with causes of death, a Cox model.",
    )


def _opinion_table(opinions: Sequence[Opinion]) -> pd.DataFrame:
    """Only the models that could be fitted."""
    printed = {}
    for opinion in opinions:
        if (ratios := opinion.ratios) is not None:
            printed["Hazard ratio"] = [
                *(
                    ratios["covariate"].map(variable_label)
                    + " "
                    + ratios["comparison"].map(_unbroken)
                ),
                "AIC",
            ]
            printed[f"{opinion.model}, {opinion.setting}"] = [
                *(_unbroken(text) for text in ratios.apply(ratio_with_interval, axis=1)),
                NO_VALUE if np.isnan(opinion.aic) else f"{opinion.aic:,.1f}",
            ]
    return pd.DataFrame(printed)


def _unbroken(text: str) -> str:
    """In a narrow column, a line may break only before a bracket."""
    return text.replace(" ", "\N{NO-BREAK SPACE}").replace("\N{NO-BREAK SPACE}(", " (")


def _opinion_sentence(opinions: Sequence[Opinion]) -> str:
    fitted = {(one.setting, one.model): one.ratios for one in opinions if one.ratios is not None}
    gaps = [
        np.abs(ratios["estimate"] / fitted[setting, FLEXIBLE]["estimate"] - 1).max()
        for (setting, model), ratios in fitted.items()
        if model != FLEXIBLE and (setting, FLEXIBLE) in fitted
    ]
    if not gaps:
        return "No second opinion could be set beside this model."
    return (
        "Within a setting, the other models' hazard ratios differ from this model's by at most "
        f"{percent(max(gaps))}."
    )

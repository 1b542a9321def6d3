"""The tabs that put a model to use: one patient, the check of fit, and second opinions."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from netsurv_core.analyses.models import prediction, profile, ratios
from netsurv_core.analyses.models.check import check_fit
from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.models.opinions import second_opinions
from netsurv_core.analyses.models.results import Fits
from netsurv_core.base.errors import NetsurvError
from netsurv_core.exhibits.models import figures, tables, wording
from netsurv_ui import display
from netsurv_ui.models.effects import pick
from netsurv_ui.models.memory import latest
from netsurv_ui.models.panel import value_input
from netsurv_ui.state import Workspace

_FIELDS_A_ROW = 5
_CRUDE_POINTS = 241
_MAX_CHECKED_LEVELS = 7
_EVERYONE = "All patients together"


def patient(work: Workspace, fits: Fits) -> None:
    group, horizon, design = work.everyone(), fits.horizon(work.analysis), fits.first.design
    sentence = st.container()
    chosen = _describe_patient(work, fits)
    years = ratios.time_grid(design, horizon, _CRUDE_POINTS)
    quoted = ratios.quoted_years(design, horizon)
    years = np.union1d(years, quoted)
    net = [prediction.survival(fit, chosen, years) for fit in fits.fitted.values()]
    with sentence:
        display.lead(wording.survival_sentence(net, quoted[:2][-1]))
    display.chart(figures.survival_figure(net), "patient-survival", lambda: pd.concat(net))
    crude, missing = [], []
    for fit in fits.fitted.values():
        try:
            crude.append(profile.crude_probabilities(group, work.analysis, fit, chosen, years))
        except NetsurvError as problem:
            missing.append(str(problem))
    for column, table in zip(st.columns(len(crude) or 1), crude, strict=False):
        with column:
            display.chart(figures.crude_figure(table), f"crude-{table['setting'][0]}", table)
    display.table(tables.patient_table(net, crude, quoted), "patient")
    said = ["Net survival supposes that the cancer is the only cause of death."]
    if crude:
        said.append(
            "Crude probabilities let other causes compete: at the life table's rates in the "
            "relative setting, and at the cohort's own in the cause-specific one."
        )
    if fits.first.problem.clusters:
        said.append("The patient is in the median cluster.")
    display.caption(" ".join([*said, *dict.fromkeys(missing)]))


def _describe_patient(work: Workspace, fits: Fits) -> dict[str, float]:
    def change(name: str, text: str) -> None:
        written = dict(work.choices(ModelChoices).profile) | {name: text}
        work.choose(ModelChoices, profile=list(written.items()))

    fields = latest(work, profile.profile_fields, work.everyone(), fits.first.problem)
    written = dict(work.choices(ModelChoices).profile)
    chosen = {name: field.read_or_reference(written.get(name)) for name, field in fields.items()}
    columns = st.columns(max(min(len(fields), _FIELDS_A_ROW), 3), gap="xsmall")
    for index, (name, field) in enumerate(fields.items()):
        with columns[index % len(columns)]:
            value_input(field, chosen[name], f"model-patient-{name}", partial(change, name))
    return chosen


def check(work: Workspace, fits: Fits) -> None:
    sentence = st.container()
    splits = [
        name
        for name, covariate in fits.first.design.covariates.items()
        if not covariate.is_continuous and len(covariate.levels) <= _MAX_CHECKED_LEVELS
    ]
    with st.container(width=320):
        by = pick("Check within", [None, *splits], "check", lambda name: name or _EVERYONE)
    found = [
        latest(work, check_fit, work.everyone(), work.analysis, fit, by, setting=setting)
        for setting, fit in fits.fitted.items()
    ]
    checks = [one for of_setting in found for one in of_setting]
    with sentence:
        display.lead(wording.check_sentence(checks))
    for column, of_setting in zip(st.columns(len(found)), found, strict=True):
        with column:
            display.chart(figures.check_figure(of_setting), f"check-{of_setting[0].setting}", None)
    display.download(lambda: pd.concat(one.to_frame() for one in checks), "check-of-fit")
    said = ["Thick curves are the mean of the patients' predicted net survival."]
    if any(one.observed is not None for one in checks):
        said.append(
            "Thin steps are the non-parametric estimate for the same patients, as far as it is "
            "reliable. The two can part if age is left out of the model."
        )
    if work.analysis.period:
        said.append("The mean is over those diagnosed inside the calendar window.")
    display.caption(" ".join([*said, *dict.fromkeys(one.why_not for one in checks)]))


def opinions(work: Workspace, fits: Fits) -> None:
    found = latest(work, second_opinions, tuple(fits.fitted.values()))
    display.lead(tables.opinion_sentence(found))
    if fitted := [one.ratios for one in found if one.ratios is not None]:
        display.table(tables.opinion_table(found), "second-opinions")
        display.download(lambda: pd.concat(fitted), "second-opinions")
    for one in found:
        if one.ratios is None:
            display.warning(f"{one.model}, {one.setting} setting, has no result. {one.failure}")
    spec = fits.first.problem.spec
    refitted = (
        "To compare like with like, every model here, this one included, has proportional hazards "
        "and no random effect. "
    )
    display.caption(
        refitted
        * bool(spec.time_dependent or spec.cluster)
        + "Royston-Parmar has a spline in log time on the log cumulative hazard, with knots at "
        "the quartiles of the death times. Cox leaves the baseline free, and needs causes of "
        "death. AICs compare only within a setting."
    )

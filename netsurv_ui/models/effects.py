"""The tabs that show what a model estimates: ratios, their curves, the baseline and clusters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd
import streamlit as st

from netsurv_core.analyses.models import prediction, ratios
from netsurv_core.analyses.models.design import ModelMatrix
from netsurv_core.analyses.models.ratios import Contrast
from netsurv_core.analyses.models.results import Fits, coefficients
from netsurv_core.base.wording import counted
from netsurv_core.exhibits.models import figures, tables, wording
from netsurv_ui import display
from netsurv_ui.models.memory import latest
from netsurv_ui.state import Workspace

Option = TypeVar("Option")

NO_COVARIATE = "Choose a covariate to see its hazard ratio."
_YEARS = "Years since diagnosis"


@dataclass(frozen=True)
class Course:
    """One ratio along one axis."""

    subject: str
    contrasts: list[Contrast]
    x: list[float]
    axis: str
    ends: tuple[str, str]


def pick(
    label: str, options: Sequence[Option], key: str, words: Callable[[Option], str] = str
) -> Option:
    """A choice of view. It is remembered for as long as the same options are on offer."""
    keyed = f"{key}-{hash(tuple(map(words, options)))}"
    chosen = st.selectbox(
        label,
        range(len(options)),
        format_func=lambda index: words(options[index]),
        key=keyed,
        persist_state="session",
    )
    return options[chosen]


def hazard_ratios(work: Workspace, fits: Fits) -> None:
    design = fits.first.design
    if not design.terms:
        display.info(NO_COVARIATE)
        return
    contrasts = ratios.forest_contrasts(design, fits.horizon(work.analysis))
    found = [ratios.hazard_ratios(fit, contrasts) for fit in fits.fitted.values()]
    display.lead(wording.ratio_sentence(found))
    display.chart(figures.ratio_forest(found), "hazard-ratios", None)
    display.table(tables.ratio_table(found), "hazard-ratios")
    display.caption("Each ratio is adjusted for the other covariates. 95% intervals in brackets.")
    with st.container(horizontal=True):
        display.download(lambda: pd.concat(found), "hazard-ratios")
        display.download(lambda: _coefficients(fits), "coefficients", "Download the coefficients")


def curves(work: Workspace, fits: Fits) -> None:
    design = fits.first.design
    if not design.terms:
        display.info(NO_COVARIATE)
        return
    sentence = st.container()
    course = choose_course(design, fits.horizon(work.analysis), "curve")
    found = [
        ratios.hazard_ratios(fit, course.contrasts).assign(value=course.x)
        for fit in fits.fitted.values()
    ]
    column = "years" if course.axis == _YEARS else "value"
    with sentence:
        display.lead(wording.course_sentence(course.subject, found, course.ends))
    numbers = pd.concat(found).drop(columns=["value"] if column == "years" else [])
    display.chart(figures.ratio_curves(found, column, course.axis), "ratio-curve", numbers)
    display.caption(
        "A ratio bends only if its covariate is listed under Non-linear or Time-dependent. "
        "Choose what it is compared with under References."
    )


def choose_course(design: ModelMatrix, horizon: float, key: str) -> Course:
    """Controls for which ratio to follow, the model's own curves first."""
    views = [(name, True) for name in design.terms]
    views += [(name, False) for name in design.terms if design.covariates[name].is_continuous]
    views.sort(
        key=lambda view: (
            not design.has("time-dependent" if view[1] else "non-linear", view[0]),
            view[1],
        )
    )
    left, right = st.columns(2)
    with left:
        name, in_time = pick(
            "Show", views, key, lambda v: f"{v[0]}, {'over time' if v[1] else 'across its values'}"
        )
    with right:
        if in_time:
            return _over_time(design, name, horizon, key)
        return _over_values(design, name, horizon, key)


def _over_time(design: ModelMatrix, name: str, horizon: float, key: str) -> Course:
    contrast = pick("Comparison", ratios.comparisons(design, name), key, lambda one: one.label)
    contrasts = ratios.over_time(design, contrast, horizon)
    x = [one.years or 0.0 for one in contrasts]
    ends = (f"{x[0]:.3g} years" if x[0] else "diagnosis", f"{x[-1]:.3g} years")
    return Course(f"{name} {contrast.label}", contrasts, x, _YEARS, ends)


def _over_values(design: ModelMatrix, name: str, horizon: float, key: str) -> Course:
    times = ratios.quoted_years(design, horizon)
    years, when = times[0], ""
    if design.has("time-dependent", name):
        years = pick("At", times, key, lambda one: counted(one, "year"))
        when = f" at {counted(years, 'year')}"
    if design.has("interaction", name):
        when += ", with the other covariates at their reference,"
    contrasts = ratios.over_values(design, name, years)
    x = [one.value for one in contrasts]
    ends = (f"{x[0]:.4g}", f"{x[-1]:.4g}")
    return Course(f"{name} {contrasts[0].label}{when}", contrasts, x, name, ends)


def baseline(work: Workspace, fits: Fits) -> None:
    found = [
        prediction.hazard(fit, {}, ratios.time_grid(fit.design, work.analysis.horizon))
        for fit in fits.fitted.values()
    ]
    display.lead(wording.baseline_sentence(found))
    display.chart(figures.baseline_figure(found), "baseline-hazard", lambda: pd.concat(found))
    covariates = fits.first.design.covariates.values()
    if values := [f"{one.name} {one.written(one.reference)}" for one in covariates]:
        display.caption(f"The reference patient has {wording.listing(values)}.")


def clusters(work: Workspace, fits: Fits) -> None:
    if not fits.first.problem.clusters:
        display.info("Choose a column under 'Random effect for' to compare regions or hospitals.")
        return
    fitted = list(fits.fitted.values())
    found = [
        latest(work, ratios.cluster_ratios, fit, setting=fit.problem.setting) for fit in fitted
    ]
    display.lead(wording.cluster_sentence(fitted))
    figure = figures.cluster_figure(found, fits.first.problem.spec.cluster or "")
    display.chart(figure, "clusters", lambda: pd.concat(found))
    display.caption(
        "Each cluster against the median one, after the covariates. Small clusters are shrunk "
        "towards 1. The 95% intervals take the model's other parameters as known."
    )


def _coefficients(fits: Fits) -> pd.DataFrame:
    by_setting = {setting: coefficients(fit) for setting, fit in fits.fitted.items()}
    return pd.concat(by_setting, names=["setting"]).reset_index(level=0)

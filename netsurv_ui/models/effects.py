"""The Hazard ratios tab: the ratios, with the rest of what the model estimates folded beneath."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.models.profile import profile_fields
from netsurv_core.analyses.models.results import Fits, fit_both, what_models_use
from netsurv_core.data.analysis import Analysis
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.models import effects, predictions
from netsurv_ui import display, exhibit_view
from netsurv_ui.models import missing, panel
from netsurv_ui.models.memory import latest
from netsurv_ui.models.widgets import fold, pick
from netsurv_ui.state import Workspace

_FIELDS_A_ROW = 4


def current_fits(work: Workspace) -> Fits:
    """Raises NoEstimate, with the reasons, if no setting has a result."""
    spec, used = panel.current(work), what_models_use(work.analysis)
    doing = "Imputing, and fitting the model" if spec.impute else "Fitting the model"
    return latest(work, fit_both, work.everyone(), used, spec, bar=doing).required()


def show(work: Workspace, fits: Fits, exhibit: Callable[[Fits, Analysis], Exhibit]) -> None:
    exhibit_view.show(latest(work, exhibit, fits, work.analysis))


def draw(work: Workspace) -> None:
    missing.notice(work, panel.current(work))
    fits = current_fits(work)
    if fits.first.design.terms:
        show(work, fits, effects.ratios_exhibit)
        fold("One ratio over time, or across a covariate's values", partial(_curve, work, fits))
    else:
        display.info("Choose a covariate to see its hazard ratio.")
    if fits.first.problem.clusters:
        fold("Clusters", partial(show, work, fits, effects.clusters_exhibit))
    fold("One patient's prognosis", partial(_patient, work, fits))
    fold("The baseline hazard", partial(show, work, fits, effects.baseline_exhibit))
    fold("The fit, its coefficients and its notes", partial(show, work, fits, effects.fit_exhibit))


def _curve(work: Workspace, fits: Fits) -> None:
    curves = effects.ratio_curves(fits.first.design, fits.horizon(work.analysis))
    curve = pick("Show", curves, "curve", lambda one: one.label)
    exhibit_view.show(effects.curve_exhibit(fits, work.analysis, curve))


def _patient(work: Workspace, fits: Fits) -> None:
    def change(name: str, text: str) -> None:
        written = dict(work.choices(ModelChoices).profile) | {name: text}
        work.choose(ModelChoices, profile=list(written.items()))

    choices = work.choices(ModelChoices)
    fields = latest(work, profile_fields, fits.group, fits.first.problem)
    values = predictions.patient_values(fields, choices.profile)
    columns = st.columns(_FIELDS_A_ROW, gap="xsmall")
    for index, (name, field) in enumerate(fields.items()):
        with columns[index % len(columns)]:
            panel.value_input(field, values[name], f"model-patient-{name}", partial(change, name))
    for exhibit in predictions.patient_exhibits(
        fits, work.analysis, choices.profile, choices.years
    ):
        exhibit_view.show(exhibit)

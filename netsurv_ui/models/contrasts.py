"""The Adjusted survival tab: the exposure, its reference level, and the contrast."""

from functools import partial

import streamlit as st

from netsurv_core.analyses.models.choices import ModelChoices, offered_exposures
from netsurv_core.analyses.models.contrasts import with_exposure
from netsurv_core.engine.grouping import variable_label
from netsurv_core.exhibits.models.contrasts import contrast_exhibit
from netsurv_ui import controls, display, exhibit_view
from netsurv_ui.models import missing, panel
from netsurv_ui.models.memory import latest
from netsurv_ui.models.widgets import quoted_year
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    offered = work.cached(offered_exposures, work.cohort)
    exposure = work.choices(ModelChoices).exposure or next(iter(offered), None)
    if exposure is None:
        display.info("The cohort has no column with groups to compare.")
        return
    work.choose(ModelChoices, exposure=exposure)  # so that the report has what was looked at
    choices, group = work.choices(ModelChoices), work.everyone()
    spec = choices.contrast_model(work.cohort, exposure)
    missing.notice(work, spec)
    left, middle, right = st.columns([2, 2, 1], gap="xsmall")
    left.selectbox(
        "Compare by",
        list(dict.fromkeys([*offered, exposure])),
        format_func=variable_label,
        help="The exposure. The comparison is adjusted for whatever is listed under Covariates. "
        "List the exposure there too, to impute it or let its effect vary with time.",
        **controls.bound("model-exposure", exposure, partial(_choose, work)),
    )
    with right:
        quoted_year(work)
    covariates = work.cached(
        panel.described, group.cohort, with_exposure(group.cohort, spec, exposure)[0]
    )
    if covariate := covariates.get(exposure):
        reference = covariate.written(
            covariate.read_or_reference(dict(spec.references).get(exposure))
        )
        tie = controls.bound("model-against", reference, partial(_refer, work))
        middle.selectbox("Against", covariate.levels, **tie)
    doing = "Imputing, and comparing the groups" if spec.impute else "Comparing the groups"
    arguments = (group, work.analysis, spec, exposure, choices.years)
    exhibit_view.show(latest(work, contrast_exhibit, *arguments, bar=doing))


def _choose(work: Workspace, exposure: str) -> None:
    work.choose(ModelChoices, exposure=exposure, exposure_reference=None)


def _refer(work: Workspace, level: str) -> None:
    work.choose(ModelChoices, exposure_reference=level)

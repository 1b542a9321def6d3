"""The three published corrections, and the error rates that reconcile the settings."""

from functools import partial

import streamlit as st

from netsurv_core.analyses.sensitivity.choices import MAX_RATIO, MIN_RATIO, SensitivityChoices
from netsurv_core.analyses.sensitivity.corrections import heart_disease_share, possible_sexes
from netsurv_core.analyses.sensitivity.horizon import compared_years
from netsurv_core.analyses.sensitivity.review import review_error_rates
from netsurv_core.engine.fractions import has_cause
from netsurv_core.exhibits.sensitivity.corrections import corrections_exhibit, error_rates_exhibit
from netsurv_ui import display
from netsurv_ui.sensitivity import shared
from netsurv_ui.state import Workspace

_STARTS = {"kaplan-meier": "Kaplan-Meier, as published", "weighted": "Weighted, as on Compare"}


def draw(work: Workspace) -> None:
    main, side = shared.layout(work)
    with_cause = has_cause(work.cohort, work.analysis)
    years = compared_years(work.everyone(), work.analysis)
    with side:
        if with_cause:
            with st.expander("Certificate errors", expanded=True):
                _certificates(work, years)
        with st.expander("A shared cause of death"):
            _shared_cause(work, years)
        with st.expander("Smoking"):
            _smoking(work)
        display.caption(
            "The corrections are from Bright and others (2020). The default values are "
            "illustrative, not theirs: enter your own."
        )
    choices = work.choices(SensitivityChoices)
    with main:
        shared.show(work, corrections_exhibit, choices)
        if with_cause:
            folded = shared.folded("Which certificate errors would close the gap?", "error-rates")
            if folded.open:
                with folded:
                    shared.show(work, error_rates_exhibit, choices)


def _certificates(work: Workspace, years: float) -> None:
    _percent(work, "Cancer deaths missed, %", "certificates", "false_negative")
    _percent(work, "Other deaths blamed on it, %", "certificates", "false_positive")
    if rates := work.cached(review_error_rates, work.everyone(), work.analysis, years):
        missed, blamed = (round(rate, 1) for rate in rates)
        st.button(
            "Use the review's rates",
            on_click=partial(
                shared.change, work, "certificates", false_negative=missed, false_positive=blamed
            ),
            disabled=missed + blamed >= 100,
            type="tertiary",
            icon=":material/my_location:",
        )
    st.radio(
        "Estimate to correct",
        list(_STARTS),
        format_func=_STARTS.__getitem__,
        **shared.field(work, "certificates", "start"),
    )


def _shared_cause(work: Workspace, years: float) -> None:
    display.caption(
        "A cause, such as heart disease, that kills these patients more or less often than the "
        "population. This is an informal correction."
    )
    from_cohort = work.choices(SensitivityChoices).shared_cause.heart_disease_share
    share = work.cached(heart_disease_share, work.everyone(), work.analysis, years)
    if from_cohort or share is not None:
        st.checkbox(
            "Use the cohort's share of heart disease",
            help="Ischaemic heart disease (I20-I25 or 410-414), among deaths up to the horizon.",
            **shared.field(work, "shared_cause", "heart_disease_share"),
        )
    if not from_cohort:
        _percent(work, "Share of deaths from it, %", "shared_cause", "share")
    _ratio(work, "Patients' relative risk of it", "shared_cause", "relative_risk")


def _smoking(work: Workspace) -> None:
    present = possible_sexes(work.everyone().cohort)
    for sex, people in (("female", "Women"), ("male", "Men")):
        if sex in present:
            part = f"{sex}_smoking"
            _percent(work, f"{people}: patients who ever smoked, %", part, "patients")
            _percent(work, f"{people}: population who ever smoked, %", part, "population")
            _ratio(work, f"{people}: death rate ratio, ever against never", part, "rate_ratio")


def _percent(work: Workspace, label: str, part: str, name: str) -> None:
    st.number_input(label, 0.0, 100.0, step=1.0, format="%g", **shared.field(work, part, name))


def _ratio(work: Workspace, label: str, part: str, name: str) -> None:
    st.number_input(label, MIN_RATIO, MAX_RATIO, step=0.1, **shared.field(work, part, name))

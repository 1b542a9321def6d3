"""The three published corrections, and the error rates that reconcile the settings."""

from functools import partial

import streamlit as st

from netsurv_core.analyses.sensitivity.choices import MAX_RATIO, MIN_RATIO, SensitivityChoices
from netsurv_core.analyses.sensitivity.corrections import (
    Corrections,
    corrections,
    possible_sexes,
    smoking_ratio,
)
from netsurv_core.analyses.sensitivity.error_rates import error_rate_map, error_rates_sentence
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.engine.gap import NO_INTERVAL, has_interval
from netsurv_core.exhibits.sensitivity.corrections_text import (
    corrections_frame,
    corrections_sentence,
    describe_values,
    implausible_warnings,
)
from netsurv_core.exhibits.sensitivity.forests import corrections_figure
from netsurv_core.exhibits.sensitivity.maps import error_rate_figure
from netsurv_core.exhibits.sentences import DAGGER_NOTE
from netsurv_ui import display
from netsurv_ui.sensitivity import shared
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    main, side = shared.layout(work)
    with_cause = missing_cause(work.cohort, work.analysis.cause, work.analysis.definition) is None
    with side:
        if with_cause:
            certificates = st.expander("Certificate errors", expanded=True)
            with certificates:
                _certificates(work)
        with st.expander("A shared cause of death"):
            _shared_cause(work)
        with st.expander("Smoking"):
            _smoking(work)
        display.caption(
            "The corrections are from Bright and others (2020). The default values are "
            "illustrative, not theirs: enter your own."
        )
    choices, baseline = work.choices(SensitivityChoices), work.analysis.baseline()
    with main.container(), st.spinner("Applying the corrections", show_time=True):
        found = work.cached(corrections, work.everyone(), baseline, choices)
    too_few = with_cause and not has_interval(work.everyone(), baseline, found.years)[0]
    with main:
        _results(work, found)
        display.bullets([NO_INTERVAL] * too_few)
        if with_cause:
            surface = error_rate_map(found)
            display.lead(error_rates_sentence(found))
            display.chart(error_rate_figure(surface, found), "error-rates", None)
            display.caption(
                "Every pair of rates on the line closes the gap. A pair is implausible where it "
                "puts survival above 100% or below overall survival."
            )
            display.download(surface.to_frame, "error-rates")
    if found.review_rates:
        missed, blamed = (round(rate, 1) for rate in found.review_rates)
        certificates.button(
            "Use the review's rates",
            on_click=partial(
                shared.change, work, "certificates", false_negative=missed, false_positive=blamed
            ),
            disabled=missed + blamed >= 100,
            type="tertiary",
            icon=":material/my_location:",
        )


def _results(work: Workspace, found: Corrections) -> None:
    display.lead(corrections_sentence(found))
    shared.say_what_applies(work)
    display.chart(corrections_figure(found), "corrections", None)
    for warning in implausible_warnings(found):
        display.warning(warning)
    values = describe_values(found, work.choices(SensitivityChoices), work.everyone().cohort)
    display.caption(
        f"{values} Each correction is applied alone, and its 95% interval takes these as exact."
        + f" {DAGGER_NOTE}" * (not all(one.reliable for one in found.estimates))
    )
    display.download(partial(corrections_frame, found), "corrections")


def _certificates(work: Workspace) -> None:
    _percent(work, "Cancer deaths missed, %", "certificates", "false_negative")
    _percent(work, "Other deaths blamed on it, %", "certificates", "false_positive")


def _shared_cause(work: Workspace) -> None:
    display.caption("Such as heart disease. This is an informal correction.")
    _percent(work, "Share of deaths from it, %", "shared_cause", "share")
    _ratio(work, "Patients' relative risk of it", "shared_cause", "relative_risk")


def _smoking(work: Workspace) -> None:
    present = possible_sexes(work.everyone().cohort)
    for sex, people in (("female", "Women"), ("male", "Men")):
        if sex not in present:
            continue
        part = f"{sex}_smoking"
        _percent(work, f"{people}: patients who smoke, %", part, "patients")
        _percent(work, f"{people}: population who smoke, %", part, "population")
        _ratio(work, f"{people}: smokers' death rate ratio", part, "rate_ratio")
        ratio = smoking_ratio(getattr(work.choices(SensitivityChoices), part))
        display.caption(f"{people}'s life table × {ratio:.2f}.")


def _percent(work: Workspace, label: str, part: str, name: str) -> None:
    st.number_input(label, 0.0, 100.0, step=1.0, format="%g", **shared.field(work, part, name))


def _ratio(work: Workspace, label: str, part: str, name: str) -> None:
    st.number_input(label, MIN_RATIO, MAX_RATIO, step=0.1, **shared.field(work, part, name))

"""The laboratory: plant biases, simulate many cohorts, and see how each estimator fares."""

from typing import Any

import streamlit as st

from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.analyses.teaching.laboratory import (
    MAX_COHORTS,
    MAX_PATIENTS,
    Experiment,
    Results,
    run,
)
from netsurv_core.exhibits.teaching.glossary import tip
from netsurv_core.exhibits.teaching.laboratory import laboratory_exhibit
from netsurv_ui import controls, display, exhibit_view
from netsurv_ui.state import Workspace
from netsurv_ui.teaching import borrowing


def draw(work: Workspace) -> None:
    main, side = st.columns([3, 1], gap="medium")
    with side:
        _controls(work)
    with main:
        results = _results(work.choices(LearnChoices).shown)
        exhibit_view.show(laboratory_exhibit(results))
    with side:
        borrowing.offer(work, results.experiment)
        borrowing.say_if_in_use(work, results)


def _results(experiment: Experiment) -> Results:
    room = st.empty()
    with room.container():
        results = run(experiment, display.progress_bar(f"Simulating {experiment.cohorts} cohorts"))
    room.empty()
    return results


def _controls(work: Workspace) -> None:
    choices = work.choices(LearnChoices)

    def field(name: str) -> dict[str, Any]:
        def change(value: int) -> None:
            planned = work.choices(LearnChoices).planned
            work.choose(LearnChoices, planned=planned.but(**{name: value}))

        return controls.bound(f"laboratory-{name}", getattr(choices.planned, name), change)

    def percent(label: str, name: str, low: int, high: int, help: str) -> None:
        pattern = "%+d%%" if low < 0 else "%d%%"
        st.slider(label, low, high, step=5, format=pattern, help=help, **field(name))

    by_cause = tip("Cause-specific survival")
    percent("Cancer deaths missed", "missed", 0, 50, by_cause)
    percent("Other deaths blamed on cancer", "blamed", 0, 50, by_cause)
    percent("Other deaths beyond the life table", "other_deaths", -50, 150, tip("Life table"))
    percent("Extra cancer risk per 10 years of age", "age_effect", 0, 100, tip("Weights"))
    st.slider("Horizon, years", 1, 20, help=tip("Horizon"), **field("years"))
    with st.popover("Size, ages and seed", width="stretch"), st.container(width=300):
        st.slider("Patients in each cohort", 100, MAX_PATIENTS, step=100, **field("patients"))
        st.slider("Cohorts", 20, MAX_COHORTS, step=20, **field("cohorts"))
        st.slider("Oldest age at diagnosis", 75, 100, step=5, **field("oldest"))
        st.number_input(
            "Seed", 0, 999_999, help="Another seed gives other cohorts.", **field("seed")
        )
    # Never disabled: a click must count even if it overtakes the slider move before it.
    st.button(
        "Run the experiment",
        type="primary",
        width="stretch",
        on_click=lambda: work.choose(LearnChoices, shown=work.choices(LearnChoices).planned),
    )
    if choices.planned != choices.shown:
        display.caption("The settings have changed. Run the experiment to see their results.")

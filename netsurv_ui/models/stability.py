"""Stability: start a background run, watch it, stop it, and read what it found."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from netsurv_core.analyses.models.background import StabilityRun
from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.stability import MAX_SAMPLES
from netsurv_core.exhibits.models.selection import shape_curves, shapes_exhibit, stability_exhibit
from netsurv_ui import controls, display, exhibit_view
from netsurv_ui.models.selecting import fullest_models, inputs_of
from netsurv_ui.models.widgets import pick
from netsurv_ui.state import Workspace

_RUN = "model-stability-run"


def draw(work: Workspace) -> None:
    problems = fullest_models(work)
    run = _latest(work)
    if run and run.running:
        _progress(run)
        display.caption(
            "You can use the other tabs and pages meanwhile. The run stops if you close the app "
            "or change the cohort."
        )
        return
    _start_controls(work, problems)
    if run and st.session_state[f"{_RUN}-inputs"] == inputs_of(work):
        _results(work, run)
        return
    display.caption(
        "Would selection keep the same effects in another sample of such patients? This repeats it "
        "on bootstrap samples, in the background."
    )
    if run:
        display.caption("The model or the patients have changed since the last run.")


def _latest(work: Workspace) -> StabilityRun | None:
    if _RUN in st.session_state and st.session_state[f"{_RUN}-cohort"] is not work.cohort:
        for suffix in ("", "-cohort", "-inputs"):
            del st.session_state[_RUN + suffix]
    return st.session_state.get(_RUN)


def _start_controls(work: Workspace, problems: Sequence[Problem]) -> None:
    def change(field: str, value: int) -> None:
        resampling = work.choices(ModelChoices).resampling.but(**{field: value})
        work.choose(ModelChoices, resampling=resampling)

    chosen = work.choices(ModelChoices).resampling
    left, middle, right = st.columns(3, vertical_alignment="bottom")
    samples = controls.bound("model-samples", chosen.samples, partial(change, "samples"))
    left.number_input("Bootstrap samples", 1, MAX_SAMPLES, step=50, **samples)
    seed = controls.bound("model-seed", chosen.seed, partial(change, "seed"))
    middle.number_input("Seed", 0, step=1, **seed)
    right.button("Start", type="primary", on_click=partial(_start, work, problems), width="stretch")


def _start(work: Workspace, problems: Sequence[Problem]) -> None:
    if earlier := _latest(work):
        earlier.stop()
    choices = work.choices(ModelChoices)
    st.session_state[f"{_RUN}-cohort"] = work.cohort
    st.session_state[f"{_RUN}-inputs"] = inputs_of(work)
    st.session_state[_RUN] = StabilityRun(problems, choices.rule, choices.resampling, _wanted(work))


def _wanted(work: Workspace) -> Callable[[], bool]:
    """True for as long as this visitor is connected and keeps this cohort."""
    cohort, context = work.cohort, get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: work.cohort is cohort
    server, visitor = runtime.get_instance(), context.session_id
    return lambda: work.cohort is cohort and server.is_active_session(visitor)


@st.fragment(run_every=1.0)
def _progress(run: StabilityRun) -> None:
    if not run.running:
        st.rerun()
    done = run.done // len(run.problems)
    left, right = st.columns([5, 1], vertical_alignment="bottom")
    left.progress(run.done / run.total, f"{done:,} of {run.resampling.samples:,} samples")
    right.button("Stop", on_click=run.stop, width="stretch")


def _results(work: Workspace, run: StabilityRun) -> None:
    results, group, analysis = run.results(), work.everyone(), work.analysis
    if not results[0].outcomes:
        display.info("The run was stopped before its first sample was done.")
        return
    exhibit_view.show(stability_exhibit(group, analysis, run.rule, run.resampling, results))
    if curves := shape_curves(results, analysis):
        curve = pick("Every fitted shape of", curves, "shapes", lambda one: one.label)
        exhibit_view.show(shapes_exhibit(group, analysis, run.rule, results, curve))

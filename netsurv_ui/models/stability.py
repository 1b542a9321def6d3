"""The Stability tab: start a background run, watch it, stop it, and read what it found."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from netsurv_core.analyses.models.background import StabilityRun
from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.stability import LARGEST_RATIO, MAX_SAMPLES, Stability
from netsurv_core.base.wording import counted
from netsurv_core.exhibits.models import tables
from netsurv_core.exhibits.models.stability_figures import inclusion_figure, shapes_figure
from netsurv_ui import controls, display
from netsurv_ui.models.effects import choose_course
from netsurv_ui.models.selecting import describe_patients, fullest_models, inputs_of
from netsurv_ui.state import Workspace

_RUN = "model-stability-run"


def draw(work: Workspace) -> None:
    problems = fullest_models(work)
    if not problems:
        return
    run = _latest(work)
    if run and run.running:
        _progress(run)
        display.caption(
            "You can use the other tabs and pages meanwhile. The run stops if you close the app "
            "or change the cohort."
        )
        return
    picture = st.container()
    _start_controls(work, problems)
    if run and st.session_state[f"{_RUN}-inputs"] == inputs_of(work):
        with picture:
            results = run.results()
            _headline(run, results)
        _details(work, results)
        describe_patients(work, problems)
        return
    with picture:
        display.lead("Would selection keep the same effects in another sample of such patients?")
        display.caption(
            "This repeats the Selection tab's procedure on bootstrap samples, in the background."
            + " The model or the patients have changed since the last run." * bool(run)
        )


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


def _headline(run: StabilityRun, results: Sequence[Stability]) -> None:
    done = len(results[0].outcomes)
    if done < run.resampling.samples:
        display.info(f"Stopped after {done:,} of {counted(run.resampling.samples, 'sample')}.")
    if not done:
        return
    display.lead(tables.stability_sentence(results))
    if inclusion := [one.inclusion() for one in results if one.converged]:
        display.chart(inclusion_figure(inclusion), "inclusion", lambda: pd.concat(inclusion))
    display.table(tables.convergence_table(results), "convergence")
    steadied = any(one.steadied_on_the_way for result in results for one in result.converged)
    display.caption(
        f"Seed {run.resampling.seed}. Frequencies are among the samples that converged. The "
        "bootstrap keeps even a null effect far more often than the test's level, so trust only "
        "high frequencies." + f" {tables.STEADYING}" * steadied
    )


def _details(work: Workspace, results: Sequence[Stability]) -> None:
    usable = [one for one in results if one.converged]
    if not usable:
        return
    st.subheader("Every fitted shape", anchor=False)
    ends = [one.problem.design.time.edges[-1] for one in usable]
    course = choose_course(usable[0].problem.design, min(work.analysis.horizon, *ends), "shapes")
    for column, result in zip(st.columns(len(usable)), usable, strict=True):
        shapes, setting = result.shapes(course.contrasts), result.problem.setting
        x = np.array(course.x)
        with column:
            figure = shapes_figure(shapes, x, course.axis, setting)
            display.chart(figure, f"shapes-{setting}", partial(shapes.to_frame, x))
            display.caption(
                f"{counted(len(shapes.ratios), 'sample')} that kept the covariate; "
                f"{shapes.left_out:,} more left out for a ratio beyond {1 / LARGEST_RATIO:g} to "
                f"{LARGEST_RATIO:g}."
            )

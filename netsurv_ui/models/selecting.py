"""The Selection tab: the rule, the model that it reaches, and the trail of tests."""

from collections.abc import Hashable, Sequence
from functools import partial
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.results import settings_for, what_models_use
from netsurv_core.analyses.models.selection import Rule, Selection, fullest, select
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.comparison.text import describe_selection
from netsurv_core.exhibits.models import tables
from netsurv_core.exhibits.models.wording import cautions, dropped_note
from netsurv_ui import controls, display
from netsurv_ui.models import panel
from netsurv_ui.models.memory import latest
from netsurv_ui.state import Workspace

_CRITERIA = {"p-value": "Likelihood-ratio tests", "aic": "AIC"}
# Patients times parameters, above which the selection waits to be asked for.
_QUICK = 250_000
_ASKED = "model-selection-asked"


def inputs_of(work: Workspace) -> Hashable:
    """Everything that a selection depends on."""
    model, rule = panel.current(work).flattened(), work.choices(ModelChoices).rule
    return work.cohort, work.table, what_models_use(work.analysis), model, rule


def fullest_models(work: Workspace) -> tuple[Problem, ...]:
    """Where selection starts in each setting. Any setting that cannot start is named here."""
    analysis, model = what_models_use(work.analysis), panel.current(work).flattened()
    problems, reasons = latest(work, _fullest, work.everyone(), analysis, model)
    for reason in reasons:
        display.warning(reason)
    return problems


def describe_patients(work: Workspace, problems: Sequence[Problem]) -> None:
    filtered = describe_selection(work.analysis, len(work.everyone().cohort), len(work.cohort))
    notes = [filtered, dropped_note(problems[0]), *(note for one in problems for note in one.notes)]
    display.bullets(filter(None, dict.fromkeys(notes)))


def _fullest(
    group: Group, analysis: Analysis, spec: ModelSpec
) -> tuple[tuple[Problem, ...], tuple[str, ...]]:
    problems, reasons = [], []
    for setting in settings_for(group.cohort, analysis):
        try:
            problems.append(fullest(group, analysis, spec, setting))
        except NetsurvError as problem:
            reasons.append(str(problem))
    return tuple(problems), tuple(dict.fromkeys(reasons))


def draw(work: Workspace) -> None:
    problems = fullest_models(work)
    if not problems:
        return
    picture = st.container()
    rule = _rule(work, problems[0])
    with picture:
        display.caption(
            "Selection starts from your covariates and interactions, with every non-linear and "
            "time-dependent effect, and drops the weakest effect at each step."
        )
        if not _asked_for(problems[0], inputs_of(work)):
            return
        found = [latest(work, _select, one, rule, setting=one.setting) for one in problems]
        for problem, one in zip(problems, found, strict=True):
            _headline(work, problem, one)
    selections = [one for one in found if isinstance(one, Selection)]
    for one in selections:
        if len(trail := tables.trail_table(one)):
            st.subheader(f"The {one.fit.problem.setting} setting's trail", anchor=False)
            display.table(trail, f"trail-{one.fit.problem.setting}")
    if selections:
        display.download(
            lambda: pd.concat(map(tables.trail, selections)), "selection", "Download every test"
        )
        steadied = any(step.steadied for one in selections for step in one.steps)
        display.caption(
            f"{tables.STEADYING} "
            * steadied
            + "A selected model's intervals are too narrow, because they ignore the selection. "
            "The Stability tab shows how much it matters."
        )
    describe_patients(work, problems)


def _asked_for(first: Problem, inputs: Hashable) -> bool:
    size = len(first.records) * first.design.size * (4 if first.clusters else 1)
    if size <= _QUICK or st.session_state.get(_ASKED) == hash(inputs):
        return True
    ask = partial(st.session_state.__setitem__, _ASKED, hash(inputs))
    st.button("Run the selection", type="primary", on_click=ask)
    return False


def _select(problem: Problem, rule: Rule) -> Selection | str:
    """Writing a status line also lets the visitor's next click interrupt the work."""
    status, fitted = st.empty(), count(1)

    def report() -> None:
        status.caption(f"Selecting in the {problem.setting} setting: model {next(fitted)}")

    found: Selection | str
    try:
        found = select(problem, rule, report)
    except NetsurvError as failure:
        found = str(failure)
    status.empty()
    return found


def _headline(work: Workspace, problem: Problem, found: Selection | str) -> None:
    if isinstance(found, str):
        display.error(f"Selection failed in the {problem.setting} setting. {found}")
        return
    left, right = st.columns([4, 1], vertical_alignment="center")
    with left:
        display.lead(tables.selection_sentence(found))
    if found.steadied:
        display.warning(
            "This model has no finite maximum without the steadying prior, so it has no hazard "
            "ratios to report. Try fewer knots, a natural spline, or fewer covariates."
        )
        return
    if doubts := cautions(found.fit):
        display.caption(" ".join(doubts))
    spec = found.fit.problem.spec
    right.button(
        "Use this model",
        key=f"use-{problem.setting}",
        on_click=partial(panel.use, work, spec),
        disabled=set(spec.effects) == set(panel.current(work).effects),
        width="stretch",
    )


def _rule(work: Workspace, problem: Problem) -> Rule:
    rule = work.choices(ModelChoices).rule

    def change(field: str, value: Any) -> None:
        work.choose(ModelChoices, rule=work.choices(ModelChoices).rule.but(**{field: value}))

    left, middle, right = st.columns([2, 1, 3])
    left.selectbox(
        "Select by",
        list(_CRITERIA),
        format_func=_CRITERIA.__getitem__,
        **controls.bound("model-criterion", rule.criterion, partial(change, "criterion")),
    )
    middle.number_input(
        "Drop above p",
        min(rule.alpha, 0.001),
        max(rule.alpha, 0.5),
        step=0.01,
        format="%g",
        disabled=rule.criterion == "aic",
        **controls.bound("model-alpha", rule.alpha, partial(change, "alpha")),
    )
    effects = {effect.label: effect for effect in problem.design.effects}
    right.multiselect(
        "Force in",
        list(effects),
        placeholder="Nothing",
        select_all=False,
        **controls.bound(
            "model-forced",
            [effect.label for effect in rule.forced if effect.label in effects],
            lambda labels: change("forced", [effects[label] for label in labels]),
        ),
    )
    return rule

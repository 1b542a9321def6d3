"""Selection: the rule, the model that it reaches, and the trail of tests."""

from collections.abc import Hashable
from functools import partial
from itertools import count
from typing import Any

import streamlit as st

from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.results import what_models_use
from netsurv_core.analyses.models.selection import Rule, Selection, fullest_in_both, select
from netsurv_core.base.errors import NetsurvError
from netsurv_core.exhibits.models.selection import selection_exhibit
from netsurv_core.exhibits.models.wording import effect_label
from netsurv_ui import controls, display, exhibit_view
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
    problems, reasons = latest(work, fullest_in_both, work.everyone(), analysis, model)
    for reason in reasons:
        display.warning(reason)
    return problems


def draw(work: Workspace) -> None:
    problems = fullest_models(work)
    rule = _rule(work, problems[0])
    if not _asked_for(problems[0], inputs_of(work)):
        return
    for start in problems:
        with st.container():
            found = latest(work, _select, start, rule, setting=start.setting)
        if isinstance(found, str):
            display.error(f"Selection failed in the {start.setting} setting. {found}")
            continue
        exhibit_view.show(selection_exhibit(work.everyone(), work.analysis, start, rule, found))
        if not found.with_prior:
            _offer(work, found)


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


def _offer(work: Workspace, found: Selection) -> None:
    """Only the effects change, so that a column that was imputed still is."""
    current, design = panel.current(work), found.fit.design
    st.button(
        "Use this model",
        key=f"use-{found.fit.problem.setting}",
        on_click=partial(
            panel.use, work, current.with_effects(design.effects).with_terms(design.terms)
        ),
        disabled=set(design.effects) == set(current.effects),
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
    effects = {effect_label(effect): effect for effect in problem.design.effects}
    right.multiselect(
        "Force in",
        list(effects),
        placeholder="Nothing",
        select_all=False,
        **controls.bound(
            "model-forced",
            [label for label, effect in effects.items() if effect in rule.forced],
            lambda labels: change("forced", [effects[label] for label in labels]),
        ),
    )
    return rule

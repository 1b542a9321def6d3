"""The controls that build the model."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations, cycle
from typing import Any

import numpy as np
import streamlit as st

from netsurv_core.analyses.models.choices import ModelChoices, first_model, offered_columns
from netsurv_core.analyses.models.covariates import (
    Covariate,
    column_values,
    describe,
    looks_like_codes,
)
from netsurv_core.analyses.models.missing import model_column
from netsurv_core.analyses.models.specification import ModelSpec, read_knots
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_COVARIATE_LEVELS, MAX_FOLLOW_UP_YEARS
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.engine.grouping import is_number, variable_label
from netsurv_core.exhibits.models.wording import BASELINES
from netsurv_ui import controls, design, display, selection
from netsurv_ui.state import Workspace


def current(work: Workspace) -> ModelSpec:
    return work.choices(ModelChoices).model or work.cached(first_model, work.cohort)


def use(work: Workspace, spec: ModelSpec) -> None:
    work.choose(ModelChoices, model=spec)


def draw(work: Workspace) -> None:
    spec = current(work)
    columns, clusters = work.cached(offered_columns, work.cohort)
    found = work.cached(described, work.everyone().cohort, spec)
    _popovers(work, spec, found)
    with st.container(gap="xsmall"):
        _several("Covariates", columns, spec.covariates, partial(_set_terms, work))
        _effects(work, spec, found)
        st.selectbox(
            "Random effect for",
            list(dict.fromkeys([*clusters, *filter(None, [spec.cluster])])),
            index=None,
            format_func=variable_label,
            placeholder="Nothing",
            help="Patients in one region or hospital share an unmeasured hazard ratio.",
            **controls.bound("model-cluster", spec.cluster, partial(change, work, "cluster")),
        )
    if work.analysis != work.analysis.baseline():
        st.button(
            "Reset the Compare page's sliders",
            on_click=lambda: work.change(reallocate=0.0, inflate=0.0),
            type="tertiary",
            icon=":material/restart_alt:",
        )


def _popovers(work: Workspace, spec: ModelSpec, covariates: dict[str, Covariate]) -> None:
    popovers = {
        "Baseline": partial(_baseline, work, spec),
        "References": partial(_references, work, spec, covariates),
        "Patients": partial(_patients, work),
        "Options": partial(_options, work),
    }
    for column, (label, fill) in zip(cycle(st.columns(2, gap="xsmall")), popovers.items()):
        popover = column.popover(label, width="stretch", key=f"model-{label}", on_change="rerun")
        # Filled only while open: the browser would show a closed one's widgets at their defaults.
        if popover.open:
            with popover, st.container(width=360, gap="xsmall"):
                fill()


def value_input(
    covariate: Covariate, value: float, key: str, on_change: Callable[[str], None]
) -> None:
    """A level or a number within the covariate's range, reported as text."""
    label = display.literal(variable_label(covariate.name))
    if covariate.is_continuous:
        low, high = covariate.limits
        tie = controls.bound(key, float(value), lambda number: on_change(covariate.written(number)))
        st.number_input(label, low, high, step=covariate.step / 10, format="%g", **tie)
    else:
        options = covariate.levels or [covariate.written(limit) for limit in covariate.limits]
        st.selectbox(label, options, **controls.bound(key, covariate.written(value), on_change))


def change(work: Workspace, field: str, value: Any) -> None:
    use(work, current(work).but(**{field: value}))


def _several(
    label: str,
    options: Sequence[str],
    chosen: Sequence[str],
    on_change: Callable[[list[str]], None],
    help: str | None = None,
) -> None:
    listed = list(dict.fromkeys([*options, *chosen]))
    tie = controls.bound(f"model-{label}", list(chosen), on_change)
    st.multiselect(
        label,
        listed,
        format_func=variable_label,
        placeholder="None",
        help=help,
        select_all=False,
        disabled=not listed,
        **tie,
    )


def _set_terms(work: Workspace, terms: list[str]) -> None:
    """A new column of a few whole numbers starts as categories: that assumes the least."""
    before = current(work)
    added = [name for name in terms if name not in before.covariates]
    codes = [name for name in added if looks_like_codes(column_values(work.cohort, name))]
    spec = before.with_terms(terms)
    use(work, spec.but(categorical=[*spec.categorical, *codes]))


def described(cohort: Cohort, spec: ModelSpec) -> dict[str, Covariate]:
    """Found without a fit, so that the controls are there to mend a model that fails."""
    plain, columns, found = spec.but(references=(), log=()), {}, {}
    for name in spec.covariates:
        with suppress(NetsurvError):  # the fit reports it
            columns[name] = model_column(cohort, spec, name)
    lacking = [values.isna() for name, values in columns.items() if name not in spec.impute]
    used = ~np.any([np.zeros(len(cohort), bool), *lacking], axis=0)
    for name, values in columns.items():
        if len(known := values[used].dropna()):
            with suppress(NetsurvError):
                found[name] = describe(known, plain)[0]
    return found


def _effects(work: Workspace, spec: ModelSpec, covariates: dict[str, Covariate]) -> None:
    curved = [name for name, covariate in covariates.items() if covariate.knots]
    _several(
        "Non-linear",
        curved,
        spec.nonlinear,
        partial(change, work, "nonlinear"),
        "A restricted cubic spline with four knots, in place of a straight line.",
    )
    _several(
        "Time-dependent",
        spec.covariates,
        spec.time_dependent,
        partial(change, work, "time_dependent"),
        "The hazard ratio changes with time since diagnosis, as flexibly as the baseline does.",
    )
    _several(
        "Log transform",
        [name for name, one in covariates.items() if one.is_continuous and one.limits[0] > 0],
        spec.log,
        partial(change, work, "log"),
        "For a skewed quantity such as tumour size. Its ratio is then for each doubling.",
    )
    pairs = {_paired(pair): pair for pair in spec.interactions}
    chosen = list(pairs)
    for pair in combinations(spec.covariates, 2):
        if pair[::-1] not in spec.interactions:
            pairs[_paired(pair)] = pair
    _several(
        "Interactions",
        list(pairs),
        chosen,
        lambda labels: change(work, "interactions", [pairs[label] for label in labels]),
    )


def _paired(pair: tuple[str, str]) -> str:
    return " × ".join(map(variable_label, pair))


def _patients(work: Workspace) -> None:
    selection.filters(work)
    if work.cohort.has_demographics:
        design.period(work)


def _options(work: Workspace) -> None:
    controls.horizon(work)
    if not missing_cause(work.cohort, work.analysis.cause, work.analysis.definition):
        controls.coding(work)


def _baseline(work: Workspace, spec: ModelSpec) -> None:
    st.radio(
        "Log hazard in time",
        list(BASELINES),
        format_func=BASELINES.__getitem__,
        **controls.bound("model-baseline", spec.baseline, partial(change, work, "baseline")),
    )
    written = "" if spec.knots is None else ", ".join(f"{at:g}" for at in spec.knots) or "none"
    st.text_input(
        "Knots, years",
        placeholder="The tertiles of the death times",
        help="Years between commas, such as 1, 5. Type none for no knots.",
        **controls.bound(
            "model-knots", written, lambda text: change(work, "knots", read_knots(text))
        ),
    )
    st.number_input(
        "End follow-up at, years",
        0.01,
        float(MAX_FOLLOW_UP_YEARS),
        value=None,
        step=1.0,
        format="%g",
        placeholder="Use all of it",
        help="Later follow-up is censored. Try it when few patients are left at the end.",
        **controls.bound("model-follow-up", spec.follow_up, partial(change, work, "follow_up")),
    )


def _references(work: Workspace, spec: ModelSpec, covariates: dict[str, Covariate]) -> None:
    def refer(name: str, text: str) -> None:
        change(work, "references", list((dict(current(work).references) | {name: text}).items()))

    def recode(names: list[str]) -> None:
        changed = set(names) ^ set(spec.categorical)
        references = [pair for pair in spec.references if pair[0] not in changed]
        nonlinear = [name for name in spec.nonlinear if name not in names]
        log = [name for name in spec.log if name not in names]
        use(work, spec.but(categorical=names, references=references, nonlinear=nonlinear, log=log))

    display.caption("Each ratio compares a patient with one who has these values.")
    for name, covariate in covariates.items():
        value = covariate.read_or_reference(dict(spec.references).get(name))
        value_input(covariate, value, f"model-reference-{name}", partial(refer, name))
    if spec.references:
        st.button("Reset the references", on_click=partial(change, work, "references", ()))
    codes = work.cached(_possible_codes, work.cohort, spec.covariates)
    if codes or spec.categorical:
        hint = "These numbers are codes: each value gets its own hazard ratio."
        _several("Categorical", codes, spec.categorical, recode, hint)


def _possible_codes(cohort: Cohort, names: tuple[str, ...]) -> list[str]:
    columns = {name: column_values(cohort, name) for name in names}
    return [
        name
        for name, values in columns.items()
        if is_number(values) and 2 < values.nunique() <= MAX_COVARIATE_LEVELS
    ]

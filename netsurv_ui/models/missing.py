"""Who lacks a covariate, said before any fit, and the tab that decides what becomes of them."""

from functools import partial

import streamlit as st

from netsurv_core.analyses.models.choices import ModelChoices, offered_columns
from netsurv_core.analyses.models.covariates import column_values
from netsurv_core.analyses.models.missing import (
    imputed_groupings,
    known_values,
    resolved,
    suspect_values,
)
from netsurv_core.analyses.models.specification import MAX_IMPUTATIONS, ModelSpec
from netsurv_core.base.level_order import in_natural_order
from netsurv_core.base.limits import MAX_COVARIATE_LEVELS
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.grouping import AGE, YEAR, is_number, variable_label
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.models import missing
from netsurv_ui import controls, display, exhibit_view
from netsurv_ui.models import panel
from netsurv_ui.models.memory import latest
from netsurv_ui.models.widgets import pick
from netsurv_ui.state import Workspace

_LEAVE_OUT, _KEEP, _IMPUTE = "Leave the patients out", "Keep as a level", "Impute"


def notice(work: Workspace, spec: ModelSpec) -> None:
    with st.container():  # always there, so that nothing else moves
        sentence = _exhibit(work, spec).sentence
        if not sentence.endswith(missing.NOTHING_MISSING):
            display.info(sentence)


def draw(work: Workspace) -> None:
    group, spec = work.everyone(), panel.current(work)
    exhibit = _exhibit(work, spec)
    display.lead(exhibit.sentence)
    for name in spec.covariates:
        if not (work.cohort.has_demographics and name in (AGE, YEAR, "sex")):
            _controls(work, spec, name)
    if spec.impute:
        _imputation_controls(work, spec)
    exhibit_view.details(exhibit)
    if columns := work.cached(imputed_groupings, group.cohort, spec):
        column = pick("Net survival by", columns, "imputed") if len(columns) > 1 else columns[0]
        arguments = (group, work.analysis, spec, column, work.choices(ModelChoices).years)
        doing = "Imputing, and estimating net survival"
        exhibit_view.show(latest(work, missing.imputed_survival_exhibit, *arguments, bar=doing))


def _exhibit(work: Workspace, spec: ModelSpec) -> Exhibit:
    years = work.choices(ModelChoices).years
    return latest(work, missing.missing_exhibit, work.everyone(), work.analysis, spec, years)


def _controls(work: Workspace, spec: ModelSpec, name: str) -> None:
    def declare(values: list[str]) -> None:
        others = [pair for pair in panel.current(work).missing if pair[0] != name]
        panel.change(work, "missing", [*others, *((name, value) for value in values)])

    def treat(treatment: str) -> None:
        now = panel.current(work)
        lists = {
            field: [one for one in getattr(now, field) if one != name]
            + ([name] if treatment == own else [])
            for field, own in (("keep_missing", _KEEP), ("impute", _IMPUTE))
        }
        # A word such as "Unknown" becomes missing here, where the user can see it.
        panel.use(work, resolved(work.cohort, now.but(**lists)))

    values, is_quantity, lacking = work.cached(_offered_values, work.cohort, spec, name)
    declared = [value for column, value in spec.missing if column == name]
    label = display.literal(variable_label(name))
    left, right = st.columns([2, 3], gap="xsmall")
    left.multiselect(
        f"Values of {label} that mean missing",
        list(dict.fromkeys([*values, *declared])),
        placeholder="Only blanks",
        accept_new_options=is_quantity,
        select_all=False,
        **controls.bound(f"model-missing-{name}", declared, declare),
    )
    treatment = (
        _IMPUTE if name in spec.impute else _KEEP if name in spec.keep_missing else _LEAVE_OUT
    )
    options = (
        [_LEAVE_OUT, _IMPUTE]
        if is_quantity and treatment != _KEEP
        else [_LEAVE_OUT, _KEEP, _IMPUTE]
    )
    right.segmented_control(
        f"Where {label} is missing",
        options,
        required=True,
        disabled=not lacking and treatment == _LEAVE_OUT,
        **controls.bound(f"model-treatment-{name}", treatment, treat),
    )


def _offered_values(cohort: Cohort, spec: ModelSpec, name: str) -> tuple[list[str], bool, bool]:
    """The values that could mean missing, whether it is a quantity, and whether any is missing."""
    values = column_values(cohort, name)
    is_quantity = is_number(values) and name not in spec.categorical and values.nunique() > 2
    if_imputed = resolved(cohort, spec.but(impute=[name], keep_missing=()))
    lacking = bool(known_values(cohort, if_imputed, name).isna().any())
    if is_quantity or values.nunique() > MAX_COVARIATE_LEVELS:
        return list(suspect_values(cohort, spec, name)), is_quantity, lacking
    return list(in_natural_order(values).categories), is_quantity, lacking


def _imputation_controls(work: Workspace, spec: ModelSpec) -> None:
    def tie(field: str, value: object) -> dict:
        return controls.bound(f"model-{field}", value, partial(panel.change, work, field))

    offered = [
        name for name in work.cached(offered_columns, work.cohort)[0] if name in work.cohort.columns
    ]
    further = [name for name in offered if name not in spec.covariates]
    left, middle, right = st.columns([3, 1, 1], gap="xsmall")
    left.multiselect(
        "Also impute from",
        list(dict.fromkeys([*further, *spec.impute_from])),
        placeholder="Only the covariates, age, sex, year and the outcome",
        help="Columns outside the model that predict the missing values, or who lacks them.",
        select_all=False,
        **tie("impute_from", list(spec.impute_from)),
    )
    middle.number_input(
        "Imputations", 2, MAX_IMPUTATIONS, step=5, **tie("imputations", spec.imputations)
    )
    right.number_input("Seed", 0, step=1, **tie("seed", spec.seed))

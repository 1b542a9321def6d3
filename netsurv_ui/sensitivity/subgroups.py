"""The forest plot of the gap by subgroup."""

import pandas as pd
import streamlit as st

from netsurv_core.analyses.sensitivity.choices import SensitivityChoices
from netsurv_core.analyses.sensitivity.subgroups import (
    subgroup_gaps,
    subgroups_sentence,
    usual_subgroups,
)
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.engine.gap import MIN_OTHER_DEATHS
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import variable_names
from netsurv_core.estimators.curve import MIN_EFFECTIVE_AT_RISK
from netsurv_core.exhibits.sensitivity.forests import subgroup_figure
from netsurv_ui import display
from netsurv_ui.controls import bound
from netsurv_ui.selection import default_split
from netsurv_ui.sensitivity import shared
from netsurv_ui.state import Workspace

_UNRELIABLE = (
    f" † Unreliable: the effective number at risk has fallen below {MIN_EFFECTIVE_AT_RISK}, or the "
    f"interval rests on fewer than {MIN_OTHER_DEATHS} other-cause deaths."
)


def draw(work: Workspace) -> None:
    main, side = shared.layout(work)
    with side:
        splits = _choose_splits(work)
    with main:
        table = shared.computed(work, _compute, work.everyone(), work.analysis.baseline(), splits)
        display.lead(subgroups_sentence(table))
        shared.say_what_applies(work)
        display.chart(subgroup_figure(table), "subgroups", None)
        display.caption(
            "Paired 95% intervals. Each p-value asks whether the gap differs between that column's "
            "reliable subgroups (Cochran's Q); none allows for the number of columns tried."
            + _UNRELIABLE
            * bool((table["gap"].notna() & ~table["reliable"]).any())
            + " A subgroup has no estimate when its follow-up ends before the horizon, or when it "
            "lacks an age group of the standard." * bool(table["gap"].isna().any())
        )
        display.download(table, "subgroups")


def _choose_splits(work: Workspace) -> tuple[Split, ...]:
    splits = work.choices(SensitivityChoices).subgroups
    if splits is None:
        splits = work.cached(usual_subgroups, work.everyone().cohort)
    current = {split.column: split for split in splits}

    def choose(columns: list[str]) -> None:
        chosen = [current.get(name) or default_split(work.cohort, name) for name in columns]
        work.choose(SensitivityChoices, subgroups=chosen)

    st.multiselect(
        "Subgroups by",
        list(dict.fromkeys([*variable_names(work.cohort), *current])),
        select_all=False,
        wrap=True,
        help="A number with many values is cut into thirds. Use only what is known at diagnosis.",
        **bound("subgroup-columns", list(current), choose),
    )
    return splits


def _compute(group: Group, analysis: Analysis, splits: tuple[Split, ...]) -> pd.DataFrame:
    progress = display.progress_bar("Estimating the gap in each subgroup")
    return subgroup_gaps(group, analysis, splits, progress)

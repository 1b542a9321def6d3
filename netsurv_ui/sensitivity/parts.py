"""Where the gap arises: its exact parts, and the gap within each subgroup."""

import streamlit as st

from netsurv_core.analyses.sensitivity.choices import SensitivityChoices
from netsurv_core.analyses.sensitivity.subgroups import usual_subgroups
from netsurv_core.data.analysis import Split
from netsurv_core.engine.grouping import variable_label
from netsurv_core.exhibits.sensitivity.parts import parts_exhibit
from netsurv_core.exhibits.sensitivity.subgroups import subgroups_exhibit
from netsurv_ui import controls
from netsurv_ui.selection import default_split, split_choices
from netsurv_ui.sensitivity import shared
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    main, side = shared.layout(work)
    with side:
        split = _choose_parts(work)
    with main:
        shared.show(work, parts_exhibit, split)
    folded = shared.folded("Does the gap differ between subgroups?", "subgroups")
    if folded.open:
        with folded:
            splits = _choose_subgroups(work)
            shared.show(work, subgroups_exhibit, splits, progress="Estimating each subgroup's gap")


def _choose_parts(work: Workspace) -> Split:
    split = work.choices(SensitivityChoices).parts

    def choose(chosen: Split) -> None:
        work.choose(SensitivityChoices, parts=chosen)

    st.selectbox(
        "Split the gap by",
        split_choices(work, split.column),
        format_func=variable_label,
        help="Use only what is known at diagnosis.",
        **controls.bound(
            "parts-column", split.column, lambda name: choose(default_split(work.cohort, name))
        ),
    )
    if split.cuts:
        st.text_input(
            "Cut at",
            help="Numbers between commas, such as 50, 70.",
            **controls.cuts(
                "parts-cuts", split.cuts, lambda at: choose(split.but(cuts=at or split.cuts))
            ),
        )
    return split


def _choose_subgroups(work: Workspace) -> tuple[Split, ...]:
    splits = work.choices(SensitivityChoices).subgroups
    if splits is None:
        splits = work.cached(usual_subgroups, work.everyone().cohort)
    current = {split.column: split for split in splits}

    def choose(columns: list[str]) -> None:
        chosen = [current.get(name) or default_split(work.cohort, name) for name in columns]
        work.choose(SensitivityChoices, subgroups=chosen)

    st.multiselect(
        "Subgroups by",
        split_choices(work, *current),
        format_func=variable_label,
        select_all=False,
        wrap=True,
        help="A number with many values is cut into thirds. Use only what is known at diagnosis.",
        **controls.bound("subgroup-columns", list(current), choose),
    )
    return splits

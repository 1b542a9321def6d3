"""What the tabs share: the question that each asks, what it needs, and a choice of factors."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.analyses.causes.factors import death_variables, title
from netsurv_core.data.analysis import Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.fractions import missing_review
from netsurv_core.engine.grouping import variable_names
from netsurv_ui import frame, selection
from netsurv_ui.controls import bound
from netsurv_ui.state import Workspace


def question(text: str) -> None:
    """What the results below it answer."""
    st.markdown(f"**{text}**")


def require_both_codings(work: Workspace) -> None:
    if problem := missing_review(work.cohort, work.analysis.definition):
        frame.lacks(f"This tab compares the official cause with a reviewed one. {problem}", "data")
        st.stop()


def choose_splits(
    work: Workspace,
    text: str,
    field: str,
    names: Sequence[str],
    usual: Callable[[Cohort], tuple[Split, ...]],
) -> tuple[Split, ...]:
    """A multiselect of variables. A number is cut as on Compare, or else into thirds."""
    chosen = getattr(work.choices(CauseChoices), field)
    splits = usual(work.cohort) if chosen is None else chosen
    known_names = {*variable_names(work.cohort), *death_variables(work.cohort)}
    current = {split.column: split for split in splits if split.column in known_names}
    known = {split.column: split for split in work.analysis.by} | current

    def split_on(name: str) -> Split:
        if name in death_variables(work.cohort):
            return Split(column=name)
        return known.get(name) or selection.default_split(work.cohort, name)

    def choose(columns: list[str]) -> None:
        work.choose(CauseChoices, **{field: [split_on(name) for name in columns]})

    st.multiselect(
        text,
        list(dict.fromkeys([*names, *current])),
        format_func=partial(title, work.cohort),
        select_all=False,
        wrap=True,
        **bound(f"cause-{field}", list(current), choose),
    )
    return tuple(current.values())

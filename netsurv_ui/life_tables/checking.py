"""The tab that checks the table: against the cohort's other-cause deaths, and against another."""

from functools import partial

import streamlit as st

from netsurv_core.analyses.life_tables.comparability import comparability
from netsurv_core.base.wording import signed
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.exhibits.life_tables.comparability import comparability_exhibit
from netsurv_ui import controls, display, exhibit_view, frame, navigation
from netsurv_ui.life_tables import comparing
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    if work.awaits_table:  # the question is above the tabs
        return
    frame.require_life_table(work)
    main, side = st.columns([3, 1], gap="medium")
    with side:
        controls.horizon(work)
    with main, display.errors_shown():
        if problem := missing_cause(work.cohort, work.analysis.cause, work.analysis.definition):
            needs = "Setting the patients' other-cause deaths against the table needs their causes."
            frame.lacks(f"{needs} {problem}", "data")
        else:
            with side:
                controls.coding(work)
            found = work.cached(comparability, work.everyone(), work.analysis.baseline())
            exhibit_view.show(comparability_exhibit(work.everyone(), work.analysis, found))
            if found.overall.observed:  # a ratio of zero would switch the table off
                with side:
                    _offer_inflation(work, found.inflation)
    st.subheader("Would another table change the result?", anchor=False)
    comparing.with_another_table(work)


def _offer_inflation(work: Workspace, inflation: float) -> None:
    is_set = (work.analysis.inflate, work.analysis.reallocate) == (inflation, 0)
    st.button(
        f"The inflation is {signed(inflation)}%"
        if is_set
        else f"Inflate the table by {signed(inflation)}%",
        type="primary",
        on_click=partial(work.change, inflate=inflation, reallocate=0.0),
        disabled=is_set,
        width="stretch",
    )
    display.caption("Sets Compare's inflation slider to this ratio, and its reallocation to zero.")
    if is_set:
        navigation.link("compare")

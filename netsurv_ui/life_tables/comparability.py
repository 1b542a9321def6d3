"""The tab that sets the cohort's own other-cause deaths against the life table."""

from functools import partial

import streamlit as st

from netsurv_core.analyses.life_tables.comparability import (
    age_pattern,
    comparability,
    comparability_sentence,
    comparability_table,
)
from netsurv_core.analyses.sensitivity.horizon import describe_design
from netsurv_core.base.wording import signed
from netsurv_core.exhibits.life_tables.building_figures import ratio_figure
from netsurv_ui import controls, display, frame, navigation, selection
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    frame.require_life_table(work)
    frame.require_cause(work)
    main, side = st.columns([3, 1], gap="medium")
    with side:
        controls.coding(work)
        controls.horizon(work)
    with main, display.errors_shown():
        found = work.cached(comparability, work.everyone(), work.analysis.baseline())
        display.lead(comparability_sentence(found))
        selection.say_what_applies(work, describe_design(work.analysis.but(standardise=None)))
        display.chart(ratio_figure(found), "mortality-ratio", None)
        display.table(comparability_table(found), "mortality-ratio")
        display.download(found.by_age, "mortality-ratio")
        caution = (
            "Cancer deaths certified as something else raise the ratio just as a poor table does. "
            "The table's own deaths from this cancer lower it a little."
        )
        display.bullets([age_pattern(found), caution, *found.notes])
        if found.overall.observed:  # a ratio of zero would switch the table off
            with side:
                _offer_inflation(work, found.inflation)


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

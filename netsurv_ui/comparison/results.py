"""What the Compare page shows: the exhibit, and the ways on from it."""

from functools import partial

import streamlit as st

from netsurv_core.analyses.comparison.curves import compare, helpful_age_limit
from netsurv_core.engine.grouping import AGE
from netsurv_core.exhibits.comparison.figure import MAX_PANELS
from netsurv_core.exhibits.comparison.text import why_unreliable
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_ui import navigation, selection
from netsurv_ui.state import Workspace

_QUICK_INTERVAL = 10_000  # patients


def is_quick(work: Workspace) -> bool:
    return len(work.cohort) <= _QUICK_INTERVAL and not work.analysis.by


def offer_remedies(work: Workspace, exhibit: Exhibit) -> None:
    """What could be done about the exhibit's warnings."""
    if exhibit.assumptions.warnings:
        navigation.link("life_tables", "Check the life table")
    analysis = work.analysis
    drawn = work.groups()[:MAX_PANELS]
    worst = next((one for one in drawn if why_unreliable(compare(one, analysis))), None)
    if worst and (limit := work.cached(helpful_age_limit, worst, analysis.but(reallocate=0.0))):
        st.button(
            f"Keep patients aged up to {limit} at diagnosis",
            on_click=partial(selection.set_filter, work, AGE, high=limit),
        )

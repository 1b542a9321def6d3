"""How good are the death certificates?"""

import streamlit as st

from netsurv_core.engine.fractions import missing_review
from netsurv_ui import display, frame
from netsurv_ui.causes import agreement, completeness, definitions, unknown

TABS = {
    "Agreement": agreement.overall,
    "Kappa by subgroup": agreement.kappa,
    "Odds of disagreement": agreement.odds,
    "Survival by coding": agreement.survival,
    "Definitions": definitions.draw,
    "Unknown causes": unknown.draw,
    "Completeness": completeness.draw,
}

with frame.page("Cause of death") as work:
    # Without two usable codings there is no agreement, so open on a tab that has a picture.
    first = "Definitions" if work.cohort.causes and missing_review(work.cohort) else "Agreement"
    tabs = st.tabs(list(TABS), default=first, key="cause-tab", on_change="rerun")
    for tab, draw in zip(tabs, TABS.values(), strict=True):
        if tab.open:
            with tab, display.errors_shown():
                draw(work)

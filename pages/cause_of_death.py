"""How good are the death certificates?"""

import streamlit as st

from netsurv_core.engine.fractions import missing_review
from netsurv_ui import display, frame
from netsurv_ui.causes import agreement, cancer_deaths, unknown

TABS = {
    "Certificate against review": agreement.overall,
    "Where they disagree": agreement.by_subgroup,
    "Cancer or other cause": cancer_deaths.draw,
    "Unknown causes": unknown.draw,
}

with frame.page("Cause of death") as work:
    # Without two usable codings there is no agreement, so open on a tab that has a picture.
    one_coding = work.cohort.causes and missing_review(work.cohort)
    first = "Cancer or other cause" if one_coding else None
    tabs = st.tabs(list(TABS), default=first, key="cause-tab", on_change="rerun")
    for tab, draw in zip(tabs, TABS.values(), strict=True):
        if tab.open:
            with tab, display.errors_shown():
                draw(work)

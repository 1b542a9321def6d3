"""What do I publish?"""

import streamlit as st

from netsurv_core.base.errors import NetsurvError
from netsurv_ui import display, frame
from netsurv_ui.registry import (
    actuarial,
    estimators,
    group_tests,
    outcomes,
    period,
    publication,
    trends,
)

TABS = {
    "Estimators": estimators,
    "Actuarial table": actuarial,
    "Cohort or period": period,
    "Trends": trends,
    "Of 100 patients": outcomes,
    "Compare groups": group_tests,
    "Publication table": publication,
}

with frame.page("Registry estimates") as work:
    frame.require_life_table(work)
    tabs = st.tabs(list(TABS), key="registry-tab", on_change="rerun")
    for tab, content in zip(tabs, TABS.values(), strict=True):
        if tab.open:
            with tab:
                top = st.empty()  # so that a refusal does not hide under half-drawn controls
                try:
                    content.draw(work)
                except NetsurvError as problem:
                    with top.container():
                        display.error(problem)

"""What do I publish?"""

import streamlit as st

from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_ui import display, frame
from netsurv_ui.registry import all_sites, by_group, completeness, other_methods, over_time, panel

# Each tab's views, of which one is shown at a time.
TABS = {
    "All sites": {"All sites": all_sites.draw},
    "By group": {"By group": by_group.draw},
    "Over time": {"Trends": over_time.trends, "Cohort or period": over_time.approaches},
    "Other methods": {
        "Estimators": other_methods.estimators,
        "Actuarial table": other_methods.actuarial,
        "Of 100 patients": other_methods.outcomes,
        "Your own table": other_methods.own_table,
        "Completeness": completeness.draw,
    },
}

with frame.page("Registry estimates") as work:
    tabs = st.tabs(list(TABS), key="registry-tab", on_change="rerun")
    for tab, (title, views) in zip(tabs, TABS.items(), strict=True):
        if not tab.open:
            continue
        with tab:
            view = panel.view(title, list(views))
        top = tab.empty()  # so that a refusal does not hide under half-drawn controls
        try:
            with tab:
                if views[view] is not completeness.draw:
                    frame.require_life_table(work)
                views[view](work)
        except NoEstimate as reason:
            with top:
                display.lead(str(reason))
        except NetsurvError as problem:
            with top:
                display.error(problem)

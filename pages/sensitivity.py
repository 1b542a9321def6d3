"""Which bias could explain the gap?"""

import streamlit as st

from netsurv_core.engine.fractions import missing_cause
from netsurv_ui import display, frame
from netsurv_ui.sensitivity import corrections, parts, scenarios, tipping

TABS = {
    "Where does the gap arise?": parts,
    "Which setting is more robust?": scenarios,
    "What would close the gap?": tipping,
    "Correct for a known bias": corrections,
}

with frame.page("Sensitivity") as work:
    frame.require_life_table(work)
    if problem := missing_cause(work.cohort, work.analysis.cause, work.analysis.definition):
        frame.lacks(
            f"{problem} So there is no gap to explain, but two of the published corrections need "
            "only relative survival.",
            "data",
        )
        corrections.draw(work)
    else:
        tabs = st.tabs(list(TABS), key="sensitivity-tab", on_change="rerun")
        for tab, part in zip(tabs, TABS.values(), strict=True):
            if tab.open:
                with tab, display.errors_shown():
                    part.draw(work)

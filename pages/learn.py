"""Why does any of this matter?"""

import streamlit as st

from netsurv_ui import frame
from netsurv_ui.teaching import laboratory, lesson

with frame.page("Learn") as work:
    parts = {"Lessons": lesson.draw, "Laboratory": laboratory.draw}
    # A widget's state goes with its page, and visitors come back here from trying a cohort.
    last = st.session_state.get("learn-last-tab", "Lessons")
    st.session_state["learn-last-tab"] = st.session_state.setdefault("learn-tab", last)
    tabs = st.tabs(list(parts), key="learn-tab", on_change="rerun")
    for tab, draw in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab:
                draw(work)

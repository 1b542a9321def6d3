"""Why does any of this matter?"""

from collections.abc import Callable
from functools import partial

import streamlit as st

from netsurv_core.analyses.teaching.lessons import LESSONS
from netsurv_ui import frame
from netsurv_ui.teaching import glossary, laboratory, lesson

with frame.page("Learn") as work:
    parts: dict[str, Callable[[], None]] = {
        f"{number} · {one.title}": partial(lesson.draw, one, work)
        for number, one in enumerate(LESSONS, 1)
    }
    parts |= {"Laboratory": partial(laboratory.draw, work), "Glossary": glossary.draw}
    # A widget's state goes with its page, and visitors come back here from trying a cohort.
    last = st.session_state.get("learn-last-tab", next(iter(parts)))
    st.session_state["learn-last-tab"] = st.session_state.setdefault("learn-tab", last)
    tabs = st.tabs(list(parts), key="learn-tab", on_change="rerun")
    for tab, draw in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab:
                draw()

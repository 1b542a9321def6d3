"""Which background mortality, and does it fit my patients?"""

import streamlit as st

from netsurv_ui import display, frame, table_choice
from netsurv_ui.life_tables import building, checking, derived, matching, overview, uploading

with frame.page("Life tables") as work:
    bundled, upload = st.columns([2, 3], gap="medium")
    with bundled, st.container(gap=None):
        table_choice.search_box(work, then=uploading.forget_problem)
        derived.way_back(work)
    with upload:
        uploading.upload_box(work)
    # One container whatever it holds, so that the tabs below keep their place.
    with st.container(gap="xsmall"):
        uploading.problem_with_upload(work)
        uploading.reading_options(work)
        if work.awaits_table:
            table_choice.explain(work)
            table_choice.keep_button(work)
        match_notes = matching.match_to_cohort(work)

    parts = {
        "Rates and coverage": lambda: overview.draw(work, match_notes),
        "Does it fit the patients?": lambda: checking.draw(work),
        "Build a table": lambda: building.draw(work),
    }
    tabs = st.tabs(list(parts), key="life-table-tab", on_change="rerun")
    for tab, draw in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab, display.errors_shown():
                draw()

"""Do the two settings agree, and what would make them?"""

import streamlit as st

from netsurv_core.analyses.comparison.curves import compare
from netsurv_core.exhibits.comparison.exhibit import comparison_exhibit
from netsurv_ui import display, exhibit_view, frame
from netsurv_ui.comparison import panel, results
from netsurv_ui.turns import in_turn

with frame.page("Compare") as work, in_turn(short=results.is_quick(work)):
    frame.require_life_table(work)
    main, side = st.columns([5, 2], gap="medium")
    with side:
        controls = panel.draw(work)
    # The table has a row of its own, so that on a narrow screen the sliders follow the figure.
    below = st.container()
    with main, display.errors_shown():
        exhibit = comparison_exhibit(work.groups(), work.analysis, controls.extra_methods)
        panel.describe_sliders(work, controls, exhibit.assumptions.uses_cause)
        exhibit_view.show(exhibit, below)
        with below:
            results.offer_remedies(work, exhibit)
        overall = compare(work.everyone(), work.analysis.baseline())
        if overall.has_gap and overall.quoted_years:
            panel.offer_tipping_points(work, controls, overall.quoted_years)

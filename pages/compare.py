"""Do the two settings agree, and what would make them?"""

import streamlit as st

from netsurv_ui import frame
from netsurv_ui.comparison import panel, results

with frame.page("Compare") as work:
    frame.require_life_table(work)
    main, side = st.columns([5, 2], gap="medium")
    # The table has a row of its own, so that on a narrow screen the sliders follow the figure.
    below = st.container()
    with side:
        extra_methods = panel.draw(work)
    with main:
        results.draw(work, extra_methods, below)
    with side:
        panel.offer_interactive_page(work)

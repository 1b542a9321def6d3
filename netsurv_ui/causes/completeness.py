"""The completeness calculator. It needs no cohort."""

import streamlit as st

from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.analyses.causes.completeness import Completeness
from netsurv_core.exhibits.causes.survival_figures import completeness_figure
from netsurv_ui import controls, display
from netsurv_ui.state import Workspace

_INPUTS = (
    ("unregistered", "Unregistered cases", 1),
    ("sampled", "Reviewed at random", 1),
    ("eligible", "Should have been registered", 0),
)


def draw(work: Workspace) -> None:
    main, side = st.columns([3, 1], gap="medium")
    with side:
        for field, label, least in _INPUTS:
            st.number_input(label, least, step=1, **controls.choice(work, CauseChoices, field))
        st.number_input(
            "Registered cases",
            1,
            value=None,
            step=1,
            placeholder="Optional",
            **controls.choice(work, CauseChoices, "registered"),
        )
    with main:
        chosen = work.choices(CauseChoices)
        result = Completeness(
            chosen.unregistered, chosen.sampled, chosen.eligible, chosen.registered
        )
        untouched = all(
            getattr(chosen, one[0]) == getattr(CauseChoices(), one[0]) for one in _INPUTS
        )
        display.lead(result.sentence)
        if untouched:
            display.info(
                "These are the published numbers of Barlow and others (2009), not your cohort's. "
                "Type your own."
            )
        if result.caution:
            display.warning(result.caution)
        display.chart(completeness_figure(result), "completeness", result.to_frame)
        display.caption(
            "Another source, such as hospital discharges, lists cases that the registry lacks, and "
            "a random sample of them is reviewed. The 95% interval is Wald's, with the "
            "finite-population correction. The calculator does not use the cohort."
        )

"""The completeness calculator. It needs no cohort."""

import streamlit as st

from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.exhibits.registry.completeness import completeness_exhibit
from netsurv_ui import controls, exhibit_view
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
        exhibit_view.show(completeness_exhibit(work.choices(CauseChoices)))

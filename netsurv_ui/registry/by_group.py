"""Net survival by group, and whether the groups differ."""

import streamlit as st

from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.exhibits.registry.group_curves import group_curves_exhibit, grouped_analysis
from netsurv_core.exhibits.registry.group_tests import tests_exhibit
from netsurv_ui import controls, display, exhibit_view, selection
from netsurv_ui.registry import panel
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    main, side, below = panel.layout()
    with side:
        panel.all_options(work)
        selection.split(work)
        if not work.analysis.by:
            display.caption("Until you choose, the groups are the stages or else the age groups.")
        st.toggle(
            "Age-standardise",
            help="To ICSS 1, unless another standard is chosen under Filters and options. Groups "
            "of age are never standardised.",
            **panel.choice(work, "standardise_groups"),
        )
        controls.horizon(work)
        panel.columns(
            work,
            "strata",
            "Stratify the tests by",
            "Compare only patients who are alike in these, such as within age groups.",
        )
    choices = work.choices(RegistryChoices)
    analysis = grouped_analysis(work.cohort, work.analysis, choices)
    with main:
        exhibit_view.show(
            work.cached(group_curves_exhibit, work.groups(analysis.by), analysis), below
        )
    with below, display.errors_shown():
        if len(analysis.by) > 1:
            panel.let_scroll("groups")
        exhibit_view.show(work.cached(tests_exhibit, work.everyone(), analysis, choices.strata))

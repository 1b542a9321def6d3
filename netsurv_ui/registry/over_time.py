"""Survival by year of diagnosis, and the approaches that predict it for the newest patients."""

import streamlit as st

from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.registry import back_test
from netsurv_core.exhibits.registry.trends import trend_measure, trends_exhibit
from netsurv_ui import design, exhibit_view, selection
from netsurv_ui.registry import panel
from netsurv_ui.state import Workspace


def trends(work: Workspace) -> None:
    main, side, below = panel.layout()
    with side:
        panel.more(work, design.conditional)
        selection.split(work)
        panel.method(work, work.everyone())
        panel.years(work)
        panel.window(work, "trend_window", "The years of diagnosis behind each point.")
        design.standard(work)
    measure = trend_measure(work.everyone(), work.analysis, work.choices(RegistryChoices))
    with main:
        exhibit_view.show(work.cached(trends_exhibit, work.groups(), measure), below)


def approaches(work: Workspace) -> None:
    main, side, below = panel.layout()
    choices = work.choices(RegistryChoices)
    with side:
        panel.more(work, design.standard, design.conditional)
        st.toggle(
            "Use a simulated registry",
            help="Thirty years of patients whose survival improves: enough to tell the approaches "
            "apart. It replaces your cohort in this view only.",
            **panel.choice(work, "simulated_registry"),
        )
        own = work.everyone() if choices.simulated_registry else panel.one_group(work)
        group, measure = back_test.what_to_predict(own, work.analysis, choices)
        panel.method(work, group)
        panel.years(work)
        panel.window(
            work,
            "prediction_window",
            "The years of diagnosis that cohort analysis uses, and the years of follow-up that "
            "period analysis uses.",
        )
        year = _known_until(work, group)
    with main:
        exhibit_view.show(work.cached(back_test.approaches_exhibit, group, measure, year))
    with below:
        st.subheader("Back-test", anchor=False)
        with st.spinner("Repeating the three analyses for each past year"):
            tested = work.cached(back_test.back_test_exhibit, group, measure)
        exhibit_view.show(tested)
        if not choices.simulated_registry:
            st.button(
                "See it on a simulated registry whose survival improves",
                on_click=lambda: work.choose(RegistryChoices, simulated_registry=True),
            )


def _known_until(work: Workspace, group: Group) -> int:
    diagnosed = group.whole.diagnosis_year
    first, last = int(diagnosed.min()), int(diagnosed.max())
    year = back_test.prediction_year(group, work.choices(RegistryChoices).known_until)
    if first < last:
        st.slider("Data to the end of", first, last, **panel.shown_as(work, "known_until", year))
    return year

"""Cohort, complete and period analysis: what each uses, and how well each has foretold."""

import numpy as np
import streamlit as st

from netsurv_core.analyses.registry import back_test
from netsurv_core.analyses.registry.back_test import Question
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.registry.period_figures import back_test_figure, lexis_figure
from netsurv_ui import design, display
from netsurv_ui.registry import panel
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    main, side = st.columns(panel.WIDTHS, gap="medium")
    simulated = work.choices(RegistryChoices).simulated_registry
    with side:
        panel.more(work, design.standard, design.conditional)
        st.toggle(
            "Use a simulated registry",
            help="Thirty years of patients whose survival improves: enough to tell the approaches "
            "apart. It replaces your cohort on this tab only.",
            **panel.choice(work, "simulated_registry"),
        )
        group = back_test.improving_registry() if simulated else panel.one_group(work)
        analysis = work.analysis.but(period=None)
        if simulated:
            analysis = analysis.but(definition=None)  # it may name the cohort's own columns
        method, years = panel.method(work, group), panel.years(work)
        window = panel.window(
            work,
            "prediction_window",
            "The years of diagnosis that cohort analysis uses, and the years of follow-up that "
            "period analysis uses.",
        )
        year = _known_until(work, group)
    question = Question(method, years, window, analysis)
    with main:
        predicted = work.cached(back_test.predictions, group, question, year)
        display.lead(back_test.predictions_sentence(predicted, question))
        if simulated:
            display.caption(back_test.describe_improving_registry(question.analysis))
        else:
            panel.say_settings(work, group, period=None)
        figure = lexis_figure(back_test.approaches_in(group, question, year), year, years)
        display.chart(figure, "approaches", None)
        display.table(back_test.predictions_table(predicted), "approaches")
        display.download(predicted, "approaches")
    _back_test(work, group, question, simulated)
    if not simulated:
        panel.notes(work, curve(group, method, analysis).notes)


def _known_until(work: Workspace, group: Group) -> int:
    first, last = (int(end(group.whole.diagnosis_year)) for end in (np.min, np.max))
    year = min(max(work.choices(RegistryChoices).known_until or last, first), last)
    if first < last:
        st.slider("Data to the end of", first, last, **panel.shown_as(work, "known_until", year))
    return year


def _back_test(work: Workspace, group: Group, question: Question, simulated: bool) -> None:
    st.subheader("Back-test", anchor=False)
    with st.spinner("Repeating the three analyses for each past year"):
        tested = work.cached(back_test.back_test, group, question)
    scored = back_test.scores(tested)
    display.lead(back_test.back_test_sentence(scored, question))
    if not simulated and back_test.too_few_years(scored):
        st.button(
            "See it on a simulated registry whose survival improves",
            on_click=lambda: work.choose(RegistryChoices, simulated_registry=True),
        )
    if scored["years_tested"].any():
        figure = back_test_figure(tested, f"{question.years}-year survival")
        display.chart(figure, "back-test", tested)
        display.table(back_test.scores_table(scored), "back-test")
        display.caption(
            "Differences are prediction minus outcome; a typical one is the root of their mean "
            "square. Each prediction uses only the patients, deaths and life-table years known by "
            "the end of its year."
        )

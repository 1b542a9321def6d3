"""Survival by year of diagnosis."""

import streamlit as st

from netsurv_core.analyses.registry import trends
from netsurv_core.analyses.registry.back_test import Question
from netsurv_core.base.errors import NoEstimate
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.registry.figures import trend_figure
from netsurv_core.exhibits.sentences import DAGGER_NOTE
from netsurv_ui import design, display, selection
from netsurv_ui.registry import panel
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    main, side = st.columns(panel.WIDTHS, gap="medium")
    with side:
        panel.more(work, design.conditional)
        selection.split(work)
        method, years = panel.method(work, work.everyone()), panel.years(work)
        window = panel.window(work, "trend_window", "The years of diagnosis behind each point.")
        design.standard(work)
    question = Question(method, years, window, work.analysis.but(period=None))
    with main:
        try:
            trend = work.cached(trends.trends, work.groups(), question)
        except NoEstimate as reason:
            display.lead(str(reason))
            return
        display.lead(trends.sentence(trend, question))
        panel.say_settings(work, period=None)
        if trend["estimate"].notna().any():
            display.chart(trend_figure(trend, method, f"{years}-year survival"), "trend", trend)
            panel.say_series_left_out(len(work.groups()))
    display.table(trends.printed_table(trend), "trend")
    display.caption(f"95% intervals in brackets. {DAGGER_NOTE} {trends.footnote(trend, question)}")
    panel.notes(work, curve(work.everyone(), method, question.analysis).notes)

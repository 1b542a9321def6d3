"""Pohar-Perme, the Ederers and Hakulinen side by side."""

import html

import streamlit as st

from netsurv_core.analyses.registry import side_by_side
from netsurv_core.exhibits.registry.figures import estimators_figure
from netsurv_core.exhibits.sentences import DAGGER_NOTE
from netsurv_ui import controls, design, display
from netsurv_ui.registry import panel
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    main, side = st.columns(panel.WIDTHS, gap="medium")
    with side:
        panel.more(work)
        group = panel.one_group(work)
        controls.horizon(work)
        design.standard(work)
        design.conditional(work)
        design.period(work)
    analysis = work.analysis
    with main:
        curves = side_by_side.side_by_side(group, analysis)
        display.lead(side_by_side.sentence(curves, analysis))
        panel.say_settings(work, group)
        if drawn := any(found.last_years for found in curves.values()):
            figure = estimators_figure(curves, side_by_side.plotted_years(analysis))
            display.chart(figure, "estimators", lambda: side_by_side.numbers(curves, analysis))
    if drawn:
        display.table(side_by_side.printed_table(curves, analysis), "estimators")
        display.caption(f"95% intervals in brackets; Pohar-Perme's is shaded. {DAGGER_NOTE}")
    years = side_by_side.last_reliable_years(curves["pohar-perme"], analysis)
    ages = work.cached(side_by_side.age_group_table, group, analysis, years)
    if ages is not None:
        display.table(ages, "age-groups")
    panel.notes(work, side_by_side.notes(group, list(curves), analysis))
    st.html(f'<ul class="netsurv-notes">{"".join(map(_when_right, curves))}</ul>')


def _when_right(name: str) -> str:
    advice = html.escape(side_by_side.WHEN_RIGHT[name])
    return f"<li><b>{panel.method_label(name)}.</b> {advice}</li>"

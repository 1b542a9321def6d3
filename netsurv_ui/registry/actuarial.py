"""The actuarial table, and whether it shows statistical cure."""

import streamlit as st

from netsurv_core.analyses.registry.actuarial import actuarial_table
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.wording import counted
from netsurv_core.exhibits.registry import actuarial_text
from netsurv_core.exhibits.registry.figures import interval_figure
from netsurv_ui import controls, design, display
from netsurv_ui.registry import panel
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    main, side = st.columns(panel.WIDTHS, gap="medium")
    with side:
        panel.more(work, design.period, design.conditional)
        group = panel.one_group(work)
        controls.horizon(work)
        st.selectbox(
            "Intervals of",
            (1, 3, 6, 12, 24),
            format_func=_width,
            **panel.choice(work, "interval_months"),
        )
    width = work.choices(RegistryChoices).interval_months / 12
    with main:
        try:
            table = work.cached(actuarial_table, group, work.analysis, width, work.analysis.horizon)
        except NoEstimate as reason:
            display.lead(str(reason))
            panel.say_settings(work, group, standardise=None)
            return
        display.lead(actuarial_text.sentence(table))
        panel.say_settings(work, group, standardise=None)
        display.chart(interval_figure(table), "actuarial", table)
    display.table(actuarial_text.printed_table(table), "actuarial")
    display.caption(
        "Each point is one interval; the opening sentence multiplies those that it spans. "
        "Greenwood's standard errors are in brackets, in points. Expected survival is Ederer II's; "
        "the download has Ederer I's too. † and open points: fewer than 10 are effectively at risk."
    )
    panel.notes(work, group.population.notes)


def _width(months: int) -> str:
    return counted(months, "month") if months < 12 else counted(months // 12, "year")

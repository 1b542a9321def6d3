"""The tab that compares the four rules for deaths of unknown cause."""

import streamlit as st

from netsurv_core.analyses.causes.unknown import RULES, compare_rules
from netsurv_core.exhibits.causes import text
from netsurv_core.exhibits.causes.survival_figures import rule_figure
from netsurv_ui import controls, display, frame
from netsurv_ui.causes import common
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    frame.require_cause(work)
    main, side = st.columns([3, 1], gap="medium")
    with side:
        st.radio(
            "Use on every page",
            list(RULES),
            format_func=RULES.__getitem__,
            **controls.setting(work, "unknown_rule"),
        )
        controls.horizon(work)
        display.caption(
            "Omitting drops those patients with all their follow-up. Apportioning splits each such "
            "death by the cancer share of known deaths in the same year of follow-up. Relative "
            "survival keeps everyone. The closest rule need not be the right one: it may only "
            "offset another error."
        )
    with main:
        frame.require_life_table(work)
        with st.spinner("Comparing the rules"):
            result = work.cached(compare_rules, work.everyone(), work.analysis.baseline())
        display.lead(text.rule_sentence(result))
        common.describe_settings(work)
        display.chart(rule_figure(result), "unknown-cause-rules", None)
        display.table(text.rule_table(result), "rules")
        display.caption(
            f"Actuarial survival by the {work.analysis.cause} cause, minus Ederer I relative "
            f"survival, in points, at each year's end up to {result.years:g}. These curves are "
            "neither weighted nor age-standardised, so they differ from those on Compare."
        )
        with st.container(horizontal=True):
            display.download(result.survival, "unknown-cause-rules")
            display.download(result.scores.reset_index(), "rule-distances", "Download the table")

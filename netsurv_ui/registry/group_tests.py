"""Whether groups differ in net survival."""

import streamlit as st

from netsurv_core.analyses.registry import side_by_side
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.analyses.registry.group_tests import compare_groups
from netsurv_core.data.analysis import Split
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.registry import group_tests_text
from netsurv_core.exhibits.registry.figures import groups_figure
from netsurv_ui import controls, design, display, selection
from netsurv_ui.registry import panel
from netsurv_ui.state import Workspace

_AGE_GROUPS = (Split(column="age_group"),)
_LEVEL = 0.05


def draw(work: Workspace) -> None:
    main, side = st.columns(panel.WIDTHS, gap="medium")
    below = st.container()
    with side:
        panel.more(work, design.period, design.conditional)
        selection.split(work)
        panel.columns(
            work,
            "strata",
            "Stratify by",
            "Compare only patients who are alike in these, such as within age groups.",
        )
        controls.horizon(work)
    analysis = work.analysis.but(by=work.analysis.by or _AGE_GROUPS, standardise=None)
    strata = work.choices(RegistryChoices).strata
    with main, display.errors_shown():
        asked = (analysis.by, strata, analysis.horizon, None, analysis)
        tests = work.cached(compare_groups, work.cohort, work.table, *asked)
        display.lead(group_tests_text.sentence(tests, analysis, strata))
        if (tests["p"] < _LEVEL).any() and (tests["p"] >= _LEVEL).any():
            display.caption(
                "The log-rank test, which uses the recorded causes, gives the other answer at the "
                f"{_LEVEL:.0%} level. Both are in the table below."
            )
        if not work.analysis.by:
            display.caption("Age groups are compared until you choose a column under Split by.")
        panel.say_settings(work, standardise=None)
        curves = {
            one.label: curve(one, "pohar-perme", analysis) for one in work.groups(analysis.by)
        }
        figure = groups_figure(curves, side_by_side.plotted_years(analysis))
        display.chart(figure, "groups", lambda: side_by_side.numbers(curves, analysis, "group"))
        display.caption("Pohar-Perme estimates, drawn faintly where they are unreliable.")
        panel.say_series_left_out(len(curves))
        display.table(group_tests_text.printed_table(tests), "tests")
        display.download(lambda: group_tests_text.exact_p(tests), "tests")
        with below:
            panel.notes(work, tests.attrs["notes"])

"""The estimators side by side, the actuarial table, crude probabilities, and a table to order."""

import streamlit as st

from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.base.wording import counted
from netsurv_core.engine.fractions import has_cause
from netsurv_core.exhibits.registry.actuarial import actuarial_exhibit
from netsurv_core.exhibits.registry.estimators import estimators_exhibits, net_methods
from netsurv_core.exhibits.registry.outcomes import SETTINGS, outcomes_exhibit
from netsurv_core.exhibits.registry.own_table import own_table_exhibit
from netsurv_core.report.document import Section, document_of
from netsurv_core.report.workbook import workbook
from netsurv_ui import controls, design, display, exhibit_view, frame
from netsurv_ui.registry import panel
from netsurv_ui.state import Workspace


def estimators(work: Workspace) -> None:
    main, side, below = panel.layout()
    with side:
        panel.more(work)
        group = panel.one_group(work)
        controls.horizon(work)
        design.standard(work)
        design.conditional(work)
        design.period(work)
    curves, *age_groups = work.cached(estimators_exhibits, group, work.analysis)
    with main:
        exhibit_view.show(curves, below)
    with below:
        for exhibit in age_groups:
            exhibit_view.show(exhibit)


def actuarial(work: Workspace) -> None:
    main, side, below = panel.layout()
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
    months = work.choices(RegistryChoices).interval_months
    with main:
        exhibit_view.show(work.cached(actuarial_exhibit, group, work.analysis, months), below)


def outcomes(work: Workspace) -> None:
    main, side, below = panel.layout()
    with side:
        panel.all_options(work)
        group = panel.one_group(work)
        years = panel.years(work)
        with_cause = has_cause(group.cohort, work.analysis)
        setting = work.choices(RegistryChoices).crude_setting if with_cause else "relative"
        st.radio(
            "Tell the causes apart by",
            list(SETTINGS),
            format_func=SETTINGS.__getitem__,
            disabled=not with_cause,
            **panel.shown_as(work, "crude_setting", setting),
        )
        controls.horizon(work)
    with main:
        exhibit_view.show(
            work.cached(outcomes_exhibit, group, work.analysis, setting, years), below
        )
    if not with_cause:
        with below:
            frame.lacks("With a cause of death, these can be worked out from that too.", "data")


def own_table(work: Workspace) -> None:
    main, side, _ = panel.layout()
    with side:
        panel.more(work, design.period, design.conditional)
        choices = _table_controls(work)
        design.standard(work)
    with main, display.errors_shown():
        with st.spinner("Estimating each group"):
            table = work.cached(own_table_exhibit, work.everyone(), work.analysis, choices)
        exhibit_view.show(table)
        panel.file_button(
            "Workbook (xlsx)",
            lambda: workbook(document_of(table.title, [Section(table.title, [table])])),
            "netsurv-publication.xlsx",
        )


def _table_controls(work: Workspace) -> RegistryChoices:
    """Returns the table's own choices alone, so that no other view's make it start again."""
    chosen = work.choices(RegistryChoices)
    panel.columns(work, "table_by", "Rows by", "One row for each combination of these columns.")
    names = net_methods(work.everyone(), work.analysis)
    st.multiselect(
        "Estimators",
        names,
        format_func=panel.method_label,
        select_all=False,
        **panel.shown_as(
            work, "table_methods", [one for one in chosen.table_methods if one in names]
        ),
    )
    panel.times(
        "registry-table_years",
        chosen.table_years,
        lambda at: work.choose(RegistryChoices, table_years=at),
    )
    st.number_input(
        "Suppress counts below",
        0,
        help="Hides small counts, and the estimates that rest on them, here and in the downloads. "
        "At 0 nothing is hidden.",
        **panel.choice(work, "suppress_below"),
    )
    return RegistryChoices(
        table_by=chosen.table_by,
        table_methods=chosen.table_methods,
        table_years=chosen.table_years,
        suppress_below=chosen.suppress_below,
    )


def _width(months: int) -> str:
    return counted(months, "month") if months < 12 else counted(months // 12, "year")

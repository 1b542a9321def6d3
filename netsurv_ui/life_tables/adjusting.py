"""The tools that change the table in use: without the cancer, and by deprivation."""

import streamlit as st

from netsurv_core.analyses.life_tables.choices import TableChoices
from netsurv_core.analyses.life_tables.deprivation import (
    level_ratios,
    ratios_frame,
    ratios_in_file,
    with_ratios,
)
from netsurv_core.analyses.life_tables.examples import example_shares
from netsurv_core.analyses.life_tables.without_cancer import without_cancer
from netsurv_core.base.exports import to_csv
from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables.counts import read_shares
from netsurv_ui import display
from netsurv_ui.life_tables import comparing, derived, inputs
from netsurv_ui.ratios import RatioEditor
from netsurv_ui.state import Workspace
from netsurv_ui.uploads import uploader

_SHARES, _RATIOS = "without-cancer", "by-level"
_SHARES_LAYOUT = (
    "The population's deaths: sex, year, age, cancer_deaths and all_deaths. One column named share "
    "can replace the last two. One year's figures may serve for all years."
)
_RATIOS_LAYOUT = "One row a level: a column named as in the cohort, ratio, and perhaps from_age."


def remove_the_cancer(work: Workspace) -> None:
    display.caption(
        "A general table counts deaths from this cancer as background mortality, which matters for "
        "common cancers in the old. This tool takes them out of the table in use."
    )
    if work.awaits_table:
        return
    main, side = st.columns([3, 1], gap="medium")
    actions = side.container(gap="xsmall")
    with side:
        given = inputs.upload_box(
            _SHARES, "The cancer's share of deaths", _SHARES_LAYOUT, example_shares()
        )
    with main, display.errors_shown():
        shares = inputs.read(given, example_shares(), read_shares)
        if shares is None:
            return
        table = derived.latest(
            _SHARES, without_cancer, derived.starting_table(work, _SHARES), shares
        )
        with actions:
            derived.offer(work, _SHARES, table)
        comparing.what_it_changes(work, _SHARES, table)


def by_deprivation(work: Workspace) -> None:
    display.caption(
        "This tool gives each level of a column, such as deprivation, the rates of the table in "
        "use times a ratio of its own."
    )
    if work.awaits_table:
        return
    main, side = st.columns([3, 1], gap="medium")
    actions, settings = side.container(gap="xsmall"), side.container()
    with side, display.errors_shown():
        _upload_ratios(work)
    before = derived.starting_table(work, _RATIOS)
    with main, display.errors_shown():
        ratios = work.cached(level_ratios, work.cohort, before, work.choices(TableChoices).ratios)
        editor = RatioEditor(
            "table-ratio",
            ratios,
            lambda: work.choices(TableChoices).ratios,
            lambda edited: work.choose(TableChoices, ratios=edited),
        )
        with settings:
            editor.column(work)
        if not ratios.column:
            display.info("Choose the column of deprivation, or any other with 2 to 20 values.")
            return
        with (
            settings,
            st.popover("Edit the ratios", width="stretch"),
            st.container(width=440, gap="xxsmall"),
        ):
            editor.age_cuts()
            editor.grid()
        with side:
            inputs.download_template(
                Source("ratios.csv", to_csv(ratios_frame(ratios), "%g").encode())
            )
        table = derived.latest(_RATIOS, with_ratios, before, ratios)
        with actions:
            derived.offer(work, _RATIOS, table)
        comparing.what_it_changes(work, _RATIOS, table, by=ratios.column)


def _upload_ratios(work: Workspace) -> None:
    given = inputs.current(_RATIOS)
    if sources := uploader(
        "Mortality ratios", f"table-ratios-{given.uploads}", help=_RATIOS_LAYOUT
    ):
        work.choose(TableChoices, ratios=ratios_in_file(sources[0], work.cohort))
        given.keep(uploads=given.uploads + 1)
        st.rerun()

"""Crude probabilities of death, as a hundred patients and over time."""

import streamlit as st

from netsurv_core.analyses.registry import outcomes, side_by_side
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.analyses.registry.outcomes import Outcomes
from netsurv_core.data.analysis import Analysis
from netsurv_core.exhibits.registry.outcome_figures import hundred_figure, stacked_figure
from netsurv_core.exhibits.sentences import DAGGER_NOTE
from netsurv_ui import controls, display, frame
from netsurv_ui.registry import panel
from netsurv_ui.state import Workspace


def draw(work: Workspace) -> None:
    main, side = st.columns(panel.WIDTHS, gap="medium")
    analysis = work.analysis
    with side:
        panel.all_options(work)
        group = panel.one_group(work)
        years = panel.years(work)
        by_setting = outcomes.outcomes(group, analysis)
        found = by_setting[_setting(work, list(by_setting))]
        controls.horizon(work)
    with main:
        display.lead(outcomes.sentence(found, years, analysis))
        panel.say_settings(work, group)
        if not found.cancer.last_years:
            return
        _pictures(found, years, analysis)
    times = sorted({years, *side_by_side.printed_years(analysis)})
    display.table(outcomes.printed_table(by_setting, times), "crude")
    display.caption(
        "Unlike net survival, these are real-world chances: a patient who dies of one cause cannot "
        "die of the other. Years lost are for each patient, up to that time; they are the areas in "
        "the figure. The 95% intervals take the life table and the patients' ages as given, so "
        f"they are narrow for its other causes. {DAGGER_NOTE}"
    )
    display.download(lambda: outcomes.numbers(by_setting, times), "crude-table")
    panel.notes(work, [note for one in by_setting.values() for note in one.cancer.notes])
    if len(by_setting) == 1:
        frame.lacks("With a cause of death, these can be worked out from that too.", "data")


def _setting(work: Workspace, settings: list[str]) -> str:
    chosen: str = work.choices(RegistryChoices).crude_setting
    chosen = chosen if chosen in settings else settings[0]
    st.radio(
        "Tell the causes apart by",
        list(outcomes.SETTINGS),
        format_func=outcomes.SETTINGS.__getitem__,
        disabled=len(settings) == 1,
        **panel.shown_as(work, "crude_setting", chosen),
    )
    return chosen


def _pictures(found: Outcomes, years: int, analysis: Analysis) -> None:
    people = found.of_100(years) if years > analysis.conditional else None
    rooms = st.columns([1, 2] if people else 1)
    if people:
        with rooms[0]:
            display.chart(hundred_figure(people, found.setting), "hundred", None)
    times = side_by_side.plotted_years(analysis)
    with rooms[-1]:
        display.chart(
            stacked_figure(found, times, years),
            "crude",
            lambda: outcomes.numbers({found.setting: found}, list(times)),
        )

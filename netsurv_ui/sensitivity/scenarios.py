"""The Geneva scenarios: their figure, their table and the editing of them."""

from functools import partial

import streamlit as st

from netsurv_core.analyses.sensitivity.choices import MAX_SEED, GenevaChoices, SensitivityChoices
from netsurv_core.analyses.sensitivity.draws import DRAWS
from netsurv_core.analyses.sensitivity.geneva import Geneva, geneva_scenarios
from netsurv_core.analyses.sensitivity.ratios import Ratios, chosen_ratios
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.sensitivity.figures import Lines, geneva_figure
from netsurv_core.exhibits.sensitivity.geneva_text import (
    deaths_frame,
    deaths_table,
    geneva_sentence,
)
from netsurv_core.exhibits.sentences import DAGGER_NOTE
from netsurv_ui import display
from netsurv_ui.controls import bound
from netsurv_ui.ratios import RatioEditor
from netsurv_ui.sensitivity import shared
from netsurv_ui.state import Workspace

_LINES: tuple[Lines, ...] = ("both", "smoothed", "raw")


def draw(work: Workspace) -> None:
    main, side = shared.layout(work)
    choices = work.choices(SensitivityChoices).geneva
    with side:
        lines = st.segmented_control(
            "Curves",
            _LINES,
            default="both",
            format_func=str.capitalize,
            required=True,
            key="geneva-lines",
            persist_state="session",
            width="stretch",
        )
        editors = st.container()
        st.button(
            "Restore the defaults",
            on_click=partial(work.choose, SensitivityChoices, geneva=GenevaChoices()),
            disabled=choices == GenevaChoices(),
            type="tertiary",
        )
        ratios = work.cached(chosen_ratios, work.cohort, work.table, choices)
    with editors:
        with st.popover("Edit A: the ratios", width="stretch"):
            _edit_ratios(work, ratios)
        with st.popover("Edit B: the percentages", width="stretch"), st.container(width=340):
            _edit_draws(work, choices)
        if ratios.illustrative:
            display.caption(
                "The default ratios are illustrative, not published values. Enter your "
                "own before you quote A1 or A2."
            )
        if not ratios.column:
            display.caption("A1 needs a column such as deprivation. Choose one under Edit A.")
    with main:
        found = shared.computed(
            work, _compute, work.everyone(), work.analysis.baseline(), ratios, choices
        )
        _results(work, found, lines)


def _compute(group: Group, analysis: Analysis, ratios: Ratios, choices: GenevaChoices) -> Geneva:
    progress = display.progress_bar("Running the scenarios and their draws")
    return geneva_scenarios(group, analysis, ratios, choices, progress)


def _results(work: Workspace, found: Geneva, lines: Lines) -> None:
    display.lead(geneva_sentence(found))
    shared.say_what_applies(work)
    display.chart(geneva_figure(found, lines), "scenarios", None)
    display.table(deaths_table(found), "scenario-deaths")
    doubtful = not all(one.reliable.all() for one in found.scenarios.values())
    display.caption(
        "The gap is cause-specific minus relative survival. "
        + "Bold lines are lowess-smoothed. " * (lines != "raw")
        + f"Bands and brackets hold the central 95% of {DRAWS} random draws: they show how much it "
        "matters which deaths move, and are not confidence intervals. Deaths are counted over all "
        "follow-up, and the life table's figure is for deaths from other causes."
        + f" {DAGGER_NOTE} Only a faint raw line goes on from there."
        * doubtful
    )
    display.bullets([*found.notes, *work.everyone().deaths(work.analysis).notes])
    with st.container(horizontal=True):
        display.download(found.to_frame, "scenarios", "Download the curves")
        display.download(partial(deaths_frame, found), "scenario-deaths", "Download the deaths")


def _edit_ratios(work: Workspace, ratios: Ratios) -> None:
    editor = RatioEditor(
        "geneva-ratio",
        ratios,
        lambda: work.choices(SensitivityChoices).geneva,
        lambda edited: work.choose(SensitivityChoices, geneva=edited),
    )
    with st.container(width=440, gap="xxsmall"):
        left, right = st.columns(2)
        with left:
            editor.column(work)
        with right:
            editor.age_cuts()
        editor.grid()
        display.caption(
            "A1 multiplies background mortality by each patient's ratio, and A2 by the highest. "
            "The defaults rise from the first level to the last, whatever those mean."
        )


def _edit_draws(work: Workspace, choices: GenevaChoices) -> None:
    def set_percent(index: int, value: float) -> None:
        percents = list(work.choices(SensitivityChoices).geneva.percents)
        percents[index] = value
        shared.change(work, "geneva", percents=percents)

    cells = [*st.columns(2), *st.columns(2)]
    for index, (cell, percent) in enumerate(zip(cells, choices.percents, strict=True)):
        tie = bound(f"geneva-percent-{index}", float(percent), partial(set_percent, index))
        cell.number_input(f"B{index + 1}, %", -100.0, 100.0, step=5.0, format="%g", **tie)
    display.caption(
        "The share of other-cause deaths that become cancer deaths. Below zero, that share of "
        "cancer deaths become other-cause deaths."
    )
    left, right = st.columns(2)
    left.number_input("Seed", 0, MAX_SEED, **shared.field(work, "geneva", "seed"))
    right.number_input(
        "Smoothing, %",
        5.0,
        100.0,
        step=5.0,
        format="%g",
        help="The share of each curve that lowess uses around each point, for A and B alike.",
        **shared.field(work, "geneva", "span"),
    )

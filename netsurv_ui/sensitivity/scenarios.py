"""Which setting is more robust: the Geneva scenarios, their table, figure and editing."""

from functools import partial

import streamlit as st

from netsurv_core.analyses.sensitivity.choices import MAX_SEED, GenevaChoices, SensitivityChoices
from netsurv_core.analyses.sensitivity.geneva import starting_point
from netsurv_core.analyses.sensitivity.geneva_sites import GENEVA_SITES
from netsurv_core.analyses.sensitivity.ratios import Ratios, chosen_ratios
from netsurv_core.data.analysis import Split
from netsurv_core.engine.fractions import missing_review
from netsurv_core.engine.grouping import variable_label
from netsurv_core.exhibits.sensitivity.figures import Lines
from netsurv_core.exhibits.sensitivity.robustness import robustness_exhibit
from netsurv_core.exhibits.sensitivity.scenarios import scenarios_exhibit
from netsurv_ui import display
from netsurv_ui.controls import bound
from netsurv_ui.ratios import RatioEditor
from netsurv_ui.selection import default_split, split_choices
from netsurv_ui.sensitivity import shared
from netsurv_ui.state import Workspace

_LINES: tuple[Lines, ...] = ("both", "smoothed", "raw")
# The two choices of sites that are not columns. A column's name never starts with a space.
_ONE_COHORT, _FOUR_EXAMPLES = " Nothing", " The four Geneva examples"
_RUNNING = "Running the scenarios and their draws"


def draw(work: Workspace) -> None:
    main, side = shared.layout(work, with_coding=False)
    choices, usual = work.choices(SensitivityChoices), SensitivityChoices().geneva
    with side:
        _choose_cause(work, choices.geneva)
        _choose_sites(work)
        editors = st.container()
        st.button(
            "Restore the defaults",
            on_click=partial(work.choose, SensitivityChoices, geneva=usual),
            disabled=choices.geneva == usual,
            type="tertiary",
        )
        ratios = work.cached(chosen_ratios, work.cohort, work.table, choices.geneva)
    with editors:
        with st.popover("Edit A: the life table", width="stretch"):
            _edit_ratios(work, ratios)
        with st.popover("Edit B: the causes", width="stretch"), st.container(width=340):
            _edit_draws(work, choices.geneva)
    with main:
        shared.show(
            work, robustness_exhibit, ratios, choices.geneva, choices.sites, progress=_RUNNING
        )
    folded = shared.folded("Does any scenario close the gap? The gap over time", "scenarios")
    if folded.open:
        with folded:
            lines = st.segmented_control(
                "Curves",
                _LINES,
                default="both",
                format_func=str.capitalize,
                required=True,
                key="geneva-lines",
                persist_state="session",
            )
            shared.show(work, scenarios_exhibit, ratios, choices.geneva, lines, progress=_RUNNING)


def _choose_cause(work: Workspace, choices: GenevaChoices) -> None:
    if missing_review(work.cohort, work.analysis.definition):
        return
    st.segmented_control(
        "Cause to start from",
        ("official", "reviewed"),
        format_func=str.capitalize,
        required=True,
        width="stretch",
        help="The Geneva studies started from the reviewed cause. This holds for this tab alone.",
        **bound(
            "geneva-cause",
            starting_point(work.everyone(), work.analysis, choices).cause,
            lambda cause: shared.change(work, "geneva", cause=cause),
        ),
    )


def _choose_sites(work: Workspace) -> None:
    sites = work.choices(SensitivityChoices).sites
    current = sites.column if isinstance(sites, Split) else _FOUR_EXAMPLES if sites else _ONE_COHORT
    examples = [_FOUR_EXAMPLES] if work.example in GENEVA_SITES else []

    def choose(name: str) -> None:
        special = {_ONE_COHORT: None, _FOUR_EXAMPLES: "geneva"}
        chosen = special[name] if name in special else default_split(work.cohort, name)
        work.choose(SensitivityChoices, sites=chosen)

    st.selectbox(
        "Side by side",
        list(dict.fromkeys([_ONE_COHORT, *examples, *split_choices(work), current])),
        format_func=lambda name: variable_label(name).strip(),
        help="One column of the table for each cancer site, or for each level of any column.",
        **bound("robustness-sites", current, choose),
    )


def _edit_ratios(work: Workspace, ratios: Ratios) -> None:
    editor = RatioEditor(
        "geneva-ratio",
        ratios,
        lambda: work.choices(SensitivityChoices).geneva,
        lambda edited: work.choose(SensitivityChoices, geneva=edited),
    )
    with st.container(width=520, gap="xxsmall"):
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

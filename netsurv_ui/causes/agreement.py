"""The tabs that compare the official cause with the reviewed one."""

import streamlit as st

from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.analyses.causes.concordance import (
    MIN_DEATHS,
    Pairs,
    concordance,
    kappa_by_subgroup,
    pair_up,
)
from netsurv_core.analyses.causes.discordant import discordant_causes
from netsurv_core.analyses.causes.factors import factor_names, usual_factors, usual_subgroups
from netsurv_core.analyses.causes.odds import odds_of_disagreement
from netsurv_core.analyses.causes.survival import difference_by_subgroup, survival_by_coding
from netsurv_core.data.analysis import Split
from netsurv_core.engine.grouping import variable_names
from netsurv_core.exhibits.causes import agreement_figures as figures
from netsurv_core.exhibits.causes import text
from netsurv_core.exhibits.causes.survival_figures import coding_figure, subgroup_difference_figure
from netsurv_ui import controls, display, frame
from netsurv_ui.causes import common
from netsurv_ui.state import Workspace


def overall(work: Workspace) -> None:
    pairs = _pairs(work)
    table, causes = pairs.table(), work.cached(discordant_causes, pairs)
    analysis = work.analysis.but(by=())
    display.lead(text.agreement_sentence(table))
    common.describe_settings(work, counts_deaths=True)
    left, right = st.columns(2, gap="large")
    with left:
        picture = figures.two_by_two_figure(table)
        display.chart(picture, "agreement", lambda: concordance(pairs.cohort, analysis))
    with right:
        if table.discordant:
            display.chart(figures.discordant_figure(causes), "discordant-deaths", causes)
    display.table(text.agreement_table(table), "agreement")
    display.caption(
        "Sensitivity and specificity take the reviewed cause as the truth. Each shaded area is in "
        f"proportion to its count. 95% intervals in brackets. {pairs.unknown_note}"
    )
    if table.discordant:
        with st.expander("The discordant deaths, cause by cause"):
            display.caption(text.discordant_sentence(causes))
            display.table(text.discordant_table(causes), "discordant")


def kappa(work: Workspace) -> None:
    pairs = _pairs(work)
    main, side = st.columns([3, 1], gap="medium")
    with side:
        splits = _choose_factors(work)
        display.caption(
            "The trend is a variance-weighted line through the groups in their order, and is "
            f"tested only where they have one. Groups with under {MIN_DEATHS} deaths are hollow, "
            "and take no part in the tests. The grey line is kappa for all deaths."
        )
    with main:
        subgroups = work.cached(kappa_by_subgroup, pairs, splits)
        display.lead(text.kappa_sentence(subgroups))
        common.describe_settings(work, counts_deaths=True)
        display.chart(figures.kappa_figure(subgroups), "kappa", subgroups.to_frame)
        if splits:
            display.table(text.kappa_tests_table(subgroups), "kappa-tests")
        display.bullets([*subgroups.notes, pairs.unknown_note])


def odds(work: Workspace) -> None:
    pairs = _pairs(work)
    main, side = st.columns([3, 1], gap="medium")
    with side:
        splits = _choose_factors(work)
        adjusted = st.toggle(
            "Adjust for each other", **controls.choice(work, CauseChoices, "adjusted")
        )
        display.caption(
            "Logistic regression of whether the two codings differ. Each factor's reference is "
            "its largest group. The counts are discordant deaths of all deaths."
        )
    with main:
        rows = work.cached(odds_of_disagreement, pairs, splits, adjusted)
        display.lead(text.odds_sentence(rows, adjusted))
        common.describe_settings(work, counts_deaths=True)
        display.chart(figures.odds_figure(rows), "odds-of-disagreement", rows)
        display.bullets([*text.why_no_odds(rows), pairs.unknown_note])


def survival(work: Workspace) -> None:
    common.require_both_codings(work)
    frame.require_life_table(work)
    analysis = work.analysis.baseline()
    main, side = st.columns([3, 1], gap="medium")
    with side:
        controls.horizon(work)
        names = variable_names(work.cohort)
        splits = common.choose_splits(work, "Subgroups", "subgroups", names, usual_subgroups)
        display.caption(
            "Weighted cause-specific survival. Both curves come from the same patients, so the "
            "interval of their difference is paired. A hollow marker rests on too few patients."
        )
    with main:
        with st.spinner("Estimating survival under each coding"):
            result = work.cached(survival_by_coding, work.everyone(), analysis)
        display.lead(text.coding_sentence(result))
        common.describe_settings(work)
        display.chart(coding_figure(result), "survival-by-coding", result.over_time)
        if splits:
            with st.spinner("Estimating each subgroup"):
                rows = work.cached(
                    difference_by_subgroup, work.cohort, work.table, analysis, splits, result.years
                )
            picture = subgroup_difference_figure(rows, result.years)
            display.chart(picture, "difference-by-subgroup", rows)
        display.bullets(result.notes)


def _pairs(work: Workspace) -> Pairs:
    common.require_both_codings(work)
    return work.cached(pair_up, work.cohort, work.analysis.baseline())


def _choose_factors(work: Workspace) -> tuple[Split, ...]:
    names = factor_names(work.cohort)
    return common.choose_splits(work, "Factors", "factors", names, usual_factors)

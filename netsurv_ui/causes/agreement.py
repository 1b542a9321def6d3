"""The tabs that compare the official cause with the reviewed one."""

import streamlit as st

from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.analyses.causes.factors import factor_names, usual_factors, usual_subgroups
from netsurv_core.engine.grouping import grouping_names
from netsurv_core.exhibits.causes import agreement, survival
from netsurv_ui import controls, display, exhibit_view, frame
from netsurv_ui.causes import common
from netsurv_ui.state import Workspace

_MEASURES = {
    "Kappa": "Agreement beyond chance in each group.",
    "Kappa within follow-up": "The same among those who died equally long after diagnosis.",
    "Odds of disagreement": "Each factor's effect, with the others held equal if you wish.",
}


def overall(work: Workspace) -> None:
    common.question("How often does the death certificate agree with the registry's review?")
    common.require_both_codings(work)
    table = work.cached(agreement.agreement_exhibit, work.cohort, work.analysis)
    discordant = work.cached(agreement.discordant_exhibit, work.cohort, work.analysis)
    display.lead(table.sentence)
    for column, exhibit in zip(st.columns(2, gap="large"), (table, discordant), strict=True):
        if exhibit.has_figure:
            with column:
                exhibit_view.figure(exhibit)
    exhibit_view.details(table)
    if discordant.has_figure:
        with st.expander("The discordant deaths, cause by cause"):
            display.lead(discordant.sentence)
            exhibit_view.details(discordant)
    _survival(work)


def _survival(work: Workspace) -> None:
    common.question("Does the review change survival?")
    if work.analysis.weights == "life-table":
        frame.require_life_table(work)
    main, side = st.columns([3, 1], gap="medium")
    with side:
        controls.horizon(work)
        names = work.cached(grouping_names, work.cohort)
        splits = common.choose_splits(work, "Subgroups", "subgroups", names, usual_subgroups)
    with main, st.spinner("Estimating survival under each coding"):
        everyone, analysis = work.everyone(), work.analysis
        exhibits = [work.cached(survival.coding_exhibit, everyone, analysis)]
        if splits:
            by_subgroup = survival.coding_by_subgroup_exhibit
            exhibits.append(work.cached(by_subgroup, work.cohort, everyone, analysis, splits))
    with main:
        for exhibit in exhibits:
            exhibit_view.show(exhibit)


def by_subgroup(work: Workspace) -> None:
    common.question("For which patients do the certificate and the review disagree most?")
    common.require_both_codings(work)
    main, side = st.columns([3, 1], gap="medium")
    with side:
        names = work.cached(factor_names, work.cohort)
        factors = common.choose_splits(work, "Factors", "factors", names, usual_factors)
        measure = st.radio(
            "Measure", list(_MEASURES), captions=list(_MEASURES.values()), key="cause-measure"
        )
        arguments = (work.cohort, work.analysis, factors)
        if measure == "Odds of disagreement":
            tie = controls.choice(work, CauseChoices, "adjusted")
            adjusted = st.toggle("Adjust for each other", **tie)
    with main:
        if measure == "Odds of disagreement":
            exhibit = work.cached(agreement.odds_exhibit, *arguments, adjusted)
        else:
            make = agreement.kappa_exhibit if measure == "Kappa" else agreement.bands_exhibit
            exhibit = work.cached(make, *arguments)
        exhibit_view.show(exhibit)

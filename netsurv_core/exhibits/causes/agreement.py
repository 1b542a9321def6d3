"""The exhibits on how far the official and the reviewed cause of death agree."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from netsurv_core.analyses.causes.concordance import (
    MIN_DEATHS,
    Pairs,
    Subgroups,
    kappa_by_group,
    kappa_by_subgroup,
    kappa_within_follow_up,
    pair_up,
)
from netsurv_core.analyses.causes.discordant import discordant_causes
from netsurv_core.analyses.causes.odds import odds_of_disagreement
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.causes import agreement_figures as figures
from netsurv_core.exhibits.causes import assumptions, text
from netsurv_core.exhibits.causes.concordance import explain_blanks, unknown_note
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.references import cite

_TREND = (
    "The trend is a variance-weighted line through the groups in their order, and is tested only "
    "where they have one."
)


def agreement_exhibit(cohort: Cohort, analysis: Analysis) -> Exhibit:
    pairs = pair_up(cohort, analysis)
    table, numbers = pairs.table(), kappa_by_group(pairs, ())[0]
    return Exhibit(
        "agreement",
        "Agreement between the official and the reviewed cause",
        _assumptions(pairs, analysis),
        text.agreement_sentence(table),
        draw=partial(figures.two_by_two_figure, table),
        printed=text.agreement_table(table),
        numbers={"Agreement": numbers.assign(reliable=table.deaths >= MIN_DEATHS)},
        caption="The official cause is the death certificate's, and the reviewed one the "
        "registry's, taken as the truth. Sensitivity is the share of cancer deaths that the "
        "certificate finds, and specificity the same for other deaths. Kappa is agreement beyond "
        "chance: 1 is perfect, 0 is none. Each shaded area is in proportion to its count. Brackets "
        "are 95% intervals.",
        remarks=_remarks(pairs, analysis),
        method=f"The official cause is compared with the reviewed one {cite('schaffar2013')} among "
        "the dead whose cause is known in both, by Cohen's kappa with its large-sample standard "
        f"error {cite('fleiss1969')}.",
    )


def discordant_exhibit(cohort: Cohort, analysis: Analysis) -> Exhibit:
    pairs = pair_up(cohort, analysis)
    causes = discordant_causes(pairs)
    return Exhibit(
        "discordant-deaths",
        "Deaths that only one coding gives to the cancer",
        _assumptions(pairs, analysis),
        text.discordant_sentence(causes),
        draw=partial(figures.discordant_figure, causes) if len(causes) else None,
        printed=text.discordant_table(causes),
        numbers={"Discordant deaths": causes},
    )


def kappa_exhibit(cohort: Cohort, analysis: Analysis, factors: Sequence[Split]) -> Exhibit:
    pairs = pair_up(cohort, analysis)
    found = kappa_by_subgroup(pairs, factors)
    labels = (found.rows["factor"] + " " + found.rows["level"]).str.strip()
    return Exhibit(
        "kappa",
        "Kappa by subgroup",
        _assumptions(pairs, analysis),
        text.kappa_sentence(found),
        draw=partial(figures.kappa_figure, found),
        printed=text.kappa_tests_table(found),
        numbers={"Kappa": found.to_frame()},
        caption=f"Lines are 95% intervals, and the grey one is kappa for all deaths. {_TREND} "
        f"Groups with under {MIN_DEATHS} deaths are hollow, and take no part in the tests.",
        remarks=[*explain_blanks(found.rows, list(labels)), *_remarks(pairs, analysis)],
        method="Trends in kappa are tested by variance-weighted least squares." if factors else "",
        wide=True,
    )


def bands_exhibit(cohort: Cohort, analysis: Analysis, factors: Sequence[Split]) -> Exhibit:
    pairs = pair_up(cohort, analysis)
    bands = kappa_within_follow_up(pairs, factors)
    levels = _levels_of(bands, kappa_by_subgroup(pairs, factors))
    numbers = pd.concat({band: found.to_frame() for band, found in bands.items()})
    return Exhibit(
        "kappa-within-follow-up",
        "Kappa by subgroup, within bands of follow-up",
        _assumptions(pairs, analysis),
        text.bands_sentence(bands),
        draw=partial(figures.bands_figure, bands, levels),
        printed=text.bands_table(bands, levels),
        numbers={"Kappa within follow-up": numbers.droplevel(1).reset_index(names="follow_up")},
        caption="Bands are completed years from diagnosis to death. Within one, a pattern cannot "
        "be due only to some groups dying later than others. Each cell gives kappa, its 95% "
        f"interval and the number of deaths; with under {MIN_DEATHS} it gives no kappa. {_TREND}",
        remarks=_remarks(pairs, analysis),
        method="Kappa is also compared between groups among the deaths at 0-4, 5-9, 10-14 and 15 "
        "or more completed years from diagnosis.",
        wide=True,
    )


def odds_exhibit(
    cohort: Cohort, analysis: Analysis, factors: Sequence[Split], adjusted: bool
) -> Exhibit:
    pairs = pair_up(cohort, analysis)
    rows = odds_of_disagreement(pairs, factors, adjusted)
    how = "adjusted for each other" if adjusted else "one factor at a time"
    return Exhibit(
        "odds-of-disagreement",
        "Odds of disagreement",
        _assumptions(pairs, analysis),
        text.odds_sentence(rows, adjusted),
        draw=partial(figures.odds_figure, rows),
        numbers={"Odds of disagreement": rows.assign(adjusted=adjusted)},
        caption=f"Odds ratios that the two codings differ, {how}, with 95% intervals. Each "
        "factor's reference is its largest group. The counts are discordant deaths of all deaths.",
        remarks=[*text.why_no_odds(rows), *_remarks(pairs, analysis)],
        method=f"Odds ratios of disagreement come from logistic regression, {how}.",
        wide=True,
    )


def _levels_of(bands: dict[str, Subgroups], overall: Subgroups) -> pd.MultiIndex:
    """Every factor and level in order, since one band may lack some of them."""
    factors = ["", *next(iter(bands.values())).tests]
    rows = overall.rows[overall.rows["factor"].isin(factors)]
    return pd.MultiIndex.from_frame(rows[["factor", "level"]])


def _assumptions(pairs: Pairs, analysis: Analysis) -> Assumptions:
    selected = Group(pairs.cohort.take(pairs.selected), None)
    return assumptions.of_counts(selected, analysis, assumptions.BOTH_CODINGS)


def _remarks(pairs: Pairs, analysis: Analysis) -> list[str]:
    return [unknown_note(pairs), *assumptions.unused_settings(analysis, counts_deaths=True)]

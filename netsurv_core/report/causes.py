"""The report's comparison of the official cause of death with the reviewed one."""

from functools import partial

from netsurv_core.analyses.causes.concordance import (
    MIN_DEATHS,
    concordance,
    kappa_by_subgroup,
    pair_up,
)
from netsurv_core.analyses.causes.odds import odds_of_disagreement
from netsurv_core.analyses.causes.survival import difference_by_subgroup, survival_by_coding
from netsurv_core.engine.fractions import missing_review
from netsurv_core.exhibits.causes import agreement_figures as causes_agreement
from netsurv_core.exhibits.causes import survival_figures as causes_survival
from netsurv_core.exhibits.causes import text
from netsurv_core.exhibits.references import cite
from netsurv_core.report.content import Exhibit, ReportInputs, Section, gather


def concordance_section(inputs: ReportInputs) -> Section:
    """Empty unless the cohort has both codings."""
    title, analysis = "Official and reviewed cause of death", inputs.analysis
    if missing_review(inputs.cohort, analysis.definition):
        return Section(title)
    parts = {
        "agreement": _agreement,
        "kappa by subgroup": _kappa,
        "the odds of disagreement": _odds,
        "survival by coding": _survival,
    }
    designed = analysis.period or analysis.standardise or analysis.conditional
    notes = [
        "Agreement counts every death, whatever the period, age standard or conditioning."
        * bool(designed),
        "Reallocation and inflation are not applied here." * (analysis != analysis.baseline()),
    ]
    return gather(title, {name: partial(make, inputs) for name, make in parts.items()}, notes)


def _agreement(inputs: ReportInputs) -> Exhibit:
    analysis = inputs.analysis.baseline().but(by=())
    pairs = pair_up(inputs.cohort, analysis)
    table = pairs.table()
    return Exhibit(
        "Agreement between the codings",
        text.agreement_sentence(table),
        causes_agreement.two_by_two_figure(table),
        text.agreement_table(table),
        {"Agreement": concordance(inputs.cohort, analysis)},
        "Sensitivity and specificity take the reviewed cause as the truth. 95% intervals in "
        f"brackets. {pairs.unknown_note}",
        method=f"The official cause is compared with the reviewed one {cite('schaffar2013')} among "
        "the dead whose cause is known in both, by Cohen's kappa with its large-sample standard "
        f"error {cite('fleiss1969')}.",
    )


def _kappa(inputs: ReportInputs) -> Exhibit:
    splits, barred = inputs.usable(inputs.saved.pages.cause_of_death.factors)
    found = kappa_by_subgroup(pair_up(inputs.cohort, inputs.analysis.baseline()), splits)
    return Exhibit(
        "Kappa by subgroup",
        text.kappa_sentence(found),
        causes_agreement.kappa_figure(found),
        text.kappa_tests_table(found) if splits else None,
        {"Kappa": found.to_frame()},
        f"95% intervals. Groups with under {MIN_DEATHS} deaths are hollow, and take no part in the "
        "tests.",
        [*found.notes, *barred],
        method="Trends in kappa are tested by variance-weighted least squares." * bool(splits),
        wide=True,
    )


def _odds(inputs: ReportInputs) -> Exhibit:
    choices = inputs.saved.pages.cause_of_death
    pairs = pair_up(inputs.cohort, inputs.analysis.baseline())
    rows = odds_of_disagreement(pairs, inputs.usable(choices.factors)[0], choices.adjusted)
    return Exhibit(
        "Odds of disagreement",
        text.odds_sentence(rows, choices.adjusted),
        causes_agreement.odds_figure(rows),
        numbers={"Odds of disagreement": rows},
        caption="95% intervals. The counts are discordant deaths of all deaths.",
        notes=text.why_no_odds(rows),
        method="Odds ratios of disagreement come from logistic regression, "
        + ("adjusted for each other." if choices.adjusted else "one factor at a time."),
        wide=True,
    )


def _survival(inputs: ReportInputs) -> Exhibit:
    analysis = inputs.analysis.baseline()
    found = survival_by_coding(inputs.everyone(), analysis)
    numbers = {"Survival by coding": found.over_time}
    splits, barred = inputs.usable(inputs.saved.pages.cause_of_death.subgroups)
    if splits:
        numbers["Codings by subgroup"] = difference_by_subgroup(
            inputs.cohort, inputs.table, analysis, splits, found.years
        )
    return Exhibit(
        "Survival under each coding",
        text.coding_sentence(found),
        causes_survival.coding_figure(found),
        numbers=numbers,
        caption="Weighted cause-specific survival. The 95% interval of the difference is paired.",
        notes=[*found.notes, *barred],
        wide=True,
    )

"""The report's results on the causes of death."""

from netsurv_core.data.analysis import Split
from netsurv_core.engine.fractions import missing_review
from netsurv_core.exhibits.causes import agreement, survival
from netsurv_core.exhibits.causes.deaths import deaths_exhibit
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.report.inputs import Entry, ReportInputs, never


def _has_both_codings(inputs: ReportInputs) -> bool:
    return missing_review(inputs.cohort, inputs.analysis.definition) is None


def _has_subgroups(inputs: ReportInputs) -> bool:
    return _has_both_codings(inputs) and bool(inputs.saved.pages.cause_of_death.subgroups)


def _factors(inputs: ReportInputs) -> tuple[tuple[Split, ...], list[str]]:
    return inputs.usable(inputs.saved.pages.cause_of_death.factors)


def _noting(exhibit: Exhibit, barred: list[str]) -> Exhibit:
    exhibit.remarks += tuple(barred)
    return exhibit


def _agreement(inputs: ReportInputs) -> Exhibit:
    return agreement.agreement_exhibit(inputs.cohort, inputs.analysis)


def _discordant(inputs: ReportInputs) -> Exhibit:
    return agreement.discordant_exhibit(inputs.cohort, inputs.analysis)


def _kappa(inputs: ReportInputs) -> Exhibit:
    factors, barred = _factors(inputs)
    return _noting(agreement.kappa_exhibit(inputs.cohort, inputs.analysis, factors), barred)


def _bands(inputs: ReportInputs) -> Exhibit:
    factors, barred = _factors(inputs)
    return _noting(agreement.bands_exhibit(inputs.cohort, inputs.analysis, factors), barred)


def _odds(inputs: ReportInputs) -> Exhibit:
    factors, barred = _factors(inputs)
    adjusted = inputs.saved.pages.cause_of_death.adjusted
    found = agreement.odds_exhibit(inputs.cohort, inputs.analysis, factors, adjusted)
    return _noting(found, barred)


def _coding(inputs: ReportInputs) -> Exhibit:
    return survival.coding_exhibit(inputs.everyone(), inputs.analysis)


def _coding_by_subgroup(inputs: ReportInputs) -> Exhibit:
    splits, barred = inputs.usable(inputs.saved.pages.cause_of_death.subgroups)
    everyone, analysis = inputs.everyone(), inputs.analysis
    found = survival.coding_by_subgroup_exhibit(inputs.cohort, everyone, analysis, splits)
    return _noting(found, barred)


def _deaths(inputs: ReportInputs) -> Exhibit:
    return deaths_exhibit(inputs.everyone(), inputs.analysis)


def _definitions(inputs: ReportInputs) -> Exhibit:
    choices = inputs.saved.pages.cause_of_death
    return survival.definitions_exhibit(inputs.cohort, inputs.everyone(), inputs.analysis, choices)


def _unknown(inputs: ReportInputs) -> Exhibit:
    return survival.unknown_causes_exhibit(inputs.everyone(), inputs.analysis)


# The columns are the key, the title, the function, when it is usual, and if it needs a life table.
ENTRIES = (
    Entry("agreement", "Agreement between the codings", _agreement, _has_both_codings, False),
    Entry("discordant-deaths", "Where the discordant deaths went", _discordant, never, False),
    Entry("kappa", "Kappa by subgroup", _kappa, _has_both_codings, False),
    Entry("kappa-within-follow-up", "Kappa within bands of follow-up", _bands, never, False),
    Entry("odds-of-disagreement", "Odds of disagreement", _odds, _has_both_codings, False),
    Entry("survival-by-coding", "Survival under each coding", _coding, _has_both_codings),
    Entry("codings-by-subgroup", "The codings by subgroup", _coding_by_subgroup, _has_subgroups),
    Entry("deaths", "Deaths by age, follow-up and cause", _deaths, _has_both_codings, False),
    Entry("definitions", "Definitions of a cancer death", _definitions, never),
    Entry("unknown-causes", "Rules for deaths of unknown cause", _unknown, never),
)

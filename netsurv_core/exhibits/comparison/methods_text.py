"""How the two settings are estimated, in sentences for a paper's methods."""

from netsurv_core.base.wording import counted, year_span
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.fractions import UNKNOWN, classify
from netsurv_core.engine.grouping import variable_label
from netsurv_core.estimators.curve import MIN_DEATHS, MIN_EFFECTIVE_AT_RISK
from netsurv_core.exhibits.assumptions import describe_standard
from netsurv_core.exhibits.causes.text import describe_definition
from netsurv_core.exhibits.references import cite

_UNKNOWN_RULES = {
    "omit": "Patients who died of an unknown cause are left out of the cause-specific setting",
    "cancer": "Deaths of unknown cause count as cancer deaths",
    "other": "Deaths of unknown cause count as deaths from other causes",
    "apportion": "Deaths of unknown cause are apportioned by the cancer's share of known deaths "
    "in the same year of follow-up",
}
_WEIGHTS = {
    "cohort": "a Poisson model of the cohort's own other-cause deaths",
    "life-table": "the life table",
}


def comparison_methods(cohort: Cohort, analysis: Analysis, has_gap: bool) -> str:
    said = [*_estimators(cohort, analysis, has_gap), *_design(analysis)]
    return " ".join([*said, *_sliders(analysis, has_gap)])


def _estimators(cohort: Cohort, analysis: Analysis, has_gap: bool) -> list[str]:
    said = [
        "Net survival in the relative setting is estimated by the Pohar-Perme method "
        f"{cite('perme2012')}, in whole days of follow-up, with 95% intervals on the log scale."
    ]
    if has_gap:
        codes = ", ".join(cohort.cause_codes.cancer)
        said += [
            "In the cause-specific setting it is estimated by a product-limit estimator weighted "
            "by the inverse of each patient's chance of surviving other causes "
            f"{cite('schaffar2015')}, taken from {_WEIGHTS[analysis.weights]}, with 95% intervals "
            "on the log-log scale.",
            f"The {analysis.cause} cause of death is used.",
            f"A cancer death is defined as “{analysis.definition.label}”: "
            + describe_definition(analysis.definition)
            if analysis.definition
            else f"A cancer death is one coded {codes}.",
            f"{_UNKNOWN_RULES[analysis.unknown_rule]} {cite('gamel2001')}."
            if (classify(cohort, analysis) == UNKNOWN).any()
            else "No death is of unknown cause.",
            "The interval of the gap between the settings comes from each patient's influence on "
            "both curves. Its lower limit is widened by the survival of the patients so old that "
            "nobody like them is expected to be still at risk, whom Pohar-Perme cannot represent.",
        ]
    return [
        *said,
        f"An estimate is called unreliable while it rests on fewer than {MIN_DEATHS} deaths, and "
        "from the first time that the effective number at risk falls below "
        f"{MIN_EFFECTIVE_AT_RISK}.",
    ]


def _design(analysis: Analysis) -> list[str]:
    said = []
    if analysis.by:
        columns = " and ".join(variable_label(one.column) for one in analysis.by)
        said.append(f"Estimates are split by {columns}.")
    if analysis.period:
        said.append(
            f"Period analysis {cite('brenner1996')} uses only the follow-up and deaths in "
            f"{year_span(*analysis.period)}."
        )
        if analysis.hybrid:
            said.append(
                f"In its hybrid form {cite('brenner_rachet2004')}, used here, the patients of the "
                "last years of diagnosis count from diagnosis."
            )
    if standard := analysis.standardise:
        papers = [cite("corazziari2004")] if standard.name not in ("internal", "own") else []
        if standard.uses_brenner:
            papers.append(cite("brenner2004"))
        how = " ".join([describe_standard(standard), *papers])
        said.append(f"Estimates are age-standardised to {how}.")
    if analysis.conditional:
        said.append(
            f"Survival is conditional on surviving {counted(analysis.conditional, 'year')}."
        )
    return said


def _sliders(analysis: Analysis, has_gap: bool) -> list[str]:
    said = []
    if analysis.inflate:
        said.append(
            "In the relative setting, every population hazard is multiplied by "
            f"{1 + analysis.inflate / 100:g}."
        )
    if analysis.reallocate and has_gap:
        kinds = ("other-cause", "cancer")[:: 1 if analysis.reallocate > 0 else -1]
        said.append(
            f"In the cause-specific setting, {abs(analysis.reallocate):g}% of {kinds[0]} deaths "
            f"are counted as {kinds[1]} deaths."
        )
    return said

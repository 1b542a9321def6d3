"""What the results about causes of death rest on. None of them is reallocated or inflated."""

from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions

BOTH_CODINGS = "official and reviewed"


def of_counts(group: Group, analysis: Analysis, cause: str) -> Assumptions:
    """For a result that counts every recorded death, and uses no life table."""
    used = Analysis(filters=analysis.filters)
    return _of(group, used, False, cause=cause, cancer_death=_cancer_death(group, analysis))


def of_both_codings(group: Group, analysis: Analysis) -> Assumptions:
    return _of(
        group,
        analysis,
        analysis.weights == "life-table",
        cause=BOTH_CODINGS,
        cancer_death=_cancer_death(group, analysis),
        unknown_rule=analysis.unknown_rule,
        weights=analysis.weights,
    )


def of_definitions(group: Group, analysis: Analysis) -> Assumptions:
    rule, weights = analysis.unknown_rule, analysis.weights
    return _of(group, analysis, True, cause=analysis.cause, unknown_rule=rule, weights=weights)


def of_rules(group: Group, analysis: Analysis) -> Assumptions:
    codes = _cancer_death(group, analysis)
    return _of(group, analysis, True, cause=analysis.cause, cancer_death=codes)


def unused_settings(analysis: Analysis, counts_deaths: bool = False) -> list[str]:
    """A remark for each setting that is on, but that the result does not follow."""
    said = []
    if analysis != analysis.baseline():
        said.append("Reallocation and inflation are not applied here.")
    if counts_deaths and (analysis.period or analysis.standardise or analysis.conditional):
        said.append("Every death counts here, whatever the period, age standard or conditioning.")
    return said


def _of(group: Group, analysis: Analysis, uses_life_table: bool, **cause: str) -> Assumptions:
    """Each of these results varies one setting of the cause, so it lists the others itself."""
    return Assumptions.of(
        group, analysis.baseline(), uses_life_table=uses_life_table, uses_cause=False, **cause
    )


def _cancer_death(group: Group, analysis: Analysis) -> str:
    if analysis.definition:
        return analysis.definition.label
    return ", ".join(group.cohort.cause_codes.cancer)

"""What the results about causes of death rest on. None of them is reallocated or inflated."""

from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions


def of_counts(group: Group, analysis: Analysis, cause: str) -> Assumptions:
    """For a result that counts every recorded death, and uses no life table."""
    return _with_cause(group, Analysis(filters=analysis.filters), analysis, cause=cause)


def of_both_codings(group: Group, analysis: Analysis) -> Assumptions:
    """For cause-specific survival under the official and the reviewed cause."""
    return _with_cause(
        group,
        analysis.baseline(),
        analysis,
        cause="official and reviewed",
        unknown_rule=analysis.unknown_rule,
        weights=analysis.weights,
    )


def unused_settings(analysis: Analysis, counts_deaths: bool = False) -> list[str]:
    """A remark for each setting that is on, but that the result does not follow."""
    said = []
    if analysis != analysis.baseline():
        said.append("Reallocation and inflation are not applied here.")
    if counts_deaths and (analysis.period or analysis.standardise or analysis.conditional):
        said.append("Every death counts here, whatever the period, age standard or conditioning.")
    return said


def _with_cause(
    group: Group, used: Analysis, chosen: Analysis, cause: str, **further: str
) -> Assumptions:
    codes = ", ".join(group.cohort.cause_codes.cancer)
    return Assumptions.of(
        group,
        used,
        uses_life_table=used.weights == "life-table",
        uses_cause=False,
        cause=cause,
        cancer_death=chosen.definition.label if chosen.definition else codes,
        **further,
    )

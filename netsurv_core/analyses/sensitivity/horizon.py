"""What every sensitivity analysis starts from: the time compared, and words for its design."""

from netsurv_core.analyses.comparison.curves import compare
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import quoted_years
from netsurv_core.engine.group import Group


def compared_years(group: Group, analysis: Analysis) -> float:
    """The horizon or, if follow-up ends sooner, the time that Compare quotes."""
    baseline = analysis.baseline()
    curves = list(compare(group, baseline).settings.values())
    return quoted_years(curves, baseline)


def describe_design(analysis: Analysis) -> str:
    """The choices made on Compare that hold here too, and those that do not; empty if none."""
    parts = ["age-standardised"] if analysis.standardise else []
    if analysis.period:
        parts.append("for the period {}-{}".format(*analysis.period))
    if analysis.conditional:
        parts.append(f"conditional on surviving {counted(analysis.conditional, 'year')}")
    said = [f"Estimates are {' and '.join(parts)}."] if parts else []
    if analysis.by:
        said.append("The groups chosen on Compare are taken together.")
    return " ".join(said)

"""The time at which every sensitivity analysis compares the two settings."""

from netsurv_core.analyses.comparison.curves import compare
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import quoted_years
from netsurv_core.engine.group import Group


def compared_years(group: Group, analysis: Analysis) -> float:
    """The horizon or, if follow-up ends sooner, the time that Compare quotes."""
    baseline = analysis.baseline()
    curves = list(compare(group, baseline).settings.values())
    return quoted_years(curves, baseline)

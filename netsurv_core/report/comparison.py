"""The report's main result: net survival in both settings."""

from netsurv_core.exhibits.comparison.exhibit import comparison_exhibit
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.report.inputs import Entry, ReportInputs


def _net_survival(inputs: ReportInputs) -> Exhibit:
    return comparison_exhibit(inputs.groups(), inputs.analysis)


ENTRIES = (Entry("net-survival", "Net survival", _net_survival),)

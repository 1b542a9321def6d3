"""The report's main result: net survival in both settings."""

from functools import cache, partial

from netsurv_core.base.errors import NetsurvError
from netsurv_core.exhibits.comparison.exhibit import comparison_exhibit
from netsurv_core.exhibits.comparison.live.offline import live_fragment
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.report.inputs import Entry, ReportInputs


def _net_survival(inputs: ReportInputs) -> Exhibit:
    exhibit = comparison_exhibit(inputs.groups(), inputs.analysis)
    exhibit.live_html = cache(partial(_live_figure, inputs))
    return exhibit


def _live_figure(inputs: ReportInputs) -> str:
    """The same figure with its controls, as HTML. It is empty where none may be shown."""
    try:
        return live_fragment(inputs.groups(), inputs.everyone(), inputs.analysis)
    except NetsurvError:
        return ""


ENTRIES = (Entry("net-survival", "Net survival", _net_survival),)

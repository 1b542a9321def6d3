"""The report's sensitivity analyses, as the Sensitivity page has them."""

from netsurv_core.analyses.sensitivity.ratios import Ratios, chosen_ratios
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Split
from netsurv_core.engine.fractions import has_cause
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.sensitivity.common import require_cause
from netsurv_core.exhibits.sensitivity.corrections import corrections_exhibit, error_rates_exhibit
from netsurv_core.exhibits.sensitivity.gap_map import map_exhibit
from netsurv_core.exhibits.sensitivity.parts import parts_exhibit
from netsurv_core.exhibits.sensitivity.robustness import robustness_exhibit
from netsurv_core.exhibits.sensitivity.scenarios import scenarios_exhibit
from netsurv_core.exhibits.sensitivity.subgroups import subgroups_exhibit
from netsurv_core.exhibits.sensitivity.tipping import tipping_exhibit
from netsurv_core.report.inputs import Entry, ReportInputs, never


def _parts(inputs: ReportInputs) -> Exhibit:
    split = _allowed(inputs, inputs.saved.pages.sensitivity.parts)
    return parts_exhibit(_with_a_gap(inputs), inputs.analysis, split)


def _subgroups(inputs: ReportInputs) -> Exhibit:
    splits, barred = inputs.usable(inputs.saved.pages.sensitivity.subgroups)
    return subgroups_exhibit(_with_a_gap(inputs), inputs.analysis, splits, barred)


def _robustness(inputs: ReportInputs) -> Exhibit:
    choices = inputs.saved.pages.sensitivity
    sites = _allowed(inputs, choices.sites) if isinstance(choices.sites, Split) else choices.sites
    group = _with_a_gap(inputs)
    return robustness_exhibit(group, inputs.analysis, _ratios(inputs), choices.geneva, sites)


def _scenarios(inputs: ReportInputs) -> Exhibit:
    choices = inputs.saved.pages.sensitivity.geneva
    return scenarios_exhibit(_with_a_gap(inputs), inputs.analysis, _ratios(inputs), choices)


def _tipping_points(inputs: ReportInputs) -> Exhibit:
    return tipping_exhibit(_with_a_gap(inputs), inputs.analysis)


def _map(inputs: ReportInputs) -> Exhibit:
    return map_exhibit(_with_a_gap(inputs), inputs.analysis)


def _corrections(inputs: ReportInputs) -> Exhibit:
    return corrections_exhibit(inputs.everyone(), inputs.analysis, inputs.saved.pages.sensitivity)


def _error_rates(inputs: ReportInputs) -> Exhibit:
    return error_rates_exhibit(_with_a_gap(inputs), inputs.analysis, inputs.saved.pages.sensitivity)


def _with_a_gap(inputs: ReportInputs) -> Group:
    group = inputs.everyone()
    require_cause(group, inputs.analysis)
    return group


def _allowed(inputs: ReportInputs, split: Split) -> Split:
    if barred := inputs.usable([split])[1]:
        raise NetsurvError(barred[0])
    return split


def _ratios(inputs: ReportInputs) -> Ratios:
    ratios = chosen_ratios(inputs.cohort, inputs.table, inputs.saved.pages.sensitivity.geneva)
    if inputs.identifiers.singles_out(ratios.column):
        raise NetsurvError(f"The ratios are by '{ratios.column}', which singles out patients.")
    return ratios


def _has_gap(inputs: ReportInputs) -> bool:
    return has_cause(inputs.cohort, inputs.analysis)


def _has_own_inputs(inputs: ReportInputs) -> bool:
    return not all(inputs.saved.pages.sensitivity.illustrative_corrections.values())


ENTRIES = (
    # Without a cause of death this one stays, to say once why the section is empty.
    Entry("gap-parts", "Where the gap comes from", _parts),
    Entry("gap-subgroups", "The gap within subgroups", _subgroups, _has_gap),
    Entry("robustness", "Which setting is more robust", _robustness, _has_gap),
    Entry("scenarios", "The gap under the Geneva scenarios", _scenarios, _has_gap),
    Entry("tipping-points", "Tipping points", _tipping_points, _has_gap),
    Entry("gap-map", "The gap under both errors together", _map, _has_gap),
    Entry("corrections", "Published corrections", _corrections, _has_own_inputs),
    Entry("error-rates", "Certificate errors that would close the gap", _error_rates, never),
)

"""The report's account of its patients."""

from functools import partial

from netsurv_core.exhibits.cohort.checks import checks_exhibit
from netsurv_core.exhibits.cohort.flow import flow_exhibit
from netsurv_core.exhibits.cohort.patients import patients_exhibit
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.report.inputs import Entry, ReportInputs
from netsurv_core.saved.privacy import cohort_notes
from netsurv_core.simulation.examples import EXAMPLES


def _patients(inputs: ReportInputs) -> Exhibit:
    used = list(inputs.reading.options.mapped.values()) if inputs.reading else []
    return patients_exhibit(inputs.everyone().cohort, inputs.analysis, used)


def _flow(inputs: ReportInputs) -> Exhibit:
    remarks = []
    if example := inputs.saved.cohort.example:
        remarks = [EXAMPLES[example].description]
    elif recipe := inputs.saved.cohort.laboratory:
        remarks = [f"Simulated in the laboratory, with seed {recipe.seed}."]
    selected, filters = inputs.everyone().cohort, inputs.analysis.filters
    return flow_exhibit(inputs.cohort, inputs.reading, selected, filters, remarks)


def _checks(inputs: ReportInputs) -> list[Exhibit]:
    if not (reading := inputs.reading):
        return []
    without_patients = partial(cohort_notes, cohort=reading.cohort, options=reading.options)
    return [checks_exhibit(reading, without_patients)]


ENTRIES = (
    Entry("patients", "The patients' characteristics", _patients, needs_life_table=False),
    Entry("cohort-flow", "Cohort flow", _flow, needs_life_table=False),
    Entry("file-checks", "Checks of the cohort file", _checks, needs_life_table=False),
)

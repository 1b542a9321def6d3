"""The report's account of its patients."""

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
    remarks, reading = [], inputs.reading
    if reading:
        remarks = cohort_notes(reading.assumptions, reading.cohort, reading.options)
    elif example := inputs.saved.cohort.example:
        remarks = [EXAMPLES[example].description]
    elif recipe := inputs.saved.cohort.laboratory:
        remarks = [f"Simulated in the laboratory, with seed {recipe.seed}."]
    selected, filters = inputs.everyone().cohort, inputs.analysis.filters
    made = flow_exhibit(inputs.cohort, reading, selected, filters, remarks)
    if reading:
        made.warnings = tuple(cohort_notes(reading.warnings, reading.cohort, reading.options))
    return made


ENTRIES = (
    Entry("patients", "The patients' characteristics", _patients, needs_life_table=False),
    Entry("cohort-flow", "Cohort flow", _flow, needs_life_table=False),
)

"""Saved analyses and their reports, made without the page."""

from pathlib import Path

from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.reading.cohorts import CohortOptions, read_cohort_source
from netsurv_core.reading.files import Source
from netsurv_core.report.inputs import ReportInputs
from netsurv_core.saved.format import CohortFile, Origin, Pages
from netsurv_core.saved.report_choices import ReportChoices
from netsurv_core.saved.saving import save
from netsurv_core.simulation.examples import example_cohort

VERSION_1 = Path(__file__).with_name("version-1")
EVERY_SECTION = ReportChoices(sections=("sensitivity", "concordance", "registry", "models"))
NO_SECTION = ReportChoices(sections=())


def report_inputs(cohort, analysis=None, *choices, table="finland", name="mine.csv", **options):
    """`cohort` is an example's name, a data frame or a file's bytes; `table` may be a name."""
    reading = None
    if isinstance(cohort, str):
        origin, patients = Origin(example=cohort), example_cohort(cohort)
    else:
        data = cohort if isinstance(cohort, bytes) else cohort.to_csv(index=False).encode()
        reading = read_cohort_source(Source(name, data), CohortOptions(**options))
        origin = Origin(file=CohortFile(name=name, options=reading.options))
        patients = reading.cohort
    bundled = table if isinstance(table, str) else None
    table = bundled_table(bundled) if bundled else table
    pages = Pages.of({type(one): one for one in (NO_SECTION, *choices)})
    saved = save(patients, origin, table, bundled, analysis or Analysis(), pages)
    return ReportInputs(saved, patients, table, reading)


def within(old, new):
    """Whether JSON has all that it had. A later release may add settings and roles."""
    if isinstance(old, dict) and isinstance(old.get("columns"), list):
        old, new = (one | {"columns": dict(one["columns"])} for one in (old, new))
    if isinstance(old, dict):
        return all(name in new and within(value, new[name]) for name, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(within, old, new))
    return old == new

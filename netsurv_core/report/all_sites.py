"""A registry's own report: the exhibits of one run over all its sites, and nothing else."""

from netsurv_core.analyses.registry.all_sites.run import RegistryRun
from netsurv_core.exhibits.registry.all_sites import words
from netsurv_core.exhibits.registry.all_sites.contents import run_exhibits
from netsurv_core.report.document import Document, Section, document_of
from netsurv_core.saved.privacy import cohort_notes


def registry_document(run: RegistryRun) -> Document:
    sections = [Section(title, exhibits) for title, exhibits in run_exhibits(run).items()]
    title = f"Cancer survival, {words.diagnosed(run)}"
    return document_of(title, sections, warnings=_about_the_file(run))


def _about_the_file(run: RegistryRun) -> list[str]:
    reading = run.reading
    if reading is None or not reading.warnings:
        return []
    if run.choices.suppress_below:
        return [
            "There were warnings when the file was read. They hold counts, so they are not here."
        ]
    return cohort_notes(reading.warnings, reading.cohort, reading.options)

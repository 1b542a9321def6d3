"""netsurv report"""

from pathlib import Path
from typing import Annotated

import typer

from netsurv_core.base.errors import NetsurvError
from netsurv_core.cli.output import report, write_file
from netsurv_core.reading.files import Source

_COHORT = "The cohort file. An analysis of a simulated cohort needs none."
_OUTPUT = "The report to write: FILE.html, or FILE.xlsx for its tables."


def report_command(
    analysis: Annotated[str, typer.Argument(metavar="ANALYSIS.json", help="As saved in the app.")],
    *,
    output: Annotated[str, typer.Option(metavar="FILE", help=_OUTPUT)],
    cohort: Annotated[str | None, typer.Option(metavar="FILE", help=_COHORT)] = None,
) -> None:
    """Write the report of a saved analysis, with the numbers that the Report page gives."""
    from netsurv_core.report.document import make_document
    from netsurv_core.report.html_pages import report_html
    from netsurv_core.report.inputs import ReportInputs
    from netsurv_core.report.workbook import workbook
    from netsurv_core.saved.saving import open_analysis, save

    suffix = Path(output).suffix.lower()
    if suffix not in (".html", ".htm", ".xlsx"):
        raise NetsurvError("Give --output a name that ends in .html or .xlsx.")
    opened = open_analysis(Source.from_path(analysis))
    then, table = opened.saved, opened.table
    reading = opened.read(Source.from_path(cohort)) if cohort else None
    patients = reading.cohort if reading else opened.simulated
    if patients is None:
        name = then.cohort.file and then.cohort.file.name
        raise NetsurvError(
            f"A saved analysis holds no patients. Name their file ({name!r}) with --cohort."
        )
    # Saved afresh, as on the page: it is these patients who must not be named.
    now = save(patients, then.cohort, table, then.life_table.bundled, then.analysis, then.pages)
    document = make_document(
        ReportInputs(now, patients, table, reading), opened.differences(patients)
    )
    content = workbook(document) if suffix == ".xlsx" else report_html(document)
    write_file(output, content, [analysis, *filter(None, [cohort])])
    report(f"Warning: {warning}" for warning in document.warnings)
    report(said for section in document.sections for said in section.missing)

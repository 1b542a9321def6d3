"""netsurv publish"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from netsurv_core.analyses.registry.all_sites.patients import ADULT_AGES
from netsurv_core.analyses.registry.all_sites.run import COLUMNS, run_registry
from netsurv_core.analyses.registry.choices import RunChoices
from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.progress import Progress, silent
from netsurv_core.cli.cohort_flags import CohortFlags
from netsurv_core.cli.flag_groups import listed
from netsurv_core.cli.flags import Repeated, Text, Times, flag
from netsurv_core.cli.output import print_table, report, write_file
from netsurv_core.cli.table_flags import TableFlags
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.sites import ANY_CANCER
from netsurv_core.engine.estimates import checked_times
from netsurv_core.engine.grouping import EVERYONE
from netsurv_core.reading.cohorts import CohortReading

_BAR_WIDTH = 30
_STANDARD = "icss1, icss2, icss3 or prostate for a site. Repeatable. With no --site, only the name."


def publish_command(
    *,
    site: Annotated[
        Text, flag("ICD-10 codes or the sites' names. Omit for one site.", "COLUMN")
    ] = None,
    area: Annotated[Text, flag("Also estimate by area, with a funnel plot.", "COLUMN")] = None,
    times: Times = "1,5,10",
    periods: Annotated[Text, flag("Where periods start, such as 2005,2010.", "YEARS")] = None,
    standard: Annotated[Repeated, flag(_STANDARD, "SITE=STANDARD")] = None,
    suppress_below: Annotated[int, flag("Hide the counts below this.", "COUNT")] = 0,
    output: Annotated[Text, flag("Also write the report: FILE.html or FILE.xlsx.", "FILE")] = None,
    table_flags: TableFlags,
    cohort_flags: CohortFlags,
) -> None:
    """Print age-standardised net survival by site, sex, period and area, for ages 15 to 99."""
    from netsurv_core.exhibits.registry.all_sites.contents import notes_on_rows
    from netsurv_core.report.all_sites import registry_document
    from netsurv_core.report.html_pages import report_html
    from netsurv_core.report.workbook import workbook

    suffix = Path(output or "").suffix.lower()
    if output is not None and suffix not in (".html", ".htm", ".xlsx"):
        raise NetsurvError("Give --output a name that ends in .html or .xlsx.")
    standards = [text.rpartition("=") for text in standard or ()]
    choices = RunChoices().but(
        site=site or "",
        area=area or "",
        times=list(checked_times(listed(times))),
        period_starts=listed(periods),
        standards=[
            (name.strip() or EVERYONE, chosen.strip().casefold()) for name, _, chosen in standards
        ],
        suppress_below=suppress_below,
    )
    table = table_flags.load()
    if table is None:
        raise NetsurvError("This needs a life table. Name one with --life-table.")
    reading = _read(replace(cohort_flags, ages=cohort_flags.ages or "{}-{}".format(*ADULT_AGES)))
    run = run_registry(reading.cohort, table, reading, Analysis(), choices, _bar("Sites"))
    rows = run.every_row(_bar("Areas by sex and period") if area else silent)
    document = registry_document(run)
    if output:
        content = workbook(document) if suffix == ".xlsx" else report_html(document)
        write_file(output, content, [cohort_flags.cohort])
    # The reader has printed its own warnings.
    report(
        dict.fromkeys(f"Warning: {one}" for shown in document.exhibits for one in shown.warnings)
    )
    report(notes_on_rows(run))
    print_table(rows[list(COLUMNS)])


def _bar(label: str) -> Progress:
    """A progress bar, on a terminal only."""

    def show(done: float) -> None:
        filled = "#" * round(_BAR_WIDTH * done)
        end = "\n" if done == 1 else ""
        print(
            f"\r[{filled:<{_BAR_WIDTH}}] {done:4.0%} {label}", end=end, file=sys.stderr, flush=True
        )

    return show if sys.stderr.isatty() else silent


def _read(flags: CohortFlags) -> CohortReading:
    """Causes of death are only counted as known or unknown, so which are cancers is not asked."""
    try:
        return flags.read()
    except AmbiguousInput as question:
        if not question.choices or any(set(one.options) != {"cancer"} for one in question.choices):
            raise
        return replace(flags, cancer=",".join(ANY_CANCER)).read()

"""netsurv gap"""

from typing import Annotated

from typer import Option

from netsurv_core.analyses.sensitivity.parts import gap_parts
from netsurv_core.base.labels import label_of
from netsurv_core.cli.cohort_flags import CohortFlags
from netsurv_core.cli.flag_groups import listed
from netsurv_core.cli.flags import By, CauseFlags, DesignFlags, SliderFlags, Times
from netsurv_core.cli.output import print_table
from netsurv_core.cli.table_flags import TableFlags
from netsurv_core.engine.estimates import checked_times


def gap_command(
    *,
    parts: Annotated[
        str, Option(help="A column, age_group, period or sex.", metavar="COLUMN")
    ] = "age_group",
    times: Times = "1,5,10",
    by: By = None,
    slider_flags: SliderFlags,
    cause_flags: CauseFlags,
    design_flags: DesignFlags,
    table_flags: TableFlags,
    cohort_flags: CohortFlags,
) -> None:
    """Print where the gap comes from, by a column and by time since diagnosis, as CSV."""
    analysis = slider_flags.applied_to(design_flags.applied_to(cause_flags.analysis(by)))
    years = checked_times(listed(times))
    cohort = cohort_flags.load()
    table = gap_parts(cohort, table_flags.load(), parts, years, analysis)
    for edge in ("from_years", "to_years"):
        table[edge] = table[edge].map(label_of, na_action="ignore")
    print_table(table)

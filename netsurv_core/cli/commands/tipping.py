"""netsurv tipping"""

from netsurv_core.analyses.sensitivity.tipping import tipping
from netsurv_core.cli.cohort_flags import CohortFlags
from netsurv_core.cli.flag_groups import listed
from netsurv_core.cli.flags import By, CauseFlags, DesignFlags, Times
from netsurv_core.cli.output import print_table
from netsurv_core.cli.table_flags import TableFlags
from netsurv_core.engine.estimates import checked_times


def tipping_command(
    *,
    times: Times = "1,5,10",
    by: By = None,
    cause_flags: CauseFlags,
    design_flags: DesignFlags,
    table_flags: TableFlags,
    cohort_flags: CohortFlags,
) -> None:
    """Print the gap, and the percentages that would close it, as CSV."""
    analysis = design_flags.applied_to(cause_flags.analysis(by))
    years = checked_times(listed(times))
    cohort = cohort_flags.load()
    print_table(tipping(cohort, table_flags.load(), years, analysis))

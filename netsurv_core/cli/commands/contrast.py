"""netsurv contrast"""

from typing import Annotated

from netsurv_core.cli.cohort_flags import CohortFlags
from netsurv_core.cli.flags import CauseFlags, Times, flag
from netsurv_core.cli.model_flags import ImputeFlags, ModelFlags
from netsurv_core.cli.output import print_table
from netsurv_core.cli.table_flags import TableFlags
from netsurv_core.engine.estimates import checked_times


def contrast_command(
    *,
    exposure: Annotated[str, flag("The column whose levels are compared.", "COLUMN")],
    times: Times = "1,5,10",
    model_flags: ModelFlags,
    impute_flags: ImputeFlags,
    cause_flags: CauseFlags,
    table_flags: TableFlags,
    cohort_flags: CohortFlags,
) -> None:
    """Print adjusted net survival by level of an exposure, and the differences, as CSV."""
    from netsurv_core.exhibits.models.public import contrast

    options, years = model_flags.options(cause_flags, impute_flags), checked_times(times)
    cohort, life_table = cohort_flags.load(), table_flags.load()
    with impute_flags.progress() as progress:
        table = contrast(cohort, life_table, exposure, times=years, progress=progress, **options)
    print_table(table)

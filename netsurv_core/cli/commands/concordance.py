"""netsurv concordance"""

from typing import Annotated

from netsurv_core.cli.cohort_flags import CohortFlags
from netsurv_core.cli.flags import CauseFlags, Repeated, flag
from netsurv_core.cli.output import print_table, report
from netsurv_core.cli.table_flags import TableFlags

_BY = (
    "Split by a column, age_group, period, age_at_death, period_of_death or "
    "time_since_diagnosis. Repeatable."
)


def concordance_command(
    *,
    by: Annotated[Repeated, flag(_BY, "COLUMN")] = None,
    cohort_flags: CohortFlags,
    cause_flags: CauseFlags,
    table_flags: TableFlags,
) -> None:
    """Print kappa for official against reviewed cause of death, as CSV.

    The flags for the life table, --cause and --unknown-rule are accepted, so that one set of
    flags serves every command, but they change nothing here.
    """
    from netsurv_core.exhibits.causes.concordance import concordance

    analysis = cause_flags.analysis(by)
    table = concordance(cohort_flags.load(), analysis)
    if table_flags.life_table:
        report(["Concordance needs no life table, so none was read."])
    print_table(table)

"""netsurv test"""

from typing import Annotated

from typer import Option

from netsurv_core.cli.cohort_flags import CohortFlags
from netsurv_core.cli.flag_groups import listed
from netsurv_core.cli.flags import CauseFlags, Repeated, Text, flag
from netsurv_core.cli.output import print_table
from netsurv_core.cli.table_flags import TableFlags

_METHOD_HELP = "graffeo, log-rank or both. By default, each that the inputs allow."


def test_command(
    *,
    by: Annotated[list[str], Option(help="The groups to compare. Repeatable.", metavar="COLUMN")],
    strata: Annotated[Repeated, flag("Compare within its values. Repeatable.", "COLUMN")] = None,
    until: Annotated[float | None, flag("Use this much follow-up, not all.", "YEARS")] = None,
    method: Annotated[Text, flag(_METHOD_HELP, "METHODS")] = None,
    cause_flags: CauseFlags,
    table_flags: TableFlags,
    cohort_flags: CohortFlags,
) -> None:
    """Test whether groups differ in survival, and print the result as CSV."""
    from netsurv_core.analyses.registry.group_tests import checked_tests, compare_groups
    from netsurv_core.exhibits.registry.group_tests import exact_p

    methods, analysis = checked_tests(listed(method)), cause_flags.analysis()
    cohort = cohort_flags.load()
    table = table_flags.load()
    found = compare_groups(cohort, table, by, strata or (), until, methods, analysis)
    print_table(exact_p(found))

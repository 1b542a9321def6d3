"""netsurv estimate"""

from typing import Annotated

from netsurv_core.base.errors import NetsurvError
from netsurv_core.cli.cohort_flags import CohortFlags
from netsurv_core.cli.flag_groups import listed
from netsurv_core.cli.flags import By, CauseFlags, DesignFlags, SliderFlags, Text, Times, flag
from netsurv_core.cli.model_flags import ImputeFlags
from netsurv_core.cli.output import print_table
from netsurv_core.cli.table_flags import TableFlags
from netsurv_core.engine.estimates import checked_times, estimate
from netsurv_core.engine.fractions import has_cause
from netsurv_core.engine.methods import METHODS, method_named

_METHOD_HELP = (
    f"Any of {', '.join(METHODS)}. By default pohar-perme and, with a cause of death, "
    "cause-specific."
)


def estimate_command(
    *,
    method: Annotated[Text, flag(_METHOD_HELP, "METHODS")] = None,
    times: Times = "1,5,10",
    by: By = None,
    slider_flags: SliderFlags,
    cause_flags: CauseFlags,
    design_flags: DesignFlags,
    impute_flags: ImputeFlags,
    table_flags: TableFlags,
    cohort_flags: CohortFlags,
) -> None:
    """Print survival estimates as CSV."""
    analysis = slider_flags.applied_to(design_flags.applied_to(cause_flags.analysis(by)))
    methods, years = listed(method), checked_times(listed(times))
    for name in methods:
        method_named(name)  # a misspelt name should not wait for a large file
    imputing = impute_flags.options()
    if imputing["missing"] and not imputing["impute"]:
        raise NetsurvError("Here --missing only says what to impute: add --impute.")
    cohort = cohort_flags.load()
    table = table_flags.load()
    if not methods:
        wants_cause = analysis.reallocate or analysis.cause != "official"
        with_cause = wants_cause or has_cause(cohort, analysis)
        methods = ["pohar-perme", "cause-specific"] if with_cause else ["pohar-perme"]
    if not imputing["impute"]:
        print_table(estimate(cohort, table, methods, years, analysis))
        return
    from netsurv_core.exhibits.models.public import estimate_imputed

    with impute_flags.progress() as progress:
        estimates = estimate_imputed(
            cohort,
            table,
            methods=methods,
            times=years,
            analysis=analysis,
            progress=progress,
            **imputing,
        )
    print_table(estimates)

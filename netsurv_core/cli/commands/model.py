"""netsurv model"""

import sys

from netsurv_core.base.exports import to_csv
from netsurv_core.cli.cohort_flags import CohortFlags
from netsurv_core.cli.flags import CauseFlags
from netsurv_core.cli.model_flags import ImputeFlags, ModelFlags
from netsurv_core.cli.output import report
from netsurv_core.cli.table_flags import TableFlags


def model_command(
    *,
    model_flags: ModelFlags,
    impute_flags: ImputeFlags,
    cause_flags: CauseFlags,
    table_flags: TableFlags,
    cohort_flags: CohortFlags,
) -> None:
    """Fit an excess hazard model, and print its coefficients as CSV."""
    from netsurv_core.exhibits.models.public import model

    options = model_flags.options(cause_flags, impute_flags)
    cohort, life_table = cohort_flags.load(), table_flags.load()
    with impute_flags.progress() as progress:
        table = model(cohort, life_table, progress=progress, **options)
    report(table.attrs["notes"])
    # Significant digits, because a covariate in small units has a small coefficient.
    sys.stdout.write(to_csv(table, float_format="%.10g"))

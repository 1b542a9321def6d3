"""netsurv model"""

import sys
from typing import Annotated

from typer import Option

from netsurv_core.analyses.models.specification import Baseline, ModelSpec, Setting, read_knots
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.exports import to_csv
from netsurv_core.cli.cohort_flags import CohortFlags
from netsurv_core.cli.flag_groups import listed, pairs, span
from netsurv_core.cli.flags import CauseFlags, Repeated, Text, flag
from netsurv_core.cli.output import report
from netsurv_core.cli.table_flags import TableFlags


def model_command(
    *,
    terms: Annotated[Text, flag("The covariates.", "COLUMNS")] = None,
    categorical: Annotated[Text, flag("Covariates whose numbers are codes.", "COLUMNS")] = None,
    reference: Annotated[Repeated, flag("A reference level. Repeatable.", "COLUMN=LEVEL")] = None,
    nonlinear: Annotated[Text, flag("Covariates whose effect is a spline.", "COLUMNS")] = None,
    time_dependent: Annotated[Text, flag("Covariates whose effect varies.", "COLUMNS")] = None,
    interaction: Annotated[Repeated, flag("Two covariates. Repeatable.", "COLUMN,COLUMN")] = None,
    cluster: Annotated[Text, flag("Give each of its values a random effect.", "COLUMN")] = None,
    baseline: Annotated[Baseline, Option(help="The log hazard's form in time.")] = "b-spline",
    knots: Annotated[Text, flag("Or none. By default the deaths' tertiles.", "YEARS")] = None,
    setting: Annotated[Setting, Option(help="Which hazard to model.")] = "relative",
    period: Annotated[Text, flag("Use only a window, such as 2008-2012.", "YEARS")] = None,
    reallocate: Annotated[float, flag("Move other-cause deaths to cancer.", "PERCENT")] = 0.0,
    inflate: Annotated[float, flag("Raise the population's hazards.", "PERCENT")] = 0.0,
    cause_flags: CauseFlags,
    table_flags: TableFlags,
    cohort_flags: CohortFlags,
) -> None:
    """Fit an excess hazard model, and print its coefficients as CSV."""
    from netsurv_core.analyses.models.results import model

    analysis = cause_flags.analysis().but(
        period=span(period, "--period", "2008-2012"), reallocate=reallocate, inflate=inflate
    )
    interactions = [listed(pair) for pair in interaction or ()]
    if any(len(pair) != 2 for pair in interactions):
        raise NetsurvError("Write --interaction as two columns with a comma between: age,stage.")
    spec = ModelSpec().but(
        terms=listed(terms),
        categorical=listed(categorical),
        references=list(pairs(reference, "--reference").items()),
        nonlinear=listed(nonlinear),
        time_dependent=listed(time_dependent),
        interactions=interactions,
        cluster=cluster,
        baseline=baseline,
        knots=read_knots(knots or ""),
    )
    cohort = cohort_flags.load()
    table = model(cohort, table_flags.load(), setting=setting, analysis=analysis, **dict(spec))
    report(table.attrs["notes"])
    # Significant digits, because a covariate in small units has a small coefficient.
    sys.stdout.write(to_csv(table, float_format="%.10g"))

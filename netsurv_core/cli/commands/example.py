"""netsurv example"""

import shlex
import sys
from typing import Annotated

from typer import Argument

from netsurv_core.base.exports import to_csv
from netsurv_core.cli.flags import Text, flag
from netsurv_core.cli.output import report, write_file
from netsurv_core.simulation.examples import EXAMPLES, example_cohort, example_frame, example_named


def example_command(
    *,
    name: Annotated[str, Argument(help=f"One of {', '.join(EXAMPLES)}.", metavar="NAME")],
    output: Annotated[Text, flag("Write to this file, not to standard output.", "FILE")] = None,
) -> None:
    """Write a simulated example cohort as CSV."""
    example = example_named(name)
    patients = to_csv(example_frame(name), float_format="%g")
    if output:
        write_file(output, patients)
    else:
        sys.stdout.write(patients)
    cancer = ",".join(example_cohort(name).cause_codes.cancer)
    command = ["netsurv", "estimate", output or "FILE"]
    command += ["--life-table", example.life_table, "--cancer", cancer]
    report(
        [
            f"{example.title}: {example.description}",
            f"No patient is real. Their life table is {example.life_table}, and a cancer death "
            f"is coded {cancer}: {shlex.join(command)}",
        ]
    )

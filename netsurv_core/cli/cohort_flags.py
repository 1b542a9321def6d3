"""The flags that say how to read a cohort."""

from dataclasses import asdict, dataclass
from typing import Annotated

from typer import Argument, Option

from netsurv_core.base.exports import to_csv
from netsurv_core.cli.flag_groups import pairs, span
from netsurv_core.cli.flags import Repeated, Text, flag
from netsurv_core.cli.output import report, write_file
from netsurv_core.data.cohort import Cohort
from netsurv_core.reading.cohorts import ROLES, CohortOptions, CohortReading, read_cohort_source
from netsurv_core.reading.cohorts.options import (
    AgeUnit,
    DateOrder,
    DateOrigin,
    HazardUnit,
    Sex,
    TimeUnit,
    TwoDigitYears,
)
from netsurv_core.reading.files import Source


@dataclass(frozen=True)
class CohortFlags:
    cohort: Annotated[str, Argument(help="The patients' file.", metavar="COHORT")]
    map: Annotated[Repeated, flag(f"Repeatable. Roles: {', '.join(ROLES)}.", "ROLE=COLUMN")] = None
    time_unit: Annotated[TimeUnit | None, flag("The unit of the follow-up time.")] = None
    age_unit: Annotated[AgeUnit | None, flag("The unit of the age.")] = None
    hazard_unit: Annotated[HazardUnit | None, flag("What the expected hazard is per.")] = None
    sex: Annotated[Sex | None, flag("Everyone's sex, if no column has it.")] = None
    diagnosis_year: Annotated[
        int | None, flag("Everyone's year of diagnosis, if no column has it.", "YEAR")
    ] = None
    exact: Annotated[
        Text, flag("Take whole ages, or whole follow-up times, as exact.", "ages,months,years")
    ] = None
    dead: Annotated[Text, flag("The statuses that mean dead.", "VALUES")] = None
    cancer: Annotated[Text, flag("Causes that are the cancer; C18-C20 is a range.", "VALUES")] = (
        None
    )
    unknown: Annotated[Text, flag("Causes that mean unknown.", "VALUES")] = None
    male: Annotated[Text, flag("The cohort's code for male.", "VALUE")] = None
    female: Annotated[Text, flag("The cohort's code for female.", "VALUE")] = None
    date_order: Annotated[DateOrder | None, flag("For dates that read both ways.")] = None
    date_origin: Annotated[DateOrigin | None, flag("For dates kept as a count of days.")] = None
    two_digit_years: Annotated[TwoDigitYears | None, flag("How to read years of birth.")] = None
    sheet: Annotated[Text, flag("The workbook's sheet, or the zip's member.", "NAME")] = None
    encoding: Annotated[Text, flag("The text's encoding, such as cp1250.", "NAME")] = None
    decimal: Annotated[Text, flag("The decimal mark.", "point|comma")] = None
    ages: Annotated[Text, flag("Keep these ages at diagnosis, such as 15-99.", "FROM-TO")] = None
    first_primary: Annotated[bool, Option("--first-primary", help="Keep first tumours.")] = False
    exclude_dco: Annotated[
        bool, Option("--exclude-dco", help="Leave out death-certificate-only cases.")
    ] = False
    closing_date: Annotated[Text, flag("End all follow-up on this date.", "YYYY-MM-DD")] = None
    alive_at_closing: Annotated[
        bool, Option("--alive-at-closing", help="Follow the undated living to the closing date.")
    ] = False
    accept: Annotated[Text, flag("Go on past these doubts, with a warning.", "NAMES")] = None
    excluded: Annotated[Text, flag("Write the rows left out, and why, as CSV.", "FILE")] = None

    def load(self) -> Cohort:
        return self.read().cohort

    def read(self) -> CohortReading:
        options = asdict(self)
        source = Source.from_path(options.pop("cohort"))
        options["columns"] = pairs(options.pop("map"), "--map")
        options["ages"] = span(self.ages, "--ages", "15-99")
        del options["excluded"]
        reading = read_cohort_source(source, CohortOptions(**options))
        report(reading.cohort.notes)
        if self.excluded:
            write_file(self.excluded, to_csv(reading.excluded), inputs=[self.cohort])
        return reading

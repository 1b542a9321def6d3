"""The flags that several commands share, and what they load."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

from typer import Argument, Option

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.exports import to_csv
from netsurv_core.cli.flag_groups import pairs, span
from netsurv_core.cli.output import report, write_file
from netsurv_core.data.analysis import Analysis, Standard, UnknownRule, WeightSource
from netsurv_core.data.bundled import BUNDLED
from netsurv_core.data.cohort import Coding, Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.estimators.standardise import ICSS_WEIGHTS
from netsurv_core.reading.cohorts import ROLES, CohortOptions, read_cohort_source
from netsurv_core.reading.cohorts.options import (
    AgeUnit,
    DateOrder,
    DateOrigin,
    TimeUnit,
    TwoDigitYears,
)
from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables import LifeTableOptions, load_life_table
from netsurv_core.reading.life_tables.options import Measure
from netsurv_core.reading.standard import read_standard

Text = str | None
Repeated = list[str] | None


def flag(help: str, metavar: str | None = None) -> Any:
    return Option(help=help, metavar=metavar, show_default=False)


Times = Annotated[str, Option(help="Years since diagnosis.", metavar="YEARS")]
By = Annotated[Repeated, flag("Split by a column, age_group or period. Repeatable.", "COLUMN")]


@dataclass(frozen=True)
class CohortFlags:
    cohort: Annotated[str, Argument(help="The patients' file.", metavar="COHORT")]
    map: Annotated[Repeated, flag(f"Repeatable. Roles: {', '.join(ROLES)}.", "ROLE=COLUMN")] = None
    time_unit: Annotated[TimeUnit | None, flag("The unit of the follow-up time.")] = None
    age_unit: Annotated[AgeUnit | None, flag("The unit of the age.")] = None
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
    excluded: Annotated[Text, flag("Write the rows left out, and why, as CSV.", "FILE")] = None

    def load(self) -> Cohort:
        options = asdict(self)
        source = Source.from_path(options.pop("cohort"))
        options["columns"] = pairs(options.pop("map"), "--map")
        options["ages"] = span(self.ages, "--ages", "15-99")
        del options["excluded"]
        reading = read_cohort_source(source, CohortOptions(**options))
        report(reading.cohort.notes)
        if self.excluded:
            write_file(self.excluded, to_csv(reading.excluded), inputs=[self.cohort])
        return reading.cohort


@dataclass(frozen=True)
class TableFlags:
    life_table: Annotated[
        Repeated, flag(f"{', '.join(BUNDLED)}, or a file. Repeat for one a sex.", "NAME_OR_FILE")
    ] = None
    stratum: Annotated[Repeated, flag("Match a stratum to a column.", "STRATUM=COLUMN")] = None
    country: Annotated[Text, flag("The country to take from the file.", "NAME")] = None
    table_male: Annotated[Text, flag("The table's code for male.", "VALUE")] = None
    table_female: Annotated[Text, flag("The table's code for female.", "VALUE")] = None
    table_column: Annotated[Text, flag("The table's column of values.", "COLUMN")] = None
    table_measure: Annotated[Measure | None, flag("What the values are.")] = None
    table_per: Annotated[float | None, flag("Rates are per this many people.", "NUMBER")] = None
    table_year: Annotated[int | None, flag("The year of a table that gives none.", "YEAR")] = None
    table_sheet: Annotated[Text, flag("As --sheet, for the table.", "NAME")] = None
    table_encoding: Annotated[Text, flag("As --encoding, for the table.", "NAME")] = None
    table_decimal: Annotated[Text, flag("As --decimal, for the table.", "point|comma")] = None

    def load(self) -> LifeTable | None:
        """None if no table is named: not every method needs one."""
        if not self.life_table:
            return None
        options = {name.removeprefix("table_"): value for name, value in asdict(self).items()}
        options["strata"] = pairs(options.pop("stratum"), "--stratum")
        table = load_life_table(options.pop("life_table"), LifeTableOptions(**options))
        report(table.notes)
        return table


@dataclass(frozen=True)
class CauseFlags:
    cause: Annotated[Coding, Option(help="Which cause of death to trust.")] = "official"
    unknown_rule: Annotated[UnknownRule, Option(help="For deaths of unknown cause.")] = "apportion"

    def analysis(self, by: Repeated = None) -> Analysis:
        return Analysis().but(by=by or (), **asdict(self))


@dataclass(frozen=True)
class DesignFlags:
    weights: Annotated[WeightSource, Option(help="The cause-specific weights.")] = "cohort"
    period: Annotated[Text, flag("Period analysis in a window, such as 2008-2012.", "YEARS")] = None
    standardise: Annotated[Text, flag("An age standard.", "icss1|icss2|icss3|internal|FILE")] = None
    brenner: Annotated[
        bool, Option("--brenner", help="Standardise with Brenner's individual weights.")
    ] = False
    conditional: Annotated[float, flag("Among those who survived this long.", "YEARS")] = 0.0

    def applied_to(self, analysis: Analysis) -> Analysis:
        return analysis.but(
            weights=self.weights,
            period=span(self.period, "--period", "2008-2012"),
            standardise=self._standard(),
            conditional=self.conditional,
        )

    def _standard(self) -> Standard | None:
        if self.standardise is None:
            if self.brenner:
                raise NetsurvError("--brenner needs a standard: add --standardise.")
            return None
        if (name := self.standardise.casefold()) in (*ICSS_WEIGHTS, "internal"):
            return Standard(name="internal").but(name=name, brenner=self.brenner)
        return read_standard(Source.from_path(self.standardise)).but(brenner=self.brenner)

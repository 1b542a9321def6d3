"""The flags that name a life table, and say how to read it."""

from dataclasses import asdict, dataclass
from typing import Annotated

from netsurv_core.cli.flag_groups import pairs
from netsurv_core.cli.flags import Repeated, Text, flag
from netsurv_core.cli.output import report
from netsurv_core.data.bundled import BUNDLED
from netsurv_core.data.life_table import LifeTable
from netsurv_core.reading.life_tables import LifeTableOptions, load_life_table
from netsurv_core.reading.life_tables.options import Measure


@dataclass(frozen=True)
class TableFlags:
    life_table: Annotated[
        Repeated,
        flag(
            f"A country's name or ISO code, one of {', '.join(BUNDLED)}, or a file. Repeat it "
            "for one file a sex.",
            "NAME_OR_FILE",
        ),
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
        report(dict.fromkeys((*table.notes, *table.caveats)))
        return table

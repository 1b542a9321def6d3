"""netsurv smooth"""

import sys
from typing import Annotated, Literal

from typer import Argument, Option

from netsurv_core.analyses.life_tables.smoothing import smooth
from netsurv_core.base.errors import AmbiguousInput
from netsurv_core.cli.flags import Text, flag
from netsurv_core.cli.output import report
from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables import LifeTableOptions, export_life_table
from netsurv_core.reading.life_tables.counts import read_counts
from netsurv_core.reading.life_tables.options import about_the_table


def smooth_command(
    *,
    files: Annotated[
        list[str], Argument(help="Columns sex, year, age, deaths, person_years.", metavar="FILE...")
    ],
    criterion: Annotated[Literal["aic", "bic"], Option(help="What picks the model.")] = "aic",
    country: Annotated[Text, flag("The country to take from the file.", "NAME")] = None,
    table_male: Annotated[Text, flag("The file's code for male.", "VALUE")] = None,
    table_female: Annotated[Text, flag("The file's code for female.", "VALUE")] = None,
    table_column: Annotated[Text, flag("The column of deaths.", "COLUMN")] = None,
    table_sheet: Annotated[Text, flag("The workbook's sheet.", "NAME")] = None,
    table_encoding: Annotated[Text, flag("The text's encoding, such as cp1250.", "NAME")] = None,
    table_decimal: Annotated[Text, flag("The decimal mark.", "point|comma")] = None,
) -> None:
    """Smooth deaths and person-years into a life table, as CSV that --life-table reads."""
    options = LifeTableOptions().but(
        country=country,
        male=table_male,
        female=table_female,
        column=table_column,
        sheet=table_sheet,
        encoding=table_encoding,
        decimal=table_decimal,
    )
    try:
        counts = read_counts([Source.from_path(file) for file in files], options)
    except AmbiguousInput as question:
        raise question if question.about == "life table" else about_the_table(question) from None
    smoothing = smooth(counts)
    table = smoothing.table(criterion)
    print(smoothing.to_frame().to_string(index=False, float_format="%.1f"), file=sys.stderr)
    report(table.notes)
    sys.stdout.write(export_life_table(table))

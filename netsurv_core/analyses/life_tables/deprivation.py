"""A life table for each level of deprivation, from the general one and mortality ratios."""

from dataclasses import replace

import pandas as pd

from netsurv_core.analyses.life_tables.adjust import scaled_by_level, stratum_for
from netsurv_core.analyses.life_tables.without_cancer import illustration
from netsurv_core.analyses.sensitivity.choices import MAX_RATIO, MIN_RATIO, GenevaChoices
from netsurv_core.analyses.sensitivity.ratios import Ratios, chosen_ratios
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.grouping import MISSING
from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables.ratios import read_ratios

_MADE_UP = "The table's mortality ratios are illustrative defaults, not published figures."


def ratios_in_file(source: Source, cohort: Cohort) -> GenevaChoices:
    return GenevaChoices(**read_ratios(source, cohort, MIN_RATIO, MAX_RATIO))


def level_ratios(cohort: Cohort, table: LifeTable, choices: GenevaChoices) -> Ratios:
    """Illustrative while any level keeps a default other than 1, which is everyone's reference."""
    ratios = chosen_ratios(cohort, table, choices)
    defaults = chosen_ratios(cohort, table, choices.but(ratios=())).rows
    given = dict(choices.ratios)
    left = any(level not in given and set(row) != {1.0} for level, row in defaults)
    return replace(ratios, illustrative=left or ratios.rows == defaults)


def with_ratios(table: LifeTable, ratios: Ratios) -> LifeTable:
    column, rows = ratios.column, dict(ratios.rows)
    if MISSING in rows:
        raise NetsurvError(
            f"Some patients have a blank in '{column}', and a life table needs a level for "
            "everyone. Give them a value of their own in the cohort's file, such as 0."
        )
    listed = "; ".join(
        f"{level}: {', '.join(f'{r:g}' for r in row)}" for level, row in rows.items()
    )
    bands = f", at ages {', '.join(ratios.bands)}" if ratios.age_cuts else ""
    notes = [f"The rates are multiplied by a ratio for each level of '{column}'{bands} ({listed})."]
    if stratum_for(table, column):
        notes.append(f"The table already differed by '{column}', and the ratios come on top.")
    adjusted = scaled_by_level(table, column, rows, ratios.age_cuts)
    kind = "made-up ratios" if ratios.illustrative else "ratios"
    name = f"{table.name}, with {kind} by {column}"
    return replace(
        adjusted,
        name=illustration(name) if ratios.illustrative else name,
        source=f"{table.source or table.name}; times {kind} by {column}",
        simulated=table.simulated or ratios.illustrative,
        notes=(*table.notes, *notes),
        caveats=(*table.caveats, _MADE_UP) if ratios.illustrative else table.caveats,
    )


def ratios_frame(ratios: Ratios) -> pd.DataFrame:
    """The layout that `read_ratios` reads: each ratio holds from its age until the next."""
    rows = [
        (level, f"{age:g}", ratio)
        for level, by_band in ratios.rows
        for age, ratio in zip((0, *ratios.age_cuts), by_band, strict=True)
    ]
    return pd.DataFrame(rows, columns=[ratios.column, "from_age", "ratio"])

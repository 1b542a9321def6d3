"""Holds a finished table against what any population's mortality can be."""

from dataclasses import replace

import numpy as np

from netsurv_core.base.wording import counted
from netsurv_core.data.life_table import WARNING, LifeTable
from netsurv_core.data.plausible import (
    SWAPPED_CERTAINLY,
    SWAPPED_PROBABLY,
    Level,
    level_of,
    second_sex_over_first,
)
from netsurv_core.reading.life_tables.cells import UNDATED
from netsurv_core.reading.life_tables.options import LifeTableOptions

_IS_FEMALE = {"male": 0.0, "female": 1.0}


def checked(table: LifeTable, options: LifeTableOptions) -> LifeTable:
    """With its doubts as warnings, which then stand beside every result."""
    table = _with_sexes_checked(table, told=options.male is not None or options.female is not None)
    notes = (*table.notes, *_wrong_level(table))
    warnings = (note for note in notes if note.startswith(WARNING))
    return replace(table, notes=notes, caveats=tuple(dict.fromkeys((*table.caveats, *warnings))))


def _with_sexes_checked(table: LifeTable, told: bool) -> LifeTable:
    if table.strata["sex"] != ("male", "female"):
        return table
    ratio = second_sex_over_first(table)
    if not ratio > SWAPPED_PROBABLY:
        return table
    male, female = (table.sex_codes.get(sex) for sex in ("male", "female"))
    evidence = f"{ratio:.1f} times as fast at ages 45 to 80"
    if male and female and not told and ratio > SWAPPED_CERTAINLY:
        # The rates contradict the convention, so the codes are left for the cohort to settle.
        warning = (
            f"{WARNING}The life table's sexes seem reversed: {female} usually means female, but "
            f"those coded {female} die {evidence}. Unless the cohort's codes are reversed too, say "
            f"that {female} is male (--table-male {female} --table-female {male})."
        )
        notes = [note for note in table.notes if not note.startswith("In the life table's sex")]
        return replace(
            table,
            strata={**table.strata, "sex": (male, female)},
            sex_codes={male: male, female: female},
            notes=(*notes, warning),
        )
    warning = (
        f"{WARNING}The life table's sexes may be swapped: its women die {evidence} as its men, "
        "which is very rare. If so, correct the file, or use --table-male and --table-female."
    )
    return replace(table, notes=(*table.notes, warning))


def _wrong_level(table: LifeTable) -> list[str]:
    """Each sex and year is judged alone, since one of them may be in other units."""
    middles = table.ages + np.diff(table.ages, append=table.ages[-1] + 1) / 2
    undated = tuple(table.years) == UNDATED
    judged: list[tuple[str, int, Level]] = []
    for sex, hazard in zip(table.strata["sex"], table.hazard, strict=True):
        female = _IS_FEMALE.get(sex, np.nan)
        for at, year in enumerate(table.years):
            rates = hazard[..., at, :].reshape(-1, len(middles))
            ages = np.tile(middles, len(rates))
            if level := level_of(rates.ravel(), ages, np.nan if undated else year, female):
                judged.append((sex, year, level))
    wrong = [one for one in judged if not one[2].plausible]
    if not wrong:
        return []
    sex, year, level = wrong[0]
    where = ""
    if len(wrong) < len(judged):
        others = f" and {counted(len(wrong) - 1, 'other')}" if len(wrong) > 1 else ""
        where = f" for sex {sex} in {year}{others}"
    hint = f" They may be per {level.likely_periods[0]}." if level.likely_periods else ""
    return [
        f"{WARNING}The life table's rates{where} are too {'low' if level.too_low else 'high'} for "
        f"any population: {level.evidence}.{hint} Check their unit and their scale."
    ]

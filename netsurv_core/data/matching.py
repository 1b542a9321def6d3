"""Patients placed in a life table: the arrays that every kernel walks."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import AmbiguousInput, Choice, NetsurvError
from netsurv_core.base.labels import as_levels
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats, Ints, new_year
from netsurv_core.base.wording import first_few
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import BOTH_SEXES, WARNING, LifeTable
from netsurv_core.data.plausible import SWAPPED_PROBABLY, second_sex_over_first

_SEX_WORDS = {"male", "female"}


@dataclass(frozen=True, eq=False)
class Background:
    """Each patient's background mortality. Everything is in days."""

    daily_hazard: Floats  # shape (strata flattened, years, ages)
    year_starts: Floats
    age_starts: Floats
    stratum: Ints
    diagnosis: Floats
    age: Floats
    notes: tuple[str, ...] = ()

    def take(self, which: Bools | Ints | slice) -> "Background":
        return replace(
            self, stratum=self.stratum[which], diagnosis=self.diagnosis[which], age=self.age[which]
        )


def match(cohort: Cohort, table: LifeTable) -> Background:
    """Find each patient's sex and strata in the table, or say which has no rates."""
    cohort.require_demographics("A life table")
    stratum, notes = _match_sex(cohort, table)
    for name, levels in list(table.strata.items())[1:]:
        column = _stratum_column(cohort, table, name)
        stratum = stratum * len(levels) + _match_levels(cohort.columns[column], levels, name)
        notes.append(f"The life table's '{name}' is matched to the cohort's column '{column}'.")
    return Background(
        daily_hazard=table.hazard.reshape(-1, len(table.years), len(table.ages)) / DAYS_PER_YEAR,
        year_starts=new_year(table.years),
        age_starts=table.ages * DAYS_PER_YEAR,
        stratum=stratum,
        diagnosis=cohort.diagnosis.astype(np.float64),
        age=cohort.age * DAYS_PER_YEAR,
        notes=tuple(notes),
    )


def _match_sex(cohort: Cohort, table: LifeTable) -> tuple[Ints, list[str]]:
    levels = table.strata["sex"]
    if levels == (BOTH_SEXES,):
        return np.zeros(len(cohort), np.int64), ["The life table's rates serve for both sexes."]
    categories = list(cohort.sex.categories)
    counts = np.bincount(cohort.sex.codes, minlength=len(categories))
    present = [sex for sex, count in zip(categories, counts, strict=True) if count]
    notes = []
    if set(categories) <= _SEX_WORDS and set(levels) & _SEX_WORDS:
        level_of = {sex: sex for sex in present}
    else:
        level_of = _match_sex_codes(cohort, table, present)
        pairs = ", ".join(
            f"{cohort.sex_codes[sex]} takes the table's {table.sex_codes[level]}"
            + (f" ({level})" if level in _SEX_WORDS else "")
            for sex, level in level_of.items()
        )
        notes.append(
            f"Sex is matched code to code: the cohort's {pairs}. Check that both files mean the "
            "same by these codes."
        )
        male = _likely_male(table)
        if male and (level_of.get("female") == male or level_of.get("male", male) != male):
            notes.append(
                f"{WARNING}The sexes seem swapped: the cohort's women take the life table's higher "
                f"rates. If its {male} is male, say so with --table-male {male}."
            )
    for level in level_of.values():
        if level not in levels:
            raise NetsurvError(f"The life table has no rates for {level} patients.")
    index = [levels.index(level_of[sex]) if sex in level_of else -1 for sex in categories]
    return np.array(index, np.int64)[cohort.sex.codes], notes


def _match_sex_codes(cohort: Cohort, table: LifeTable, present: list[str]) -> dict[str, str]:
    level_with = {code: level for level, code in table.sex_codes.items()}
    # Beside a table coded 1 and 2, a lone 1 may as well come from a file coded 0 and 1.
    doubtful = present == ["1"] and "2" in level_with
    if not doubtful and all(cohort.sex_codes.get(sex) in level_with for sex in present):
        return {sex: level_with[cohort.sex_codes[sex]] for sex in present}
    if not set(present) <= _SEX_WORDS:
        raise AmbiguousInput(
            f"The cohort's sex is coded {' and '.join(present)}, the life table's is coded "
            "otherwise, and nothing says which sex a code stands for.",
            sex_choices(present, "--"),
        )
    codes, male = list(table.strata["sex"]), _likely_male(table)
    hint = f" Those coded {male} die faster, as men do." if male else ""
    raise AmbiguousInput(
        f"The life table's sex is coded {' and '.join(codes)}, the cohort's is coded otherwise, "
        f"and nothing says which sex a code stands for.{hint}",
        sex_choices(codes, "--table-"),
        about="life table",
    )


def _likely_male(table: LifeTable) -> str | None:
    """Of two codes whose meaning is open, the one with clearly higher rates."""
    codes, ratio = table.strata["sex"], second_sex_over_first(table)
    if set(codes) & _SEX_WORDS or not max(ratio, 1 / ratio) > SWAPPED_PROBABLY:
        return None
    return codes[ratio > 1]


def sex_choices(codes: list[str], flag_prefix: str) -> list[Choice]:
    """Both ways to read one or two numeric codes as sexes."""
    choices = []
    for sexes in (("male", "female"), ("female", "male")):
        options = dict(zip(sexes, codes, strict=False))
        choices.append(
            Choice(
                label=", ".join(f"{code} is {sex}" for sex, code in options.items()),
                options=options,
                flags=" ".join(f"{flag_prefix}{sex} {code}" for sex, code in options.items()),
            )
        )
    return choices


def _stratum_column(cohort: Cohort, table: LifeTable, stratum: str) -> str:
    wanted = table.matched_columns.get(stratum, stratum)
    if wanted in cohort.columns:
        return wanted
    for column in cohort.columns:
        if column.casefold() == wanted.casefold():
            return str(column)
    raise NetsurvError(
        f"The life table is split by '{stratum}', but the cohort has no column '{wanted}'. "
        f"Match it to a column on the Life tables page or with --stratum {stratum}=COLUMN."
    )


def _match_levels(column: pd.Series, levels: tuple[str, ...], stratum: str) -> Ints:
    values = as_levels(column)
    position = {level.casefold(): index for index, level in enumerate(levels)}
    lookup = [position.get(label.casefold(), -1) for label in values.categories]
    index = np.array([*lookup, -1], np.int64)[values.codes]
    if (index < 0).any():
        code = values.codes[np.argmax(index < 0)]
        value = f"'{values.categories[code]}'" if code >= 0 else "a blank"
        raise NetsurvError(
            f"{int((values.codes == code).sum()):,} patients have {value} in '{column.name}', "
            f"for which the life table has no rates. Its '{stratum}' has: "
            f"{first_few(levels, 12)}."
        )
    return index

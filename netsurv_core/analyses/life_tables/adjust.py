"""Life tables for patients whose background mortality is not the population's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_LIFE_TABLE_CELLS
from netsurv_core.base.units import Floats
from netsurv_core.data.counts import in_force
from netsurv_core.data.life_table import BOTH_SEXES, LifeTable

# One ratio for every age, or one for each band of attained age.
Ratio = float | Sequence[float]


def scaled_by_level(
    table: LifeTable, column: str, ratios: Mapping[str, Ratio], age_cuts: Sequence[float] = ()
) -> LifeTable:
    """The rates times a ratio for each level of a cohort's column.

    A table already split by that column keeps its rates for the levels not named. Any other gains
    a stratum with exactly the levels named. `age_cuts` part the bands of attained age.
    """
    stratum = stratum_for(table, column)
    if stratum is None:
        stratum = column if column not in table.strata else f"{column} (ratios)"
        table = _with_stratum(table, stratum, column, tuple(ratios))
    scaled = _scaled_along(table, stratum, ratios, age_cuts)
    return replace(scaled, name=f"{table.name}, adjusted by {column}")


def scaled_by_sex(table: LifeTable, ratios: Mapping[str, float]) -> LifeTable:
    """The rates times a ratio for each sex named. A table for both sexes is split first."""
    if table.strata["sex"] == (BOTH_SEXES,):
        table = replace(
            table,
            strata={**table.strata, "sex": ("male", "female")},
            hazard=np.repeat(table.hazard, 2, axis=0),
        )
    return replace(_scaled_along(table, "sex", ratios, ()), name=f"{table.name}, adjusted by sex")


def scaled_by_age(table: LifeTable, ratio: Ratio, age_cuts: Sequence[float] = ()) -> LifeTable:
    """Everyone's rates times one ratio, or one for each band of attained age."""
    ratios = dict.fromkeys(table.strata["sex"], ratio)
    return replace(_scaled_along(table, "sex", ratios, age_cuts), name=f"{table.name}, adjusted")


def stratum_for(table: LifeTable, column: str) -> str | None:
    """The stratum, other than sex, that the table already matches to this column."""
    for stratum in list(table.strata)[1:]:
        if table.matched_columns.get(stratum, stratum).casefold() == column.casefold():
            return stratum
    return None


def _with_stratum(table: LifeTable, name: str, column: str, levels: tuple[str, ...]) -> LifeTable:
    if not levels:
        raise NetsurvError(f"Give a ratio for each value of '{column}'.")
    if table.hazard.size * len(levels) > MAX_LIFE_TABLE_CELLS:
        raise NetsurvError(
            f"A life table for each of the {len(levels):,} values of '{column}' would be too "
            "large. Choose a column with fewer values."
        )
    return replace(
        table,
        strata={**table.strata, name: levels},
        hazard=np.repeat(table.hazard[..., None, :, :], len(levels), axis=-3),
        matched_columns={**table.matched_columns, name: column},
    )


def _scaled_along(
    table: LifeTable, stratum: str, ratios: Mapping[str, Ratio], age_cuts: Sequence[float]
) -> LifeTable:
    table = _split_at(table, age_cuts)
    levels = table.strata[stratum]
    # Patients are matched to levels whatever their case, so ratios are too.
    position = {level.casefold(): index for index, level in enumerate(levels)}
    if len({level.casefold() for level in ratios}) < len(ratios):
        raise NetsurvError(f"Two values of '{stratum}' differ only in case. Spell them alike.")
    by_band = np.ones((len(levels), len(age_cuts) + 1))
    for level, ratio in ratios.items():
        if level.casefold() not in position:
            raise NetsurvError(
                f"The life table has no rates for '{level}'. "
                f"Its '{stratum}' has: {', '.join(levels)}."
            )
        by_band[position[level.casefold()]] = _checked(ratio, len(age_cuts) + 1)
    shape = [len(levels) if name == stratum else 1 for name in table.strata]
    by_age = by_band[:, np.searchsorted(age_cuts, table.ages, side="right")]
    return table.scaled(by_age.reshape(*shape, 1, -1), table.name)


def _checked(ratio: Ratio, bands: int) -> Floats:
    values = np.atleast_1d(np.asarray(ratio, dtype=float))
    if len(values) not in (1, bands):
        raise NetsurvError(f"Give one ratio, or one for each band of age ({bands}).")
    if not (np.isfinite(values) & (values > 0)).all():
        raise NetsurvError("A mortality ratio must be a number above zero, such as 1.3.")
    return values


def _split_at(table: LifeTable, age_cuts: Sequence[float]) -> LifeTable:
    """The same rates, with a row starting at each cut."""
    cuts = np.asarray(age_cuts, dtype=float)
    if not len(cuts):
        return table
    if not (np.isfinite(cuts).all() and cuts[0] > 0 and (np.diff(cuts) > 0).all()):
        raise NetsurvError("The ages that part the bands must be above zero and increase: 60, 75.")
    # The first row also serves younger ages, which an early cut puts in a band of their own.
    ages = np.union1d(table.ages, np.append(cuts, 0.0) if cuts[0] <= table.ages[0] else cuts)
    rows = in_force(table.ages, ages)
    return replace(table, ages=ages, hazard=np.ascontiguousarray(table.hazard[..., rows]))

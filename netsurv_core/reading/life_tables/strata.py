"""Finds the columns that split a life table further, and refuses cells that appear twice."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Ints
from netsurv_core.reading.life_tables.bands import plain
from netsurv_core.reading.life_tables.cells import STRATUM, address, reject, strata_of
from netsurv_core.reading.life_tables.options import LifeTableOptions

# A stratum multiplies the distinct cells; a column that only tells a few duplicates apart does not.
_LEAST_GAIN = 1.2


class DuplicateCell(NetsurvError):
    """Two rows for one cell, and the places that they came from."""

    def __init__(self, first: pd.Series, second: pd.Series) -> None:
        self.places = (first["place"], second["place"])
        again = "" if self.places[0] == self.places[1] else f"{second['place']}, "
        super().__init__(
            f"The life table has two values for {address(first)}: in {first['place']}, row "
            f"{first['row']}, and in {again}row {second['row']}. Remove one, or add a column that "
            "tells them apart, such as sex, year or region."
        )


def group_numbers(frame: pd.DataFrame, columns: list[str]) -> Ints:
    groups = frame.groupby(columns, observed=True, sort=False, dropna=False)
    return groups.ngroup().to_numpy(dtype=np.int64)


def keep_true_strata(
    frame: pd.DataFrame, options: LifeTableOptions, settled: Sequence[str] = ()
) -> pd.DataFrame:
    """Drop the candidates that are not needed to tell the cells apart."""
    candidates = strata_of(frame)
    asked = {STRATUM + plain(stratum) for stratum, _ in options.strata}
    kept = [column for column in candidates if column in settled or plain(column) in asked]
    most_levels = len(frame) // max(frame["age"].nunique() // 2, 2)
    possible = [column for column in candidates if frame[column].nunique() <= most_levels]

    def distinct(*extra: str) -> int:
        keys = ["sex", "year", "last_year", "age", *kept, *extra]
        return int(group_numbers(frame, keys).max()) + 1

    while (now := distinct()) < len(frame):
        gains = {column: distinct(column) / now for column in possible if column not in kept}
        if max(gains.values(), default=0) < _LEAST_GAIN:
            break
        kept.append(max(gains, key=gains.__getitem__))
    for column in kept:
        reject(frame, frame[column].isna().to_numpy(), f"its '{column[len(STRATUM) :]}' is blank")
    return frame.drop(columns=[column for column in candidates if column not in kept])


def constant_columns(frame: pd.DataFrame) -> dict[str, str]:
    """The candidates with one value throughout, which may yet tell one file from another."""
    values = {column: frame[column].unique() for column in strata_of(frame)}
    return {
        column: found[0]
        for column, found in values.items()
        if len(found) == 1 and pd.notna(found[0])
    }


def refuse_duplicates(frame: pd.DataFrame, *axes: str) -> None:
    cell = group_numbers(frame, ["sex", *strata_of(frame), *axes])
    repeated = pd.Series(cell).duplicated().to_numpy()
    if repeated.any():
        first, second = np.flatnonzero(cell == cell[np.argmax(repeated)])[:2]
        raise DuplicateCell(frame.iloc[first], frame.iloc[second])

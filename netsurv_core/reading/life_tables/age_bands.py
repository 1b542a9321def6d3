"""Holds a table's age labels against each other: middles, subtotals and the open last band."""

import numpy as np
import pandas as pd

from netsurv_core.base.units import Floats
from netsurv_core.data.life_table import WARNING
from netsurv_core.reading.life_tables.cells import strata_of
from netsurv_core.reading.life_tables.strata import group_numbers

# How fast the log death rate rises with a year of age in the old, and the rate that it levels at.
_AGEING, _PLATEAU = 0.115, 1.0


def from_first_ages(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Bands that are named by their middles (62.5 or 62) or their ends (64) start at 60."""
    ages = np.unique(frame.loc[frame["last_age"].isna(), "age"])
    adult = ages[ages >= 15][:-1]  # the last band may be open, and its middle anywhere
    if len(adult) < 3 or np.ptp(steps := np.diff(adult)) > 0:
        return frame
    width, into = steps[0], adult[0] % 5
    if width == 5 and into in (2, 2.5, 4):
        shift = into
    elif adult[0] % 1 == 0.5 and width in (1, 10):
        shift = 0.5 if width == 1 else 4.5
    else:
        if width == 5 and into == 3:
            notes.append(
                f"{WARNING}The life table's bands are taken to start at {adult[0]:g}, "
                f"{adult[1]:g} and so on. If those are their middles, give each band's first age."
            )
        return frame
    starts = np.where(ages >= 5, ages - shift, np.floor(ages) if width == 1 else ages >= 1)
    starts[0] = 0 if ages[0] < 5 and width > 1 else starts[0]
    starts[-1] = starts[-2] + width
    if (np.diff(starts) <= 0).any():
        return frame
    part = "last ages" if shift == 4 else "middles"
    notes.append(
        f"The life table's ages are read as the {part} of their bands, so {adult[0]:g} is the band "
        f"that starts at {adult[0] - shift:g}. If they are first ages, name each band's end too."
    )
    moved = frame["age"].map(dict(zip(ages, starts, strict=True)))
    return frame.assign(age=moved.where(frame["last_age"].isna(), frame["age"]))


def without_subtotals(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Of "85" and "85+" in one series, the one that has a value, or else the narrower."""
    ends = frame["last_age"].fillna(frame["age"])
    if ends.groupby(frame["age"]).nunique().max() == 1:
        return frame
    cell = group_numbers(frame, ["sex", *strata_of(frame), "year", "last_year", "age"])
    valued_end = ends.where(frame["value"].notna())
    narrowest = (
        valued_end.groupby(cell).transform("min").fillna(ends.groupby(cell).transform("min"))
    )
    wider = ends != narrowest
    if len(unused := frame.loc[wider & frame["value"].notna(), "age"]):
        notes.append(
            f"The life table's wider band from age {unused.iloc[0]:g} repeats narrower ones, and "
            "is not used."
        )
    return frame[~wider]


def open_band_rate(rate_before: Floats, years_from_its_middle: Floats) -> Floats:
    """One over the life expectancy, if the rate of the band before goes on rising as is usual."""
    step = 0.25
    years = years_from_its_middle[:, None] + np.arange(step / 2, 40, step)
    before = np.minimum(rate_before, 0.9 * _PLATEAU)[:, None]
    hazard = _PLATEAU / (1 + (_PLATEAU / before - 1) * np.exp(-_AGEING * years))
    surviving = np.exp(-step * (np.cumsum(hazard, axis=1) - hazard / 2))
    return 1 / (step * surviving.sum(axis=1))

"""Lays cells out by stratum, year and age, names the holes, and mends the oldest ages."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Bools, Floats, Ints
from netsurv_core.base.wording import counted
from netsurv_core.reading.life_tables.cells import address, check_size

# From these ages on, a cell with no rate means that nobody was at risk, and is not a fault.
_OLD_AT_THE_END = 90
_OLD_IN_BETWEEN = 95
# Zeros that run from this age or later to the table's end mean the same.
_OLD_FOR_ZEROS = 80


@dataclass(frozen=True, eq=False)
class Grid:
    """Arrays of shape (*strata, years, ages), with NaN where the files give nothing."""

    strata: dict[str, tuple[str, ...]]
    years: Ints
    ages: Floats
    hazard: Floats
    last_age: Floats

    def first_of(self, cells: Bools) -> str:
        axes: dict[str, Any] = {**self.strata, "year": self.years, "age": self.ages}
        at = np.unravel_index(np.argmax(cells), cells.shape)
        return address({name: axes[name][index] for name, index in zip(axes, at, strict=True)})


def lay_out(frame: pd.DataFrame, strata: dict[str, tuple[str, ...]]) -> Grid:
    years, ages = np.unique(frame["year"]).astype(np.int64), np.unique(frame["age"])
    shape = (*map(len, strata.values()), len(years), len(ages))
    check_size(int(np.prod(shape, dtype=float)))
    at = (
        *(pd.Index(levels).get_indexer(frame[name]) for name, levels in strata.items()),
        np.searchsorted(years, frame["year"]),
        np.searchsorted(ages, frame["age"]),
    )
    hazard, last_age = np.full(shape, np.nan), np.full(shape, np.nan)
    hazard[at], last_age[at] = frame["value"], frame["last_age"]
    return Grid(strata, years, ages, hazard, last_age)


def refuse_holes(grid: Grid, holes: Bools) -> None:
    if holes.any():
        others = f", nor for {counted(holes.sum() - 1, 'other cell')}" if holes.sum() > 1 else ""
        raise NetsurvError(
            f"The life table has no rate for {grid.first_of(holes)}{others}. Every sex, stratum "
            "and year needs the same ages: add what is missing, or remove that year."
        )


def completed(grid: Grid, notes: list[str]) -> Floats:
    """A hazard in every cell. Only wide bands and the oldest ages are filled in."""
    refuse_skipped_ages(grid)
    absent = np.isnan(grid.hazard)
    source = _last_where(~absent)
    # "60-64" covers 64, but "60-61" beside "61-62" does not cover 61.
    reach = np.take_along_axis(grid.last_age, source, -1)
    in_band = absent & (grid.ages <= reach) & ~(np.isin(reach, grid.ages) & _bands_touch(grid))
    at_the_end = _to_the_end(absent)
    closing = np.isinf(grid.last_age) | (grid.ages >= _OLD_AT_THE_END)
    old = absent & ~in_band & ((at_the_end & closing) | (grid.ages >= _OLD_IN_BETWEEN))
    nothing_before = np.take_along_axis(absent, source, -1)
    refuse_holes(grid, absent & ~in_band & ~old | nothing_before)

    hazard = np.take_along_axis(grid.hazard, source, -1)
    zeros = _to_the_end(hazard == 0) & (hazard > 0).any(-1, keepdims=True)
    mended = zeros & ~(zeros & (grid.ages < _OLD_FOR_ZEROS)).any(-1, keepdims=True)
    if (carried := old | mended).any():
        notes.append(
            f"In {counted(carried.sum(), 'cell')} at the oldest ages the life table has no usable "
            f"rate (first: {grid.first_of(carried)}). The last rate before them is carried on."
        )
    if (kept := zeros & ~mended).any():
        notes.append(f"The life table's rates are zero from {grid.first_of(kept)} on. Check them.")
    return np.take_along_axis(hazard, _last_where(~mended), -1)


def _bands_touch(grid: Grid) -> bool:
    """Whether a band names the age at which the next begins, as in 0-1, 1-2."""
    return bool(((grid.last_age[..., :-1] == grid.ages[1:]) & (grid.hazard[..., 1:] >= 0)).any())


def refuse_skipped_ages(grid: Grid) -> None:
    """An age that every year lacks shows as a step wider than its label or than its neighbours."""
    steps = np.diff(grid.ages)
    named = np.fmax.reduce(grid.last_age.reshape(-1, len(grid.ages)))[:-1]
    before, after = np.append(np.inf, steps[:-1]), np.append(steps[1:], np.inf)
    unlabelled_gap = np.isnan(named) & (steps > after) & (before == after)
    next_age = np.where(np.isnan(named), grid.ages[:-1] + before, named + 1 - _bands_touch(grid))
    skipped = unlabelled_gap | (~np.isnan(named) & (next_age < grid.ages[1:]))
    if skipped.any():
        at = int(np.argmax(skipped))
        raise NetsurvError(
            f"The life table has no rate for age {next_age[at]:g}: its ages jump from "
            f"{grid.ages[at]:g} to {grid.ages[at + 1]:g}. Add the missing rows, or label the band "
            f"'{grid.ages[at]:g}-{grid.ages[at + 1] - 1:g}' if that is meant."
        )


def _last_where(usable: Bools) -> Ints:
    """For each age, the position of the nearest usable age at or below it."""
    return np.maximum.accumulate(np.where(usable, np.arange(usable.shape[-1]), 0), axis=-1)


def _to_the_end(flags: Bools) -> Bools:
    """The run of flags that reaches the last age."""
    return np.logical_and.accumulate(flags[..., ::-1], axis=-1)[..., ::-1]

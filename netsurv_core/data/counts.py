"""Deaths and person-years by sex, further strata, period and band of age."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.base.units import Floats, Ints
from netsurv_core.data.life_table import LifeTable


@dataclass(frozen=True, eq=False)
class Counts:
    """`cells` gives the axes, the name and the notes; the arrays have the shape of its hazard."""

    cells: LifeTable
    deaths: Floats
    person_years: Floats
    year_ends: Ints  # the first year after each period
    last_age_end: float  # infinite for an open band

    @property
    def age_ends(self) -> Floats:
        return np.append(self.cells.ages[1:], self.last_age_end)

    @property
    def middles(self) -> Floats:
        """The middle of each period."""
        return (self.cells.years + self.year_ends) / 2

    def pooled(self, year_starts: Ints, age_starts: Floats) -> "Counts":
        """In wider cells, which begin at some of the present years and ages."""
        years = np.searchsorted(self.cells.years, year_starts)
        ages = np.searchsorted(self.cells.ages, age_starts)
        deaths, person_years = (
            np.add.reduceat(np.add.reduceat(values, years, axis=-2), ages, axis=-1)
            for values in (self.deaths, self.person_years)
        )
        cells = replace(self.cells, years=year_starts, ages=age_starts, hazard=0 * deaths)
        year_ends = self.year_ends[np.append(years[1:], 0) - 1]
        return Counts(cells, deaths, person_years, year_ends, self.last_age_end)

    def to_frame(self) -> pd.DataFrame:
        """The layout that `read_counts` reads, with each band and period named in full."""
        frame = self.cells.to_frame().drop(columns="hazard")
        for axis, starts, ends in (
            ("year", self.cells.years, self.year_ends),
            ("age", self.cells.ages, self.age_ends),
        ):
            frame[axis] = frame[axis].map(dict(zip(starts, map(span, starts, ends), strict=True)))
        return frame.assign(deaths=self.deaths.ravel(), person_years=self.person_years.ravel())


def span(start: float, end: float) -> str:
    """Whole years from `start` up to `end`: "70", "70-74" or "85+"."""
    if np.isinf(end):
        return f"{start:g}+"
    return f"{start:g}" if end - start == 1 else f"{start:g}-{end - 1:g}"


def in_force(starts: Floats | Ints, values: Floats | Ints) -> Ints:
    """The band that each value falls in. The first also serves for anything below it."""
    return np.maximum(np.searchsorted(starts, values, side="right") - 1, 0)

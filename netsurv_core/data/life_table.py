"""The life table: a hazard a year by sex, further strata, calendar year and attained age."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Floats, Ints

BOTH_SEXES = "all"
WARNING = "Warning: "  # opens a note or a caveat that could make the numbers mislead


@dataclass(frozen=True, eq=False, repr=False)
class LifeTable:
    """Each rate holds from its age and from 1 January of its year until the next one listed.

    The edges carry on. Compared and hashed by identity, so it keys caches.
    """

    name: str
    # Each stratum's levels, "sex" first: "male" and "female", BOTH_SEXES alone, or the file's
    # numeric codes where their meaning is still open.
    strata: Mapping[str, tuple[str, ...]]
    years: Ints
    ages: Floats
    hazard: Floats  # shape (*strata, years, ages)
    # Whether the last age is an open interval such as 110+, so that no age is past the table.
    open_ended: bool = False
    # The file's numeric code for each level of sex; empty where the file used words.
    sex_codes: Mapping[str, str] = field(default_factory=dict)
    # The cohort column that a stratum is matched to, where it has another name.
    matched_columns: Mapping[str, str] = field(default_factory=dict)
    source: str = ""
    simulated: bool = False
    notes: tuple[str, ...] = ()  # what was assumed in reading or deriving it
    caveats: tuple[str, ...] = ()  # what to say beside every result that uses it

    def __post_init__(self) -> None:
        shape = (*map(len, self.strata.values()), len(self.years), len(self.ages))
        if next(iter(self.strata), None) != "sex" or self.hazard.shape != shape or 0 in shape:
            raise NetsurvError("A life table needs one rate for each sex, stratum, year and age.")
        if (np.diff(self.years) <= 0).any() or (np.diff(self.ages) <= 0).any():
            raise NetsurvError("A life table's years and ages must increase.")
        if not np.isfinite(self.hazard).all() or (self.hazard < 0).any():
            raise NetsurvError("A life table's rates must be finite and not negative.")
        for array in (self.years, self.ages, self.hazard):
            array.flags.writeable = False

    def __repr__(self) -> str:
        return f"<LifeTable {self.name!r}: {self.years[0]}-{self.years[-1]}>"

    def scaled(self, factor: float | Floats, name: str) -> "LifeTable":
        """Every hazard times a number, or times an array that broadcasts against `hazard`."""
        return replace(self, name=name, hazard=self.hazard * factor)

    def to_frame(self) -> pd.DataFrame:
        """The long format: the strata, `year`, `age` and `hazard`."""
        cells = pd.MultiIndex.from_product(
            [*self.strata.values(), self.years, self.ages], names=[*self.strata, "year", "age"]
        )
        return pd.DataFrame({"hazard": self.hazard.ravel()}, index=cells).reset_index()

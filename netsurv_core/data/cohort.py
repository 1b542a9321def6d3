"""The validated patients, as immutable arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Bools, Floats, Ints, calendar_year
from netsurv_core.data.cause_codes import CauseCodes

Coding = Literal["official", "reviewed"]


@dataclass(frozen=True, eq=False, repr=False)
class Cohort:
    """One entry a patient in every array. Compared and hashed by identity, so it keys caches.

    A cohort that brings its own `expected_hazard` may lack demographics: `age` and `diagnosis`
    are then NaN and `sex` is missing.
    """

    name: str
    # "male" and "female", or the file's numeric codes where their meaning is still open.
    sex: pd.Categorical
    age: Floats  # years, at diagnosis
    diagnosis: Floats  # days since 1970
    days: Ints  # whole days of follow-up, at least 1
    years: Floats  # follow-up as given, for models
    dead: Bools
    # The file's columns, for filters, groups, strata and covariates: numbers or categoricals.
    columns: pd.DataFrame
    # The recorded cause as text, missing where blank, and which of those texts mean what.
    causes: Mapping[Coding, pd.Categorical] = field(default_factory=dict)
    cause_codes: CauseCodes = field(default_factory=CauseCodes)
    # The file's numeric code for each category of `sex`; empty where the file used words.
    sex_codes: Mapping[str, str] = field(default_factory=dict)
    expected_hazard: Floats | None = None  # a year, at exit
    closing_date: float | None = None  # days since 1970, where the user gave one
    simulated: bool = False
    notes: tuple[str, ...] = ()  # what was assumed or left out in reading

    def __post_init__(self) -> None:
        arrays = (self.age, self.diagnosis, self.days, self.years, self.dead)
        sizes = {len(part) for part in (*arrays, self.sex, self.columns, *self.causes.values())}
        if len(sizes) != 1:
            raise NetsurvError("The cohort's columns differ in length.")
        if len(self) and self.days.min() < 1:
            raise NetsurvError("Follow-up must be at least one day.")
        for array in arrays:
            array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.days)

    def __repr__(self) -> str:
        return f"<Cohort {self.name!r}: {len(self):,} patients, {int(self.dead.sum()):,} deaths>"

    @cached_property
    def has_demographics(self) -> bool:
        """Whether every patient has the sex, age and date that a life table needs."""
        unknown = np.isnan(self.age) | np.isnan(self.diagnosis) | (self.sex.codes < 0)
        return not unknown.any()

    def require_demographics(self, purpose: str) -> None:
        if not self.has_demographics:
            raise NetsurvError(f"{purpose} needs every patient's sex, age and date of diagnosis.")

    @cached_property
    def diagnosis_year(self) -> Ints:
        return calendar_year(self.diagnosis)

    def take(self, which: Bools | Ints) -> "Cohort":
        """The patients picked by a mask or by position."""
        positions = np.flatnonzero(which) if which.dtype == np.bool_ else which
        return replace(
            self,
            sex=self.sex[positions],
            age=self.age[positions],
            diagnosis=self.diagnosis[positions],
            days=self.days[positions],
            years=self.years[positions],
            dead=self.dead[positions],
            columns=self.columns.take(positions).reset_index(drop=True),
            causes={coding: cause[positions] for coding, cause in self.causes.items()},
            expected_hazard=(
                None if self.expected_hazard is None else self.expected_hazard[positions]
            ),
        )

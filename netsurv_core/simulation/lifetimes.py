"""When each patient would die of the cancer, and of other causes, if nothing else came first."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from netsurv_core.base.compiled import compiled
from netsurv_core.base.units import Floats, Ints
from netsurv_core.data.matching import Background
from netsurv_core.estimators.lexis import find_cell, unpack
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.patients import REFERENCE_AGE, Patients


@dataclass(frozen=True, eq=False)
class ExcessHazard:
    """Each patient's own early total and late rate, by the formula in `SimulationDesign`."""

    early: Floats
    late: Floats
    early_years: float
    early_shape: float

    @classmethod
    def of(cls, patients: Patients, design: SimulationDesign) -> "ExcessHazard":
        lasting, tumour = patients.lasting_effect, patients.tumour_effect
        return cls(
            early=design.early_hazard * np.exp(lasting + tumour),
            late=design.late_hazard * np.exp(lasting + (1 - design.fading) * tumour),
            early_years=design.early_years,
            early_shape=design.early_shape,
        )

    def survival(self, years: float) -> Floats:
        spent = -np.expm1(-((years / self.early_years) ** self.early_shape))
        return np.exp(-self.early * spent - self.late * years)

    def draw_years(self, random: Generator) -> Floats:
        """Hazards add, so death comes at the earlier of one draw from each part."""
        for_early, for_late = random.standard_exponential((2, len(self.early)))
        with np.errstate(divide="ignore"):  # a part that never kills gives an infinite time
            spent = np.minimum(for_early / self.early, 1)
            early = self.early_years * (-np.log1p(-spent)) ** (1 / self.early_shape)
            return np.minimum(early, for_late / self.late)


@dataclass(frozen=True, eq=False)
class IndirectHazard:
    """Excess deaths that are never ascribed to the cancer.

    The early part stands for complications of treatment. The late part, which rises steadily once
    it has begun, stands for treatment's late effects and for the frailty that the disease leaves.
    """

    early: Floats
    late: Floats
    early_years: float
    late_from: float

    @classmethod
    def of(cls, patients: Patients, design: SimulationDesign) -> "IndirectHazard":
        ratio = design.indirect_age_ratio ** ((patients.age - REFERENCE_AGE) / 10)
        return cls(
            design.indirect_early * ratio,
            design.indirect_late * ratio,
            design.indirect_early_years,
            design.indirect_late_from,
        )

    def survival(self, years: float) -> Floats:
        spent = -np.expm1(-years / self.early_years)
        return np.exp(-self.early * spent - self.late * max(years - self.late_from, 0) ** 2 / 2)

    def draw_years(self, random: Generator) -> Floats:
        for_early, for_late = random.standard_exponential((2, len(self.early)))
        with np.errstate(divide="ignore"):
            early = -self.early_years * np.log1p(-np.minimum(for_early / self.early, 1))
            return np.minimum(early, self.late_from + np.sqrt(2 * for_late / self.late))


def day_reaching(background: Background, cumulative_hazard: Floats) -> Floats:
    """The day on which each patient's Λ reaches their own value; infinite if it never does."""
    return _invert(*unpack(background), cumulative_hazard)


@compiled
def _invert(
    hazard: Floats,
    year_ends: Floats,
    age_ends: Floats,
    stratum: Ints,
    diagnosis: Floats,
    age: Floats,
    target: Floats,
) -> Floats:
    day = np.full(len(age), np.inf)
    for patient in range(len(age)):
        now, left = 0.0, target[patient]
        year = find_cell(year_ends, diagnosis[patient])
        band = find_cell(age_ends, age[patient])
        while now < np.inf:
            next_year = year_ends[year] - diagnosis[patient]
            birthday = age_ends[band] - age[patient]
            until = min(next_year, birthday)
            rate = hazard[stratum[patient], year, band]
            if rate > 0:
                if left <= rate * (until - now):
                    day[patient] = now + left / rate
                    break
                left -= rate * (until - now)
            year += next_year <= until
            band += birthday <= until
            now = until
    return day

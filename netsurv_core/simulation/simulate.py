"""A cohort drawn from a design, with the truth that a registry never sees."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_AGE_YEARS, MAX_FOLLOW_UP_YEARS
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats, day_at, iso_dates, new_year
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.data.matching import match
from netsurv_core.simulation.certificates import cause_codes, certify
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.lifetimes import ExcessHazard, IndirectHazard, day_reaching
from netsurv_core.simulation.patients import Patients, draw_patients
from netsurv_core.simulation.sites import SITES


@dataclass(frozen=True, eq=False)
class Simulation:
    design: SimulationDesign
    cohort: Cohort
    died_of_cancer: Bools  # the true cause, indirect deaths included; false for the living
    died_indirectly: Bools
    excess: ExcessHazard
    indirect: IndirectHazard

    def own_net_survival(self, years: float) -> Floats:
        """Each patient's chance of living this long if only the cancer could kill."""
        return self.excess.survival(years) * self.indirect.survival(years)

    def true_net_survival(self, years: ArrayLike, which: Bools | None = None) -> Floats:
        """The mean of the patients' own net survival curves, in the shape of `years`."""
        times = np.asarray(years, dtype=float)
        if not (np.isfinite(times) & (times >= 0)).all():
            raise NetsurvError("Times since diagnosis must be numbers from zero upwards.")
        chosen = slice(None) if which is None else which
        if len(self.cohort.days[chosen]) == 0:
            raise NetsurvError("No patient is selected, so there is no true net survival.")
        means = [self.own_net_survival(time)[chosen].mean() for time in times.flat]
        return np.array(means).reshape(times.shape)

    def to_frame(self) -> pd.DataFrame:
        return as_file(self.cohort)


def as_file(cohort: Cohort) -> pd.DataFrame:
    """Simulated patients as a registry's file would list them, with ISO dates."""
    record = {
        "id": np.arange(1, len(cohort) + 1),
        "sex": cohort.sex,
        "birth_date": iso_dates(cohort.diagnosis - np.round(cohort.age * DAYS_PER_YEAR)),
        "diagnosis_date": iso_dates(cohort.diagnosis),
        "exit_date": iso_dates(cohort.diagnosis + cohort.days),
        "status": np.where(cohort.dead, "dead", "alive"),
        "cause": cohort.causes["official"],
    }
    if "reviewed" in cohort.causes:
        record["reviewed_cause"] = cohort.causes["reviewed"]
    return pd.DataFrame(record | dict(cohort.columns.items()))


def simulate(design: SimulationDesign, table: LifeTable, seed: int) -> Simulation:
    """Draw a cohort that lives under `table`.

    Each step has its own stream of random numbers. With one seed, a change to the certificates
    leaves every death where it was, and a change to the life table leaves the patients alone.
    """
    if seed < 0:
        raise NetsurvError("The seed must be a whole number from zero upwards.")
    for_patients, for_exits, for_certificates, for_indirect = np.random.default_rng(seed).spawn(4)
    patients = draw_patients(design, for_patients)
    diagnosed = _at_diagnosis(patients, design)
    excess, indirect = ExcessHazard.of(patients, design), IndirectHazard.of(patients, design)

    cancer_day = excess.draw_years(for_exits) * DAYS_PER_YEAR
    indirect_day = indirect.draw_years(for_indirect) * DAYS_PER_YEAR
    other_day = _other_death(design, patients, diagnosed, table, for_exits)
    death_day = np.minimum.reduce([cancer_day, indirect_day, other_day])
    last_day = _last_contact(design, patients, for_exits)
    dead = death_day <= last_day
    directly, indirectly = dead & (cancer_day == death_day), dead & (indirect_day == death_day)
    days = np.maximum(np.ceil(np.minimum(death_day, last_day)), 1).astype(np.int64)
    years = days / DAYS_PER_YEAR

    causes = certify(design, dead, directly, indirectly, years, patients.age, for_certificates)
    cohort = replace(diagnosed, days=days, years=years, dead=dead, causes=causes)
    return Simulation(design, cohort, directly | indirectly, indirectly, excess, indirect)


def _at_diagnosis(patients: Patients, design: SimulationDesign) -> Cohort:
    """The cohort on its first day, which is enough to place it in a life table."""
    days = np.ones(design.patients, np.int64)
    return Cohort(
        name=SITES[design.site].title,
        sex=patients.sex,
        age=patients.age,
        diagnosis=patients.diagnosis,
        days=days,
        years=days / DAYS_PER_YEAR,
        dead=np.zeros(design.patients, bool),
        columns=patients.columns,
        cause_codes=cause_codes(design),
        closing_date=_closing_date(design),
        simulated=True,
    )


def _other_death(
    design: SimulationDesign,
    patients: Patients,
    diagnosed: Cohort,
    table: LifeTable,
    random: np.random.Generator,
) -> Floats:
    ratio = design.other_cause_ratio * design.other_cause_deprivation_ratio**patients.deprivation
    with np.errstate(divide="ignore"):
        fatal = random.standard_exponential(design.patients) / ratio
    return day_reaching(match(diagnosed, table), fatal)


def _last_contact(
    design: SimulationDesign, patients: Patients, random: np.random.Generator
) -> Floats:
    """The whole day on which follow-up would end for a patient who lived on."""
    with np.errstate(divide="ignore"):
        lost = random.standard_exponential(design.patients) / design.loss_rate * DAYS_PER_YEAR
    closed = _closing_date(design) - patients.diagnosis
    # Under a table of very low rates, stop where a file would be refused as impossible.
    longest = day_at(np.clip(MAX_AGE_YEARS - patients.age, 0, MAX_FOLLOW_UP_YEARS))
    return np.minimum(np.ceil(lost), np.minimum(closed, longest))


def _closing_date(design: SimulationDesign) -> float:
    return float(new_year(design.closing_year + 1)) - 1

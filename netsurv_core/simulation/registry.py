"""A simulated registry of 20 sites and 30 areas. Its figures are illustrative.

A patient's cumulative excess hazard is total · (1 − exp(−t / years)), so some are cured. The total
rises with age and stage, and falls with the year of diagnosis. The areas are alike, but for one.
Saved analyses rest on the example's patients, so nothing here may change them.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from netsurv_core.base.units import DAYS_PER_YEAR, Floats, calendar_year, new_year
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.cause_codes import CauseCodes
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.matching import match
from netsurv_core.simulation.lifetimes import day_reaching

WORSE_AREA = "Area 17"
_PATIENTS = 100_000
_FIRST_YEAR, _LAST_YEAR, _CLOSING_YEAR = 1990, 2009, 2011
_AREAS = 30
_STAGES = ("Localised", "Regional", "Distant")
REGISTRY_DESCRIPTION = (
    f"{_PATIENTS:,} simulated patients with cancers of 20 sites, who live in {_AREAS} areas. They "
    f"were diagnosed from {_FIRST_YEAR} to {_LAST_YEAR} and followed to the end of "
    f"{_CLOSING_YEAR}. Survival improves at most sites, and is lower in {WORSE_AREA}."
)

# The ICD-10 code; the share of the cases and of women; the mean age and its standard deviation;
# the total excess hazard and the years over which it falls; and its ratio for each later year.
_SITES = pd.DataFrame(
    [
        ("C15.9", 1.6, 0.30, 68, 11, 2.40, 1.5, 0.990),
        ("C16.9", 3.6, 0.42, 70, 12, 1.55, 1.4, 0.992),
        ("C18.7", 12.0, 0.49, 70, 12, 0.62, 2.5, 0.980),
        ("C22.0", 1.8, 0.38, 69, 11, 2.80, 1.2, 0.992),
        ("C25.9", 3.6, 0.52, 71, 11, 3.60, 1.1, 1.000),
        ("C32.0", 1.0, 0.12, 64, 11, 0.65, 3.5, 1.000),
        ("C34.1", 11.0, 0.32, 69, 10, 2.50, 1.4, 0.995),
        ("C43.5", 4.4, 0.50, 58, 16, 0.27, 4.5, 0.975),
        ("C50.9", 16.0, 0.993, 61, 13, 0.36, 8.0, 0.968),
        ("C53.9", 1.4, 1.00, 51, 17, 0.62, 3.0, 0.995),
        ("C54.1", 3.4, 1.00, 66, 11, 0.24, 3.0, 0.988),
        ("C56", 2.4, 1.00, 62, 14, 1.25, 3.0, 0.985),
        ("C61", 16.0, 0.00, 71, 9, 0.32, 8.0, 0.945),
        ("C62.9", 0.9, 0.00, 36, 12, 0.13, 2.0, 0.975),
        ("C64", 3.4, 0.42, 65, 12, 0.70, 3.0, 0.982),
        ("C67.9", 4.2, 0.24, 71, 11, 0.36, 3.0, 0.997),
        ("C71.9", 2.2, 0.46, 55, 18, 1.90, 1.8, 0.995),
        ("C73", 1.7, 0.76, 51, 17, 0.17, 3.0, 0.980),
        ("C81.9", 0.8, 0.44, 42, 19, 0.42, 4.0, 0.970),
        ("C83.3", 4.2, 0.48, 65, 15, 0.80, 3.5, 0.972),
        # Two codes that are no invasive cancer, as in any real file.
        ("D05.1", 0.15, 1.00, 58, 10, 0.01, 8.0, 1.000),
        ("C99", 0.03, 0.50, 70, 12, 1.00, 2.0, 1.000),
    ],
    columns=["code", "share", "women", "age", "age_sd", "total", "years", "year_ratio"],
)


@dataclass(frozen=True, eq=False)
class SimulatedRegistry:
    cohort: Cohort
    total_hazard: Floats
    hazard_years: Floats

    def true_net_survival(self, years: float) -> Floats:
        """Each patient's own, had they been registered in life."""
        return np.exp(self.total_hazard * np.expm1(-years / self.hazard_years))


def simulate_registry(patients: int, seed: int, area_ratio: float = 1.4) -> SimulatedRegistry:
    """`area_ratio` multiplies the excess hazard in WORSE_AREA. The life table is Finland's."""
    random = np.random.default_rng(seed)
    site = random.choice(len(_SITES), patients, p=_SITES["share"] / _SITES["share"].sum())
    own = {name: _SITES[name].to_numpy(float)[site] for name in _SITES.columns[1:]}
    sizes = 1 + np.arange(_AREAS) * 7 % _AREAS / 8
    area = random.choice(_AREAS, patients, p=sizes / sizes.sum())
    area_names = [f"Area {number}" for number in range(1, _AREAS + 1)]
    stage = random.choice(len(_STAGES), patients, p=(0.48, 0.32, 0.2))
    female = random.random(patients) < own["women"]
    # Ages below 5 and above 101 are reflected back, so that none heap at the ends.
    age = 5 + np.abs(random.normal(own["age"], own["age_sd"]) - 5)
    age = np.round((101 - np.abs(101 - age)) * DAYS_PER_YEAR) / DAYS_PER_YEAR
    opens, ends, closes = new_year([_FIRST_YEAR, _LAST_YEAR + 1, _CLOSING_YEAR + 1])
    diagnosis = np.floor(random.uniform(opens, ends, patients))

    total = own["total"] * 1.22 ** ((age - 65) / 10) * np.array([0.55, 1.1, 2.6])[stage]
    total *= own["year_ratio"] ** (calendar_year(diagnosis) - 2000) * np.where(female, 0.95, 1.05)
    total *= np.where(area == area_names.index(WORSE_AREA), area_ratio, 1)
    sex = pd.Categorical.from_codes(female.astype(int), ["male", "female"])
    first_day = np.ones(patients, np.int64)
    nobody = np.zeros(patients, bool)
    no_columns = pd.DataFrame(index=range(patients))
    diagnosed = Cohort(
        "", sex, age, diagnosis, first_day, first_day / DAYS_PER_YEAR, nobody, no_columns
    )

    for_cancer, for_other, for_loss = random.standard_exponential((3, patients))
    with np.errstate(divide="ignore"):  # the cured never die of the cancer
        cancer_day = -own["years"] * np.log1p(-np.minimum(for_cancer / total, 1)) * DAYS_PER_YEAR
    other_day = day_reaching(match(diagnosed, bundled_table("finland")), for_other)
    death_day = np.minimum(cancer_day, other_day)
    last_day = np.minimum(np.ceil(for_loss / 0.002 * DAYS_PER_YEAR), closes - 1 - diagnosis)
    # Some of those who die of the cancer within weeks come to light only by their certificate.
    certificate_only = (cancer_day < np.minimum(other_day, 60)) & (random.random(patients) < 0.12)
    dead = (death_day <= last_day) | certificate_only
    days = np.maximum(np.ceil(np.minimum(death_day, last_day)), 1).astype(np.int64)
    days[certificate_only] = 1
    cause = np.where(random.random(patients) < 0.02, 2, cancer_day > other_day)
    stage[(random.random(patients) < 0.07) | certificate_only] = len(_STAGES)
    columns = {
        "site": pd.Categorical.from_codes(site, _SITES["code"]),
        "area": pd.Categorical.from_codes(area, area_names),
        "stage": pd.Categorical.from_codes(stage, [*_STAGES, "Unknown"], ordered=True),
        "death_certificate_only": pd.Categorical.from_codes(
            certificate_only.astype(int), ["no", "yes"]
        ),
    }
    causes = pd.Categorical.from_codes(np.where(dead, cause, -1), ["cancer", "other", "unknown"])
    cohort = Cohort(
        name="Registry of 20 sites",
        sex=sex,
        age=age,
        diagnosis=diagnosis,
        days=days,
        years=days / DAYS_PER_YEAR,
        dead=dead,
        columns=pd.DataFrame(columns),
        causes={"official": causes},
        cause_codes=CauseCodes(cancer=("cancer",), unknown=("unknown",)),
        closing_date=float(closes - 1),
        simulated=True,
    )
    return SimulatedRegistry(cohort, total, own["years"])


@cache
def simulated_registry() -> Cohort:
    """The example named `registry`."""
    return simulate_registry(_PATIENTS, seed=1).cohort

"""Who the simulated patients are, and how their tumours bear on the excess hazard."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray

from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats, Ints, calendar_year, new_year
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.sites import SITES

REFERENCE_AGE = 65
STAGES = ("I", "II", "III", "IV")
GRADES = ("1", "2", "3")
DEPRIVATION = ("1 least deprived", "2", "3", "4", "5 most deprived")
REGIONS = tuple(f"Region {letter}" for letter in "ABCDEFGHIJKLMNOP")

# Excess hazard ratios of "yes" against "no". Radiotherapy has none, for selection to drop.
MARKER_RATIOS = {
    "node_positive": 1.4,
    "receptor_positive": 0.7,
    "screen_detected": 0.8,
    "radiotherapy": 1.0,
    "chemotherapy": 0.85,
    "hormone_therapy": 0.85,
}
# Values go missing completely at random, after they have had their effect.
MISSING_SHARES = {"grade": 0.05, "size_mm": 0.03, "receptor_positive": 0.06}


@dataclass(frozen=True, eq=False)
class Patients:
    sex: pd.Categorical
    age: Floats  # years, on a whole day
    diagnosis: Floats  # days since 1970
    columns: pd.DataFrame
    deprivation: Ints  # fifths from the middle one, −2 to 2
    lasting_effect: Floats  # log excess hazard ratio from age, deprivation, year and region
    tumour_effect: Floats  # and from the tumour and its treatment


def draw_patients(design: SimulationDesign, random: Generator) -> Patients:
    size = design.patients
    for_age, for_tumour = random.spawn(2)
    age = _draw_ages(design, for_age)
    first_day, end = new_year([design.first_year, design.last_year + 1])
    # Nobody is diagnosed on the closing date, which would leave them no follow-up.
    end -= design.last_year == design.closing_year
    diagnosis = np.floor(random.uniform(first_day, end, size))
    female = random.random(size) < design.women
    deprivation = pick([1] * len(DEPRIVATION), random.random(size))
    region = pick(np.linspace(3, 1, len(REGIONS)), random.random(size))
    region_effects = design.region_sd * random.standard_normal(len(REGIONS))
    years_from_middle = calendar_year(diagnosis) - (design.first_year + design.last_year) / 2

    tumour, tumour_effect = _draw_tumours(design, age, for_tumour)
    columns = {
        **tumour,
        "deprivation": _levels(deprivation, DEPRIVATION),
        "region": pd.Categorical.from_codes(region, REGIONS),
        "tumour_sequence": 1 + (random.random(size) < age / 800),
    }
    return Patients(
        sex=pd.Categorical.from_codes(female.astype(np.int8), ["male", "female"]),
        age=age,
        diagnosis=diagnosis,
        columns=pd.DataFrame(columns, copy=False),
        deprivation=deprivation - 2,
        lasting_effect=np.log(design.age_ratio) * (age - REFERENCE_AGE) / 10
        + np.log(design.deprivation_ratio) * (deprivation - 2)
        + np.log(design.year_ratio) * years_from_middle
        + region_effects[region],
        tumour_effect=tumour_effect,
    )


def pick(shares: Sequence[float] | Floats, chance: Floats) -> Ints:
    """The category that each uniform number falls in."""
    return np.searchsorted(np.cumsum(shares)[:-1] / np.sum(shares), chance, side="right")


def _draw_ages(design: SimulationDesign, random: Generator) -> Floats:
    """A beta distribution over the range, with the design's mean and standard deviation."""
    age = np.full(design.patients, design.mean_age)
    if design.age_sd > 0:
        span = design.max_age - design.min_age
        mean = (design.mean_age - design.min_age) / span
        total = mean * (1 - mean) * (span / design.age_sd) ** 2 - 1
        age = design.min_age + span * random.beta(mean * total, (1 - mean) * total, len(age))
    return np.round(age * DAYS_PER_YEAR) / DAYS_PER_YEAR


def _draw_tumours(
    design: SimulationDesign, age: Floats, random: Generator
) -> tuple[dict[str, pd.Categorical | Floats], Floats]:
    """Later stages come with higher grades and larger tumours."""
    size = design.patients
    stage = pick(design.stage_shares, random.random(size))
    grade = np.digitize(0.3 * (stage - 1) + random.standard_normal(size), [-0.7, 0.6])
    typical = SITES[design.site].typical_size_mm
    doublings = np.array([-0.8, 0, 0.6, 0.7])[stage] + 0.55 * random.standard_normal(size)
    size_mm = np.maximum(np.round(typical * 2**doublings), 1)
    effect = (
        np.log(design.stage_ratio) * (stage - 1)
        + np.log(design.grade_ratio) * (grade - 1)
        + np.log(design.size_ratio) * np.log2(size_mm / typical)
    )
    columns: dict[str, pd.Categorical | Floats] = {
        "stage": _levels(stage, STAGES),
        "grade": _levels(grade, GRADES),
        "size_mm": size_mm,
    }
    if design.site == "breast":
        for name, present in _draw_markers(age, stage, grade, random).items():
            columns[name] = _levels(present.astype(np.int8), ("no", "yes"))
            if design.marker_effects:
                effect += np.log(MARKER_RATIOS[name]) * present
    for name, share in MISSING_SHARES.items():
        if name in columns:
            columns[name][random.random(size) < share] = np.nan
    return columns, effect


def _draw_markers(age: Floats, stage: Ints, grade: Ints, random: Generator) -> dict[str, Bools]:
    """Treatment follows the tumour and the patient's age, so it is confounded by indication."""

    def with_chance(chance: Floats) -> Bools:
        return random.random(len(age)) < chance

    nodes = with_chance(np.array([0.0, 0.45, 0.85, 0.8])[stage])
    receptor = with_chance(np.array([0.88, 0.78, 0.55])[grade])
    return {
        "node_positive": nodes,
        "receptor_positive": receptor,
        "screen_detected": with_chance(np.array([0.35, 0.15, 0.05, 0.02])[stage]),
        "radiotherapy": with_chance(np.where(age < 75, 0.65, 0.3)),
        "chemotherapy": with_chance(np.where(nodes, 0.65, 0.2) * np.where(age < 70, 1, 0.25)),
        "hormone_therapy": with_chance(np.where(receptor, 0.55, 0.12)),
    }


def _levels(codes: NDArray[np.integer], levels: tuple[str, ...]) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, levels, ordered=True)

"""What the death certificate says, and what a review of the patient's records makes of it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.random import Generator

from netsurv_core.base.units import Bools, Floats
from netsurv_core.data.cause_codes import CauseCodes, covered
from netsurv_core.data.cohort import Coding
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.patients import pick
from netsurv_core.simulation.sites import SITES, SiteProfile

UNKNOWN = "unknown"
ERRORS_GROW_AFTER_YEARS = 10
ERRORS_GROW_AFTER_AGE = 70
FALSE_SOON_HALVES_IN_YEARS = 3

# ICD-10 codes with illustrative shares, all possible in either sex.
_HEART = {"I21.9": 8, "I25.1": 5, "I25.9": 5, "I50.9": 6, "I11.0": 2, "I48.9": 1}
_TUMOURS = {"C34.9": 3, "C18.9": 3, "C25.9": 3, "C16.9": 2, "C64": 1, "C85.9": 1, "C92.0": 1}
_IMPRECISE = {"R99": 2, "R54": 2, "I46.9": 1}
_UNSPECIFIED_CANCER = {"C80.9": 3, "C80.0": 1}
_OTHER = {
    **{"I64": 7, "I63.9": 4, "I61.9": 2, "I26.9": 2, "J18.9": 6, "J44.9": 4, "F03": 7, "G30.9": 4},
    **{"E14.9": 3, "N18.9": 2, "K70.3": 1, "K56.6": 1, "A41.9": 2, "W19": 3},
}

Shares = Mapping[str, float]


def cause_codes(design: SimulationDesign) -> CauseCodes:
    return CauseCodes(cancer=SITES[design.site].cancer_codes, unknown=(UNKNOWN,))


def certify(
    design: SimulationDesign,
    dead: Bools,
    of_cancer: Bools,
    indirect: Bools,
    years: Floats,
    age: Floats,
    random: Generator,
) -> dict[Coding, pd.Categorical]:
    """Both codings, blank for the living. `age` is at diagnosis.

    `of_cancer` marks the direct deaths. An indirect death is another cause in both codings.
    """
    size = len(dead)
    wrong = random.random(size) < _chance_of_error(design, of_cancer, years, age + years)
    wrong &= ~indirect
    still_wrong = wrong & (random.random(size) >= design.review_corrects)
    unknown = random.random(size) < design.unknown_cause

    site = SITES[design.site]
    other_causes, disguises = _other_causes(site), _disguises(site)
    labels = [*sorted({*site.subcodes, *other_causes, *disguises}), UNKNOWN]
    chance = random.random(size)

    def draw(shares: Shares) -> np.ndarray:
        positions = np.array([labels.index(code) for code in shares], np.int8)
        return positions[pick(list(shares.values()), chance)]

    as_cancer = draw(site.subcodes)
    right_code = np.where(of_cancer, as_cancer, draw(other_causes))
    wrong_code = np.where(of_cancer, draw(disguises), as_cancer)

    def coding(mistaken: Bools) -> pd.Categorical:
        codes = np.where(mistaken, wrong_code, right_code)
        codes[unknown] = labels.index(UNKNOWN)
        codes[~dead] = -1
        return pd.Categorical.from_codes(codes, labels).remove_unused_categories()

    return {"official": coding(wrong), "reviewed": coding(still_wrong)}


def _chance_of_error(
    design: SimulationDesign, of_cancer: Bools, years: Floats, age: Floats
) -> Floats:
    old = np.maximum(age - ERRORS_GROW_AFTER_AGE, 0) / 10
    late = np.maximum(years - ERRORS_GROW_AFTER_YEARS, 0) * np.minimum(old, 1)
    return np.where(
        of_cancer,
        design.missed_cancer
        + design.missed_per_year * late
        + design.missed_per_decade_of_age * old,
        design.false_cancer
        + design.false_per_year * late
        + design.false_per_decade_of_age * old
        + design.false_soon * 0.5 ** (years / FALSE_SOON_HALVES_IN_YEARS),
    )


def _other_causes(site: SiteProfile) -> Shares:
    shares = {**_HEART, **_TUMOURS, **_IMPRECISE, **_OTHER}
    own_site = covered(shares, site.cancer_codes)
    return {code: shares[code] for code, own in zip(shares, own_site, strict=True) if not own}


def _disguises(site: SiteProfile) -> Shares:
    """What a missed cancer death is certified as."""
    groups: list[tuple[Shares, float]] = [
        (site.mistaken_for, 0.35),
        (_HEART, 0.2),
        (_IMPRECISE | _UNSPECIFIED_CANCER, 0.2),
        (_OTHER, 0.25),
    ]
    return {
        code: weight * share / sum(shares.values())
        for shares, weight in groups
        for code, share in shares.items()
    }

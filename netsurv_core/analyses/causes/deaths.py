"""Deaths by age at diagnosis, time since diagnosis and cause (Schaffar and others 2017)."""

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import band_labels
from netsurv_core.base.units import day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.fractions import CANCER, OTHER, UNKNOWN, classify

ALL = "all"
CAUSES = {"cancer": CANCER, "other": OTHER, "unknown": UNKNOWN}
_AGE_CUTS = (50, 70)
# Years of follow-up, counted from 1: a death on the fifth anniversary is in the fifth year.
_LAST_YEARS, _BANDS = (1, 5, 10, 15, 20), ("1", "2-5", "6-10", "11-15", "16-20", "21+")


def deaths_by_age_and_time(cohort: Cohort, analysis: Analysis) -> pd.DataFrame:
    """The recorded deaths of each cause, by `age_at_diagnosis` and `year_of_follow_up`.

    Both have an "all". Nothing is apportioned, and `cancer_share` is of the known causes.
    """
    if not cohort.dead.any():
        raise NetsurvError("None of these patients died, so there are no causes to count.")
    kind = classify(cohort, analysis)
    band = np.searchsorted(day_at(_LAST_YEARS), cohort.days)
    bands = {label: band == code for code, label in enumerate(_BANDS[: band.max() + 1])}
    everyone = np.ones(len(cohort), bool)
    ages = {ALL: everyone}
    if cohort.has_demographics:
        age_group = np.searchsorted(_AGE_CUTS, cohort.age, side="right")
        ages |= {label: age_group == j for j, label in enumerate(band_labels(_AGE_CUTS, True))}
    rows = []
    for age, patients in ages.items():
        for years, leaving in (bands | {ALL: everyone}).items():
            counts = np.bincount(kind[patients & leaving], minlength=UNKNOWN + 1)
            keys = {"age_at_diagnosis": age, "patients": patients.sum(), "year_of_follow_up": years}
            rows.append(keys | {cause: counts[code] for cause, code in CAUSES.items()})
    table = pd.DataFrame(rows)
    table["deaths"] = table[list(CAUSES)].sum(axis=1)
    table["cancer_share"] = table["cancer"] / (table["cancer"] + table["other"])
    return table[table["patients"] > 0].reset_index(drop=True)

"""Lesson 4: the wrong life table, for smokers and for a healthy cohort."""

import pandas as pd
from cachetools.func import lru_cache

from netsurv_core.analyses.teaching.cohorts import WOMEN, draw
from netsurv_core.analyses.teaching.lessons.shared import (
    MANY_PATIENTS,
    SEED,
    TRUTH,
    beside_truth,
)

YEARS = 10


@lru_cache(16)
def _one_cohort(extra_percent: int) -> pd.DataFrame:
    design = WOMEN.but(patients=MANY_PATIENTS, other_cause_ratio=1 + extra_percent / 100)
    return beside_truth(draw(design, SEED), ("cause-specific", "pohar-perme"), YEARS)


def numbers(smokers_extra: int, healthy_fewer: int) -> pd.DataFrame:
    # One seed gives both cohorts the same women with the same cancers, and so one truth.
    return _one_cohort(smokers_extra).merge(
        _one_cohort(-healthy_fewer), on=["years", TRUTH], suffixes=("_smokers", "_healthy")
    )

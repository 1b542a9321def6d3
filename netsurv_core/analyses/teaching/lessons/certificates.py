"""Lesson 3: wrong death certificates."""

import pandas as pd
from cachetools.func import lru_cache

from netsurv_core.analyses.teaching.cohorts import WOMEN, draw
from netsurv_core.analyses.teaching.lessons.shared import (
    MANY_PATIENTS,
    SEED,
    beside_truth,
)

YEARS = 10


@lru_cache(64)
def numbers(missed: int, blamed: int) -> pd.DataFrame:
    design = WOMEN.but(
        patients=MANY_PATIENTS, missed_cancer=missed / 100, false_cancer=blamed / 100
    )
    return beside_truth(draw(design, SEED), ("cause-specific", "pohar-perme"), YEARS)

"""Lesson 4: the wrong life table, for smokers and for a healthy cohort."""

import pandas as pd
from cachetools.func import lru_cache

from netsurv_core.analyses.teaching.cohorts import WOMEN, draw
from netsurv_core.analyses.teaching.lesson import (
    MANY_PATIENTS,
    SEED,
    TRUTH,
    Control,
    Finding,
    Lesson,
    beside_truth,
    labelled,
    opening,
    verdict,
)

YEARS = 10


@lru_cache(16)
def _numbers(extra_percent: int) -> pd.DataFrame:
    design = WOMEN.but(patients=MANY_PATIENTS, other_cause_ratio=1 + extra_percent / 100)
    return beside_truth(draw(design, SEED), ("cause-specific", "pohar-perme"), YEARS)


def _finding(smokers_extra: int, healthy_fewer: int) -> Finding:
    # One seed gives both cohorts the same women with the same cancers, and so one truth.
    numbers = _numbers(smokers_extra).merge(
        _numbers(-healthy_fewer), on=["years", TRUTH], suffixes=("_smokers", "_healthy")
    )
    return Finding(
        f"{opening(numbers)} in both cohorts. By the life table, the smokers get "
        f"{verdict(numbers, 'pohar_perme_smokers')} and the healthy women get "
        f"{verdict(numbers, 'pohar_perme_healthy')}.",
        numbers,
    )


LESSON = Lesson(
    title="Life table",
    question="What if the patients are not like the general population?",
    story=f"Two cohorts of {MANY_PATIENTS:,} simulated women with the same cancer and right "
    "certificates. Both are compared with the national life table, the death rates of all women.",
    controls=(
        Control(
            "smokers_extra",
            "Smokers: more deaths from other causes",
            labelled(range(0, 151, 25), "{}% more"),
        ),
        Control(
            "healthy_fewer",
            "Healthy women: fewer deaths from other causes",
            labelled(range(0, 51, 10), "{}% fewer"),
        ),
    ),
    takeaway="Relative survival blames the cancer for every death beyond what the life table "
    "expects, including a smoker's heart attack. In women healthier than average, such as those "
    "who attend screening, it errs the other way. Cause-specific survival needs no life table.",
    compute=_finding,
)

"""Lesson 3: wrong death certificates."""

from cachetools.func import lru_cache

from netsurv_core.analyses.teaching.cohorts import WOMEN, draw
from netsurv_core.analyses.teaching.lesson import (
    MANY_PATIENTS,
    ON_TARGET,
    SEED,
    Control,
    Finding,
    Lesson,
    beside_truth,
    labelled,
    opening,
    verdict,
)

YEARS = 10
_PERCENTS = labelled(range(0, 51, 10), "{}%")


@lru_cache(64)
def _finding(missed: int, blamed: int) -> Finding:
    design = WOMEN.but(
        patients=MANY_PATIENTS, missed_cancer=missed / 100, false_cancer=blamed / 100
    )
    numbers = beside_truth(draw(design, SEED), ("cause-specific", "pohar-perme"), YEARS)
    by_cause = verdict(numbers, "cause_specific")
    if missed and blamed and by_cause.endswith(ON_TARGET):
        by_cause += ", but only because the two errors cancel"
    return Finding(
        f"{opening(numbers)}. By cause of death it comes out at {by_cause}. By the life table, "
        f"which reads no certificate, it is {verdict(numbers, 'pohar_perme')}.",
        numbers,
    )


LESSON = Lesson(
    title="Certificates",
    question="What if the death certificates are wrong?",
    story=f"{MANY_PATIENTS:,} simulated women. The sliders change no death, only what is written "
    "on its certificate. The life table, which gives the population's death rates, is right.",
    controls=(
        Control("missed", "Cancer deaths certified as something else", _PERCENTS),
        Control("blamed", "Other deaths blamed on the cancer", _PERCENTS),
    ),
    takeaway="Cause-specific survival is only as good as the certificates. Missed cancer deaths "
    "make it too high, and deaths wrongly blamed on the cancer make it too low. Relative survival "
    "never asks what anyone died of, so it does not move.",
    compute=_finding,
)

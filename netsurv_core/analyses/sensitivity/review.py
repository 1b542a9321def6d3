"""What a cohort's own review of its causes of death says about the certificates."""

import numpy as np

from netsurv_core.base.errors import NoEstimate
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.fractions import CANCER, OTHER, classify, missing_review
from netsurv_core.engine.group import Group


def review_applies(group: Group, analysis: Analysis) -> bool:
    """Whether the analysis starts from the official cause, and there is a review of it."""
    cohort = group.cohort
    lacking = missing_review(cohort, analysis.definition)
    return analysis.cause == "official" and not lacking


def implied_reallocation(group: Group, analysis: Analysis, years: float) -> float:
    """The percent that gives the deaths up to this time the review's cancer share; NaN if none.

    Shares, not counts: the rule `omit` may drop different deaths from the two codings.
    """
    if not review_applies(group, analysis):
        return np.nan
    counted = group.followed(analysis).until(years).dead
    shares = []
    for coding in ("official", "reviewed"):
        try:
            deaths = group.deaths(analysis.but(cause=coding))
        except NoEstimate:
            return np.nan
        cancer, other = deaths.cancer[counted].sum(), deaths.other[counted].sum()
        if cancer + other == 0:
            return np.nan
        shares.append(float(cancer / (cancer + other)))
    official, reviewed = shares
    if reviewed == official:
        return 0.0
    return 100 * (reviewed - official) / (1 - official if reviewed > official else official)


def review_error_rates(
    group: Group, analysis: Analysis, years: float
) -> tuple[float, float] | None:
    """False negatives and false positives in percent, among deaths known in both codings."""
    if not review_applies(group, analysis):
        return None
    (agreed_cancer, missed), (blamed, agreed_other) = review_counts(group, analysis, years)
    if not (agreed_cancer + missed and agreed_other + blamed):
        return None
    return 100 * missed / (agreed_cancer + missed), 100 * blamed / (agreed_other + blamed)


def review_counts(group: Group, analysis: Analysis, years: float) -> list[list[int]]:
    """The deaths up to this time by reviewed cause, then by official cause: cancer, then other."""
    counted = group.followed(analysis).until(years).dead
    official, reviewed = (
        classify(group.cohort, analysis.but(cause=coding))[counted]
        for coding in ("official", "reviewed")
    )
    return [
        [int(((reviewed == truth) & (official == recorded)).sum()) for recorded in (CANCER, OTHER)]
        for truth in (CANCER, OTHER)
    ]

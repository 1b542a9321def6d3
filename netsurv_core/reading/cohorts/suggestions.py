"""Likely answers to "which deaths are from the cancer?", to offer but never to assume."""

from collections import Counter

import pandas as pd

from netsurv_core.base.errors import AmbiguousInput, Choice
from netsurv_core.reading.answers import as_flags
from netsurv_core.reading.cohorts.account import quoted
from netsurv_core.reading.cohorts.columns import code_key
from netsurv_core.reading.cohorts.icd import icd_revisions, likely_cancers
from netsurv_core.reading.cohorts.interpret import CohortReading
from netsurv_core.reading.cohorts.options import choice

_MOST_OFFERED = 5


def cancer_question(reading: CohortReading) -> AmbiguousInput | None:
    """None where the cancer is already named, or the file has nothing to tell deaths apart."""
    cohort, options = reading.cohort, reading.options
    if cohort.cause_codes.cancer:
        return None
    if not cohort.causes:
        return _from_status(options.mapped["status"], options.dead or ())
    deaths: Counter[str] = Counter()
    for cause in cohort.causes.values():
        deaths.update(pd.Series(cause).value_counts().to_dict())
    if icd_revisions(deaths):
        answers = likely_cancers(deaths)
    else:
        known = [x for x, _ in deaths.most_common() if x not in cohort.cause_codes.unknown]
        answers = [choice(f"the cancer is {x}", cancer=(x,)) for x in known[:_MOST_OFFERED]]
    if not answers:
        return None
    return AmbiguousInput(
        "Which causes of death are the cancer under study? Until you choose here, or list them "
        "under Columns and codes, there is only relative survival.",
        answers,
    )


def _from_status(column: str, dead: tuple[str, ...]) -> AmbiguousInput | None:
    if not 1 < len({code_key(value) for value in dead}) <= _MOST_OFFERED:
        return None
    answers = [
        Choice(
            f"the cancer is {value}",
            {"columns": {"cause": column}, "cancer": (value,)},
            as_flags({"cancer": (value,)}),
        )
        for value in dead
    ]
    return AmbiguousInput(
        f"In '{column}', {quoted(dead)} mean dead. If one is death from the cancer, choose it to "
        "add cause-specific survival.",
        [*answers, Choice("none of them", {"columns": {"cause": ""}}, "--map cause=")],
    )

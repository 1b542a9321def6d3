"""The public table of kappa, and the notes that go with any table of agreement."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsurv_core.analyses.causes.concordance import (
    MIN_DEATHS,
    Pairs,
    Variation,
    kappa_by_group,
    pair_up,
)
from netsurv_core.base.wording import counted, first_few, p_value
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.fractions import UNKNOWN


def concordance(cohort: Cohort, analysis: Analysis | None = None) -> pd.DataFrame:
    """Cohen's kappa of the official against the reviewed cause of death, with the 2×2 table.

    Args:
        cohort: Patients with both an official and a reviewed cause.
        analysis: Gives the filters, the definition of a cancer death and the splits, which may
            also be `age_at_death`, `period_of_death` and `time_since_diagnosis`.

    Returns:
        A row for each group. `deaths` are those with a known cause in both codings, and `unknown`
        the others. With one split, the tests of kappa across it are in `attrs["notes"]`.

    >>> from netsurv_core import example_cohort
    >>> list(concordance(example_cohort("breast")).columns[:4])
    ['group', 'deaths', 'kappa', 'se']
    """
    analysis = analysis or Analysis()
    pairs = pair_up(cohort, analysis)
    table, tests = kappa_by_group(pairs, analysis.by)
    notes = [unknown_note(pairs), *explain_blanks(table, list(table["group"]))]
    if tests:
        notes.append(f"{analysis.by[0].column}: {_in_words(tests)}.")
    table.attrs["notes"] = tuple(notes)
    return table


def unknown_note(pairs: Pairs) -> str:
    official, reviewed = (
        kind[pairs.left_out] == UNKNOWN for kind in (pairs.official, pairs.reviewed)
    )
    if not len(official):
        return "Every death has a known cause in both codings."
    return (
        f"Left out, whatever the rule for unknown causes: {counted(len(official), 'death')} of "
        f"unknown cause ({(official & reviewed).sum():,} in both codings, "
        f"{(~reviewed).sum():,} only officially, {(~official).sum():,} only on review)."
    )


def explain_blanks(table: pd.DataFrame, labels: Sequence[str]) -> list[str]:
    reasons = {
        "No kappa, as there is no death or all have one cause": table["kappa"].isna(),
        "No interval, as the codings never differ or one never varies": table["se"] == 0,
    }
    return [
        f"{reason}: {first_few(np.array(labels)[which], 8)}."
        for reason, which in reasons.items()
        if which.any()
    ]


def _in_words(tests: Variation) -> str:
    if math.isnan(tests.difference_p):
        return f"no test, which needs two groups with a kappa and {MIN_DEATHS} deaths"
    any_difference = f"any difference in kappa {p_value(tests.difference_p)}"
    if math.isnan(tests.trend_p):
        return any_difference
    return f"trend {tests.slope:+.3f} a step, {p_value(tests.trend_p)}; {any_difference}"

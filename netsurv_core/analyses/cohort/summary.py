"""A cohort in numbers: who the patients are, how long they were followed and how that ended."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from netsurv_core.base.units import Floats, Ints
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.fractions import classify, has_cause

ALIVE, DIED = "Alive at exit", "Died"
CANCER, OTHER, UNKNOWN = "Died of the cancer", "Died of another cause", "Died of an unknown cause"
AGE, YEAR, FOLLOW_UP = "Age at diagnosis", "Year of diagnosis", "Years of follow-up"
_AGE_BAND = 5
_MOST_LEVELS = 6
_MOST_COLUMNS = 6
_FEWEST_PER_LEVEL = 5  # on average; with fewer, the levels could be patients' names


def outcomes(cohort: Cohort, analysis: Analysis) -> pd.Categorical:
    """How each patient's follow-up ended, by cause where the analysis has one."""
    if has_cause(cohort, analysis):
        names = [ALIVE, CANCER, OTHER, UNKNOWN]
        return pd.Categorical.from_codes(classify(cohort, analysis), names)
    return pd.Categorical.from_codes(cohort.dead.astype(np.int8), [ALIVE, DIED])


def outcome_bands(cohort: Cohort, outcome: pd.Categorical) -> pd.DataFrame:
    """The columns are variable, from, below, and the number of patients with each outcome."""
    variables: dict[str, tuple[Floats | Ints, int]] = {}
    if not np.isnan(cohort.age).any():
        variables[AGE] = cohort.age, _AGE_BAND
    if not np.isnan(cohort.diagnosis).any():
        variables[YEAR] = cohort.diagnosis_year, 1
    variables[FOLLOW_UP] = cohort.years, 1
    bands = [_bands(name, values, width, outcome) for name, (values, width) in variables.items()]
    return pd.concat(bands, ignore_index=True)


def columns_to_describe(cohort: Cohort, without: Collection[str]) -> list[str]:
    """The first columns with a few levels each, such as stage or grade."""
    most = min(_MOST_LEVELS, len(cohort) // _FEWEST_PER_LEVEL)
    found: list[str] = []
    for name, column in cohort.columns.items():
        if len(found) == _MOST_COLUMNS or name in without:
            continue
        # The first rows rule out a long column of measurements cheaply.
        if column.head(1_000).nunique() <= most and 2 <= column.nunique() <= most:
            found.append(str(name))
    return found


def _bands(
    variable: str, values: Floats | Ints, width: int, outcome: pd.Categorical
) -> pd.DataFrame:
    names = list(outcome.categories)
    band = np.floor(values / width).astype(np.int64)
    starts = np.arange(band.min(), band.max() + 1) * width
    cell = (band - band.min()) * len(names) + outcome.codes
    counts = np.bincount(cell, minlength=len(starts) * len(names)).reshape(-1, len(names))
    by_outcome = dict(zip(names, counts.T, strict=True))
    return pd.DataFrame(
        {"variable": variable, "from": starts, "below": starts + width} | by_outcome
    )

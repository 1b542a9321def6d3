"""A cohort described: who the patients are, how long they were followed and how that ended."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.base.units import Floats, Ints
from netsurv_core.base.wording import counted, percent
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Coding, Cohort
from netsurv_core.engine.fractions import classify, missing_cause

ALIVE, DIED = "Alive at exit", "Died"
CANCER, OTHER, UNKNOWN = "Died of the cancer", "Died of another cause", "Died of an unknown cause"
AGE, YEAR, FOLLOW_UP = "Age at diagnosis", "Year of diagnosis", "Years of follow-up"
_AGE_BAND = 5


@dataclass(frozen=True, eq=False)
class Summary:
    sentence: str
    facts: pd.DataFrame  # finished text
    bands: pd.DataFrame  # variable, from, below, and the patients with each outcome


def summarise(cohort: Cohort) -> Summary:
    """Causes of death are the official ones, or the reviewed ones if there are no others."""
    outcome, names = _outcomes(cohort)
    totals = dict(zip(names, np.bincount(outcome, minlength=len(names)).tolist(), strict=True))
    variables: dict[str, tuple[Floats | Ints, int]] = {}
    if not np.isnan(cohort.age).any():
        variables[AGE] = cohort.age, _AGE_BAND
    if not np.isnan(cohort.diagnosis).any():
        variables[YEAR] = cohort.diagnosis_year, 1
    variables[FOLLOW_UP] = cohort.years, 1
    bands = [_bands(name, *variable, outcome, names) for name, variable in variables.items()]
    return Summary(
        _sentence(cohort, totals), _facts(cohort, totals), pd.concat(bands, ignore_index=True)
    )


def _outcomes(cohort: Cohort) -> tuple[Ints, tuple[str, ...]]:
    codings: tuple[Coding, ...] = ("official", "reviewed")
    for coding in codings:
        if not missing_cause(cohort, coding):
            return classify(cohort, Analysis(cause=coding)), (ALIVE, CANCER, OTHER, UNKNOWN)
    return cohort.dead.astype(np.int64), (ALIVE, DIED)


def _bands(
    variable: str, values: Floats | Ints, width: int, outcome: Ints, names: tuple[str, ...]
) -> pd.DataFrame:
    band = np.floor(values / width).astype(np.int64)
    starts = np.arange(band.min(), band.max() + 1) * width
    cell = (band - band.min()) * len(names) + outcome
    counts = np.bincount(cell, minlength=len(starts) * len(names)).reshape(-1, len(names))
    by_outcome = dict(zip(names, counts.T, strict=True))
    return pd.DataFrame(
        {"variable": variable, "from": starts, "below": starts + width} | by_outcome
    )


def _years_of_diagnosis(cohort: Cohort) -> str | None:
    if np.isnan(cohort.diagnosis).any():
        return None
    first, last = cohort.diagnosis_year.min(), cohort.diagnosis_year.max()
    return str(first) if first == last else f"{first}–{last}"


def _sentence(cohort: Cohort, totals: dict[str, int]) -> str:
    who = counted(len(cohort), "simulated patient" if cohort.simulated else "patient")
    if period := _years_of_diagnosis(cohort):
        who += f" diagnosed in {period} and"
    deaths = len(cohort) - totals[ALIVE]
    of_cancer = f", {totals[CANCER]:,} of the cancer" if CANCER in totals else ""
    return (
        f"Of {who} followed for up to {cohort.years.max():.1f} years, "
        f"{deaths:,} ({percent(deaths / len(cohort), 0)}) died{of_cancer}."
    )


def _facts(cohort: Cohort, totals: dict[str, int]) -> pd.DataFrame:
    def share(count: int) -> str:
        return f"{count:,} ({percent(count / len(cohort))})"

    facts = {"Patients": f"{len(cohort):,}"}
    for sex, count in pd.Series(cohort.sex).value_counts(sort=False).items():
        if count:
            facts[sex.capitalize() if sex.isalpha() else f"Sex coded {sex}"] = share(count)
    if not np.isnan(cohort.age).any():
        ages = f"{cohort.age.min():.1f} to {cohort.age.max():.1f}"
        facts["Mean age at diagnosis (range)"] = f"{cohort.age.mean():.1f} ({ages})"
    if period := _years_of_diagnosis(cohort):
        facts["Diagnosed"] = period
    facts["Median years to death or exit"] = f"{np.median(cohort.years):.1f}"
    facts["Person-years"] = f"{cohort.years.sum():,.0f}"
    facts |= {outcome: share(count) for outcome, count in totals.items()}
    return pd.DataFrame({"Cohort": list(facts), "Value": list(facts.values())})

"""Whether the data are those that an analysis was saved with.

The recipe is part of format version 1: a change would make every old file report other data.
"""

import hashlib
import json
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.base.wording import counted
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.saved.format import Fingerprint, SavedAnalysis

# Rounded, since the last bits of a simulated age may differ from one processor to the next.
_PATIENT_DECIMALS, _RATE_DECIMALS = 6, 12
_DIGITS = 32


def fingerprint(cohort: Cohort, table: LifeTable) -> Fingerprint:
    """Of the patients as read, in their order, which decides the random draws."""
    digest = hashlib.sha256()
    core = (cohort.sex, cohort.age, cohort.diagnosis, cohort.days, cohort.years, cohort.dead)
    causes = (cohort.causes[coding] for coding in sorted(cohort.causes))
    expected = () if cohort.expected_hazard is None else (cohort.expected_hazard,)
    for values in (*core, *causes, *expected):
        digest.update(_canonical(values))
    patients = digest.hexdigest()[:_DIGITS]
    # Carried on from the patients: alone, a short yes-or-no column could be found by trial.
    for name in sorted(cohort.columns):
        digest.update(json.dumps(name).encode() + _canonical(cohort.columns[name]))
    rates = hashlib.sha256(json.dumps(list(table.strata.items())).encode())
    for values in (table.years, table.ages, table.hazard.ravel()):
        rates.update(_canonical(values, _RATE_DECIMALS))
    return Fingerprint(
        count=len(cohort),
        patients=patients,
        columns=digest.hexdigest()[:_DIGITS],
        life_table=rates.hexdigest()[:_DIGITS],
    )


def differences(saved: SavedAnalysis, now: Fingerprint) -> list[str]:
    """A sentence for the cohort and one for the life table, if they are not as they were."""
    then, said = saved.fingerprint, []
    if (then.patients, then.columns) != (now.patients, now.columns):
        said.append(
            f"The data differ from those that the analysis was saved with: {_how(saved, now)}. "
            "The numbers may differ too."
        )
    if then.life_table != now.life_table:
        said.append(
            "The life table's rates differ from those that the analysis was saved with, in "
            f"netsurv {saved.netsurv}. The numbers may differ too."
        )
    return said


def _how(saved: SavedAnalysis, now: Fingerprint) -> str:
    then = saved.fingerprint
    if not saved.cohort.file:
        return "this release of netsurv or NumPy simulates other patients"
    if then.count != now.count:
        return f"it had {counted(then.count, 'patient')}, and this file gives {now.count:,}"
    if then.patients != now.patients:
        return "there are as many patients, but their order, sex, dates, status or causes differ"
    return "follow-up and causes are the same, but another column is changed, new or gone"


def _canonical(values: Any, decimals: int = _PATIENT_DECIMALS) -> bytes:
    """The same bytes for the same values, whatever their type or the order of their categories."""
    if pd.api.types.is_numeric_dtype(values):
        numbers = np.round(np.asarray(values, dtype=float), decimals) + 0.0  # no negative zero
        return np.where(np.isnan(numbers), -np.inf, numbers).astype("<f8").tobytes()
    codes, distinct = pd.factorize(pd.Series(values))
    return codes.astype("<i8").tobytes() + json.dumps(list(map(str, distinct.tolist()))).encode()

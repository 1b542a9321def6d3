"""One patient's crude probabilities of death: the model's hazard competing with other causes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.covariates import Covariate, describe
from netsurv_core.analyses.models.fitting import FittedModel
from netsurv_core.analyses.models.prediction import Patient, cumulative_hazard, with_intervals
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.specification import Setting
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import DAYS_PER_YEAR, Floats, new_year
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.matching import Background
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE, YEAR
from netsurv_core.estimators import lexis

_SEX = "sex"
_NUDGE = 1e-6


def profile_fields(group: Group, problem: Problem) -> dict[str, Covariate]:
    """What describes a patient: the covariates, and whatever else their other causes depend on."""
    fields = dict(problem.design.covariates)
    for name, values in _demographics(group, problem).items():
        if _stand_in(problem, name, values) is None and values.nunique() > 1:
            fields.setdefault(name, describe(values, problem.spec)[0])
    return fields


def crude_probabilities(
    group: Group, analysis: Analysis, fit: FittedModel, patient: Patient, years: Floats
) -> pd.DataFrame:
    """Of being alive, dead of the cancer and dead of other causes. `years` is a fine grid from 0.

    The limits are the cancer's, and take the other causes' rates as known.
    """
    slopes = cumulative_hazard(fit, patient, years)
    others, shares = _other_causes(group, analysis, fit.problem, patient, years)

    def of_cancer(cancer: Floats) -> Floats:
        steps, total = np.diff(cancer), cancer + others
        with np.errstate(invalid="ignore"):
            deaths = -np.diff(np.exp(-total)) * np.nan_to_num(steps / np.diff(total))
        return np.append(0.0, np.cumsum(shares @ deaths))

    cancer = of_cancer(slopes[:, 0])
    nudged = np.column_stack([of_cancer(slopes[:, 0] + _NUDGE * slope) for slope in slopes.T])
    spared = with_intervals(fit, years, 1 - cancer, (nudged - cancer[:, None]) / _NUDGE)
    alive = shares @ np.exp(-slopes[:, 0] - others)
    return spared[["setting", "years"]].assign(
        alive=alive,
        cancer=cancer,
        cancer_lower=1 - spared["upper"],
        cancer_upper=1 - spared["lower"],
        other_causes=np.maximum(1 - alive - cancer, 0.0),
        reliable=spared["reliable"],
    )


def _other_causes(
    group: Group, analysis: Analysis, problem: Problem, patient: Patient, years: Floats
) -> tuple[Floats, Floats]:
    """Λ by life-table stratum and time, and each stratum's share of patients like this one."""
    if not group.cohort.has_demographics:
        raise NoEstimate(
            "Crude probabilities need other-cause death rates at every age, and so each "
            "patient's sex, age and date of diagnosis. An expected hazard at exit is not enough."
        )
    background, scale = other_cause_hazards(group, analysis, problem.setting)
    known = _demographics(group, problem)
    age, year = (
        patient.get(_stand_in(problem, name, known[name]) or name, float(known[name].median()))
        for name in (AGE, YEAR)
    )
    strata = background.stratum[problem.records.position]
    alike = _in_same_stratum(problem, strata, known[_SEX], patient)
    chosen, counts = np.unique(strata[alike], return_counts=True)
    size = len(chosen) * len(years)
    lives = replace(
        background,
        stratum=np.repeat(chosen, len(years)),
        diagnosis=np.full(size, new_year(int(year)) + DAYS_PER_YEAR / 2),
        age=np.full(size, age * DAYS_PER_YEAR),
    )
    gathered, _ = lexis.cumulative_hazard(lives, np.tile(years * DAYS_PER_YEAR, len(chosen)))
    return scale * gathered.reshape(len(chosen), -1), counts / counts.sum()


def other_cause_hazards(
    group: Group, analysis: Analysis, setting: Setting
) -> tuple[Background, float]:
    """The life table's or, in the cause-specific setting, the cohort's own, and their factor."""
    _, sample = group.samples(analysis.but(standardise=None, weights="cohort"))[0]
    if setting == "cause-specific":
        return sample.other_causes, sample.other_cause_scale
    return sample.population, sample.inflation


def _in_same_stratum(
    problem: Problem, strata: np.ndarray, sex: pd.Series, patient: Patient
) -> np.ndarray:
    """Who shares the patient's sex, and any covariate by which the life table is stratified."""
    columns = {name: problem.values_of(name) for name in problem.design.covariates}
    if _stand_in(problem, _SEX, sex) is None and _SEX not in columns:
        columns[_SEX] = describe(sex, problem.spec)[1]
    alike = np.ones(len(strata), bool)
    for name, values in columns.items():
        same = alike & (values == patient.get(name))
        if same.any() and _determines(strata, values):
            alike = same
    return alike


def _demographics(group: Group, problem: Problem) -> dict[str, pd.Series]:
    cohort, position = group.cohort, problem.records.position
    if not cohort.has_demographics:
        return {}
    columns = {AGE: cohort.age, _SEX: cohort.sex, YEAR: cohort.diagnosis_year}
    return {name: pd.Series(values[position], name=name) for name, values in columns.items()}


def _stand_in(problem: Problem, name: str, values: pd.Series) -> str | None:
    """The covariate that already holds this fact, under whatever name the file gave it."""
    for covariate in problem.design.covariates.values():
        own = problem.values_of(covariate.name)
        if name == _SEX:
            codes = values.cat.codes.to_numpy()
            if _determines(own, codes) and _determines(codes, own):
                return covariate.name
        elif not covariate.levels and np.abs(own - values.to_numpy()).max() <= 1:
            return covariate.name
    return None


def _determines(groups: np.ndarray, values: np.ndarray) -> bool:
    _, first, group = np.unique(groups, return_index=True, return_inverse=True)
    return bool((values == values[first][group]).all())

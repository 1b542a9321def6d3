"""Everything chosen on the Models page, and the model that a cohort opens with."""

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.covariates import column_values, looks_like_codes
from netsurv_core.analyses.models.selection import Rule
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.analyses.models.stability import Resampling
from netsurv_core.base.limits import MAX_CLUSTERS, MAX_COVARIATE_LEVELS
from netsurv_core.base.settings import Settings
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.grouping import AGE, is_number, variable_names

_USUAL_TERMS = ("sex", "stage", "grade")
# With fewer deaths than this, the first model has the natural spline's four baseline parameters.
_FEW_DEATHS = 200
_ROWS_INSPECTED = 20_000


class ModelChoices(Settings):
    model: ModelSpec | None = None  # None until the first model is changed
    profile: tuple[tuple[str, str], ...] = ()  # a covariate, and the patient's level or value
    rule: Rule = Rule()
    resampling: Resampling = Resampling()

    def model_for(self, cohort: Cohort) -> ModelSpec:
        return self.model or first_model(cohort)


def first_model(cohort: Cohort) -> ModelSpec:
    """Age, sex, stage and grade, as far as the cohort has them."""
    names = {name.casefold(): name for name in variable_names(cohort)}
    wanted = (AGE if AGE in names else "age", *_USUAL_TERMS)
    columns = [column_values(cohort, names[name]) for name in wanted if name in names]
    usable = [one for one in columns if _can_be_covariate(one) and one.notna().mean() > 0.8]
    return ModelSpec(
        terms=tuple(str(one.name) for one in usable),
        categorical=tuple(str(one.name) for one in usable if looks_like_codes(one)),
        baseline="natural" if cohort.dead.sum() < _FEW_DEATHS else "b-spline",
    )


def offered_columns(cohort: Cohort) -> tuple[list[str], list[str]]:
    """The columns that could be covariates, and those that could be clusters.

    Identifiers, dates and the outcome itself are in the file too, and are not offered.
    """
    covariates, clusters = [], []
    for name in variable_names(cohort):
        values = column_values(cohort, name)
        if _is_outcome(cohort, values):
            continue
        if _can_be_covariate(values):
            covariates.append(name)
        whole = not is_number(values) or bool((values.dropna() % 1 == 0).all())
        if whole and 2 < values.nunique() <= min(MAX_CLUSTERS, len(cohort) / 3):
            clusters.append(name)
    return covariates, clusters


def _can_be_covariate(values: pd.Series) -> bool:
    return 1 < values.nunique() <= (np.inf if is_number(values) else MAX_COVARIATE_LEVELS)


def _is_outcome(cohort: Cohort, values: pd.Series) -> bool:
    """Whether a column gives away who died, or repeats the follow-up or the expected hazard."""
    rows = slice(None, None, len(cohort) // _ROWS_INSPECTED + 1)
    values, dead = values.iloc[rows], cohort.dead[rows]
    codes, distinct = pd.factorize(values)
    few = 0 < len(distinct) < len(values) / 5
    if few and 0 < dead.mean() < 1 and not np.isin(codes[dead], codes[~dead]).any():
        return True
    if not is_number(values) or len(distinct) < 3:
        return False
    outcomes = [one[rows] for one in (cohort.years, cohort.expected_hazard) if one is not None]
    with np.errstate(all="ignore"):
        return any(values.corr(pd.Series(one, values.index)) > 0.9999 for one in outcomes)

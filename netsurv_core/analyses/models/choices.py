"""Everything chosen on the Models page, and the model that a cohort opens with."""

import re

import numpy as np
import pandas as pd
from pydantic import Field

from netsurv_core.analyses.models.contrasts import MAX_EXPOSURE_LEVELS
from netsurv_core.analyses.models.covariates import column_values, looks_like_codes
from netsurv_core.analyses.models.selection import Rule
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.analyses.models.stability import Resampling
from netsurv_core.base.limits import MAX_CLUSTERS, MAX_COVARIATE_LEVELS, MAX_FOLLOW_UP_YEARS
from netsurv_core.base.settings import Settings
from netsurv_core.base.units import Floats
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.grouping import AGE, YEAR, is_number, variable_names

_USUAL_TERMS = ("sex", "stage", "grade")
# With fewer deaths than this, the first model has the natural spline's four baseline parameters.
_FEW_DEATHS = 200
_USUAL_EXPOSURES = ("deprivation", "sex", "stage")
_ROWS_INSPECTED = 20_000
# With fewer survivors than this, they might all share a real covariate's value by chance.
_MANY_SURVIVORS = 200
_ISO_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"


class ModelChoices(Settings):
    model: ModelSpec | None = None  # None until the first model is changed
    profile: tuple[tuple[str, str], ...] = ()  # a covariate, and the patient's level or value
    rule: Rule = Rule()
    resampling: Resampling = Resampling()
    exposure: str | None = None  # whose levels are compared; None until a comparison is asked for
    exposure_reference: str | None = None  # the level to compare with; None for the model's own
    years: float = Field(default=5.0, gt=0, le=MAX_FOLLOW_UP_YEARS)  # at which survival is quoted

    def model_for(self, cohort: Cohort) -> ModelSpec:
        return self.model or first_model(cohort)

    def contrast_model(self, cohort: Cohort, exposure: str) -> ModelSpec:
        """The model with the exposure among its terms, and the chosen level as its reference."""
        spec = self.model_for(cohort)
        references = dict(spec.references)
        if self.exposure_reference is not None:
            references[exposure] = self.exposure_reference
        terms = dict.fromkeys([*spec.terms, exposure])
        return spec.but(terms=list(terms), references=list(references.items()))


def first_model(cohort: Cohort) -> ModelSpec:
    """Age, sex, stage and grade, as far as the cohort has them."""
    names = {
        name.casefold(): name for name in variable_names(cohort) if not _is_repeat(cohort, name)
    }
    wanted = (AGE if AGE in names else "age", *_USUAL_TERMS)
    columns = [column_values(cohort, names[name]) for name in wanted if name in names]
    usable = [one for one in columns if _can_be_covariate(one) and one.notna().mean() > 0.8]
    return ModelSpec(
        terms=tuple(str(one.name) for one in usable),
        categorical=tuple(str(one.name) for one in usable if looks_like_codes(one)),
        baseline="natural" if cohort.dead.sum() < _FEW_DEATHS else "b-spline",
        natural_levels=True,
    )


def offered_columns(cohort: Cohort) -> tuple[list[str], list[str]]:
    """The columns that could be covariates, and those that could be clusters.

    Identifiers, dates, the outcome, the cause of death and second copies of sex, age and year are
    in the file too, and are not offered.
    """
    covariates, clusters = [], []
    for name in variable_names(cohort):
        values = column_values(cohort, name)
        if _is_date(values) or _is_repeat(cohort, name) or _is_outcome(cohort, values):
            continue
        if _can_be_covariate(values):
            covariates.append(name)
        whole = not is_number(values) or bool((values.dropna() % 1 == 0).all())
        if whole and 2 < values.nunique() <= min(MAX_CLUSTERS, len(cohort) / 3):
            clusters.append(name)
    return covariates, clusters


def offered_exposures(cohort: Cohort) -> list[str]:
    """The covariates with few enough values to be compared, the likeliest choice first."""
    names = [
        name
        for name in offered_columns(cohort)[0]
        if name != YEAR and column_values(cohort, name).nunique() <= MAX_EXPOSURE_LEVELS
    ]
    rank = {name: place for place, name in enumerate(_USUAL_EXPOSURES)}
    return sorted(names, key=lambda name: rank.get(name.casefold(), len(rank)))


def _can_be_covariate(values: pd.Series) -> bool:
    return 1 < values.nunique() <= (np.inf if is_number(values) else MAX_COVARIATE_LEVELS)


def _is_date(values: pd.Series) -> bool:
    first = values.first_valid_index()
    return first is not None and re.fullmatch(_ISO_DATE, str(values[first])) is not None


def _is_repeat(cohort: Cohort, name: str) -> bool:
    """Whether this is the file's own column of sex, age or year, which is on offer by our name."""
    if name not in cohort.columns or name in ("sex", AGE, YEAR) or not cohort.has_demographics:
        return False
    rows = _inspected(cohort)
    values = cohort.columns[name].iloc[rows]
    labelled = (pd.Series(cohort.sex[rows]), pd.Series(np.floor(cohort.age[rows])))
    if 1 < values.nunique() < len(values) and any(_same_groups(values, one) for one in labelled):
        return True
    ours = (cohort.age[rows], cohort.diagnosis_year[rows])
    return is_number(values) and any(np.abs(values.to_numpy() - one).max() < 2 for one in ours)


def _is_outcome(cohort: Cohort, values: pd.Series) -> bool:
    """Whether a column tells who died or of what, or repeats the follow-up or expected hazard."""
    rows = _inspected(cohort)
    values, dead = values.iloc[rows], cohort.dead[rows]
    codes, distinct = pd.factorize(values)
    few = 0 < len(distinct) < len(values) / 5
    if few and 0 < dead.mean() < 1 and not np.isin(codes[dead], codes[~dead]).any():
        return True
    causes = (pd.Series(cause[rows][dead]) for cause in cohort.causes.values())
    if any(cause.nunique() > 1 and _same_groups(values[dead], cause) for cause in causes):
        return True
    # A cause of death under any coding: the living all have one value, which many of the dead lack.
    living = codes[~dead]
    alike = len(living) >= _MANY_SURVIVORS and np.ptp(living) == 0
    if alike and (codes[dead] != living[0]).sum() > dead.sum() / 4:
        return True
    if not is_number(values) or len(distinct) < 3:
        return False

    def correlation(other: Floats) -> float:
        with np.errstate(all="ignore"):
            return float(values.corr(pd.Series(other[rows], values.index)))

    # The length of follow-up and its last date are often given in whole years, so not exactly.
    with_exit = correlation(cohort.diagnosis + cohort.days)
    if correlation(cohort.years) > 0.99 or with_exit > max(0.99, correlation(cohort.diagnosis)):
        return True
    return cohort.expected_hazard is not None and correlation(cohort.expected_hazard) > 0.9999


def _inspected(cohort: Cohort) -> slice:
    return slice(None, None, len(cohort) // _ROWS_INSPECTED + 1)


def _same_groups(first: pd.Series, second: pd.Series) -> bool:
    """Whether two columns divide the patients alike, whatever they call the groups."""
    one, other = (pd.factorize(values, use_na_sentinel=False)[0] for values in (first, second))
    return bool((one == other).all())

"""A model in both settings, and its coefficients as a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.fitting import FittedModel, fit_model, step_of
from netsurv_core.analyses.models.ratios import landmark_years, last_year
from netsurv_core.analyses.models.specification import ModelSpec, Setting
from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.units import Floats
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.estimates import quotable_year
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.engine.group import Group


@dataclass(frozen=True, eq=False)
class Fits:
    """Each setting that the cohort allows has either a fit or the reason why not."""

    group: Group
    fitted: Mapping[Setting, FittedModel]
    failed: Mapping[Setting, str]

    @property
    def first(self) -> FittedModel:
        return next(iter(self.fitted.values()))

    def required(self) -> Self:
        """These fits, unless no setting has one: `NoEstimate` then gives the reasons."""
        if self.fitted:
            return self
        if len(reasons := set(self.failed.values())) == 1:
            raise NoEstimate(f"The model has no result. {reasons.pop()}")
        each = (f"The {setting} model has no result. {why}" for setting, why in self.failed.items())
        raise NoEstimate(" ".join(each))

    def horizon(self, analysis: Analysis) -> float:
        """The last time to show: within the horizon, and within every setting's follow-up."""
        return min(last_year(fit.design, analysis.horizon) for fit in self.fitted.values())

    def quoted_year(self, analysis: Analysis, wanted: float) -> float:
        """The time that a sentence quotes."""
        end = min(float(fit.design.time.edges[-1]) for fit in self.fitted.values())
        return quotable_year(min(wanted, analysis.horizon), end) or end

    def tabled_years(self, analysis: Analysis, wanted: float) -> Floats:
        """The round times that a table has, and the quoted one."""
        landmarks = landmark_years(self.first.design, self.horizon(analysis))
        return np.union1d(landmarks, [self.quoted_year(analysis, wanted)])


def what_models_use(analysis: Analysis) -> Analysis:
    """The analysis without the settings that leave a model alone, to key a cache."""
    return analysis.but(by=(), standardise=None, conditional=0.0, horizon=1.0, weights="cohort")


def settings_for(cohort: Cohort, analysis: Analysis) -> list[Setting]:
    with_cause = missing_cause(cohort, analysis.cause, analysis.definition) is None
    return ["relative", "cause-specific"] if with_cause else ["relative"]


def fit_both(
    group: Group, analysis: Analysis, spec: ModelSpec, progress: Progress = silent
) -> Fits:
    fitted, failed = {}, {}
    settings = settings_for(group.cohort, analysis)
    for number, setting in enumerate(settings):
        try:
            report = step_of(progress, number, len(settings))
            fitted[setting] = fit_model(group, analysis, spec, setting, report)
        except NetsurvError as failure:
            failed[setting] = str(failure)
    return Fits(group, fitted, failed)


def coefficients(fit: FittedModel) -> pd.DataFrame:
    """`term`, `estimate` and `se`, on the log scale and in the covariates' own units."""
    names, unscaling = fit.design.unscaling()
    rows = list(zip(names, unscaling @ fit.parameters, fit.standard_errors(unscaling), strict=True))
    if fit.log_sd is not None:
        rows.append(("log-sd", fit.log_sd, fit.log_sd_se))
    rows.append(("log-likelihood", fit.log_likelihood, np.nan))
    table = pd.DataFrame(rows, columns=["term", "estimate", "se"])
    if fit.imputed:
        table["missing_information"] = pd.Series(fit.missing_information(unscaling))
    return table

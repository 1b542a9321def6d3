"""A check of fit: the model's mean curve beside the non-parametric one for the same patients."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.fitting import FittedModel
from netsurv_core.analyses.models.prediction import marginal_survival
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.ratios import last_year, time_grid
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Bools, Floats
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import EVERYONE
from netsurv_core.engine.methods import METHODS, fresh_curve
from netsurv_core.estimators.curve import Curve

SETTING_METHODS = {
    "relative": "pohar-perme",
    "cause-specific": "cause-specific",
    "overall": "overall",
}
_MODEL_POINTS = 31
_OBSERVED_POINTS = 300


@dataclass(frozen=True, eq=False)
class Check:
    setting: str
    level: str
    method: str  # the non-parametric estimator's name
    model: pd.DataFrame
    observed: pd.DataFrame | None  # as far as it is reliable
    why_not: str = ""

    def to_frame(self) -> pd.DataFrame:
        parts = {"Model": self.model, self.method: self.observed}
        columns = ["setting", "group", "curve", "years", "estimate", "lower", "upper", "reliable"]
        keys = {"setting": self.setting, "group": self.level}
        return pd.concat(
            part.assign(**keys, curve=name)[columns]
            for name, part in parts.items()
            if part is not None
        )

    @property
    def distances(self) -> Floats:
        """How far the model is from the non-parametric estimate, wherever there are both."""
        if self.observed is None:
            return np.zeros(0)
        both = self.model.merge(self.observed, on="years", suffixes=("_model", ""))
        return np.abs(both["estimate_model"] - both["estimate"]).to_numpy()


def check_fit(group: Group, analysis: Analysis, fit: FittedModel, by: str | None) -> list[Check]:
    """For everyone, or for each value of one of the covariates, in the first imputation."""
    fit = next(fit.each())
    if by is None:
        return [_check(group, analysis, fit, EVERYONE, np.ones(len(fit.problem.records), bool))]
    covariate, values = fit.design.covariates[by], fit.problem.values_of(by)
    return [
        _check(group, analysis, fit, covariate.written(value), values == value)
        for value in np.unique(values[fit.problem.records.entry == 0])
    ]


def observed_curve(group: Group, analysis: Analysis, problem: Problem, which: Bools) -> Curve:
    """The setting's non-parametric estimate for some of a model's records."""
    method = SETTING_METHODS[problem.setting]
    same = group.take(problem.records.position[which])
    same.cohort.require_demographics(f"The {METHODS[method].label} curve")
    return fresh_curve(same, method, analysis.but(standardise=None, conditional=0.0))


def _check(group: Group, analysis: Analysis, fit: FittedModel, level: str, which: Bools) -> Check:
    setting, years = fit.problem.setting, time_grid(fit.design, analysis.horizon, _MODEL_POINTS)
    model, label = marginal_survival(fit, years, which), METHODS[SETTING_METHODS[setting]].label
    try:
        found = observed_curve(group, analysis, fit.problem, which)
    except NetsurvError as problem:
        return Check(setting, level, label, model, None, str(problem))
    fine = np.linspace(0, last_year(fit.design, analysis.horizon), _OBSERVED_POINTS)
    observed = found.at(np.union1d(years, fine))
    return Check(setting, level, label, model, observed[observed["reliable"]])

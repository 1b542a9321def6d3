"""The same covariates under other models, all with proportional hazards and no cluster effect."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.cox import Cox
from netsurv_core.analyses.models.fitting import FittedModel, fit
from netsurv_core.analyses.models.optimiser import maximise
from netsurv_core.analyses.models.pooling import pool
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.ratios import (
    PatientPair,
    exponentiated,
    forest_pairs,
    ratio_rows,
)
from netsurv_core.analyses.models.royston_parmar import RoystonParmar
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import Floats

FLEXIBLE, ROYSTON_PARMAR, COX = "This model", "Royston-Parmar", "Cox"


@dataclass(frozen=True, eq=False)
class Opinion:
    setting: str
    model: str
    ratios: pd.DataFrame | None  # None if the fit failed
    aic: float = np.nan  # Cox's partial likelihood has none that compares with the others'
    failure: str = ""


def second_opinions(fits: Iterable[FittedModel]) -> list[Opinion]:
    opinions = []
    for found in fits:
        constant = [effect for effect in found.design.effects if effect.kind != "time-dependent"]
        if not constant:
            raise NoEstimate("Choose a covariate, and its hazard ratio is compared across models.")
        problem = replace(found.problem.keeping(constant), clusters=())
        models = [FLEXIBLE, ROYSTON_PARMAR] + [COX] * (problem.setting != "relative")
        opinions += [_opinion(problem, model) for model in models]
    return opinions


def _opinion(problem: Problem, model: str) -> Opinion:
    pairs = forest_pairs(problem.design, np.inf)
    # The intercept cancels in a ratio, and so does time.
    rows = ratio_rows(problem.design, pairs)[:, 1 : len(problem.design.names)]
    try:
        fits = [_estimates(completed, model) for completed in problem.completed()]
    except NoEstimate as failure:
        return Opinion(problem.setting, model, None, failure=str(failure))
    logs = pool(
        [rows @ coefficients for coefficients, _, _ in fits],
        [np.sqrt(((rows @ covariance) * rows).sum(axis=1)) for _, covariance, _ in fits],
    )
    ratios = _labels(problem, model, pairs).assign(**exponentiated(logs.estimate, logs.margin))
    return Opinion(problem.setting, model, ratios, np.nan if problem.imputations else fits[0][2])


def _estimates(problem: Problem, model: str) -> tuple[Floats, Floats, float]:
    """The covariates' coefficients, their covariance, and the AIC."""
    own = slice(1, len(problem.design.names))
    if model == FLEXIBLE:
        found = fit(problem)
        return found.parameters[own], found.covariance[own, own], found.aic
    likelihood = Cox(problem) if model == COX else RoystonParmar(problem)
    search = maximise(likelihood, [likelihood.start])
    if search.outcome != "maximum":
        raise NoEstimate("Its likelihood has no finite maximum for these patients.")
    parameters, covariance = search.point.parameters, search.point.covariance
    if model == COX:
        return parameters, covariance, np.nan
    return parameters[own], covariance[own, own], 2 * (len(parameters) - search.point.value)


def _labels(problem: Problem, model: str, pairs: Sequence[PatientPair]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "setting": problem.setting,
            "model": model,
            "covariate": [one.covariate for one in pairs],
            "comparison": [one.label for one in pairs],
        }
    )

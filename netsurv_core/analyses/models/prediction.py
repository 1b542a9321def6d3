"""Hazards and net survival from a fit, for one patient and as the mean over many."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.design import ModelMatrix
from netsurv_core.analyses.models.fitting import FittedModel
from netsurv_core.analyses.models.kernels import hazard_moments
from netsurv_core.analyses.models.likelihood import NODES
from netsurv_core.analyses.models.ratios import cluster_effects, exponentiated_rows
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import Z_95, Bools, Floats, Ints
from netsurv_core.estimators.curve import MIN_EFFECTIVE_AT_RISK, interval

Patient = Mapping[str, float]  # covariates that it does not name are at their reference

_VAST = 1e200


def hazard(fit: FittedModel, patient: Patient, years: Floats) -> pd.DataFrame:
    """Deaths a person-year, in the median cluster."""
    rows = fit.design.at(_repeated(fit.design, patient, len(years)), years)
    limits = exponentiated_rows(fit, rows)
    return pd.DataFrame({"setting": fit.problem.setting, "years": years, **limits})


def cumulative_hazard(fit: FittedModel, patient: Patient, years: Floats) -> Floats:
    """The gradient of Λ at each time, in the median cluster. Its first column is Λ itself."""
    _require_start(fit)
    columns = _repeated(fit.design, patient, len(years))
    varying = np.ascontiguousarray(columns[:, fit.design.varying])
    offset = columns @ fit.design.split(fit.parameters)[0]
    integrals = _integrals(fit, varying, offset, (np.zeros(len(years)), years), 3 * NODES)
    return fit.design.expand(columns, integrals[:, 0], integrals[:, 1:])


def survival(fit: FittedModel, patient: Patient, years: Floats) -> pd.DataFrame:
    slopes = cumulative_hazard(fit, patient, years)
    estimate = np.exp(-slopes[:, 0])
    return with_intervals(fit, years, estimate, estimate[:, None] * slopes)


def marginal_survival(fit: FittedModel, years: Floats, which: Bools | None = None) -> pd.DataFrame:
    """The mean curve of the patients followed from diagnosis, each with their cluster's effect.

    Late entrants are left out of the mean: they are survivors, and would flatter it. The interval
    takes the patients' covariates and their clusters' effects as given. `years` must increase.
    """
    chosen = from_diagnosis(fit) & (True if which is None else which)
    if not chosen.any():
        raise NoEstimate(_NO_START)
    columns, effects = fit.problem.columns[chosen], patients_cluster_effects(fit)[chosen]
    means, slopes = survival_sums(fit, columns, effects, years, 1 / len(columns))
    return with_intervals(fit, years, np.minimum(means, 1.0), slopes)


def from_diagnosis(fit: FittedModel) -> Bools:
    """Which records are followed from diagnosis. Survival needs at least one."""
    _require_start(fit)
    return fit.problem.records.entry == 0


def patients_cluster_effects(fit: FittedModel) -> Floats:
    return cluster_effects(fit)[0][fit.problem.records.cluster]


def survival_sums(
    fit: FittedModel, columns: Floats, effects: Floats, years: Floats, weights: Floats | float
) -> tuple[Floats, Floats]:
    """The weighted sum of some patients' survival at each time, and minus its gradient.

    `weights` is one number, or a row of the patients' weights for each time. `years` must increase.
    """
    design = fit.design
    risks = np.exp(columns @ design.split(fit.parameters)[0] + effects)
    varying = np.ascontiguousarray(columns[:, design.varying])
    # Patients whose hazards are proportional to each other share one integral.
    shapes = varying[:1] if (varying == varying[0]).all() else varying
    integrals = np.zeros((len(shapes), design.time.size + 1))
    by_time = np.broadcast_to(weights, (len(years), len(columns)))
    sums, slopes = [], []
    for start, end, weight in zip([0.0, *years], years, by_time, strict=False):
        span = (np.full(len(shapes), start), np.full(len(shapes), end))
        # Survival is zero long before _VAST, and an infinite integral would make its slope NaN.
        integrals += np.fmin(_integrals(fit, shapes, np.zeros(len(shapes)), span, NODES), _VAST)
        survivals = weight * np.exp(-risks * integrals[:, 0])
        scale = survivals * risks
        if len(shapes) == 1:
            in_time = np.outer(scale.sum() * shapes[0], integrals[0, 1:])
        else:
            in_time = (varying.T * scale) @ integrals[:, 1:]
        sums.append(survivals.sum())
        slopes.append(np.append((scale * integrals[:, 0]) @ columns, in_time))
    return np.array(sums), np.array(slopes)


def with_intervals(
    fit: FittedModel, years: Floats, estimate: Floats, gradient: Floats
) -> pd.DataFrame:
    """A probability by time, with log-log limits by the delta method."""
    se = fit.standard_errors(gradient)
    lower, upper = interval(estimate, se * fit.quantiles(gradient) / Z_95, "log-log")
    certain = se == 0
    limits = {
        "lower": np.where(certain, estimate, lower),
        "upper": np.where(certain, estimate, upper),
    }
    keys = {"setting": fit.problem.setting, "years": years}
    reliable = at_risk(fit.problem.records.exit, years) >= MIN_EFFECTIVE_AT_RISK
    return pd.DataFrame({**keys, "estimate": estimate, "se": se, **limits, "reliable": reliable})


def at_risk(exits: Floats, years: Floats) -> Ints:
    """How many of these patients, in order of exit, are followed until each time."""
    return len(exits) - np.searchsorted(exits, years)


_NO_START = (
    "None of these patients is followed from diagnosis in this calendar window, so the model "
    "cannot give survival. Choose a window that includes some years of diagnosis."
)


def _require_start(fit: FittedModel) -> None:
    if fit.design.time.edges[0] > 0:
        raise NoEstimate(_NO_START)


def _repeated(design: ModelMatrix, patient: Patient, times: int) -> Floats:
    values = {
        name: np.full(times, patient.get(name, covariate.reference), dtype=float)
        for name, covariate in design.covariates.items()
    }
    return design.columns(values, times)


def _integrals(
    fit: FittedModel, varying: Floats, offset: Floats, span: tuple[Floats, Floats], nodes: int
) -> Floats:
    """For each row, the integral of the hazard times each function of time."""
    design = fit.design
    _, shapes = design.split(fit.parameters)
    follow_up = (np.array(span[0], dtype=float), np.array(span[1], dtype=float))
    moments = hazard_moments(design.time, shapes, varying, offset, follow_up, nodes)
    return moments @ design.time.products[:, 0]

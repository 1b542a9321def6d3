"""Hazards and net survival from a fit, for one patient and as the mean over many."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.design import ModelMatrix
from netsurv_core.analyses.models.fitting import FittedModel
from netsurv_core.analyses.models.kernels import hazard_moments
from netsurv_core.analyses.models.likelihood import NODES
from netsurv_core.analyses.models.ratios import cluster_effects, exponentiated
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import Bools, Floats
from netsurv_core.estimators.curve import interval

Patient = Mapping[str, float]  # covariates that it does not name are at their reference


def hazard(fit: FittedModel, patient: Patient, years: Floats) -> pd.DataFrame:
    """Deaths a person-year, in the median cluster."""
    rows = fit.design.at(_repeated(fit.design, patient, len(years)), years)
    limits = exponentiated(rows @ fit.parameters, fit.standard_errors(rows))
    return pd.DataFrame({"setting": fit.problem.setting, "years": years, **limits})


def cumulative_hazard(fit: FittedModel, patient: Patient, years: Floats) -> Floats:
    """The gradient of Λ at each time, in the median cluster. Its first column is Λ itself."""
    _require_start(fit)
    columns = _repeated(fit.design, patient, len(years))
    integrals = _integrals(fit, columns, 0.0, (np.zeros(len(years)), years), 3 * NODES)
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
    records = fit.problem.records
    chosen = (records.entry == 0) & (True if which is None else which)
    if not chosen.any():
        raise NoEstimate(_NO_START)
    columns = fit.problem.columns[chosen]
    varying = columns[:, fit.design.varying]
    effects = cluster_effects(fit)[0][records.cluster[chosen]]
    integrals = np.zeros((len(columns), fit.design.time.size + 1))
    means, slopes = [], []
    for start, end in zip([0.0, *years], years, strict=False):
        span = (np.full(len(columns), start), np.full(len(columns), end))
        integrals += _integrals(fit, columns, effects, span, NODES)
        shares = np.exp(-integrals[:, 0]) / len(columns)
        weighted = np.where(shares[:, None] > 0, integrals, 0.0) * shares[:, None]
        means.append(shares.sum())
        slopes.append(np.append(weighted[:, 0] @ columns, varying.T @ weighted[:, 1:]))
    return with_intervals(fit, years, np.minimum(means, 1.0), np.array(slopes))


def with_intervals(
    fit: FittedModel, years: Floats, estimate: Floats, gradient: Floats
) -> pd.DataFrame:
    """A probability by time, with log-log limits by the delta method."""
    se = fit.standard_errors(gradient)
    lower, upper = interval(estimate, se, "log-log")
    certain = se == 0
    limits = {
        "lower": np.where(certain, estimate, lower),
        "upper": np.where(certain, estimate, upper),
    }
    keys = {"setting": fit.problem.setting, "years": years}
    return pd.DataFrame({**keys, "estimate": estimate, "se": se, **limits})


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
    fit: FittedModel,
    columns: Floats,
    effects: Floats | float,
    span: tuple[Floats, Floats],
    nodes: int,
) -> Floats:
    """For each row, the integral of the hazard times each function of time."""
    design = fit.design
    coefficients, shapes = design.split(fit.parameters)
    varying = np.ascontiguousarray(columns[:, design.varying])
    offset = columns @ coefficients + effects
    follow_up = (np.array(span[0], dtype=float), np.array(span[1], dtype=float))
    moments = hazard_moments(design.time, shapes, varying, offset, follow_up, nodes)
    return moments @ design.time.products[:, 0]

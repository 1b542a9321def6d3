"""Hazard ratios: one kind of patient against another, with intervals by the delta method."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.covariates import Covariate
from netsurv_core.analyses.models.design import ModelMatrix
from netsurv_core.analyses.models.fitting import FittedModel
from netsurv_core.analyses.models.pooling import pool
from netsurv_core.analyses.models.random_effect import ClusterLikelihood
from netsurv_core.base.units import Floats
from netsurv_core.base.wording import counted
from netsurv_core.engine.grouping import AGE, YEAR, variable_label

_LANDMARK_YEARS = (1.0, 5.0, 10.0, 20.0)
_POINTS = 101
# An interval whose upper limit is this many times its lower one says nothing, and is marked.
WIDEST_SPAN = 1000


@dataclass(frozen=True, eq=False)
class PatientPair:
    """Two patients who differ in one covariate. Unnamed covariates are at their reference."""

    covariate: str
    label: str
    value: float
    against: float
    others: Mapping[str, float]
    years: float | None = None  # None where the ratio is the same at all times


def landmark_years(design: ModelMatrix, horizon: float) -> list[float]:
    """Up to three round times within follow-up."""
    start, end = design.time.edges[0], last_year(design, horizon)
    inside = [years for years in _LANDMARK_YEARS if start < years <= end]
    return inside[:3] or [float(f"{(start + end) / 2:.3g}")]


def last_year(design: ModelMatrix, horizon: float) -> float:
    start, end = design.time.edges[[0, -1]]
    return float(min(end, horizon) if horizon > start else end)


def time_grid(design: ModelMatrix, horizon: float, points: int = _POINTS) -> Floats:
    """Closer together early on, where hazards change fastest, and on both sides of each knot."""
    start, end = design.time.edges[0], last_year(design, horizon)
    knots = design.time.knots[design.time.knots < end - 1e-6]
    spaced = np.minimum(start + (end - start) * np.linspace(0, 1, points) ** 1.5, end)
    round_years = [years for years in _LANDMARK_YEARS if start < years < end]
    return np.unique([*spaced[:-1], end, *knots, *(knots + 1e-6), *round_years])


def comparisons(design: ModelMatrix, name: str) -> list[PatientPair]:
    """A covariate's ratios: each level or step, for each value of what it interacts with."""
    covariate = design.covariates[name]
    return [
        PatientPair(name, label + where, value, against, others)
        for where, others in _contexts(design, name)
        for label, value, against in _differences(covariate, design.has("non-linear", name))
    ]


def forest_pairs(design: ModelMatrix, horizon: float) -> list[PatientPair]:
    found = []
    for name in design.terms:
        for one in comparisons(design, name):
            if design.has("time-dependent", name):
                found += [replace(one, years=years) for years in landmark_years(design, horizon)]
            else:
                found.append(one)
    return found


def ratio_rows(design: ModelMatrix, pairs: Sequence[PatientPair]) -> Floats:
    """Rows that give the log hazard ratios, when multiplied by the parameters."""

    def columns(own: Sequence[float]) -> Floats:
        values = {
            name: np.array(
                [
                    value if one.covariate == name else one.others.get(name, covariate.reference)
                    for one, value in zip(pairs, own, strict=True)
                ]
            )
            for name, covariate in design.covariates.items()
        }
        return design.columns(values, len(pairs))

    years = np.array([one.years or design.time.edges[0] for one in pairs])
    patients, references = [one.value for one in pairs], [one.against for one in pairs]
    return design.at(columns(patients) - columns(references), years)


def over_time(design: ModelMatrix, pair: PatientPair, horizon: float) -> list[PatientPair]:
    return [replace(pair, years=float(years)) for years in time_grid(design, horizon)]


def over_values(design: ModelMatrix, name: str, years: float) -> list[PatientPair]:
    """A continuous covariate against its reference, across its central values."""
    covariate = design.covariates[name]
    ends = [*covariate.central, covariate.reference]
    values = np.unique([*np.linspace(min(ends), max(ends), _POINTS), covariate.reference])
    when = years if design.has("time-dependent", name) else None
    label = f"vs {covariate.written(covariate.reference)}"
    return [PatientPair(name, label, value, covariate.reference, {}, when) for value in values]


def hazard_ratios(fit: FittedModel, pairs: Sequence[PatientPair]) -> pd.DataFrame:
    rows = ratio_rows(fit.design, pairs)
    table = pd.DataFrame(
        {
            "setting": fit.problem.setting,
            "covariate": [one.covariate for one in pairs],
            "comparison": [one.label for one in pairs],
            "years": np.array([one.years for one in pairs], dtype=float),
        }
    )
    table = table.assign(**exponentiated_rows(fit, rows))
    if fit.imputed:
        table["missing_information"] = fit.missing_information(rows)
    return table


def exponentiated_rows(fit: FittedModel, rows: Floats) -> dict[str, np.ndarray]:
    """The exponential of each row's combination of the parameters, with its limits."""
    return exponentiated(rows @ fit.parameters, fit.quantiles(rows) * fit.standard_errors(rows))


def exponentiated(logs: Floats, margins: Floats) -> dict[str, np.ndarray]:
    """`margins` are half the width of the intervals, on the log scale."""
    with np.errstate(over="ignore"):
        limits = {"lower": np.exp(logs - margins), "upper": np.exp(logs + margins)}
        return {"estimate": np.exp(logs), **limits, "reliable": 2 * margins < np.log(WIDEST_SPAN)}


def cluster_ratios(fit: FittedModel) -> pd.DataFrame:
    """Each cluster against the median one, shrunk towards it, from the lowest to the highest."""
    problem = fit.problem
    table = pd.DataFrame(
        {
            "setting": problem.setting,
            "cluster": problem.clusters,
            "patients": np.bincount(problem.records.cluster),
        }
    )
    effects = pool(*zip(*map(cluster_effects, fit.each()), strict=True))
    return table.assign(**exponentiated(effects.estimate, effects.margin)).sort_values("estimate")


def cluster_effects(fit: FittedModel) -> tuple[Floats, Floats]:
    """The mean and the standard deviation of each cluster's log hazard ratio."""
    if fit.log_sd is None or fit.log_sd == -np.inf:
        zeros = np.zeros(max(len(fit.problem.clusters), 1))
        return zeros, zeros
    return ClusterLikelihood(fit.problem).cluster_effects(np.append(fit.parameters, fit.log_sd))


def _differences(covariate: Covariate, curved: bool) -> list[tuple[str, float, float]]:
    reference = covariate.reference
    if covariate.is_continuous and not curved:
        if covariate.logged:
            return [("per doubling", 2 * reference, reference)]
        in_years = covariate.name in (AGE, YEAR)
        step = counted(covariate.step, "year") if in_years else f"{covariate.step:g}"
        return [(f"per {step}", reference + covariate.step, reference)]
    values = [value for value in _landmarks(covariate) if value != reference]
    against = covariate.written(reference)
    return [(f"{covariate.written(value)} vs {against}", value, reference) for value in values]


def _landmarks(covariate: Covariate) -> Sequence[float]:
    if covariate.levels:
        return range(len(covariate.levels))
    spread = sorted({*covariate.quartiles, covariate.reference})
    return spread if covariate.is_continuous and len(spread) > 1 else covariate.limits


def _contexts(design: ModelMatrix, name: str) -> Iterator[tuple[str, dict[str, float]]]:
    """Each value of each interacting covariate, with any others at their reference."""
    pairs = [effect.columns for effect in design.effects if effect.kind == "interaction"]
    partners = [design.covariates[pair[pair[0] == name]] for pair in pairs if name in pair]
    references = {partner.name: partner.reference for partner in partners}
    contexts = [
        references | {partner.name: value} for partner in partners for value in _landmarks(partner)
    ]
    for others in {tuple(one.values()): one for one in contexts or [{}]}.values():
        words = (
            f", {variable_label(one.name)} {one.written(others[one.name])}" for one in partners
        )
        yield "".join(words), others

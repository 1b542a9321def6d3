"""Why a fit failed, in plain words, from the direction in which its estimates were running off."""

import numpy as np

from netsurv_core.analyses.models.covariates import Covariate
from netsurv_core.analyses.models.failure import FitFailure
from netsurv_core.analyses.models.optimiser import SearchResult
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.specification import Effect
from netsurv_core.base.units import Floats

# An excess hazard below this share of the population's is zero for every purpose.
_VANISHED = 1e-4
_LEVELS_NAMED = 5

_REMEDIES = {
    "main": "Remove '{}', group its values, or filter those patients out.",
    "non-linear": "Make the effect of '{}' linear.",
    "time-dependent": "Make the effect of '{}' constant in time, or use fewer knots.",
    "interaction": "Remove the interaction '{}'.",
}
_BASELINE_REMEDY = "Use fewer knots or a natural spline, or end follow-up sooner."


def check_levels(problem: Problem) -> None:
    """A level in which nobody dies has no hazard ratio, whatever else the model holds."""
    for effect in problem.design.effects:
        covariate = problem.design.covariates[effect.columns[0]]
        if effect.kind != "main" or not covariate.levels:
            continue
        codes = problem.values_of(covariate.name).astype(np.int64)
        deaths = np.bincount(codes, problem.records.events, len(covariate.levels))
        if len(empty := np.flatnonzero(deaths == 0)):
            raise FitFailure(
                "separation",
                f"Separation: there are no {_deaths(problem)} where '{covariate.name}' is "
                f"{_any_of(covariate, empty)}, so a hazard ratio would be zero or infinite. "
                f"{_remedy(effect)}",
            )


def explain(problem: Problem, search: SearchResult) -> FitFailure:
    design, records = problem.design, problem.records
    parameters, direction = search.point.parameters[: design.size], search.direction[: design.size]
    effect = _most_moved(problem, direction if search.outcome == "diverged" else parameters)
    remedy = _remedy(effect)
    rows = design.at(problem.columns, records.exit)
    change = rows @ direction
    with np.errstate(all="ignore"):
        vanished = np.exp(rows @ parameters) < _VANISHED * records.population
    if (vanished & (records.events > 0)).any():
        everywhere = vanished.mean() > 0.9
        where = "" if everywhere else _where(problem, effect, vanished)
        return FitFailure(
            "zero excess hazard",
            f"The excess hazard tends to zero{where}: these patients die no more often than the "
            "population's rates predict, and this model cannot describe a hazard that is zero or "
            "negative. " + ("Check that the life table suits them." if everywhere else remedy),
        )
    if search.outcome == "diverged" and not _changes_any_hazard(problem, direction):
        return FitFailure(
            "collinearity",
            f"Collinearity: the data cannot tell {_named(effect)} apart from the rest of the "
            f"model. {remedy}",
        )
    if search.outcome == "diverged":
        where = _where(problem, effect, change < change.min() / 2)
        return FitFailure(
            "separation",
            f"Separation: there are too few {_deaths(problem)}{where}, so an estimate runs off to "
            f"zero or infinity. {remedy}",
        )
    return FitFailure(
        "non-convergence",
        f"The fit did not converge: {records.deaths:,.0f} {_deaths(problem)} do not settle its "
        f"{design.size} parameters, and {_named(effect)} moves most. {remedy}",
    )


def _changes_any_hazard(problem: Problem, direction: Floats) -> bool:
    records = problem.records
    times = (records.entry + share * (records.exit - records.entry) for share in (0.01, 0.5, 1))
    changes = (problem.design.at(problem.columns, years) @ direction for years in times)
    return any(np.abs(change).max() > 1e-3 * np.abs(direction).max() for change in changes)


def _most_moved(problem: Problem, movement: Floats) -> Effect | None:
    """The effect with the largest movement; None if the baseline's dwarfs them all."""
    owners, sizes = problem.design.owners, np.abs(movement)
    of_effects = np.where([owner is not None for owner in owners], sizes, 0.0)
    if not of_effects.max() > 0.2 * sizes.max():
        return None
    blamed = owners[int(of_effects.argmax())]
    # A main effect is dragged along by whatever rests on it.
    for position in np.argsort(-of_effects):
        owner = owners[position]
        if blamed and owner and owner.rests_on(blamed) and sizes[position] > 0.2 * sizes.max():
            return owner
    return blamed


def _where(problem: Problem, effect: Effect | None, affected: np.ndarray) -> str:
    """The levels and the stretch of follow-up that the affected patients have in common."""
    if not affected.any():
        return " in part of follow-up"
    conditions = []
    for name in effect.columns if effect else ():
        covariate, values = problem.design.covariates[name], problem.values_of(name)
        theirs = np.unique(values[affected])
        if covariate.is_continuous:
            conditions.append(f"'{name}' is from {theirs[0]:.4g} to {theirs[-1]:.4g}")
        elif len(theirs) < len(np.unique(values)):
            conditions.append(f"'{name}' is {_any_of(covariate, theirs)}")
    words = f" where {' and '.join(conditions)}" if conditions else ""
    if effect is None or effect.kind == "time-dependent":
        first, last = (f"{years:.1f}" for years in problem.records.exit[affected][[0, -1]])
        words += f" at about {first} years" if first == last else f" from {first} to {last} years"
    return words


def _any_of(covariate: Covariate, values: np.ndarray) -> str:
    named = [covariate.written(value) for value in values[:_LEVELS_NAMED]]
    others = len(values) - len(named)
    return " or ".join(named) + (f" (or {others} more)" if others else "")


def _deaths(problem: Problem) -> str:
    return "cancer deaths" if problem.setting == "cause-specific" else "deaths"


def _named(effect: Effect | None) -> str:
    if effect is None:
        return "the baseline"
    kind = "effect" if effect.kind in ("main", "interaction") else f"{effect.kind} effect"
    return f"the {kind} of '{' × '.join(effect.columns)}'"


def _remedy(effect: Effect | None) -> str:
    if effect is None:
        return _BASELINE_REMEDY
    return _REMEDIES[effect.kind].format(" × ".join(effect.columns))

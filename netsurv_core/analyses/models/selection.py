"""Backward selection of effects (Wynant and Abrahamowicz 2014).

Start with every non-linear and time-dependent effect, test each removal by likelihood ratio, drop
the weakest, and repeat. A main effect may go once everything that rests on it has gone.

The first models are often too large for the deaths, and then have no finite maximum. A step in
which any model has none is *steadied*: all its models get a weak normal prior on every parameter
but the intercept, so that every effect is still tested. Each step tries the plain likelihood first.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from pydantic import Field

from netsurv_core.analyses.models.diagnosis import check_levels, explain
from netsurv_core.analyses.models.fitting import FittedModel, accept, solve
from netsurv_core.analyses.models.optimiser import THOROUGH, Climb, Patience
from netsurv_core.analyses.models.problem import Problem, prepare
from netsurv_core.analyses.models.specification import Effect, ModelSpec, Setting
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.settings import Settings
from netsurv_core.base.units import Floats
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group

# Enough for a likelihood-ratio statistic. The final model is then climbed to full precision.
# Past a log hazard ratio of 50 the statistic measures a few deaths' exact times, not an effect.
_FOR_A_TEST = Patience(tolerance=1e-4, largest=50.0)
PRIOR_SD = 5.0  # of a log hazard ratio: 95% of the prior lies within a factor of 18,000


class Rule(Settings):
    criterion: Literal["p-value", "aic"] = "p-value"
    alpha: float = Field(default=0.05, gt=0, lt=1)
    forced: tuple[Effect, ...] = ()


@dataclass(frozen=True)
class Removal:
    """What taking one effect out would cost."""

    effect: Effect
    statistic: float
    df: int

    @property
    def p_value(self) -> float:
        from scipy.special import chdtrc

        return float(chdtrc(self.df, self.statistic))

    @property
    def aic_change(self) -> float:
        return self.statistic - 2 * self.df


@dataclass(frozen=True)
class Step:
    tests: tuple[Removal, ...]
    dropped: Effect | None
    steadied: bool


@dataclass(frozen=True, eq=False)
class Selection:
    steps: tuple[Step, ...]
    fit: FittedModel  # not to be shown as a result if it is steadied
    steadied: bool  # whether the final fit needed the prior too


def fullest(group: Group, analysis: Analysis, spec: ModelSpec, setting: Setting) -> Problem:
    """The model's covariates and interactions, with every effect that they could have."""
    plain = prepare(group, analysis, spec.flattened(), setting)
    covariates = plain.design.covariates
    if not covariates:
        raise NetsurvError("Selection needs at least one covariate.")
    everything = plain.spec.but(
        nonlinear=[name for name, covariate in covariates.items() if covariate.knots],
        time_dependent=list(covariates) if plain.design.time.size else [],
    )
    return prepare(group, analysis, everything, setting)


def select(
    problem: Problem, rule: Rule, before_fit: Callable[[], object] = lambda: None
) -> Selection:
    """`before_fit` is called often, and may raise to abandon the work."""
    check_levels(problem)
    steps: list[Step] = []
    model = _Model(problem, steadied=True, climb=_solve(problem, steadied=True))
    while True:
        removable = _removable(model.problem, rule)
        model, without = _compare(model, removable, before_fit)
        tests = tuple(_test(effect, model, smaller) for effect, smaller in without.items())
        dropped = _weakest(tests, rule)
        steps.append(Step(tests, dropped, model.steadied))
        if dropped is None:
            return Selection(tuple(steps), *_finish(model))
        model = without[dropped]


@dataclass(frozen=True, eq=False)
class _Model:
    problem: Problem
    steadied: bool
    climb: Climb

    @property
    def converged(self) -> bool:
        return self.climb.end == "maximum"

    @property
    def parameters(self) -> Floats:
        return self.climb.point.parameters[: self.problem.design.size]

    def under(self, steadied: bool, patience: Patience = _FOR_A_TEST) -> "_Model":
        if steadied == self.steadied and patience is _FOR_A_TEST:
            return self
        starts = (self.parameters,) if self.converged else ()
        return _Model(self.problem, steadied, _solve(self.problem, steadied, starts, patience))

    def without(self, effect: Effect) -> "_Model":
        smaller = self.problem.keeping(
            [one for one in self.problem.design.effects if one != effect]
        )
        climb = _solve(smaller, self.steadied, self._starts(smaller))
        if climb.end != "maximum" and self.steadied:
            climb = _solve(smaller, self.steadied)
        return _Model(smaller, self.steadied, climb)

    def _starts(self, smaller: Problem) -> tuple[Floats, ...]:
        """The estimates as they are, and moved as the curvature says that the removal would."""
        size, kept = len(self.parameters), self.problem.design.owned_by(smaller.design.effects)
        hessian = self.climb.point.hessian[:size, :size][kept]
        moved = np.linalg.solve(hessian[:, kept], hessian[:, ~kept] @ self.parameters[~kept])
        return self.parameters[kept] + moved, self.parameters[kept]


def _solve(
    problem: Problem,
    steadied: bool,
    starts: tuple[Floats, ...] = (),
    patience: Patience = _FOR_A_TEST,
) -> Climb:
    penalty = (np.arange(problem.design.size) > 0) / PRIOR_SD**2 if steadied else None
    return solve(problem, *starts, penalty=penalty, patience=patience)


def _compare(
    model: _Model, removable: list[Effect], before_fit: Callable[[], object]
) -> tuple[_Model, dict[Effect, _Model]]:
    """The model with and without each effect: all by plain likelihood, or else all steadied."""
    for steadied in (False, True):
        larger = latest = model.under(steadied)
        without = {}
        for effect in removable:
            if latest.converged:
                before_fit()
                latest = without[effect] = larger.without(effect)
        if latest.converged:
            return larger, without
    raise explain(latest.problem, latest.climb)


def _finish(model: _Model) -> tuple[FittedModel, bool]:
    final = model.under(False, THOROUGH)
    if not final.converged:
        final = model.under(True, THOROUGH)
    problem = final.problem
    spec = problem.spec.with_effects(problem.design.effects).with_terms(problem.design.terms)
    return accept(replace(problem, spec=spec), final.climb), final.steadied


def _removable(problem: Problem, rule: Rule) -> list[Effect]:
    effects = problem.design.effects
    return [
        effect
        for effect in effects
        if effect not in rule.forced and not any(other.rests_on(effect) for other in effects)
    ]


def _test(effect: Effect, larger: _Model, smaller: _Model) -> Removal:
    statistic = 2 * (larger.climb.point.value - smaller.climb.point.value)
    return Removal(effect, max(statistic, 0.0), larger.problem.design.owners.count(effect))


def _weakest(tests: tuple[Removal, ...], rule: Rule) -> Effect | None:
    if not tests:
        return None
    if rule.criterion == "aic":
        best = min(tests, key=lambda test: test.aic_change)
        return best.effect if best.aic_change < 0 else None
    best = max(tests, key=lambda test: test.p_value)
    return best.effect if best.p_value > rule.alpha else None

"""Backward selection of effects (Wynant and Abrahamowicz 2014).

Start with every non-linear and time-dependent effect, test each removal by likelihood ratio, drop
the weakest, and repeat. A main effect may go once everything that rests on it has gone.

The first models are often too large for the deaths, and then have no finite maximum. If any
model in a step has none, all the step's models get a weak normal prior on every parameter but the
intercept, so that every effect is still tested. Each step tries the plain likelihood first.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from pydantic import Field

from netsurv_core.analyses.models.diagnosis import check_levels, explain
from netsurv_core.analyses.models.fitting import FittedModel, accept, solve
from netsurv_core.analyses.models.missing import resolved
from netsurv_core.analyses.models.optimiser import FULL_PRECISION, SearchResult, StoppingRule
from netsurv_core.analyses.models.problem import Problem, prepare
from netsurv_core.analyses.models.results import settings_for
from netsurv_core.analyses.models.specification import Effect, ModelSpec, Setting
from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.settings import Settings
from netsurv_core.base.units import Floats
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group

# Enough for a likelihood-ratio statistic. The final model is then fitted to full precision.
# Past a log hazard ratio of 50 the statistic measures a few deaths' exact times, not an effect.
_FOR_A_TEST = StoppingRule(tolerance=1e-4, parameter_limit=50.0)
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
    with_prior: bool


@dataclass(frozen=True, eq=False)
class Selection:
    steps: tuple[Step, ...]
    fit: FittedModel  # not to be shown as a result if it needed the prior
    with_prior: bool  # whether the final fit needed the prior too


def fullest(group: Group, analysis: Analysis, spec: ModelSpec, setting: Setting) -> Problem:
    """The model's covariates and interactions, with every effect that they could have.

    Rubin's rules do not pool likelihood ratios, so patients whose values would be imputed are left
    out.
    """
    spec = resolved(group.cohort, spec).but(impute=())
    plain = prepare(group, analysis, spec.flattened(), setting)
    covariates = plain.design.covariates
    if not covariates:
        raise NetsurvError("Selection needs at least one covariate.")
    everything = plain.spec.but(
        nonlinear=[name for name, covariate in covariates.items() if covariate.knots],
        time_dependent=list(covariates) if plain.design.time.size else [],
    )
    return prepare(group, analysis, everything, setting)


def fullest_in_both(
    group: Group, analysis: Analysis, spec: ModelSpec
) -> tuple[tuple[Problem, ...], tuple[str, ...]]:
    """Where selection starts in each setting that allows it, and why the others do not."""
    problems, reasons = [], []
    for setting in settings_for(group.cohort, analysis):
        try:
            problems.append(fullest(group, analysis, spec, setting))
        except NetsurvError as problem:
            reasons.append(str(problem))
    if not problems:
        raise NoEstimate(" ".join(dict.fromkeys(reasons)))
    return tuple(problems), tuple(reasons)


def select(
    problem: Problem, rule: Rule, before_fit: Callable[[], object] = lambda: None
) -> Selection:
    """`before_fit` is called often, and may raise to abandon the work."""
    check_levels(problem)
    steps: list[Step] = []
    model = _Model(problem, with_prior=True, search=_solve(problem, with_prior=True))
    while True:
        removable = _removable(model.problem, rule)
        model, without = _compare(model, removable, before_fit)
        tests = tuple(_test(effect, model, smaller) for effect, smaller in without.items())
        dropped = _weakest(tests, rule)
        steps.append(Step(tests, dropped, model.with_prior))
        if dropped is None:
            return Selection(tuple(steps), *_finish(model))
        model = without[dropped]


@dataclass(frozen=True, eq=False)
class _Model:
    problem: Problem
    with_prior: bool
    search: SearchResult

    @property
    def converged(self) -> bool:
        return self.search.outcome == "maximum"

    @property
    def parameters(self) -> Floats:
        return self.search.point.parameters[: self.problem.design.size]

    def under(self, with_prior: bool, stopping: StoppingRule = _FOR_A_TEST) -> "_Model":
        if with_prior == self.with_prior and stopping is _FOR_A_TEST:
            return self
        starts = (self.parameters,) if self.converged else ()
        return _Model(self.problem, with_prior, _solve(self.problem, with_prior, starts, stopping))

    def without(self, effect: Effect) -> "_Model":
        smaller = self.problem.keeping(
            [one for one in self.problem.design.effects if one != effect]
        )
        search = _solve(smaller, self.with_prior, self._starts(smaller))
        if search.outcome != "maximum" and self.with_prior:
            search = _solve(smaller, self.with_prior)
        return _Model(smaller, self.with_prior, search)

    def _starts(self, smaller: Problem) -> tuple[Floats, ...]:
        """The estimates as they are, and moved as the curvature says that the removal would."""
        size, kept = len(self.parameters), self.problem.design.owned_by(smaller.design.effects)
        hessian = self.search.point.hessian[:size, :size][kept]
        moved = np.linalg.solve(hessian[:, kept], hessian[:, ~kept] @ self.parameters[~kept])
        return self.parameters[kept] + moved, self.parameters[kept]


def _solve(
    problem: Problem,
    with_prior: bool,
    starts: tuple[Floats, ...] = (),
    stopping: StoppingRule = _FOR_A_TEST,
) -> SearchResult:
    penalty = (np.arange(problem.design.size) > 0) / PRIOR_SD**2 if with_prior else None
    return solve(problem, *starts, penalty=penalty, stopping=stopping)


def _compare(
    model: _Model, removable: list[Effect], before_fit: Callable[[], object]
) -> tuple[_Model, dict[Effect, _Model]]:
    """The model with and without each effect: all by plain likelihood, or all with the prior."""
    for with_prior in (False, True):
        larger = latest = model.under(with_prior)
        without = {}
        for effect in removable:
            if latest.converged:
                before_fit()
                latest = without[effect] = larger.without(effect)
        if latest.converged:
            return larger, without
    raise explain(latest.problem, latest.search)


def _finish(model: _Model) -> tuple[FittedModel, bool]:
    final = model.under(False, FULL_PRECISION)
    if not final.converged:
        final = model.under(True, FULL_PRECISION)
    problem = final.problem
    spec = problem.spec.with_effects(problem.design.effects).with_terms(problem.design.terms)
    return accept(replace(problem, spec=spec), final.search), final.with_prior


def _removable(problem: Problem, rule: Rule) -> list[Effect]:
    effects = problem.design.effects
    return [
        effect
        for effect in effects
        if effect not in rule.forced and not any(other.rests_on(effect) for other in effects)
    ]


def _test(effect: Effect, larger: _Model, smaller: _Model) -> Removal:
    statistic = 2 * (larger.search.point.value - smaller.search.point.value)
    return Removal(effect, max(statistic, 0.0), larger.problem.design.owners.count(effect))


def _weakest(tests: tuple[Removal, ...], rule: Rule) -> Effect | None:
    if not tests:
        return None
    if rule.criterion == "aic":
        best = min(tests, key=lambda test: test.aic_change)
        return best.effect if best.aic_change < 0 else None
    best = max(tests, key=lambda test: test.p_value)
    return best.effect if best.p_value > rule.alpha else None

"""Newton's method in a trust region, for a likelihood that need not be concave."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from netsurv_core.base.units import Floats

_MAX_EVALUATIONS = 250
_FIRST_RADIUS = 3.0
_SMALLEST_RADIUS = 1e-8
# Near a true maximum Newton's steps shrink to nothing. On a slope that levels out they do not.
_STILL_MOVING = 0.02
_ROUNDING = 1e-13
_LEAST_DAMPING = 1e-14


@dataclass(frozen=True)
class StoppingRule:
    """When a search for the maximum ends."""

    tolerance: float  # a step that promises less than this, in log-likelihood, is not taken
    parameter_limit: float  # a parameter beyond this is taken to be diverging


FULL_PRECISION = StoppingRule(tolerance=1e-10, parameter_limit=1000.0)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The log-likelihood and its derivatives at one value of the parameters."""

    parameters: Floats
    value: float
    gradient: Floats
    hessian: Floats

    @property
    def covariance(self) -> Floats:
        return np.asarray(np.linalg.inv(-self.hessian), dtype=np.float64)

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.value + self.hessian.sum()))


@dataclass(frozen=True, eq=False)
class SearchResult:
    """Where a search ended, and why.

    It has `diverged` if it can gain likelihood only by sending estimates towards infinity, and
    `stalled` if it stopped making progress.
    """

    outcome: Literal["maximum", "diverged", "stalled"]
    point: Evaluation
    direction: Floats  # where the parameters would go next


Objective = Callable[[Floats], Evaluation]


def penalised(objective: Objective, precision: Floats | None) -> Objective:
    """With a normal prior at zero on each of the first parameters."""
    if precision is None:
        return objective

    def with_prior(parameters: Floats) -> Evaluation:
        point, padded = objective(parameters), np.zeros(len(parameters))
        padded[: len(precision)] = precision
        value = point.value - float(padded @ parameters**2) / 2
        gradient, hessian = point.gradient - padded * parameters, point.hessian - np.diag(padded)
        return Evaluation(parameters, value, gradient, hessian)

    return with_prior


def maximise(
    objective: Objective, starts: Sequence[Floats], stopping: StoppingRule = FULL_PRECISION
) -> SearchResult:
    """Search from the best of the starts."""
    with np.errstate(all="ignore"):
        points = [objective(start) for start in starts]
        point = max(points, key=lambda one: one.value if one.is_finite else -np.inf)
        if not point.is_finite:
            return SearchResult("stalled", point, np.zeros_like(point.parameters))
        return _search(objective, point, stopping)


def _search(objective: Objective, point: Evaluation, stopping: StoppingRule) -> SearchResult:
    radius, newton = _FIRST_RADIUS, _newton_step(point)
    for _ in range(_MAX_EVALUATIONS):
        if np.abs(point.parameters).max() > stopping.parameter_limit:
            return SearchResult("diverged", point, point.parameters)
        if newton is not None and newton @ point.gradient < 2 * stopping.tolerance:
            if np.abs(newton).max() < _STILL_MOVING:
                return SearchResult("maximum", point, newton)
            if newton @ point.gradient < 2 * FULL_PRECISION.tolerance:
                return SearchResult("diverged", point, newton)
        inside = newton is not None and np.linalg.norm(newton) <= radius
        step = newton if newton is not None and inside else _bounded_step(point, radius)
        promised = step @ point.gradient + step @ point.hessian @ step / 2
        if not inside and promised < FULL_PRECISION.tolerance and radius >= 1:
            return SearchResult("diverged", point, _flattest(point))
        trial = objective(point.parameters + step)
        gained = trial.value - point.value + _ROUNDING * abs(point.value)
        agreement = gained / promised if trial.is_finite else -np.inf
        if agreement > 1e-3:
            point, newton = trial, _newton_step(trial)
        if not agreement > 0.25:
            radius = float(np.linalg.norm(step)) / 3
        elif agreement > 0.7 and not inside:
            radius *= 2.5
        if not radius > _SMALLEST_RADIUS:
            break
    return SearchResult("stalled", point, _flattest(point))


def _newton_step(point: Evaluation, damping: float = 0.0) -> Floats | None:
    """None where the likelihood, with this much added curvature, is not concave."""
    from scipy.linalg.lapack import dposv

    _, step, trouble = dposv(damping * np.eye(len(point.gradient)) - point.hessian, point.gradient)
    return None if trouble else step


def _bounded_step(point: Evaluation, radius: float) -> Floats:
    """Levenberg's step, with the damping that makes it about this long found by bisection.

    An eigendecomposition would be shorter, but wakes BLAS's threads, which then fight the
    bootstrap's for the cores and triple its time.
    """
    damping = float(np.linalg.norm(point.gradient)) / radius + _LEAST_DAMPING
    low, high = 0.0, damping + float(np.abs(point.hessian).sum(axis=0).max())
    best = point.gradient / high
    while high > max(1.02 * low, _LEAST_DAMPING):
        step = _newton_step(point, damping)
        if step is None or not step @ step <= radius**2:
            low = damping
        else:
            best, high = step, damping
            if step @ step > (0.75 * radius) ** 2:
                break
        damping = float(np.sqrt(low) * np.sqrt(high)) or high / 10
    return best


def _flattest(point: Evaluation) -> Floats:
    """The direction about which the data say least, pointing away from zero."""
    curvatures, axes = np.linalg.eigh(-point.hessian)
    axis = axes[:, np.argmin(np.abs(curvatures))]
    return axis if axis @ point.parameters >= 0 else -axis

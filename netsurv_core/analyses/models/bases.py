"""Functions of time since diagnosis, held as one cubic between each pair of knots."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from netsurv_core.analyses.models.specification import Baseline
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Floats

CUBIC = 4  # coefficients
POWERS = 7  # in the product of two cubics


@dataclass(frozen=True, eq=False)
class TimeBasis:
    """The first function is the constant 1. The others are 0 where follow-up starts."""

    edges: Floats  # the start, the knots and the end, in years
    pieces: Floats  # (interval, power, function), in a time that runs from 0 to 1 in each interval
    products: Floats  # (interval and power, function, function): the same for each product of two

    @property
    def size(self) -> int:
        """The number of functions besides the constant."""
        return self.pieces.shape[2] - 1

    @property
    def knots(self) -> Floats:
        return self.edges[1:-1]

    def __call__(self, years: Floats) -> Floats:
        """The functions besides the constant. A knot belongs to the interval that it ends."""
        interval = np.searchsorted(self.knots, years)
        local = ((years - self.edges[interval]) / np.diff(self.edges)[interval])[:, None]
        values = np.zeros((len(years), self.size))
        for power in reversed(range(CUBIC)):
            values = values * local + self.pieces[interval, power, 1:]
        return values


def time_basis(kind: Baseline, edges: Floats) -> TimeBasis:
    functions = _functions(kind, edges)
    local = (np.arange(CUBIC) + 0.5) / CUBIC
    samples = np.stack(
        [
            functions(start + local * width)
            for start, width in zip(edges, np.diff(edges), strict=False)
        ]
    )
    pieces = np.linalg.solve(np.vander(local, increasing=True), samples)
    # Each family sums to 1, so the constant can stand in for its first member.
    pieces[:, :, 0] = np.eye(CUBIC)[0]
    count = pieces.shape[2]
    products = np.zeros((len(pieces), POWERS, count, count))
    for power in range(CUBIC):
        products[:, power : power + CUBIC] += pieces[:, power, None, :, None] * pieces[:, :, None]
    return TimeBasis(edges, pieces, products.reshape(-1, count, count))


def _functions(kind: Baseline, edges: Floats) -> Callable[[Floats], Floats]:
    from scipy.interpolate import BSpline, CubicSpline

    if kind == "b-spline":
        return BSpline(np.pad(edges, 3, mode="edge"), np.eye(len(edges) + 2), 3)
    if kind == "natural":
        return CubicSpline(edges, np.eye(len(edges)), bc_type="natural")
    return BSpline(edges, np.eye(len(edges) - 1), 0)


def time_edges(
    knots: tuple[float, ...] | None, entry: Floats, exit: Floats, events: Floats
) -> Floats:
    """The ends of follow-up, and between them the given knots or the tertiles of the deaths."""
    start, end = float(entry.min()), float(exit.max())
    if knots is None:
        inner = death_quantiles(exit, events, [1 / 3, 2 / 3])
        return np.unique([start, *inner, end])
    if outside := [knot for knot in knots if not start < knot < end]:
        raise NetsurvError(
            f"The knot at {outside[0]:g} is outside follow-up. Knots are in years, and must lie "
            f"between {start:.3g} and {end:.4g}."
        )
    return np.unique([start, *knots, end])


def death_quantiles(exit: Floats, events: Floats, shares: list[float]) -> Floats:
    died = events > 0
    return np.quantile(exit[died], shares, weights=events[died], method="inverted_cdf")

"""The two loops in which a fit spends its time.

Between two knots a patient's log hazard is a cubic in the local time u. The cumulative hazard, its
gradient and its Hessian are then all sums of the seven integrals ∫ uᵏ·hazard dt.
"""

from functools import cache

import numpy as np

from netsurv_core.analyses.models.bases import POWERS, TimeBasis
from netsurv_core.base.compiled import compiled, inlined
from netsurv_core.base.units import Floats


@cache
def gauss_legendre(nodes: int) -> Floats:
    """Two rows: the points from 0 to 1, and their weights."""
    points, weights = np.polynomial.legendre.leggauss(nodes)
    return np.stack([(points + 1) / 2, weights / 2])


def hazard_moments(
    time: TimeBasis,
    shapes: Floats,
    varying: Floats,
    offset: Floats,
    follow_up: tuple[Floats, Floats],
    nodes: int,
) -> Floats:
    """For each patient, the integrals by interval and power, from entry to exit.

    The log hazard is `offset + varying @ shapes @ time(t)`; the first varying column is 1.
    """
    cubics = np.ascontiguousarray(time.pieces[:, :, 1:] @ shapes.T)
    moments = np.zeros((len(offset), len(cubics) * POWERS))
    _integrate(cubics, varying, offset, time.edges, *follow_up, gauss_legendre(nodes), moments)
    return moments


def cross_products(left: Floats, weight: Floats, middle: Floats, right: Floats) -> Floats:
    """Σ weight·left·middle·right over patients, for every choice of one column from each."""
    total = np.zeros((left.shape[1], middle.shape[1] * right.shape[1]))
    _add_products(left, weight, middle, right, np.zeros(total.shape[1]), total)
    return total.reshape(left.shape[1], middle.shape[1], right.shape[1])


@inlined
def _span(
    cubic: tuple[float, float, float, float], low: float, high: float, width: float, rule: Floats
) -> tuple[float, float, float, float, float, float, float]:
    m0 = m1 = m2 = m3 = m4 = m5 = m6 = 0.0
    for node in range(rule.shape[1]):
        u = low + (high - low) * rule[0, node]
        log_hazard = cubic[0] + u * (cubic[1] + u * (cubic[2] + u * cubic[3]))
        part = np.exp(log_hazard) * rule[1, node] * (high - low) * width
        square = u * u
        cubed = part * square * u
        m0, m1, m2, m3 = m0 + part, m1 + part * u, m2 + part * square, m3 + cubed
        m4, m5, m6 = m4 + cubed * u, m5 + cubed * square, m6 + cubed * square * u
    return m0, m1, m2, m3, m4, m5, m6


@compiled
def _integrate(
    cubics: Floats,
    varying: Floats,
    offset: Floats,
    edges: Floats,
    entry: Floats,
    exit: Floats,
    rule: Floats,
    moments: Floats,
) -> None:
    proportional = varying.shape[1] == 1
    for interval in range(len(cubics)):
        start, width = edges[interval], edges[interval + 1] - edges[interval]
        integrals, last_span = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0), (-1.0, -1.0)
        for patient in range(len(offset)):
            low = max((entry[patient] - start) / width, 0.0)
            high = min((exit[patient] - start) / width, 1.0)
            if high <= low:
                continue
            # Patients come in order of exit, so under proportional hazards most share an integral.
            if not proportional or low != last_span[0] or high != last_span[1]:
                c0 = c1 = c2 = c3 = 0.0
                for column in range(varying.shape[1]):
                    value = varying[patient, column]
                    c0 += value * cubics[interval, 0, column]
                    c1 += value * cubics[interval, 1, column]
                    c2 += value * cubics[interval, 2, column]
                    c3 += value * cubics[interval, 3, column]
                integrals, last_span = _span((c0, c1, c2, c3), low, high, width, rule), (low, high)
            risk = np.exp(offset[patient])
            for power in range(POWERS):
                moments[patient, interval * POWERS + power] = risk * integrals[power]


@compiled
def _add_products(
    left: Floats, weight: Floats, middle: Floats, right: Floats, pairs: Floats, total: Floats
) -> None:
    width = right.shape[1]
    for patient in range(len(left)):
        for column in range(middle.shape[1]):
            factor = weight[patient] * middle[patient, column]
            block = pairs[column * width : (column + 1) * width]
            for other in range(width):
                block[other] = factor * right[patient, other]
        for column in range(left.shape[1]):
            factor, row = left[patient, column], total[column]
            for pair in range(len(pairs)):
                row[pair] += factor * pairs[pair]

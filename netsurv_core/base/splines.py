"""Restricted cubic splines: cubic between the knots and straight beyond them."""

from collections.abc import Sequence

import numpy as np

from netsurv_core.base.units import Floats


def restricted_cubic(values: Floats, knots: Sequence[float] | Floats) -> Floats:
    """One column fewer than there are knots, the first being linear. There is no intercept.

    The values are first scaled so that the outer knots lie at 0 and 1.
    """
    low, span = knots[0], knots[-1] - knots[0]
    scaled = (np.asarray(values, dtype=float) - low) / span

    def cubed_past(knot: float) -> Floats:
        return np.maximum(scaled - knot, 0.0) ** 3

    inner = [(knot - low) / span for knot in knots[1:-1]]
    bends = [cubed_past(knot) - (1 - knot) * cubed_past(0) - knot * cubed_past(1) for knot in inner]
    return np.stack([scaled, *bends], axis=-1)

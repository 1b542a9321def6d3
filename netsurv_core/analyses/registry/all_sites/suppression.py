"""Hiding small counts in a table with totals, so that no sum or difference gives them back.

This is the hypercube method. For each small count, find a second table that has another value
there and the same value in every cell that stays visible. Along each axis, pair the cell's level
with one other. Adding one to a level and taking one from another leaves their total as it was, and
so does adding one to both a level and the total. The corners of the resulting box therefore change
while every sum still holds, and the box that hides the least is chosen.
"""

import numpy as np

from netsurv_core.base.units import Bools, Floats, Ints

TOTAL = 0  # the position of the total along every axis
# Dearer than any box that avoids it.
_LAST_RESORT = 1e9


def with_totals(counts: Ints) -> Ints:
    """The table with each axis's total put before its levels."""
    for axis in range(counts.ndim):
        counts = np.concatenate([counts.sum(axis, keepdims=True), counts], axis)
    return counts


def cells_to_hide(counts: Ints, limit: int, value: Floats, at_least: Ints) -> Bools:
    """The counts below the limit, and the others that must go with them.

    Args:
        counts: A table with its totals. An axis of length one has a total and no levels.
        limit: The smallest count that may be shown.
        value: How much it costs to hide each cell.
        at_least: What a reader can tell of each hidden count from the rest of the output.
    """
    small = counts < limit
    hidden, protected = small.copy(), np.zeros_like(small)
    # A reader may guess which hidden counts are the small ones, so these should stay small.
    to_raise = np.where(counts == limit - 1, _LAST_RESORT, 0.0)
    to_lower = np.where(counts <= at_least, np.inf, 0.0)
    # Totals come first, since their boxes also protect some of the cells beneath them.
    for cell in sorted(map(tuple, np.argwhere(small)), key=lambda cell: -value[cell]):
        if not protected[cell]:
            cost = np.where(hidden, 0.0, value)
            box = _cheapest_box(cell, cost + to_raise, cost + to_lower)
            hidden[box] = protected[box] = True
    return hidden


def _cheapest_box(cell: tuple[int, ...], raised: Floats, lowered: Floats) -> tuple[Ints, ...]:
    """`raised` and `lowered` are the costs of adding one to each cell and of taking one from it.

    After the pass along every axis, they hold at each place the cost of the whole box between there
    and `cell`, when one is added to `cell` and when one is taken from it.
    """
    for axis, own in enumerate(cell):
        size = raised.shape[axis]
        if size == 1:
            continue
        shape = [size if other == axis else 1 for other in range(raised.ndim)]
        levels = np.arange(size).reshape(shape)
        same_way = (levels == TOTAL) | (own == TOTAL)
        itself = np.where(levels == own, np.inf, 0.0)
        raised, lowered = (
            raised.take([own], axis) + np.where(same_way, raised, lowered) + itself,
            lowered.take([own], axis) + np.where(same_way, lowered, raised) + itself,
        )
    # There always is a box: one more patient in a cell and in all of its totals.
    opposite = np.unravel_index(np.minimum(raised, lowered).argmin(), raised.shape)
    return np.ix_(*([own, int(other)] for own, other in zip(cell, opposite, strict=True)))

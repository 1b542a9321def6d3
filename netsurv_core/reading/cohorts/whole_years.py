"""Follow-up that is known only to the year, spread evenly over that year.

Putting every exit at the middle of its year would have those who left count as at risk for all of
that year's deaths, and would charge the dead with too little or too much background mortality.
"""

import numpy as np

from netsurv_core.base.units import Bools, Floats, day_at

_FEWEST_PATIENTS = 10  # fewer can all be whole numbers by chance
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def completed_years(years: Floats) -> Floats | None:
    """The completed years, if every time is a whole number of years or every one ends in .5."""
    known = years[years >= 0]
    if len(known) < _FEWEST_PATIENTS or known.min() == known.max():
        return None
    for offset in (0.0, 0.5):
        # Whole years may have been multiplied into days, by 365 or 365.25.
        for values in (known[:100] - offset, known - offset):
            if (np.abs(values - np.round(values)) > 0.001 * np.maximum(values, 1)).any():
                break
        else:
            return np.where(years >= 0, np.round(years - offset), years)
    return None


def spread_over_the_year(completed: Floats, dead: Bools, usable: Bools, *traits: Floats) -> Floats:
    """Whole days of follow-up for the usable rows. The others keep their completed years, in days.

    Each year's deaths, and its censorings, are sorted by their traits, such as age, and then dealt
    out by the golden ratio. Every part of the year so gets old and young alike, whatever the order
    of the rows.
    """
    rows = np.flatnonzero(usable)
    group = (2 * completed[rows] + dead[rows]).astype(np.int64)
    order = np.lexsort((*(trait[rows] for trait in reversed(traits)), group))
    rows, group = rows[order], group[order]
    sizes = np.bincount(group)
    starts = (np.cumsum(sizes) - sizes)[group]
    place = np.arange(len(rows)) - starts
    dealt = rows[np.argsort(group + (place + 0.5) * _GOLDEN_RATIO % 1)]
    first, last = day_at(group // 2), day_at(group // 2 + 1)
    days = completed * 365.0
    days[dealt] = first + np.ceil((place + 0.5) / sizes[group] * (last - first))
    return days

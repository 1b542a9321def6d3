"""The sampling error that apportioning adds to a cause-specific curve.

A death of known cause helps to set the share by which the unknown deaths of its year are split, and
so moves the curve twice. Leaving out the second part makes a paired interval too narrow.
"""

import numpy as np

from netsurv_core.base.units import Bools, Floats, Ints
from netsurv_core.engine.fractions import year_of_follow_up
from netsurv_core.engine.group import Sample
from netsurv_core.engine.methods import Parts


class ShareInfluence:
    """Each patient's influence on the curve through the shares, on some increasing days."""

    def __init__(self, parts: Parts, days: Ints) -> None:
        group, analysis = parts[0][1].group, parts[0][1].analysis
        deaths = group.deaths(analysis)
        self._row: Ints | None = None
        if deaths.apportioned is None:
            return
        year, known = year_of_follow_up(group.cohort.days), group.cohort.dead & ~deaths.apportioned
        # Reallocation moves the same percentage of an apportioned death as of any other.
        slopes = _slopes(parts, days, year, deaths.apportioned)
        slopes *= 1 - abs(analysis.reallocate) / 100
        count, cancer = (np.bincount(year, known * part) for part in (1.0, deaths.cancer))
        divisor, is_cancer = np.maximum(count, 1), np.array([[0.0], [1.0]])
        own_year = ((is_cancer - cancer / divisor) / divisor)[..., None] * slopes
        # A year with no known death takes the share of all years together.
        all_years = (is_cancer - cancer.sum() / count.sum()) / count.sum()
        effects = own_year + (all_years * slopes[count == 0].sum(axis=0))[:, None]
        # A row for each cause and year, and a last one for everyone else.
        self._effects = np.vstack([*effects, np.zeros(len(days))])
        self._row = np.where(known, (deaths.cancer > 0) * len(count) + year, -1)

    def of(self, sample: Sample, patients: slice = slice(None)) -> Floats | float:
        """By patient of the sample and day."""
        if self._row is None:
            return 0.0
        rows = self._row[patients if sample.patients is None else sample.patients[patients]]
        return self._effects[rows]


def _slopes(parts: Parts, days: Ints, year: Ints, apportioned: Bools) -> Floats:
    """By year of follow-up and day, the curve's derivative in that year's share."""
    slopes = np.zeros((year.max() + 1, len(days)))
    for share, sample, product in parts:
        unknown = np.flatnonzero(sample.pick(apportioned))
        first_column = np.searchsorted(days, product.risk_set.exit[unknown])
        steps = np.zeros((len(slopes), len(days) + 1))
        np.add.at(steps, (sample.pick(year)[unknown], first_column), product.log_slopes(unknown))
        slopes += share * product.estimate_on(days) * steps.cumsum(axis=1)[:, :-1]
    return slopes

"""Influence values for the moving band of the gap, at a cost that does not grow with the cohort.

A variance is a sum of squared influences over the patients. In a large cohort it is estimated here
from some of them: all whose weight is large, and a systematic sample of the rest. A small cohort
is taken whole.
"""

import numpy as np

from netsurv_core.analyses.comparison.curves import CAUSE_SPECIFIC, RELATIVE
from netsurv_core.base.units import Floats, Ints, day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.apportioning import ShareInfluence
from netsurv_core.engine.group import Group, Sample
from netsurv_core.engine.methods import remembered_parts
from netsurv_core.estimators.weighted import WeightedProduct

PATIENTS_SAMPLED = 3_000


class InfluenceSample:
    """The same patients serve every curve, so that the covariance of two curves is kept."""

    def __init__(self, group: Group, most_inflated: Analysis, years: Floats) -> None:
        self._group = group
        self._days, self._position = np.unique(day_at(years), return_inverse=True)
        fraction = PATIENTS_SAMPLED / len(group.cohort)
        parts = remembered_parts(group, RELATIVE, most_inflated)
        self._chosen = [_choose(sample, fit, fraction) for _, sample, fit in parts]

    def influence(self, method: str, analysis: Analysis) -> Floats:
        """By time and chosen patient, scaled so that their squares add up to the variance."""
        parts = remembered_parts(self._group, method, analysis)
        by_shares = ShareInfluence(parts, self._days) if method == CAUSE_SPECIFIC else None
        values = []
        for (share, sample, fit), (patients, chance) in zip(parts, self._chosen, strict=True):
            own = fit.influence(self._days, patients, share)
            if by_shares:
                own += by_shares.of(sample, patients)
            values.append(own / np.sqrt(chance)[:, None])
        return np.concatenate(values).T[self._position]


def _choose(sample: Sample, fit: WeightedProduct, fraction: float) -> tuple[Ints, Floats]:
    """The chosen patients of one age group, and the chance that each had of being chosen."""
    exit_day = fit.risk_set.exit
    with np.errstate(all="ignore"):
        size = np.nan_to_num(fit.sums.at_exit / fit.sums.total[exit_day], posinf=0)
    chance = np.minimum(fraction * (1 + size / max(size.mean(), 1e-300)), 1)
    # In this order, each kind of exit and each stretch of follow-up gets its due of the sample.
    other_cause = sample.pick(sample.group.deaths(sample.analysis).other)
    order = np.lexsort((exit_day, fit.risk_set.dead, other_cause))
    passed = np.floor(np.cumsum(chance[order]) + 0.5)
    patients = order[np.diff(passed, prepend=0) > 0]
    return patients, chance[patients]

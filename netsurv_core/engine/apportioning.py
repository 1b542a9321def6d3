"""The sampling error that apportioning adds to a cause-specific curve.

A death of known cause helps to set the share by which the unknown deaths of its year are split, and
so moves the curve twice. Leaving out the second part makes an interval too narrow.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netsurv_core.base.units import Bools, Floats, Ints
from netsurv_core.engine.fractions import year_of_follow_up
from netsurv_core.engine.group import Parts, Sample
from netsurv_core.estimators.curve import Curve


def with_share_variance(found: Curve, parts: Sequence[tuple[float, Sample, Curve]]) -> Curve:
    """The curve, with a standard error that allows for each year's share p being estimated.

    Let u be a death's leverage, U and A its sums so far over one year's unknown and known deaths,
    and K the number known. The causes of that year give the estimate a variance of
    p(1 − p)·(Σ known u² + (U² + 2UA)/K), where the estimator counted p(1 − p)·Σ all u².
    """
    group, analysis = parts[0][1].group, parts[0][1].analysis
    deaths = group.deaths(analysis)
    if deaths.apportioned is None:
        return found
    days = np.arange(len(found.estimate))
    known = group.cohort.dead & ~deaths.apportioned
    year, year_of_day = year_of_follow_up(group.cohort.days), year_of_follow_up(days)
    count, cancer = (np.bincount(year, known * part) for part in (1.0, deaths.cancer))
    divisor = np.maximum(count, 1)[year_of_day]
    share = cancer[year_of_day] / divisor
    # Reallocation moves the same percentage of an apportioned death as of any other.
    spread = share * (1 - share) * (1 - abs(analysis.reallocate) / 100) ** 2
    year_ends = np.diff(year_of_day) > 0
    year_starts = np.append(0, np.flatnonzero(year_ends) + 1)[year_of_day]

    def by_day(sample: Sample, values: Floats) -> Floats:
        return np.bincount(sample.risk_set.exit, values, len(days)).astype(np.float64)

    def this_year(daily: Floats) -> Floats:
        running = np.cumsum(daily)
        return running - (running - daily)[year_starts]

    def with_past_years(running: Floats) -> Floats:
        return running + np.append(0.0, np.cumsum(running[:-1] * year_ends))

    extra, sums = np.zeros(len(days)), []
    for weight, sample, part in parts:
        assert part.leverage is not None
        leverage = np.nan_to_num(part.leverage())
        unknown, certain = (leverage * sample.pick(which) for which in (deaths.apportioned, known))
        # Leverage is on the log scale for survival, and on its own for a probability of death.
        scale = weight if part.scale.endswith("of complement") else weight * part.on(days)
        extra -= scale**2 * np.cumsum(spread * by_day(sample, unknown**2))
        sums.append((scale, this_year(by_day(sample, unknown)), this_year(by_day(sample, certain))))
    # The age groups of a standard use the same shares, so every pair of them covaries.
    for scale, unknown, _ in sums:
        for other_scale, other_unknown, other_certain in sums:
            within = spread / divisor * unknown * (other_unknown + 2 * other_certain)
            extra += scale * other_scale * with_past_years(within)
    return replace(found, se=np.sqrt(np.maximum(found.se**2 + extra, 0.0)))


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

    def of(self, sample: Sample, patients: slice | Ints = slice(None)) -> Floats | float:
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
        np.add.at(steps, (sample.pick(year)[unknown], first_column), -product.leverage()[unknown])
        slopes += share * product.estimate_on(days) * steps.cumsum(axis=1)[:, :-1]
    return slopes

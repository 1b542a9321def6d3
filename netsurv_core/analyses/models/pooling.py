"""Rubin's rules (1987): one estimate and its interval from those of several imputations.

With a single estimate they change nothing, so callers need not ask whether anything was imputed.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from netsurv_core.base.units import Z_95, Floats


@dataclass(frozen=True, eq=False)
class Pooled:
    estimate: Floats
    se: Floats
    between_share: Floats  # the share of the variance that lies between the imputations
    count: int

    @property
    def margin(self) -> Floats:
        """Half the width of the 95% interval."""
        return quantile(self.between_share, self.count) * self.se

    @property
    def missing_information(self) -> Floats:
        return missing_information(self.between_share, self.count)


def pool(estimates: ArrayLike, errors: ArrayLike) -> Pooled:
    """Both have one row for each imputation."""
    values = np.asarray(estimates, dtype=float)
    count, within = len(values), np.mean(np.square(errors), axis=0)
    between = (1 + 1 / count) * values.var(axis=0, ddof=1) if count > 1 else 0.0
    total = within + between
    return Pooled(
        values.mean(axis=0), np.sqrt(total), between / np.where(total > 0, total, 1), count
    )


def quantile(between_share: Floats, count: int) -> Floats:
    """Student's t for a 95% interval, on Rubin's degrees of freedom."""
    if count < 2:
        return np.full(np.shape(between_share), Z_95)
    from scipy.special import stdtrit

    return np.asarray(stdtrit(_degrees_of_freedom(between_share, count), 0.975))


def missing_information(between_share: Floats, count: int) -> Floats:
    """Rubin's fraction of missing information."""
    if count < 2:
        return between_share
    return between_share + (1 - between_share) * 2 / (_degrees_of_freedom(between_share, count) + 3)


def pool_survival(estimates: ArrayLike, errors: ArrayLike, may_pass_one: bool) -> dict[str, Floats]:
    """`estimate`, `se`, `lower`, `upper` and `missing_information`, pooled on the log(−log) scale.

    That scale ends at 1, so a relative estimate that `may_pass_one` is pooled on the log scale if
    any imputation's interval reaches 1. Where an imputation gives 0 or 1, the scale is the plain.
    """
    values, se = np.asarray(estimates, dtype=float), np.asarray(errors, dtype=float)
    se = np.where(values == 0, 0.0, se)  # once everyone has died there is no error to pool
    positive = (values > 0).all(axis=0)
    below_one = (values + (Z_95 * se if may_pass_one else 0) < 1).all(axis=0)
    scales = [positive & below_one, positive & may_pass_one]
    with np.errstate(all="ignore"):
        logs = np.log(values)
        pooled = pool(
            np.select(scales, [-np.log(-logs), logs], values),
            np.select(scales, [se / (values * logs), se / values], se),
        )
        estimate, lower, upper = (
            np.select(scales, [np.exp(-np.exp(-value)), np.exp(value)], value)
            for value in (pooled.estimate + side * pooled.margin for side in (0, -1, 1))
        )
        slope = np.select(scales, [np.abs(estimate * np.log(estimate)), estimate], 1.0)
    # No true probability lies outside 0 to 1, and without a survivor there is no interval.
    floor, ceiling = np.where(estimate > 0, 0.0, -np.inf), np.inf if may_pass_one else 1.0
    none = np.where((values == 0).all(axis=0), np.nan, 0.0)
    return {
        "estimate": estimate,
        "se": slope * pooled.se + none,
        "lower": np.maximum(lower, floor) + none,
        "upper": np.minimum(upper, ceiling) + none,
        "missing_information": np.where(
            np.isnan(pooled.se + none), np.nan, pooled.missing_information
        ),
    }


def _degrees_of_freedom(between_share: Floats, count: int) -> Floats:
    return (count - 1) / np.maximum(between_share, 1e-6) ** 2

"""Cohen's kappa for two codings of the same deaths, and a test of its trend."""

import math
from dataclasses import dataclass

import numpy as np

from netsurv_core.base.units import Z_95, Floats


@dataclass(frozen=True)
class TwoByTwo:
    """Deaths by which codings call them cancer deaths. The reviewed cause is taken as the truth."""

    both_cancer: float
    official_only: float
    reviewed_only: float
    both_other: float

    @property
    def deaths(self) -> float:
        return self.both_cancer + self.discordant + self.both_other

    @property
    def discordant(self) -> float:
        return self.official_only + self.reviewed_only

    @property
    def agreement(self) -> float:
        return _share(self.both_cancer + self.both_other, self.discordant)

    @property
    def sensitivity(self) -> float:
        return _share(self.both_cancer, self.reviewed_only)

    @property
    def specificity(self) -> float:
        return _share(self.both_other, self.official_only)

    def kappa(self) -> tuple[float, float]:
        """With the standard error of Fleiss, Cohen and Everitt (1969), which is the one for
        intervals. There is no kappa where both codings give every death the same cause.
        """
        if self.deaths in (self.both_cancer, self.both_other):
            return math.nan, math.nan
        cells = [[self.both_cancer, self.official_only], [self.reviewed_only, self.both_other]]
        shares = np.array(cells) / self.deaths
        official, reviewed = shares.sum(axis=1), shares.sum(axis=0)
        chance = official @ reviewed
        kappa = (self.agreement - chance) / (1 - chance)
        slopes = (np.eye(2) - (1 - kappa) * np.add.outer(reviewed, official)) / (1 - chance)
        variance = (shares * (slopes - (shares * slopes).sum()) ** 2).sum() / self.deaths
        # Rounded, so that a table with no spread has exactly none.
        return round(float(kappa), 12) + 0.0, round(math.sqrt(variance), 12)

    def interval(self) -> tuple[float, float]:
        """Within kappa's own range; none where the table shows no spread."""
        kappa, se = self.kappa()
        if not se > 0:
            return math.nan, math.nan
        return max(kappa - Z_95 * se, -1.0), min(kappa + Z_95 * se, 1.0)


def _share(part: float, rest: float) -> float:
    return part / (part + rest) if part + rest else math.nan


def wilson_interval(part: float, rest: float) -> tuple[float, float]:
    """95% limits for part / (part + rest)."""
    total = part + rest
    if not total:
        return math.nan, math.nan
    centre, spread = part + Z_95**2 / 2, Z_95 * math.sqrt(part * rest / total + Z_95**2 / 4)
    return (centre - spread) / (total + Z_95**2), (centre + spread) / (total + Z_95**2)


def trend_test(scores: Floats, kappa: Floats, se: Floats) -> tuple[float, float, float]:
    """Variance-weighted least squares: the slope, its standard error and its two-sided p."""
    weight = se**-2.0
    centred = scores - np.average(scores, weights=weight)
    information = weight @ centred**2
    slope = float((weight * centred) @ kappa / information)
    return slope, float(information**-0.5), math.erfc(abs(slope) * math.sqrt(information / 2))

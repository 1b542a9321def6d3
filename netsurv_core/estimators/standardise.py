"""Age standardisation: Σ aⱼ·Sⱼ with variance Σ aⱼ²·Vⱼ (Corazziari, Quinn and Capocaccia 2004)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from netsurv_core.base.labels import band_labels
from netsurv_core.base.units import Floats, Ints
from netsurv_core.data.analysis import Standard
from netsurv_core.estimators.curve import Curve, on_days

ICSS_CUTS = (45.0, 55.0, 65.0, 75.0)
# The published standards: where each age group but the youngest starts, and the groups' weights.
STANDARDS = {
    "icss1": (ICSS_CUTS, (7, 12, 23, 29, 29)),
    "icss2": (ICSS_CUTS, (28, 17, 21, 20, 14)),
    "icss3": (ICSS_CUTS, (60, 10, 10, 10, 10)),
    "prostate": ((55.0, 65.0, 75.0, 85.0), (19, 23, 29, 23, 6)),
}
ADULT_AGE = 15  # the published standards start here
MIN_IN_AGE_GROUP = 3


@dataclass(frozen=True, eq=False)
class AgeGroups:
    """The youngest and the oldest group are open-ended."""

    cuts: tuple[float, ...]
    shares: Floats
    merged: tuple[str, ...] = ()  # the labels of those that join several of the standard's

    @property
    def labels(self) -> list[str]:
        return band_labels(self.cuts, whole_numbers=True)

    def of(self, ages: Floats) -> Ints:
        return np.searchsorted(self.cuts, ages, side="right")

    def without_sparse(self, sizes: Floats) -> "AgeGroups":
        """While a group has too few patients, the smallest joins its smaller neighbour.

        The younger wins either tie. A group with no weight in the standard needs no patients, and
        takes in a neighbour only if no other can.
        """
        cuts, shares, patients = list(self.cuts), list(self.shares), list(sizes)
        joined = [False] * len(shares)
        while cuts:
            ranked = np.where(np.array(shares) > 0, patients, np.inf)
            smallest = int(np.argmin(ranked))
            if ranked[smallest] >= MIN_IN_AGE_GROUP:
                break
            neighbours = [j for j in (smallest - 1, smallest + 1) if 0 <= j < len(shares)]
            younger = min(smallest, min(neighbours, key=ranked.__getitem__))
            pair = slice(younger, younger + 2)
            shares[pair], patients[pair] = [sum(shares[pair])], [sum(patients[pair])]
            joined[pair] = [True]
            del cuts[younger]
        labels = band_labels(cuts, whole_numbers=True)
        return AgeGroups(tuple(cuts), np.array(shares), tuple(compress(labels, joined)))


def age_groups(standard: Standard, reference_ages: Floats) -> AgeGroups:
    """`reference_ages` are the patients whose age distribution is the internal standard."""
    if standard.name == "internal":
        group = np.searchsorted(ICSS_CUTS, reference_ages, side="right")
        return AgeGroups(ICSS_CUTS, np.bincount(group, minlength=len(ICSS_CUTS) + 1) / len(group))
    cuts, weights = STANDARDS.get(standard.name, (standard.ages[1:], standard.weights))
    return AgeGroups(cuts, np.array(weights) / sum(weights))


def weighted_mean(curves: Sequence[Curve], shares: Sequence[float]) -> Curve:
    """The mean is as reliable as its thinnest age group.

    It ends when the follow-up of one group does, but a group that has all died counts as zero.
    """
    days = np.arange(max(len(curve.estimate) for curve in curves))
    estimate, variance, at_risk, deaths = np.zeros((4, len(days)))
    for curve, share in zip(curves, shares, strict=True):
        value = curve.on(days)
        estimate += share * value
        variance += share**2 * np.where(value == 0, 0.0, on_days(curve.se, days, curve.se[-1]) ** 2)
        at_risk += on_days(curve.at_risk, days, 0.0)
        deaths += curve.deaths_by(days)
    first = curves[0]
    # Twelve decimals, so that shares that sum to 1 + 2e-16 do not lift an untouched curve past 1.
    mean = Curve(
        estimate.round(12),
        np.where(np.isnan(estimate), np.nan, np.sqrt(variance)),
        at_risk,
        np.min([on_days(curve.effective_at_risk, days, 0.0) for curve in curves], axis=0),
        deaths,
        first.scale,
        first.start_day,
        all(curve.all_died for curve in curves),
    )
    return mean.noting(*(note for curve in curves for note in curve.notes))

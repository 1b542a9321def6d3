"""Age standardisation: Σ aⱼ·Sⱼ with variance Σ aⱼ²·Vⱼ (Corazziari, Quinn and Capocaccia 2004)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netsurv_core.base.labels import band_labels
from netsurv_core.base.units import Floats, Ints
from netsurv_core.data.analysis import Standard
from netsurv_core.estimators.curve import Curve, on_days

ICSS_CUTS = (45.0, 55.0, 65.0, 75.0)
ICSS_WEIGHTS = {
    "icss1": (7, 12, 23, 29, 29),
    "icss2": (28, 17, 21, 20, 14),
    "icss3": (60, 10, 10, 10, 10),
}


@dataclass(frozen=True, eq=False)
class AgeGroups:
    """The youngest and the oldest group are open-ended."""

    cuts: tuple[float, ...]
    shares: Floats

    @property
    def labels(self) -> list[str]:
        return band_labels(self.cuts, whole_numbers=True)

    def of(self, ages: Floats) -> Ints:
        return np.searchsorted(self.cuts, ages, side="right")


def age_groups(standard: Standard, reference_ages: Floats) -> AgeGroups:
    """`reference_ages` are the patients whose age distribution is the internal standard."""
    cuts = standard.ages[1:] if standard.name == "own" else ICSS_CUTS
    if standard.name == "internal":
        group = np.searchsorted(cuts, reference_ages, side="right")
        weights = np.bincount(group, minlength=len(cuts) + 1).astype(float)
    else:
        weights = np.array(ICSS_WEIGHTS.get(standard.name, standard.weights), dtype=float)
    return AgeGroups(cuts, weights / weights.sum())


def weighted_mean(curves: Sequence[Curve], shares: Sequence[float]) -> Curve:
    """The mean ends with the first of its age groups, and is as reliable as the thinnest."""
    days = np.arange(max(len(curve.estimate) for curve in curves))
    estimate, variance, at_risk = np.zeros((3, len(days)))
    for curve, share in zip(curves, shares, strict=True):
        value = on_days(curve.estimate, days)
        estimate += share * value
        variance += share**2 * np.where(value == 0, 0.0, on_days(curve.se, days) ** 2)
        at_risk += on_days(curve.at_risk, days, 0.0)
    first = curves[0]
    # Twelve decimals, so that shares that sum to 1 + 2e-16 do not lift an untouched curve past 1.
    mean = Curve(
        estimate.round(12),
        np.sqrt(variance),
        at_risk,
        np.min([on_days(curve.effective_at_risk, days) for curve in curves], axis=0),
        first.scale,
        first.start_day,
    )
    return mean.noting(*(note for curve in curves for note in curve.notes))

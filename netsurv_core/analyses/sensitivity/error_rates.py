"""Which certificate error rates would reconcile the two settings.

Setting (p₂ − q·s)/(1 − r − s) equal to the relative fatality p₁ gives a straight line:
r = 1 − s − (p₂ − q·s)/p₁.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.sensitivity.corrections import (
    Corrections,
    certificate_corrected,
    why_implausible,
)
from netsurv_core.base.units import Bools, Floats

_CELLS = 61


@dataclass(frozen=True, eq=False)
class ErrorRateMap:
    """Both axes are in percent. Cells run by false positives (rows) and false negatives."""

    rates: Floats
    survival: Floats  # corrected cause-specific; NaN where the rates add up to 100% or more
    gap: Floats
    plausible: Bools
    line: Floats  # false negatives, then false positives, along the line of no gap

    def to_frame(self) -> pd.DataFrame:
        negative, positive = np.meshgrid(self.rates, self.rates)
        cells = {
            "false_negative": negative,
            "false_positive": positive,
            "corrected": self.survival,
            "gap": self.gap,
            "plausible": self.plausible,
        }
        return pd.DataFrame({name: values.ravel() for name, values in cells.items()})


def smallest_reconciling_rates(found: Corrections) -> tuple[float, float] | None:
    """Where the line meets an axis, in percent: one kind of error alone. None if it never does."""
    relative, cause_specific, overall = _fatalities(found)
    if not 0 < relative < overall:
        return None
    if cause_specific <= relative:
        rates = 1 - cause_specific / relative, 0.0
    else:
        rates = 0.0, (cause_specific - relative) / (overall - relative)
    return (100 * rates[0], 100 * rates[1]) if sum(rates) < 1 - 1e-9 else None


def error_rate_map(found: Corrections) -> ErrorRateMap:
    """The axes reach 50%, or further if the line or a marked pair lies beyond."""
    relative, cause_specific, overall = _fatalities(found)
    start = smallest_reconciling_rates(found)
    chosen = found.rates.false_negative, found.rates.false_positive
    furthest = max(*chosen, *(start or ()), *(found.review_rates or ()))
    rates = np.linspace(0, np.clip(10 * np.ceil(furthest / 10 + 1), 50, 100), _CELLS)
    negative, positive = np.meshgrid(rates / 100, rates / 100)
    negative[negative + positive >= 1 - 1e-9] = np.nan
    survival = 1 - certificate_corrected(cause_specific, overall, negative, positive)
    reasons = [[why_implausible(cell, found.overall) for cell in row] for row in survival.tolist()]
    line = np.empty((2, 0))
    if start:
        # It ends where r + s = 1, at s = p₂/q.
        along = np.linspace(start[1] / 100, min(cause_specific / overall, 1), _CELLS)[:-1]
        line = 100 * np.array([1 - along - (cause_specific - overall * along) / relative, along])
    plausible = np.isfinite(survival) & (np.array(reasons) == "")
    return ErrorRateMap(rates, survival, survival - found.relative, plausible, line)


def _fatalities(found: Corrections) -> tuple[float, float, float]:
    return 1 - found.relative, 1 - found.before_correction, 1 - found.overall

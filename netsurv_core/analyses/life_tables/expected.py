"""Deaths seen against the deaths that a life table expects, by attained age."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.base.units import DAYS_PER_YEAR, Floats
from netsurv_core.data.counts import in_force
from netsurv_core.data.matching import Background
from netsurv_core.estimators.lexis import tabulate
from netsurv_core.estimators.risk_set import RiskSet


@dataclass(frozen=True)
class MortalityRatio:
    """Observed over expected deaths, with Garwood's exact 95% limits."""

    observed: float
    expected: float
    ratio: float
    lower: float
    upper: float

    @classmethod
    def of(cls, observed: float, expected: float) -> "MortalityRatio":
        from scipy.special import gammaincinv

        lower = gammaincinv(observed, 0.025) if observed > 0 else 0.0
        deaths = (observed, lower, gammaincinv(observed + 1, 0.975))
        ratios = (float(count / expected) if expected > 0 else np.nan for count in deaths)
        return cls(float(observed), float(expected), *ratios)

    def __str__(self) -> str:
        return f"{self.ratio:.2f} (95% interval {self.lower:.2f} to {self.upper:.2f})"


def deaths_by_age(
    background: Background,
    risk_set: RiskSet,
    ages: Sequence[float] | Floats,
    share: Floats | float = 1.0,
) -> pd.DataFrame:
    """Person-years, observed and expected deaths in the bands that begin at `ages`.

    `share` is how much of each patient's death counts.
    """
    edges = np.asarray(ages, dtype=float) * DAYS_PER_YEAR
    starts = np.union1d(background.age_starts, edges)
    hazard = np.ascontiguousarray(
        background.daily_hazard[..., in_force(background.age_starts, starts)]
    )
    finer = replace(background, daily_hazard=hazard, age_starts=starts)
    exposure = tabulate(finer, risk_set.exit, np.where(risk_set.dead, share, 0.0), risk_set.entry)
    by_cell = {
        "person_years": exposure.person_years,
        "observed": exposure.events,
        "expected": exposure.person_years * hazard * DAYS_PER_YEAR,
    }
    band = in_force(edges, starts)
    sums = {name: np.bincount(band, v.sum(axis=(0, 1)), len(edges)) for name, v in by_cell.items()}
    return pd.DataFrame({"age": ages, **sums})

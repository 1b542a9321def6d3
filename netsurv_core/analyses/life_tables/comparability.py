"""The cohort's other-cause mortality against the life table: the direct check of comparability."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.life_tables.expected import MortalityRatio, deaths_by_age
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.labels import band_labels
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group

_CUTS = (15, 40, 50, 60, 70, 80, 90)
_LEAST_EXPECTED = 5  # in a band, for the chi-squared test to hold
_HIGHEST_INFLATION = 1000.0


@dataclass(frozen=True, eq=False)
class Comparability:
    overall: MortalityRatio
    by_age: pd.DataFrame  # age, person_years, observed, expected, ratio, lower, upper
    p_same_at_all_ages: float  # NaN with too few deaths to tell
    years: float
    notes: tuple[str, ...]
    from_years: float = 0.0  # the time already survived, before which nothing is counted

    @property
    def inflation(self) -> float:
        """The percentage that makes the life table expect the deaths seen."""
        return min(round(100 * (self.overall.ratio - 1), 1), _HIGHEST_INFLATION)


def comparability(group: Group, analysis: Analysis) -> Comparability:
    """Up to the horizon, in the analysis's calendar window, and with both sliders at zero."""
    deaths = group.deaths(analysis)
    risk_set = group.followed(analysis).weighted(deaths.included).until(analysis.horizon)
    bands = deaths_by_age(group.population, risk_set, (0, *_CUTS), deaths.other)
    bands["age"] = band_labels(_CUTS, whole_numbers=True)
    bands = bands[bands["person_years"] > 0].reset_index(drop=True)
    if bands.empty:
        raise NoEstimate(
            "Nobody was followed in this window. Lengthen the horizon, or change the options on "
            "the Compare page."
        )
    overall = MortalityRatio.of(bands["observed"].sum(), bands["expected"].sum())
    if overall.expected == 0:
        raise NoEstimate("The life table expects no deaths at all, so there is no ratio.")
    ratios = map(asdict, map(MortalityRatio.of, bands["observed"], bands["expected"]))
    by_age = bands[["age", "person_years"]].join(pd.DataFrame(list(ratios)))
    notes = [*deaths.notes, *group.population.notes]
    if not deaths.included.all():
        notes.append("Leaving out the deaths of unknown cause makes the ratio too low.")
    p_value = _p_same_ratio(bands, overall.ratio)
    return Comparability(
        overall, by_age, p_value, analysis.horizon, tuple(notes), analysis.conditional
    )


def _p_same_ratio(bands: pd.DataFrame, ratio: float) -> float:
    """Pearson's test, with thin bands joined to the next."""
    from scipy.special import chdtrc

    pooled = [np.zeros(2)]
    for counts in bands[["observed", "expected"]].to_numpy() * (1, ratio):
        if pooled[-1][1] >= _LEAST_EXPECTED:
            pooled.append(np.zeros(2))
        pooled[-1] += counts
    if len(pooled) > 1 and pooled[-1][1] < _LEAST_EXPECTED:
        pooled[-2:] = [pooled[-2] + pooled[-1]]
    if len(pooled) < 2:
        return np.nan
    observed, expected = np.array(pooled).T
    return float(chdtrc(len(pooled) - 1, ((observed - expected) ** 2 / expected).sum()))

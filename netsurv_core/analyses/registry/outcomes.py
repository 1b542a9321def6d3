"""What becomes of the patients in the real world: crude probabilities and life-years lost."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.fractions import has_cause
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.estimators.crude import years_lost
from netsurv_core.estimators.curve import Curve

_SUFFIXES = {"relative": "relative", "cause-specific": "by-cause"}


@dataclass(frozen=True, eq=False)
class Outcomes:
    """One setting's crude probabilities of death."""

    setting: str
    cancer: Curve
    other: Curve

    def of_100(self, years: float) -> tuple[int, int, int] | None:
        """Dead of the cancer, dead of other causes, and alive; rounded so that they make 100.

        There are none without an estimate, or where a negative one cannot be counted in people.
        """
        cancer, other = float(self.cancer.value(years)), float(self.other.value(years))
        exact = 100 * np.array([cancer, other, 1 - cancer - other])
        if not (exact > -0.5).all():
            return None
        whole = np.maximum(np.floor(exact), 0).astype(int)
        whole[np.argsort(whole - exact, kind="stable")[: 100 - whole.sum()]] += 1
        return int(whole[0]), int(whole[1]), int(whole[2])


def outcome_methods(setting: str) -> list[str]:
    return [f"crude-{cause}-{_SUFFIXES[setting]}" for cause in ("cancer", "other")]


def outcomes(group: Group, analysis: Analysis) -> dict[str, Outcomes]:
    """By setting: both, if the cohort has a cause of death."""
    settings = list(_SUFFIXES) if has_cause(group.cohort, analysis) else ["relative"]
    return {
        setting: Outcomes(
            setting, *(curve(group, name, analysis) for name in outcome_methods(setting))
        )
        for setting in settings
    }


def numbers(by_setting: dict[str, Outcomes], times: list[float]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "method": name,
            **crude.point(years),
            "life_years_lost": years_lost(crude, years),
        }
        for setting, found in by_setting.items()
        for name, crude in zip(outcome_methods(setting), (found.cancer, found.other), strict=True)
        for years in times
    )

"""The four rules for deaths of unknown cause, against relative survival (Gamel and Vogel 2001)."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.actuarial import actuarial_table
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis, UnknownRule
from netsurv_core.engine.fractions import UNKNOWN, classify
from netsurv_core.engine.group import Group
from netsurv_core.estimators.curve import MIN_DEATHS, MIN_EFFECTIVE_AT_RISK

RULES: tuple[UnknownRule, ...] = get_args(UnknownRule)


@dataclass(frozen=True, eq=False)
class ByRule:
    analysis: Analysis
    deaths: int
    unknown: int
    # `years`, `relative_ederer1`, actuarial cause-specific survival under each rule, `reliable`.
    survival: pd.DataFrame

    @property
    def rules(self) -> list[UnknownRule]:
        """Nothing can be apportioned where no cause is known."""
        return [rule for rule in RULES if rule in self.survival]

    @property
    def years(self) -> float:
        return float(self.survival["years"].iloc[-1])

    @property
    def differences(self) -> pd.DataFrame:
        """By interval and rule, cause-specific minus relative survival in points."""
        return 100 * self.survival[self.rules].sub(self.survival["relative_ederer1"], axis=0)

    @property
    def scores(self) -> pd.DataFrame:
        """By rule, the three measures of distance from relative survival."""
        points = self.differences
        measures = {
            "final_difference": points.iloc[-1],
            "mean_absolute_difference": points.abs().mean(),
            "sum_of_squared_differences": (points**2).sum(),
        }
        return pd.DataFrame(measures).rename_axis("rule")


def compare_rules(group: Group, analysis: Analysis) -> ByRule:
    """At the end of each year up to the horizon, for as long as enough patients are followed."""
    analysis = analysis.baseline().but(standardise=None)
    unknown = int((classify(group.cohort, analysis) == UNKNOWN).sum())
    tables = {
        rule: actuarial_table(group, analysis.but(unknown_rule=rule), 1.0, analysis.horizon)
        for rule in RULES
    }
    everyone = tables["other"]
    survival = pd.DataFrame(
        {"years": everyone["end"], "relative_ederer1": everyone["relative_ederer1"]}
        | {rule: one["cause_specific"] for rule, one in tables.items() if "cause_specific" in one}
    )
    followed = everyone["effective_at_risk"] >= MIN_EFFECTIVE_AT_RISK
    survival["reliable"] = everyone["deaths"].cumsum() >= MIN_DEATHS
    usable = np.logical_and.accumulate((followed & survival.notna().all(axis=1)).to_numpy())
    if not usable.any():
        raise NetsurvError("Too few patients are followed for a whole year to compare the rules.")
    return ByRule(analysis, int(group.cohort.dead.sum()), unknown, survival[usable])

"""Lesson 2: why unweighted Kaplan-Meier and Ederer II drift, and what the weights do."""

import numpy as np
import pandas as pd
from cachetools.func import lru_cache

from netsurv_core.analyses.teaching.cohorts import WOMEN, draw, life_table
from netsurv_core.analyses.teaching.lessons.shared import (
    MANY_PATIENTS,
    SEED,
    beside_truth,
    times_up_to,
)
from netsurv_core.base.units import Floats, day_at
from netsurv_core.data.matching import match
from netsurv_core.estimators.curve import on_days
from netsurv_core.estimators.kernel import weight_sums
from netsurv_core.estimators.risk_set import follow
from netsurv_core.simulation.simulate import Simulation

YEARS = 15
OLD = 70  # at diagnosis
_DESIGN = WOMEN.but(
    patients=MANY_PATIENTS, mean_age=66, age_sd=16, max_age=82, early_hazard=0.03, late_hazard=0.025
)
_METHODS = ("cause-specific-km", "ederer2", "cause-specific", "pohar-perme")
_WEIGHTED_COLUMNS = ["cause_specific", "pohar_perme", "old_share_weighted"]


def _share_of_the_old(simulation: Simulation) -> dict[str, Floats]:
    """Among those still followed: as they are, as weighted, and if only the cancer could kill."""
    cohort, times = simulation.cohort, times_up_to(YEARS)
    old, days = cohort.age >= OLD, np.maximum(day_at(times), 1)
    everyone, population = follow(cohort), match(cohort, life_table())
    parts = (everyone.weighted(old), everyone.weighted(~old))
    counted = [on_days(part.at_risk, days) for part in parts]
    weighted = [on_days(weight_sums(part, population).total, days) for part in parts]
    true = [which.sum() * simulation.true_net_survival(times, which) for which in (old, ~old)]
    totals = {"old_share_true": true, "old_share_counted": counted, "old_share_weighted": weighted}
    return {name: older / (older + younger) for name, (older, younger) in totals.items()}


@lru_cache(16)
def _all_curves(age_ratio: float) -> pd.DataFrame:
    simulation = draw(_DESIGN.but(age_ratio=age_ratio), SEED)
    return beside_truth(simulation, _METHODS, YEARS).assign(**_share_of_the_old(simulation))


def numbers(age_ratio: float, weights: bool) -> pd.DataFrame:
    return _all_curves(age_ratio).drop(columns=[] if weights else _WEIGHTED_COLUMNS)

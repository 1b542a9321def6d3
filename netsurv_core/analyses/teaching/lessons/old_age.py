"""Lesson 5: why long-term net survival of the very old is erratic."""

import numpy as np
import pandas as pd
from cachetools.func import lru_cache

from netsurv_core.analyses.teaching.cohorts import all_aged, draw, life_table
from netsurv_core.analyses.teaching.lessons.shared import (
    SEED,
    TRUTH,
    times_up_to,
)
from netsurv_core.base.units import DAYS_PER_YEAR, Floats
from netsurv_core.data.matching import Background, match
from netsurv_core.estimators.lexis import cumulative_hazard
from netsurv_core.estimators.pohar_perme import pohar_perme
from netsurv_core.estimators.risk_set import follow

YEARS = 20
REGISTRIES = 12
WEIGHT = "weight_of_a_survivor"


def _typical_weight(population: Background, times: Floats) -> Floats:
    """The women share an age and differ only in their year of diagnosis, so a few will do."""
    few = population.take(slice(100))
    hazards = [cumulative_hazard(few, np.full(100, time * DAYS_PER_YEAR))[0] for time in times]
    return 1 / np.exp(np.negative(hazards)).mean(axis=1)


@lru_cache(32)
def numbers(age: int, patients: int) -> pd.DataFrame:
    simulation, times = draw(all_aged(age, REGISTRIES * patients), SEED), times_up_to(YEARS)
    everyone, population = follow(simulation.cohort), match(simulation.cohort, life_table())
    estimates = {}
    for registry in range(REGISTRIES):
        own = slice(registry * patients, (registry + 1) * patients)
        found = pohar_perme(everyone.take(own), population.take(own)).curve
        estimates[f"registry_{registry + 1}"] = found.value(times)
    truth, weight = simulation.true_net_survival(times), _typical_weight(population, times)
    return pd.DataFrame({"years": times, TRUTH: truth, **estimates, WEIGHT: weight})

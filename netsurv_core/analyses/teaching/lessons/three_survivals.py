"""Lesson 1: overall survival, net survival and the crude probability of death."""

import numpy as np
import pandas as pd
from cachetools.func import lru_cache

from netsurv_core.analyses.teaching.cohorts import all_aged, draw, life_table
from netsurv_core.analyses.teaching.lessons.shared import (
    SEED,
    TRUTH,
    times_up_to,
)
from netsurv_core.base.units import DAYS_PER_YEAR
from netsurv_core.data.matching import match
from netsurv_core.estimators.lexis import cumulative_hazard
from netsurv_core.simulation.design import SimulationDesign

YEARS = 10
_PATIENTS = 1000


def design_for(age: int, severity: float) -> SimulationDesign:
    design = all_aged(age, _PATIENTS)
    return design.but(
        early_hazard=design.early_hazard * severity, late_hazard=design.late_hazard * severity
    )


def expected_fates(design: SimulationDesign) -> pd.DataFrame:
    """Worked out from each woman's true risks, so that no chance blurs the three measures."""
    simulation, times = draw(design, SEED), times_up_to(YEARS)
    population = match(simulation.cohort, life_table())
    days = np.outer(times * DAYS_PER_YEAR, np.ones(design.patients))
    spared = np.exp([-cumulative_hazard(population, day)[0] for day in days])
    net = np.array([simulation.own_net_survival(time) for time in times])
    # The cancer can kill in a step only those whom other causes have spared until then.
    killed = -np.diff(net, axis=0) * (spared[1:] + spared[:-1]) / 2
    cancer, alive = np.append(0, killed.mean(axis=1).cumsum()), (net * spared).mean(axis=1)
    return pd.DataFrame(
        {
            "years": times,
            TRUTH: net.mean(axis=1),
            "alive": alive,
            "dead_of_cancer": cancer,
            "dead_of_other_causes": 1 - alive - cancer,
        }
    )


@lru_cache(64)
def numbers(age: int, severity: float) -> pd.DataFrame:
    return expected_fates(design_for(age, severity))

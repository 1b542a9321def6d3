"""Lesson 1: overall survival, net survival and the crude probability of death."""

import numpy as np
import pandas as pd
from cachetools.func import lru_cache

from netsurv_core.analyses.teaching.cohorts import all_aged, draw, life_table
from netsurv_core.analyses.teaching.lesson import (
    SEED,
    TRUTH,
    Control,
    Finding,
    Lesson,
    labelled,
    times_up_to,
)
from netsurv_core.base.units import DAYS_PER_YEAR
from netsurv_core.base.wording import percent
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
    net = np.array([simulation.excess.survival(time) for time in times])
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
def _finding(age: int, severity: float) -> Finding:
    numbers = expected_fates(design_for(age, severity))
    end = numbers.iloc[-1]
    alive, cancer = round(100 * end["alive"]), round(100 * end["dead_of_cancer"])
    return Finding(
        f"Of 100 women diagnosed at {age}, after {YEARS} years {alive} are alive, {cancer} have "
        f"died of the cancer and {100 - alive - cancer} of other causes. If only the cancer could "
        f"kill, {round(100 * end[TRUTH])} would be alive: net survival is "
        f"{percent(end[TRUTH], 0)}.",
        numbers,
    )


LESSON = Lesson(
    title="Three answers",
    question="“What are my chances?” Why are there three answers?",
    story="Simulated women with a cancer that is equally deadly at every age. Change their age, "
    "and watch which answer stands still.",
    controls=(
        Control("age", "Age at diagnosis", labelled(range(45, 90, 5), "{}")),
        Control(
            "severity", "How deadly the cancer is", {0.3: "Mild", 1.0: "Moderate", 3.0: "Severe"}
        ),
    ),
    takeaway="Overall survival says who is alive. The crude probability says who dies of the "
    "cancer. Those two are for talking to a patient. Net survival takes other causes of death "
    "away, so it is the one for comparing ages, countries and decades.",
    compute=_finding,
)

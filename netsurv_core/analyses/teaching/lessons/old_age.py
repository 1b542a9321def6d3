"""Lesson 5: why long-term net survival of the very old is erratic."""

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
    opening,
    times_up_to,
)
from netsurv_core.base.units import DAYS_PER_YEAR, Floats
from netsurv_core.base.wording import percent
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
def _finding(age: int, patients: int) -> Finding:
    simulation, times = draw(all_aged(age, REGISTRIES * patients), SEED), times_up_to(YEARS)
    everyone, population = follow(simulation.cohort), match(simulation.cohort, life_table())
    estimates = {}
    for registry in range(REGISTRIES):
        own = slice(registry * patients, (registry + 1) * patients)
        found = pohar_perme(everyone.take(own), population.take(own)).curve
        estimates[f"registry_{registry + 1}"] = found.value(times)
    truth, weight = simulation.true_net_survival(times), _typical_weight(population, times)
    numbers = pd.DataFrame({"years": times, TRUTH: truth, **estimates, WEIGHT: weight})
    at_end = np.array([values[-1] for values in estimates.values()])
    return Finding(
        f"{opening(numbers)}. {_spread(at_end)} A woman "
        f"who lives to {age + YEARS} stands in for {_roughly(weight[-1])} women.",
        numbers,
    )


def _spread(estimates: Floats) -> str:
    known = estimates[estimates > 0]
    if len(known) == 0:
        return f"None of the {REGISTRIES} registries has a patient left to estimate it from."
    low, high = percent(known.min(), 0), percent(known.max(), 0)
    if len(known) == REGISTRIES:
        return f"The {REGISTRIES} registries report anything from {low} to {high}."
    rest = f"one reports {low}" if len(known) == 1 else f"{len(known)} report {low} to {high}"
    return (
        f"In {REGISTRIES - len(known)} of the {REGISTRIES} registries no patient is left, and the "
        f"other {rest}."
    )


def _roughly(number: float) -> str:
    return f"about {float(f'{number:.2g}'):,g}"


LESSON = Lesson(
    title="Old age",
    question="Why is 20-year net survival of 90-year-olds so erratic?",
    story=f"{REGISTRIES} registries each follow their own simulated women with the same cancer, "
    "and estimate relative survival. Their data are perfect, so only chance sets them apart. "
    "A curve climbs while fewer die than the life table expects.",
    controls=(
        Control("old_age", "Age at diagnosis", labelled(range(60, 91, 5), "{}")),
        Control("registry_size", "Patients in each registry", labelled((200, 1000, 3000), "{:,}")),
    ),
    takeaway="Net survival at 20 years asks how 90-year-olds would fare up to 110, and almost "
    "nobody lives to show it. The few who come close carry huge weights, so one death moves the "
    "whole curve. Stop the curve sooner, or set an age limit.",
    compute=_finding,
)

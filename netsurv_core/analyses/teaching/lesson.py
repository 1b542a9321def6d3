"""What a lesson is made of, and the steps that lessons share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.analyses.teaching.cohorts import estimate
from netsurv_core.base.settings import Settings
from netsurv_core.base.units import Floats
from netsurv_core.base.wording import percent
from netsurv_core.simulation.simulate import Simulation

TRUTH = "true_net_survival"
ON_TARGET = "(on target)"
# Large enough that what a picture shows is the method's doing, and little of it chance.
MANY_PATIENTS = 30_000
SEED = 10  # of the first twelve, the draw in which chance blurs the lessons least
_STEPS = 120


@dataclass(frozen=True)
class Control:
    """One field of `LearnChoices`, and the words for each value that it may take."""

    field: str
    label: str
    options: Mapping[Any, str]


@dataclass(frozen=True, eq=False)
class Finding:
    """A lesson at one setting. Visitors share it, so nothing may change `numbers`."""

    sentence: str
    numbers: pd.DataFrame  # `years`, then one column for each line that is drawn


@dataclass(frozen=True, eq=False)
class Lesson:
    title: str
    question: str
    story: str  # who the simulated patients are, and what the picture shows
    controls: tuple[Control, ...]
    takeaway: str
    compute: Callable[..., Finding]  # takes the controls' values, in their order

    def finding(self, choices: Settings) -> Finding:
        return self.compute(*(getattr(choices, control.field) for control in self.controls))


def labelled(values: Sequence[float], pattern: str) -> dict[float, str]:
    return {value: pattern.format(value) for value in values}


def times_up_to(years: float) -> Floats:
    return np.linspace(0, years, _STEPS + 1)


def beside_truth(simulation: Simulation, methods: Sequence[str], years: float) -> pd.DataFrame:
    times = times_up_to(years)
    curves = estimate(simulation, methods).items()
    estimates = {name.replace("-", "_"): found.value(times) for name, found in curves}
    return pd.DataFrame({"years": times, TRUTH: simulation.true_net_survival(times), **estimates})


def verdict(numbers: pd.DataFrame, column: str) -> str:
    """Where a line ends, such as "72% (5 points too high)". Within a point is on target."""
    found, truth = (round(100 * numbers[name].iloc[-1]) for name in (column, TRUTH))
    # From the rounded figures, so that the reader's own subtraction agrees.
    if abs(found - truth) <= 1:
        return f"{found}% {ON_TARGET}"
    return f"{found}% ({abs(found - truth)} points too {'high' if found > truth else 'low'})"


def opening(numbers: pd.DataFrame) -> str:
    end = numbers.iloc[-1]
    return f"True net survival at {end['years']:g} years is {percent(end[TRUTH], 0)}"

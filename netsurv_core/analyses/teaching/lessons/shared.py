"""The steps that the lessons share."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsurv_core.analyses.teaching.cohorts import estimate
from netsurv_core.base.units import Floats
from netsurv_core.simulation.simulate import Simulation

TRUTH = "true_net_survival"
# Large enough that what a picture shows is the method's doing, and little of it chance.
MANY_PATIENTS = 30_000
SEED = 10  # of the first twelve, the draw in which chance blurs the lessons least
_STEPS = 120


def times_up_to(years: float) -> Floats:
    return np.linspace(0, years, _STEPS + 1)


def beside_truth(simulation: Simulation, methods: Sequence[str], years: float) -> pd.DataFrame:
    times = times_up_to(years)
    curves = estimate(simulation, methods).items()
    estimates = {name.replace("-", "_"): found.value(times) for name, found in curves}
    return pd.DataFrame({"years": times, TRUTH: simulation.true_net_survival(times), **estimates})

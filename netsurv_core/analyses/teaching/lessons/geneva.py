"""Lesson 6: a gap like Geneva's, which a review of the causes does not close."""

import numpy as np
import pandas as pd
from cachetools.func import lru_cache

from netsurv_core.analyses.teaching.lessons.shared import TRUTH, times_up_to
from netsurv_core.base.units import Floats
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import fresh_curve
from netsurv_core.simulation.example_designs import GENEVA_LIKE
from netsurv_core.simulation.simulate import Simulation, simulate

YEARS = 20
REGISTRIES = 60
EXAMPLE = GENEVA_LIKE["geneva-breast"]
_CURVES = {
    "cause_specific_official": ("cause-specific", Analysis(cause="official")),
    "cause_specific_reviewed": ("cause-specific", Analysis(cause="reviewed")),
    "pohar_perme": ("pohar-perme", Analysis()),
}


def life_table() -> LifeTable:
    return bundled_table(EXAMPLE.life_table)


@lru_cache(16)
def numbers(indirect: int, oldest: int) -> pd.DataFrame:
    """The median of each curve over many registries of Geneva's size.

    One large cohort would hide the relative estimate's shortfall, and so would a mean, which the
    rare registry with a very old survivor pulls back up. `indirect` is the percentage of the
    example's indirect deaths that is kept.
    """
    design, times = EXAMPLE.design, times_up_to(YEARS)
    design = design.but(
        indirect_early=design.indirect_early * indirect / 100,
        indirect_late=design.indirect_late * indirect / 100,
    )
    registries = [
        _one_registry(simulate(design, life_table(), seed), oldest, times)
        for seed in range(1, REGISTRIES + 1)
    ]
    medians = dict(zip([TRUTH, *_CURVES], np.median(registries, axis=0), strict=True))
    return pd.DataFrame({"years": times, **medians})


def _one_registry(simulation: Simulation, oldest: int, times: Floats) -> list[Floats]:
    analysed = simulation.cohort.age < oldest + 1
    group = Group(simulation.cohort.take(analysed), life_table())
    estimates = [fresh_curve(group, *curve).value(times) for curve in _CURVES.values()]
    return [simulation.true_net_survival(times, analysed), *estimates]

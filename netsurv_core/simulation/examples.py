"""The simulated example cohorts, by name."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.cohort import Cohort
from netsurv_core.simulation.example_designs import GENEVA_LIKE, REVIEW_HELPS, Example
from netsurv_core.simulation.simulate import Simulation, simulate

EXAMPLES: Mapping[str, Example] = {**GENEVA_LIKE, **REVIEW_HELPS}
FIRST_EXAMPLE = "geneva-breast"  # the one that the app opens on
# The life table of every simulation that names no other, such as the laboratory's.
EXAMPLE_TABLE = "finland"


def example_menu(in_use: str | None = None) -> dict[str, str]:
    """The label of each example that the app offers, by its name.

    The others are reached by a link or a saved analysis, and are listed only while in use.
    """
    menu = {name: example.title for name, example in GENEVA_LIKE.items()}
    menu["breast"] = "Breast cancer, where review helps"
    if in_use is not None:
        menu.setdefault(in_use, EXAMPLES[in_use].title)
    return menu


def example_named(name: str) -> Example:
    if name not in EXAMPLES:
        raise NetsurvError(f"There is no example '{name}'. Choose from: {', '.join(EXAMPLES)}.")
    return EXAMPLES[name]


@cache
def example_simulation(name: str) -> Simulation:
    """An example with its true causes of death and true net survival."""
    example = example_named(name)
    simulation = simulate(example.design, bundled_table(example.life_table), example.seed)
    return replace(simulation, cohort=replace(simulation.cohort, name=example.title))


def example_cohort(name: str) -> Cohort:
    """A simulated cohort. No patient in it is real.

    Args:
        name: "geneva-breast", "geneva-colorectal", "geneva-lung" or "geneva-melanoma", whose life
            table is "switzerland"; or "breast", "colorectal", "lung" or "melanoma", whose life
            table is "finland".

    >>> len(example_cohort("geneva-breast"))
    2489
    """
    return example_simulation(name).cohort


def example_frame(name: str) -> pd.DataFrame:
    """The patients of `example_cohort`, as a registry's file would list them."""
    return example_simulation(name).to_frame()

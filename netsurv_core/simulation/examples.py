"""The simulated example cohorts, by name."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.cohort import Cohort
from netsurv_core.simulation.example_designs import GENEVA_LIKE, REVIEW_HELPS, Example
from netsurv_core.simulation.registry import REGISTRY_DESCRIPTION, simulated_registry
from netsurv_core.simulation.simulate import Simulation, as_file, simulate


@dataclass(frozen=True)
class RegistryExample:
    """The one example that has many sites, and so no single design."""

    title: str = "Registry of 20 sites"
    description: str = REGISTRY_DESCRIPTION
    life_table: str = "finland"


EXAMPLES: Mapping[str, Example | RegistryExample] = {
    **GENEVA_LIKE,
    **REVIEW_HELPS,
    "registry": RegistryExample(),
}
FIRST_EXAMPLE = "geneva-breast"  # the one that the app opens on
# The life table of every simulation that names no other, such as the laboratory's.
EXAMPLE_TABLE = "finland"


def example_menu(in_use: str | None = None) -> dict[str, str]:
    """The label of each example that the app offers, by its name.

    The others are reached from another page, a link or a saved analysis, and are listed only
    while in use.
    """
    menu = {name: example.title for name, example in GENEVA_LIKE.items()}
    menu["breast"] = "Breast cancer, where review helps"
    if in_use is not None:
        menu.setdefault(in_use, EXAMPLES[in_use].title)
    return menu


def example_named(name: str) -> Example | RegistryExample:
    if name not in EXAMPLES:
        raise NetsurvError(f"There is no example '{name}'. Choose from: {', '.join(EXAMPLES)}.")
    return EXAMPLES[name]


@cache
def example_simulation(name: str) -> Simulation:
    """An example with its true causes of death and true net survival."""
    example = example_named(name)
    if isinstance(example, RegistryExample):
        raise NetsurvError(f"The example '{name}' has many sites, and no one true net survival.")
    simulation = simulate(example.design, bundled_table(example.life_table), example.seed)
    return replace(simulation, cohort=replace(simulation.cohort, name=example.title))


def example_cohort(name: str) -> Cohort:
    """A simulated cohort. No patient in it is real.

    Args:
        name: "geneva-breast", "geneva-colorectal", "geneva-lung" or "geneva-melanoma", whose life
            table is "switzerland"; or "breast", "colorectal", "lung", "melanoma" or "registry"
            (100,000 patients at 20 sites), whose life table is "finland".

    >>> len(example_cohort("geneva-breast"))
    2489
    """
    if isinstance(example_named(name), RegistryExample):
        return simulated_registry()
    return example_simulation(name).cohort


def example_frame(name: str) -> pd.DataFrame:
    """The patients of `example_cohort`, as a registry's file would list them."""
    return as_file(example_cohort(name))

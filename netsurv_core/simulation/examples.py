"""Four simulated cohorts, shaped on women diagnosed in Geneva in 1981-91.

The designs meet Geneva's size, mean age, share dead and cancer share of deaths on average over
seeds, and for breast cancer its kappa and gap too. All else in them is illustrative. Each seed is
the most ordinary of 1 to 100 (500 for breast): its figures rank nearest the middle of those draws.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.cohort import Cohort
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.simulate import Simulation, simulate
from netsurv_core.simulation.sites import SITES

# The life table of every simulation that names no other, such as the lessons'.
EXAMPLE_TABLE = "finland"
FIRST_EXAMPLE = "breast"  # the one that the app opens on


@dataclass(frozen=True)
class Example:
    story: str
    design: SimulationDesign
    seed: int
    life_table: str = EXAMPLE_TABLE  # the bundled table that the patients live under

    @property
    def title(self) -> str:
        return SITES[self.design.site].title

    @property
    def cancer_codes(self) -> tuple[str, ...]:
        return SITES[self.design.site].cancer_codes

    @property
    def description(self) -> str:
        design = self.design
        return (
            f"{design.patients:,} simulated women, diagnosed from {design.first_year} to "
            f"{design.last_year} and followed to the end of {design.closing_year}. {self.story}"
        )


_REGISTRY = SimulationDesign(
    loss_rate=0.009,
    age_ratio=1.2,
    fading=0.7,
    missed_cancer=0.01,
    missed_per_year=0.05,
    missed_per_decade_of_age=0.08,
    false_cancer=0.04,
    review_corrects=0.85,
    unknown_cause=0.02,
)

EXAMPLES: Mapping[str, Example] = {
    "breast": Example(
        "The cancer still kills after 10 years, but by then most such deaths of old women are "
        "certified as something else. Other causes kill a little more often than the life table "
        "says.",
        _REGISTRY.but(
            site="breast",
            patients=2489,
            loss_rate=0.0163,
            early_hazard=0.078,
            early_shape=1.4,
            late_hazard=0.0402,
            age_ratio=1.42,
            stage_ratio=2.3,
            other_cause_ratio=1.05,
            other_cause_deprivation_ratio=1.05,
            missed_cancer=0.0,
            missed_per_year=0.2,
            missed_per_decade_of_age=0.15,
            false_cancer=0.037,
        ),
        seed=228,
    ),
    "colorectal": Example(
        "Most cancer deaths come in the first 5 years. The patients are old, so a few survivors "
        "carry the late part of the curves.",
        _REGISTRY.but(
            site="colorectal",
            patients=996,
            mean_age=72,
            age_sd=12,
            stage_shares=(0.15, 0.33, 0.28, 0.24),
            early_hazard=0.347,
            early_years=2,
            late_hazard=0.007,
            stage_ratio=2.4,
            loss_rate=0.01,
        ),
        seed=51,
    ),
    "lung": Example(
        "Few survive 5 years. Like smokers, they also die of other causes far more often than the "
        "life table says.",
        _REGISTRY.but(
            site="lung",
            patients=500,
            mean_age=68,
            age_sd=11,
            min_age=30,
            stage_shares=(0.15, 0.1, 0.3, 0.45),
            early_hazard=1.06,
            early_years=1.5,
            late_hazard=0.05,
            stage_ratio=1.6,
            other_cause_ratio=1.7,
            missed_per_decade_of_age=0.04,
        ),
        seed=70,
    ),
    "melanoma": Example(
        "Most are cured, and most deaths are from other causes. With so few cancer deaths, the "
        "intervals are wide.",
        _REGISTRY.but(
            site="melanoma",
            patients=300,
            mean_age=53,
            age_sd=18.5,
            min_age=15,
            stage_shares=(0.6, 0.28, 0.09, 0.03),
            early_hazard=0.14,
            early_shape=1.3,
            late_hazard=0.004,
            stage_ratio=2.6,
            loss_rate=0.006,
            false_cancer=0.02,
        ),
        seed=74,
    ),
}


def example_menu(in_use: str | None = None) -> dict[str, str]:
    """The label of each example that the app offers, by its name."""
    return {name: example.title for name, example in EXAMPLES.items()}


def example_named(name: str) -> Example:
    if name not in EXAMPLES:
        raise NetsurvError(f"There is no example '{name}'. Choose from: {', '.join(EXAMPLES)}.")
    return EXAMPLES[name]


@cache
def example_simulation(name: str) -> Simulation:
    """An example with its true causes of death and true net survival."""
    example = example_named(name)
    return simulate(example.design, bundled_table(example.life_table), example.seed)


def example_cohort(name: str) -> Cohort:
    """A simulated cohort: breast, colorectal, lung or melanoma. Its life table is Finland's.

    >>> len(example_cohort("breast"))
    2489
    """
    return example_simulation(name).cohort


def example_frame(name: str) -> pd.DataFrame:
    """The patients of `example_cohort`, as a registry's file would list them."""
    return example_simulation(name).to_frame()

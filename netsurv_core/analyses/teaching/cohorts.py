"""The simulated women whom the lessons and the laboratory share."""

from collections.abc import Sequence

from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import fresh_curve
from netsurv_core.estimators.curve import Curve
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.examples import EXAMPLE_TABLE
from netsurv_core.simulation.simulate import Simulation, simulate

# Without a region effect, every cohort is a sample of one population. The cancer goes on killing
# late, when other causes have thinned out the old, which is when the estimators part ways.
WOMEN = SimulationDesign(
    mean_age=66,
    age_sd=14,
    min_age=25,
    max_age=85,
    early_hazard=0.12,
    late_hazard=0.035,
    stage_ratio=1.5,
    age_ratio=1.0,
    marker_effects=False,
    region_sd=0,
)


def life_table() -> LifeTable:
    return bundled_table(EXAMPLE_TABLE)


def draw(design: SimulationDesign, seed: int) -> Simulation:
    return simulate(design, life_table(), seed)


def estimate(simulation: Simulation, methods: Sequence[str]) -> dict[str, Curve]:
    """The curves that the Compare page would give for this cohort."""
    group = Group(simulation.cohort, life_table())
    return {method: fresh_curve(group, method, Analysis()) for method in methods}


def all_aged(age: float, patients: int) -> SimulationDesign:
    """The same cancer, equally deadly at any age, in women who are all diagnosed at one age."""
    return WOMEN.but(patients=patients, mean_age=age, age_sd=0, max_age=age + 1)

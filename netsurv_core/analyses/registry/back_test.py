"""How well each approach foretold the survival of new patients (Talbäck and others 2004)."""

from functools import cache

import pandas as pd

from netsurv_core.analyses.registry.approaches import (
    APPROACHES,
    Approach,
    SurvivalMeasure,
    approaches,
    estimate_by,
    last_full_year,
)
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.group import Group
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.examples import EXAMPLE_TABLE
from netsurv_core.simulation.simulate import simulate

OUTCOME = "outcome"
IMPROVING_REGISTRY = SimulationDesign(
    site="breast",
    patients=60_000,
    first_year=1975,
    last_year=2004,
    closing_year=2010,
    early_hazard=0.3,
    year_ratio=0.965,
)
# With fewer years than this, the ranking of the approaches says little.
_FEW_YEARS = 8


@cache
def improving_registry() -> Group:
    """A simulated registry, long and large enough for the approaches to be told apart."""
    table = bundled_table(EXAMPLE_TABLE)
    return Group(simulate(IMPROVING_REGISTRY, table, seed=1).cohort, table)


def approaches_in(group: Group, measure: SurvivalMeasure, year: int) -> dict[str, Approach]:
    first_year = int(group.cohort.diagnosis_year.min())
    return approaches(year, measure.years, measure.window, first_year)


def same_window(period: Approach) -> Approach:
    """The patients whose survival a period analysis sets out to predict."""
    return Approach(period.followed or period.diagnosed)


def predictions(group: Group, measure: SurvivalMeasure, year: int) -> pd.DataFrame:
    """What each approach says with the data at hand at the end of `year`, a row each.

    A last row has what the patients diagnosed in the period analysis's window went on to show, if
    they were followed long enough.
    """
    asked = (measure.method, measure.years, measure.analysis)
    used = approaches_in(group, measure, year)
    rows = [
        {"approach": name, "uses": str(approach), **estimate_by(group, approach, *asked, year)}
        for name, approach in used.items()
    ]
    if year + measure.years <= last_full_year(group):
        own = same_window(used["period"])
        rows.append({"approach": OUTCOME, "uses": str(own), **estimate_by(group, own, *asked)})
    return pd.DataFrame({"year": year, **row} for row in rows)


def back_test(group: Group, measure: SurvivalMeasure) -> pd.DataFrame:
    """`predictions` for every year that has a full follow-up both behind it and ahead of it."""
    diagnosed = group.cohort.diagnosis_year
    last = min(int(diagnosed.max()), last_full_year(group) - measure.years)
    years = range(int(diagnosed.min()) + measure.years, last + 1)
    if not years:
        return pd.DataFrame(columns=["year", "approach", "estimate", "reliable"])
    return pd.concat([predictions(group, measure, year) for year in years], ignore_index=True)


def scores(tested: pd.DataFrame) -> pd.DataFrame:
    """Prediction less outcome in points, over the years in which all four are reliable."""
    reliable = tested[tested["reliable"].astype(bool)]
    wide = reliable.pivot(index="year", columns="approach", values="estimate")
    wide = wide.reindex(columns=[*APPROACHES, OUTCOME]).dropna()
    points = 100 * wide[list(APPROACHES)].sub(wide[OUTCOME], axis=0)
    return pd.DataFrame(
        {
            "approach": APPROACHES,
            "years_tested": len(wide),
            "mean_difference": points.mean().to_numpy(dtype=float),
            "mean_squared_difference": (points**2).mean().to_numpy(dtype=float),
        }
    )


def too_few_years(scored: pd.DataFrame) -> bool:
    return bool(scored["years_tested"].iloc[0] < _FEW_YEARS)

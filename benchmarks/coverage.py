"""How often intervals hold the truth in simulated cohorts: the tables of docs/validation.md.

    python -m benchmarks.coverage [gap|designs|sparse|unknown] [COHORTS]

With no arguments it runs every table on 20 cohorts a row, which only shows that it works.
"""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

from netsurv_core import Analysis, LifeTable, Standard, read_life_table
from netsurv_core.base.units import Z_95
from netsurv_core.engine.gap import gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.estimators.standardise import age_groups
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.simulate import Simulation, simulate

YEARS = np.array([5.0, 10.0, 15.0, 20.0])
# Women like a breast cancer registry's, with right certificates and the right life table.
UNBIASED = SimulationDesign(mean_age=63, age_sd=14, max_age=99, region_sd=0)
MISSED = 0.2  # the share of cancer deaths certified as something else, where there is a true gap
MERGED = Standard(name="icss1", merge_sparse=True)


def cohorts(design: SimulationDesign, table: LifeTable, count: int) -> Iterator[Simulation]:
    return (simulate(design, table, seed) for seed in range(count))


def verdicts(
    design: SimulationDesign, table: LifeTable, analysis: Analysis, count: int
) -> pd.DataFrame:
    """By time, among the cohorts with an interval: where the true gap lies, in percent."""
    gaps = pd.concat(
        gap_with_interval(Group(one.cohort, table), analysis, YEARS[analysis.conditional < YEARS])
        for one in cohorts(design, table, count)
    ).dropna()
    if analysis.reallocate:
        # Moving right certificates opens a true gap, which a very large cohort shows.
        large = simulate(design.but(patients=400_000), table, count)
        moved = curve(Group(large.cohort, table), "cause-specific", analysis).value(YEARS)
        truth = np.interp(gaps["years"], YEARS, moved - large.true_net_survival(YEARS))
        for column in ("gap", "gap_lower", "gap_upper"):
            gaps[column] -= truth
    plain_lower = gaps["gap"] - Z_95 * gaps["gap_se"]
    outcomes = {
        "covers": (gaps["gap_lower"] <= 0) & (gaps["gap_upper"] >= 0),
        "plain covers": (plain_lower <= 0) & (gaps["gap_upper"] >= 0),
        "above": gaps["gap_lower"] > 0,
        "plain above": plain_lower > 0,
    }
    by_time = pd.DataFrame(outcomes).groupby(gaps["years"])
    return (100 * by_time.mean()).assign(cohorts=by_time.size())


def gap_table(table: LifeTable, count: int) -> pd.DataFrame:
    """Coverage of no gap, and power against missed cancer deaths, beside the plain interval's."""
    rows = {}
    for oldest in (85, 99):
        for patients in (500, 3000):
            design = UNBIASED.but(max_age=oldest, patients=patients)
            found = verdicts(design, table, Analysis(), count)
            biased = verdicts(design.but(missed_cancer=MISSED), table, Analysis(), count // 2)
            power = {"power": biased["above"], "plain power": biased["plain above"]}
            rows[oldest, patients] = found.assign(**power)
    return pd.concat(rows, names=["ages to", "patients"])


def designs_table(table: LifeTable, count: int) -> pd.DataFrame:
    """The hardest case, ages to 99, under each design and with each slider moved."""
    design = UNBIASED.but(patients=1500)
    # Thirty years of diagnoses, so that a five-year window sees twenty years of follow-up.
    long_run = design.but(patients=6000, first_year=1981, last_year=2011)
    cases = {
        "mean of age groups": (design, Analysis(standardise="icss1")),
        "merged, Brenner": (design, Analysis(standardise=MERGED)),
        "period": (long_run, Analysis(period=(2007, 2011))),
        "hybrid": (long_run.but(last_year=2009), Analysis(period=(2007, 2011), hybrid=True)),
        "conditional on 3": (design, Analysis(conditional=3)),
        "life-table weights": (design, Analysis(weights="life-table")),
        "inflate 30": (design.but(other_cause_ratio=1.3), Analysis(inflate=30)),
        "inflate -30": (design.but(other_cause_ratio=0.7), Analysis(inflate=-30)),
        "reallocate 20": (design, Analysis(reallocate=20)),
        "reallocate -20": (design, Analysis(reallocate=-20)),
    }
    rows = {name: verdicts(one, table, analysis, count) for name, (one, analysis) in cases.items()}
    return pd.concat(rows, names=["design"])


def sparse_table(table: LifeTable, count: int) -> pd.DataFrame:
    """Standardised Pohar-Perme in small cohorts: the rows left unmarked, and their coverage."""
    years, ages = [1.0, 5.0, 10.0], age_groups(MERGED, np.zeros(0))
    design = UNBIASED.but(mean_age=68, age_sd=12, early_hazard=0.6, early_years=2, women=0.5)
    population = simulate(design.but(patients=200_000), table, count)
    age_group = ages.of(population.cohort.age)
    truth = sum(
        share * population.true_net_survival(years, age_group == j)
        for j, share in enumerate(ages.shares)
    )
    rows = []
    for patients in (30, 60, 120, 250, 500):
        for one in cohorts(design.but(patients=patients), table, count):
            group = Group(one.cohort, table)
            for name, standard in (("merged", MERGED), ("mean", Standard(name="icss1"))):
                found = curve(group, "pohar-perme", Analysis(standardise=standard)).at(years)
                covers = (found["lower"] <= truth) & (truth <= found["upper"])
                covers = covers.astype(float).where(found["reliable"])
                rows.append(found.assign(method=name, patients=patients, covers=covers))
    every = pd.concat(rows).rename(columns={"reliable": "unmarked"})
    every = pd.concat([every, every.assign(patients="all")])
    return 100 * every.groupby(["method", "patients"], sort=False)[["unmarked", "covers"]].mean()


def unknown_table(table: LifeTable, count: int) -> pd.DataFrame:
    """Weighted cause-specific survival when some of the causes are apportioned."""
    years, rows = [2.0, 5.0, 10.0], {}
    design = UNBIASED.but(patients=1000, mean_age=72, age_sd=7, max_age=85)
    truth = simulate(design.but(patients=400_000), table, count).true_net_survival(years)
    for share in (0.0, 0.3, 0.6):
        found = [
            curve(Group(one.cohort, table), "cause-specific", Analysis()).at(years)
            for one in cohorts(design.but(unknown_cause=share), table, count)
        ]
        rows[share] = np.mean(
            [(one["lower"] <= truth) & (truth <= one["upper"]) for one in found], 0
        )
    return 100 * pd.DataFrame(rows, index=years).T.rename_axis("unknown")


TABLES = {
    "gap": gap_table,
    "designs": designs_table,
    "sparse": sparse_table,
    "unknown": unknown_table,
}

if __name__ == "__main__":
    for name in sys.argv[1:2] or TABLES:
        cohorts_a_row = int(sys.argv[2]) if len(sys.argv) > 2 else 20
        print(TABLES[name](read_life_table("finland"), cohorts_a_row).round(1).to_string(), "\n")

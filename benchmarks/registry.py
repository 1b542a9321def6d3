"""The registry's estimators and Grafféo's test against relsurv, and a large table."""

import time
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.harness import colrec, median_seconds, r_seconds, run_r, show
from netsurv_core import Analysis, Split, read_life_table
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.analyses.registry.group_tests import compare_groups
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import fresh_curve
from netsurv_core.exhibits.registry.own_table import own_table_exhibit
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.simulate import simulate

SPEED_UP = 100
TABLE_SECONDS = 10

_INPUTS = "data = colrec, ratetable = slopop, rmap = list(age = age, year = diag)"
_FIVE_YEARS = "Surv(pmin(time, 1826), stat * (time <= 1826))"
_CURVES = {
    "Ederer I": ["ederer1"],
    "Ederer II": ["ederer2"],
    "Hakulinen": ["hakulinen"],
    "Crude probabilities": ["crude-cancer-relative", "crude-other-relative"],
}
_R_CALLS = {
    "Ederer I": f'rs.surv(Surv(time, stat) ~ 1, {_INPUTS}, method = "ederer1")',
    "Ederer II": f'rs.surv(Surv(time, stat) ~ 1, {_INPUTS}, method = "ederer2")',
    "Hakulinen": f'rs.surv(Surv(time, stat) ~ 1, {_INPUTS}, method = "hakulinen", '
    "fin.date = max(colrec$diag + colrec$time))",
    "Crude probabilities": f"cmp.rel(Surv(time, stat) ~ 1, {_INPUTS})",
    "Grafféo, by sex": f"rs.diff(Surv(time, stat) ~ sex, {_INPUTS})",
    "Grafféo, by stage to 5 years": f"rs.diff({_FIVE_YEARS} ~ stage, {_INPUTS})",
}


def against_relsurv() -> None:
    """From loaded patients to the full curve: each run matches them to the life table afresh."""
    cohort, table = colrec()

    def curves(methods: list[str]) -> None:
        group = Group(cohort, table)
        for method in methods:
            fresh_curve(group, method, Analysis())

    ours = {name: partial(curves, methods) for name, methods in _CURVES.items()}
    test = partial(compare_groups, cohort, table, methods="graffeo")
    ours["Grafféo, by sex"] = partial(test, "sex")
    ours["Grafféo, by stage to 5 years"] = partial(test, "stage", until=5)
    for name, theirs in r_seconds(_R_CALLS).items():
        seconds = median_seconds(ours[name])
        what = f"{name}: {1000 * seconds:.1f} ms, relsurv {theirs:.2f} s"
        show(
            what, f"{theirs / seconds:.0f} times", f"{SPEED_UP} times", theirs / seconds >= SPEED_UP
        )

    stratified = f"rs.diff({_FIVE_YEARS} ~ sex + strata(stage), {_INPUTS})$test.stat"
    theirs = float(run_r(f"cat({stratified})"))
    found = test("sex", "stage", 5)["chi_square"][0]
    what = f"Grafféo's χ² by sex within stage: relsurv {theirs:.4f}"
    show(what, f"{found:.4f}", "within 1% or 0.01", abs(found - theirs) <= max(0.01, theirs / 100))


def large_table() -> None:
    table = read_life_table("finland")
    design = SimulationDesign(
        site="colorectal", patients=1_000_000, women=0.5, first_year=1985, last_year=2009
    )
    cohort = simulate(design, table, seed=1).cohort
    cohort.columns["site"] = pd.Categorical(np.random.default_rng(1).integers(1, 21, len(cohort)))
    choices = RegistryChoices(table_by=tuple(Split(column=by) for by in ("site", "sex", "period")))
    for what, analysis in (("", Analysis()), (", ICSS 1", Analysis(standardise="icss1"))):
        start = time.perf_counter()
        groups = len(own_table_exhibit(Group(cohort, table), analysis, choices).printed)
        seconds = time.perf_counter() - start
        what = f"Table of {groups} groups from {len(cohort):,} patients{what}"
        show(what, f"{seconds:.1f} s", f"under {TABLE_SECONDS} s", seconds < TABLE_SECONDS)


if __name__ == "__main__":
    against_relsurv()
    large_table()

"""Model fits against mexhaz, a large cohort, and the stability analysis at Geneva's size.

mexhaz 2.6 took 0.15 s and 3.5 s on a machine where relsurv's rs.surv took 1.6 s on colrec. Those
times are scaled by rs.surv's time here. An argument sets the number of bootstrap samples.
"""

import sys
import time
from functools import partial

import numpy as np

from benchmarks.harness import R_POHAR_PERME, median_seconds, r_seconds, reference_folder, show
from netsurv_core import Analysis, read_cohort, read_life_table
from netsurv_core.analyses.models.background import StabilityRun
from netsurv_core.analyses.models.selection import Rule, fullest
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.analyses.models.stability import Resampling
from netsurv_core.base.compiled import CORES
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE
from netsurv_core.exhibits.models.public import model
from netsurv_core.simulation.examples import EXAMPLE_TABLE, EXAMPLES
from netsurv_core.simulation.simulate import simulate

RS_SURV_SECONDS = 1.6
# The options, mexhaz's seconds, and how many times faster to be.
MEXHAZ = {"proportional": ({}, 0.15, 3), "random effect": ({"cluster": "clust"}, 3.5, 10)}

# Geneva's analysis (Schaffar and others 2019) had 1,574 women under 75 with localised breast
# cancer, diagnosed in 1995-2002, 351 deaths, and two continuous and six binary covariates. The
# ages, the hazards and the closing year are illustrative, and set to give about that many deaths.
GENEVA_WOMEN = 1574
GENEVA_TERMS = (
    AGE,
    "size_mm",
    "node_positive",
    "receptor_positive",
    "screen_detected",
    "radiotherapy",
    "chemotherapy",
    "hormone_therapy",
)
GENEVA = (
    EXAMPLES["breast"]
    .design.unbiased()
    .but(
        patients=1800,
        first_year=1995,
        last_year=2002,
        closing_year=2013,
        mean_age=52,
        age_sd=10,
        max_age=75,
        stage_shares=(0.48, 0.42, 0.1, 0),
        early_hazard=0.095,
        late_hazard=0.015,
        loss_rate=0.005,
    )
)


def against_mexhaz() -> None:
    columns = {"time": "timesurv", "status": "vstat", "expected_hazard": "popmrate"}
    cohort = read_cohort(reference_folder() / "simdatn1.csv", columns=columns, time_unit="years")
    here = r_seconds({"rs.surv": R_POHAR_PERME})["rs.surv"]
    show("rs.surv on colrec", f"{here:.2f} s")
    for name, (options, seconds, factor) in MEXHAZ.items():
        terms = ["agecr", "depindex", "IsexH"]
        ours = median_seconds(partial(model, cohort, None, terms, knots=[1, 5], **options))
        faster = seconds * here / RS_SURV_SECONDS / ours
        what = f"simdatn1, {name}: {1000 * ours:.0f} ms, against mexhaz"
        show(what, f"{faster:.1f} times", f"{factor} times faster", faster >= factor)


def large_cohort() -> None:
    table = read_life_table(EXAMPLE_TABLE)
    cohort = simulate(EXAMPLES["breast"].design.but(patients=100_000), table, seed=1).cohort
    flexible = {"nonlinear": [AGE], "time_dependent": [AGE, "stage"]}
    models = {
        "proportional": {},
        "non-linear and time-dependent": flexible,
        "the same with a random effect": {**flexible, "cluster": "region"},
    }
    for name, options in models.items():
        fit = partial(model, cohort, table, [AGE, "stage", "deprivation"], **options)
        seconds = median_seconds(fit, repeats=3)
        show(f"100,000 patients, {name}", f"{seconds:.2f} s", "under 5 s", seconds < 5)


def geneva_group() -> Group:
    table = read_life_table(EXAMPLE_TABLE)
    cohort = simulate(GENEVA, table, seed=1).cohort
    complete = np.flatnonzero(cohort.columns[list(GENEVA_TERMS[1:])].notna().all(axis=1))
    return Group(cohort.take(complete[:GENEVA_WOMEN]), table)


def stability(samples: int) -> None:
    group = geneva_group()
    for setting in ("relative", "cause-specific"):
        problem = fullest(group, Analysis(), ModelSpec(terms=GENEVA_TERMS), setting)
        records = problem.records
        print(
            f"Simulated, {setting}: {len(records):,} women, {records.deaths:.0f} deaths, "
            f"{problem.design.size} parameters at the start"
        )
        clock, processor = time.perf_counter(), time.process_time()
        (found,) = StabilityRun([problem], Rule(), Resampling(samples=samples)).wait()
        seconds, used = time.perf_counter() - clock, time.process_time() - processor
        what = f"  {samples} selections on {CORES} cores ({used:.0f} s of processor)"
        show(what, f"{seconds:.0f} s", f"under {samples} s", seconds < samples)
        converged = found.converged
        share = len(converged) / samples
        show("  converged", f"{share:.1%}", "at least 95%", share >= 0.95)
        plain = sum(not one.prior_in_final_model for one in converged)
        show("  with a final model that needs no prior", f"{plain / samples:.1%}")
        never = sum(not (one.prior_in_a_step or one.prior_in_final_model) for one in converged)
        show("  with no prior at any step", f"{never / samples:.1%}")
        for reason, count in found.failures.items():
            show(f"  lost to {reason}", str(count))


if __name__ == "__main__":
    against_mexhaz()
    large_cohort()
    stability(int(sys.argv[1]) if len(sys.argv) > 1 else Resampling().samples)

"""Contrasts in a large cohort, and imputation of colon.csv's unknown stages.

With the argument `r`, it sets the imputations beside those of R's mice and smcfcs instead. That
takes a few minutes, and needs Debian's r-cran-mice and r-cran-smcfcs.
"""

import io
import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.harness import median_seconds, reference_folder, run_r, show
from netsurv_core import Analysis, Cohort, LifeTable, estimate, read_cohort, read_life_table
from netsurv_core.analyses.models.pooling import pool_survival
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE
from netsurv_core.exhibits.models.contrasts import contrast_exhibit
from netsurv_core.exhibits.models.public import contrast, estimate_imputed, model
from netsurv_core.simulation.examples import EXAMPLES
from netsurv_core.simulation.simulate import simulate

STAGES = ["Localised", "Regional", "Distant"]
# Each prints its imputed stages as CSV, a column for each imputation.
_R_DATA = """
suppressMessages({{library(mice); library(smcfcs); library(survival)}}); set.seed(1)
colon <- read.csv("{path}")
d <- with(colon, data.frame(
  stage = factor(stage, c("Localised", "Regional", "Distant")), age, male = 1 * (sex == "Male"),
  year = yydx - 1985, t = as.numeric(as.Date(exit) - as.Date(dx)),
  cancer = 1 * (status == "Dead: cancer"), dead = 1 * startsWith(status, "Dead")))
"""
_R_IMPUTATIONS = {
    "mice": """d$hazard <- nelsonaalen(d, t, dead); d$t <- NULL
sets <- complete(mice(d, m = 10, maxit = 1, printFlag = FALSE), "all")""",
    "smcfcs": """invisible(capture.output(sets <- smcfcs(d[-7], "coxph",
  "Surv(t, cancer) ~ stage + age + male + year", c("mlogit", rep("", 5)), m = 5, numit = 5
)$impDatasets))""",
}
_R_PRINT = "\nwrite.csv(sapply(sets, function(one) as.character(one$stage)), row.names = FALSE)"


def colon() -> tuple[Cohort, LifeTable]:
    folder = reference_folder()
    return read_cohort(folder / "colon.csv"), read_life_table(folder / "popmort.csv")


def timed(what: str, work: Callable[[], object], limit: float) -> None:
    seconds = median_seconds(work, repeats=1)
    show(what, f"{seconds:.2f} s", f"under {limit:g} s", seconds < limit)


def large_cohort() -> None:
    table = read_life_table("finland")
    cohort = simulate(EXAMPLES["breast"].design.but(patients=100_000), table, seed=1).cohort
    spec = ModelSpec(terms=[AGE, "stage"])
    timed(
        "Contrast of 5 levels, 100,000 patients",
        lambda: contrast(cohort, table, "deprivation", spec.terms),
        3,
    )
    timed(
        "  with age and the exposure time-dependent",
        lambda: contrast(
            cohort, table, "deprivation", spec.terms, time_dependent=[AGE, "deprivation"]
        ),
        3,
    )
    timed(
        "  as on the page: both settings, with curves",
        lambda: contrast_exhibit(
            Group(cohort, table), Analysis(horizon=20), spec, "deprivation", 5
        ),
        3,
    )


def imputation() -> None:
    cohort, table = colon()
    spec = ModelSpec(terms=[AGE, "stage"], impute=["stage"])
    both = ["pohar-perme", "cause-specific"]
    work: dict[str, Callable[[], object]] = {
        "model": lambda: model(cohort, table, **dict(spec)),
        "contrast": lambda: contrast(cohort, table, "sex", **dict(spec)),
        "net survival by stage, both settings": lambda: estimate_imputed(
            cohort, table, "stage", both
        ),
        "the page's contrast": lambda: contrast_exhibit(
            Group(cohort, table), Analysis(), spec, "sex", 5
        ),
    }
    for name, one in work.items():
        timed(f"20 imputations of colon: {name}", one, 20)


def against_r() -> None:
    """Pohar-Perme at 5 years by stage, with the same estimator and pooling on each one's draws."""
    cohort, table = colon()

    def by_stage(patients: Cohort) -> pd.DataFrame:
        return estimate(patients, table, times=5, analysis=Analysis(by="stage"))[: len(STAGES)]

    found = {
        "complete cases": by_stage(cohort),
        "netsurv": estimate_imputed(cohort, table, "stage", times=5),
    }
    for name, code in _R_IMPUTATIONS.items():
        path = (reference_folder() / "colon.csv").as_posix()
        drawn = pd.read_csv(
            io.StringIO(run_r(_R_DATA.format(path=path).strip() + "\n" + code + _R_PRINT))
        )
        each = [
            by_stage(replace(cohort, columns=cohort.columns.assign(stage=stages)))
            for _, stages in drawn.items()
        ]
        columns = (np.array([one[key] for one in each]) for key in ("estimate", "se"))
        found[name] = pd.DataFrame(pool_survival(*columns, may_pass_one=True))
    for name, rows in found.items():
        for stage, row in zip(STAGES, rows.itertuples(), strict=True):
            show(f"{name}, {stage}", f"{row.estimate:.4f}", f"se {row.se:.4f}")


if __name__ == "__main__":
    if sys.argv[1:] == ["r"]:
        against_r()
    else:
        large_cohort()
        imputation()

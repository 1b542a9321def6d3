"""Pohar-Perme beside relsurv, its growth with the cohort, and the computing behind a slider."""

import io
import itertools
import multiprocessing

import numpy as np
import pandas as pd

from benchmarks.harness import (
    R_POHAR_PERME,
    colrec,
    median_seconds,
    peak_megabytes,
    r_seconds,
    run_r,
    show,
)
from netsurv_core import Analysis, Cohort, LifeTable, read_life_table
from netsurv_core.analyses.comparison.curves import compare, read_off
from netsurv_core.engine.gap import gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.comparison.figure import compare_figure
from netsurv_core.simulation.examples import EXAMPLE_TABLE, EXAMPLES
from netsurv_core.simulation.simulate import simulate


def full_curve(cohort: Cohort, table: LifeTable) -> np.ndarray:
    """From loaded patients, with nothing remembered, to an estimate and error for every day."""
    return curve(Group(cohort, table), "pohar-perme", Analysis()).estimate


def against_relsurv() -> None:
    cohort, table = colrec()
    theirs = r_seconds({"rs.surv": R_POHAR_PERME}, repeats=5)["rs.surv"]
    ours = median_seconds(lambda: full_curve(cohort, table), repeats=101)
    show("relsurv::rs.surv on colrec", f"{theirs:.2f} s")
    show("netsurv on colrec", f"{1000 * ours:.1f} ms")
    show("Times faster", f"{theirs / ours:.0f}", "at least 200", theirs / ours >= 200)
    printed = run_r(f"fit <- {R_POHAR_PERME}; write.csv(data.frame(day = fit$time, s = fit$surv))")
    reference = pd.read_csv(io.StringIO(printed)).query("day <= 3652")
    found = full_curve(cohort, table)[reference["day"].round().astype(int)]
    difference = float(np.abs(found - reference["s"]).max())
    show("Largest difference from relsurv up to 10 years", f"{difference:.6f}")


def breast(patients: int) -> tuple[Cohort, LifeTable]:
    table = read_life_table(EXAMPLE_TABLE)
    return simulate(EXAMPLES["breast"].design.but(patients=patients), table, 1).cohort, table


def at_scale(source: str, patients: int) -> tuple[float, float]:
    if source == "colrec":
        small, table = colrec()
        cohort = small.take(np.random.default_rng(1).integers(0, len(small), patients))
    else:
        cohort, table = breast(patients)
    return median_seconds(lambda: full_curve(cohort, table), repeats=5), peak_megabytes()


def growth() -> None:
    for source, patients in itertools.product(("colrec", "breast"), (100_000, 1_000_000)):
        # A process each, so that the peak belongs to this size alone.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            seconds, megabytes = pool.apply(at_scale, (source, patients))
        what, measured = (
            f"{patients:,} patients like {source}",
            f"{seconds:.2f} s, {megabytes:.0f} MB",
        )
        if patients < 1_000_000:
            show(what, measured)
        else:
            show(what, measured, "about 1 s, under 1 GB", seconds <= 1.1 and megabytes < 1000)


def sliders() -> None:
    group = Group(*breast(100_000))
    for slider in ("reallocate", "inflate"):
        values = itertools.count(1)

        def move(slider: str = slider, values: itertools.count = values) -> None:
            analysis = Analysis(horizon=20).but(**{slider: next(values)})
            compare_figure([read_off(compare(group, analysis), with_interval=False)])

        seconds = median_seconds(move)
        what = f"A move of '{slider}' at 100,000 patients, to the figure"
        show(what, f"{1000 * seconds:.0f} ms", "under 100 ms", seconds < 0.1)

        def release(slider: str = slider, values: itertools.count = values) -> None:
            gap_with_interval(group, Analysis().but(**{slider: next(values)}), range(1, 21))

        what = f"The gap's interval each year after a move of '{slider}'"
        show(what, f"{1000 * median_seconds(release, repeats=5):.0f} ms")


if __name__ == "__main__":
    against_relsurv()
    growth()
    sliders()

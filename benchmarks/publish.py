"""`netsurv publish` on simulated registries of 20 sites and 30 areas, from file to report."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import show
from netsurv_core.simulation.registry import simulate_registry
from netsurv_core.simulation.simulate import as_file

SIZES = (250_000, 1_000_000)
SECONDS, MEGABYTES = 30, 2000


def publish(patients: int, folder: Path) -> tuple[float, float, float]:
    """The wall-clock seconds, the processor seconds and the peak megabytes of the command."""
    file = folder / "patients.csv"
    as_file(simulate_registry(patients, seed=1).cohort).to_csv(file, index=False)
    flags = ["--life-table", "finland", "--site", "site", "--area", "area"]
    command = [sys.executable, "-m", "netsurv_core.cli", "publish", file, *flags]
    start = time.perf_counter()
    with (folder / "rows.csv").open("w") as rows, (folder / "notes.txt").open("w") as notes:
        process = subprocess.Popen(
            [*command, "--output", folder / "report.html"], stdout=rows, stderr=notes
        )
        _, status, used = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "notes.txt").read_text())
    megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return time.perf_counter() - start, used.ru_utime + used.ru_stime, megabytes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        measured = [publish(patients, Path(folder)) for patients in SIZES]
    for patients, (seconds, processor, megabytes) in zip(SIZES, measured, strict=True):
        what = f"publish, {patients:,} patients"
        show(
            f"{what} ({processor:.0f} s of processor time)",
            f"{seconds:.1f} s",
            f"under {SECONDS} s",
            seconds < SECONDS,
        )
        show(
            f"{what}, peak memory",
            f"{megabytes:.0f} MB",
            f"under {MEGABYTES} MB",
            megabytes < MEGABYTES,
        )
    growth, size_ratio = measured[1][0] / measured[0][0], SIZES[1] // SIZES[0]
    show(
        f"Time for {size_ratio} times the patients",
        f"{growth:.1f} times",
        f"at most {size_ratio} times",
        growth <= size_ratio,
    )

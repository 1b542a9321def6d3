"""Building a country's table, reading a file, and smoothing."""

import tempfile
from pathlib import Path

from benchmarks.harness import median_seconds, show
from netsurv_core import read_life_table
from netsurv_core.analyses.life_tables.examples import example_counts
from netsurv_core.analyses.life_tables.smoothing import smooth
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.countries import countries
from netsurv_core.reading.life_tables.counts import read_counts


def main() -> None:
    # Each call names a country that has not been built yet.
    names = (f"{country.iso3}-un" for country in countries())
    seconds = median_seconds(lambda: bundled_table(next(names)))
    show("A country's table from the UN's rates", f"{seconds:.3f} s", "under 0.2 s", seconds < 0.2)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        bundled_table("us").to_frame().to_csv(path, index=False)
        seconds = median_seconds(lambda: read_life_table(path), repeats=5)
    show("Reading and checking 20,000 rates", f"{seconds:.2f} s")
    counts = read_counts([example_counts()])
    seconds = median_seconds(lambda: smooth(counts), repeats=3)
    show("Smoothing 31 years of single ages, every candidate", f"{seconds:.2f} s")


if __name__ == "__main__":
    main()

"""Record what R's relsurv estimates for the simulated colorectal example, for the tests.

    python -m scripts.relsurv_values

It needs R with relsurv (Debian: r-cran-relsurv). R is given the patients' file and the life table,
and none of netsurv's estimates.
"""

import subprocess
import tempfile
from pathlib import Path

from netsurv_core import read_life_table
from netsurv_core.simulation.examples import example_frame

SCRIPTS = Path(__file__).resolve().parent
RECORD = SCRIPTS.parent / "tests" / "engine" / "relsurv_values.csv"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        patients, table = Path(folder, "patients.csv"), Path(folder, "table.csv")
        example_frame("colorectal").to_csv(patients, index=False)
        read_life_table("finland").to_frame().to_csv(table, index=False)
        subprocess.run(
            ["Rscript", SCRIPTS / "relsurv_values.R", patients, table, RECORD], check=True
        )

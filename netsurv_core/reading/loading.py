"""Cohorts and life tables for scripts, through the readers that the pages use."""

from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.reading.cohorts import CohortOptions, interpret_cohort, read_cohort_source
from netsurv_core.reading.files import Source, sheet_from_frame
from netsurv_core.reading.life_tables import LifeTableOptions, load_life_table


def read_cohort(source: str | PathLike[str] | pd.DataFrame, **options: Any) -> Cohort:
    """Read a file or a data frame. What was assumed or left out is in the cohort's `notes`.

    The options are the command line's, with underscores; `columns` is `--map`:
    `read_cohort("patients.csv", columns={"time": "surv"}, time_unit="days", dead=[1, 2])`.
    """
    settings = CohortOptions(**options)
    if isinstance(source, pd.DataFrame):
        return interpret_cohort(sheet_from_frame(source, "data frame"), settings).cohort
    return read_cohort_source(Source.from_path(Path(source)), settings).cohort


def read_life_table(*sources: str | PathLike[str], **options: Any) -> LifeTable:
    """A bundled table by name, or one or more files. Assumptions are in the table's `notes`.

    The options are the command line's without `table-`; `strata` is `--stratum`.

    >>> read_life_table("us-race").strata["sex"]
    ('male', 'female')
    """
    named = [source if isinstance(source, str) else Path(source) for source in sources]
    return load_life_table(named, LifeTableOptions(**options))

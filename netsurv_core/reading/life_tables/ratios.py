"""A file of mortality ratios: a column of the cohort's levels, `ratio`, and perhaps `from_age`."""

from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import as_levels
from netsurv_core.data.cohort import Cohort
from netsurv_core.reading.files import Source, parse_numbers, read_sheet


def read_ratios(source: Source, cohort: Cohort, lowest: float, highest: float) -> dict[str, Any]:
    """The settings `column`, `age_cuts` and `ratios`."""
    sheet = read_sheet(source)
    titles = {str(title).casefold(): title for title in sheet.frame}
    numbers = {
        name: parse_numbers(sheet.frame[titles.pop(name)], sheet.decimal_comma)
        for name in ("from_age", "ratio")
        if name in titles
    }
    columns = [name for name in cohort.columns if name.casefold() in titles]
    if "ratio" not in numbers or len(columns) != 1:
        raise NetsurvError(
            f"{source.name} needs a column 'ratio', and one column named as in the cohort, such as "
            "deprivation. 'from_age' is optional. Download the template to see the layout."
        )
    column, ratio = columns[0], numbers["ratio"]
    age = numbers.get("from_age", np.zeros(len(ratio)))
    if (wrong := ~((ratio >= lowest) & (ratio <= highest) & (age >= 0))).any():
        raise NetsurvError(
            f"{source.name}, row {sheet.rows[wrong][0]}: a ratio must be a number from "
            f"{lowest:g} to {highest:g}, and an age a number from 0."
        )
    level = pd.Series(as_levels(sheet.frame[titles[column.casefold()]])).astype(str).str.casefold()
    ages, rows = np.unique(age), []
    for name in as_levels(cohort.columns[column]).categories:
        mine = np.flatnonzero(level == name.casefold())
        if not len(mine) or not np.array_equal(np.sort(age[mine]), ages):
            each = " at each age" if len(ages) > 1 else ""
            raise NetsurvError(
                f"{source.name} needs exactly one ratio for {column} '{name}'{each}."
            )
        rows.append((name, tuple(ratio[mine[np.argsort(age[mine])]].tolist())))
    return {"column": column, "age_cuts": tuple(ages[1:].tolist()), "ratios": tuple(rows)}

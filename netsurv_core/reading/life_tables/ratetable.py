"""R's ratetable objects: arrays of daily hazards, with ages in days and years as dates."""

from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR, Floats
from netsurv_core.data.life_table import BOTH_SEXES
from netsurv_core.reading.files import RArray
from netsurv_core.reading.life_tables.bands import parse_period
from netsurv_core.reading.life_tables.cells import STRATUM, Cells, check_size
from netsurv_core.reading.life_tables.headings import axis_of
from netsurv_core.reading.life_tables.measures import check_rates

_CHANGES_ON_BIRTHDAYS = 4  # the `type` of the calendar axis in survival's American tables


def ratetable_cells(array: RArray, file: str) -> Cells:
    names = list(array.dimnames)
    roles = [(axis_of(name) or ("",))[0] for name in names]
    cutpoints = array.attributes.get("cutpoints", [])
    complete = len(cutpoints) == len(names) == array.values.ndim
    if not complete or roles.count("age") != 1 or roles.count("year") != 1:
        raise NetsurvError(
            f"{file} holds an R array, but not a ratetable with the dimensions age and year. "
            "Save a ratetable, or a data frame with the columns sex, year, age and rate."
        )
    check_size(array.values.size)
    axes: dict[str, Any] = {}
    for name, role, cuts, size in zip(names, roles, cutpoints, array.values.shape, strict=True):
        labels = array.dimnames[name]
        if role in ("age", "year"):
            axes[role] = _ages(cuts) if role == "age" else _years(cuts, labels, file)
        else:
            axes["sex" if role == "sex" else STRATUM + name] = labels
        if len(next(reversed(axes.values()))) != size:
            raise NetsurvError(f"In {file}, the dimension '{name}' does not fit its cutpoints.")
    frame = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    frame = frame.assign(
        sex=frame.get("sex", BOTH_SEXES),
        last_year=frame["year"],
        last_age=np.nan,
        value=array.values.astype(np.float64).ravel() * DAYS_PER_YEAR,
        place=file,
        row=np.arange(1, len(frame) + 1),
    )
    check_rates(frame, frame["value"].to_numpy())
    notes = [f"The ratetable's daily hazards are multiplied by {DAYS_PER_YEAR}."]
    if _CHANGES_ON_BIRTHDAYS in np.ravel(array.attributes.get("type", [])):
        notes.append("Rates change on 1 January; R changes this ratetable's on each birthday.")
    return Cells(frame, tuple(notes))


def _ages(cutpoints: Any) -> Floats:
    years = np.asarray([] if cutpoints is None else cutpoints, dtype=np.float64) / DAYS_PER_YEAR
    # Tables differ in their length of year, and some round to whole days. Infants' days stay.
    whole = (np.abs(years - np.round(years)) < 0.1) & (years > 0.5)
    return np.where(whole, np.round(years), years)


def _years(cutpoints: Any, labels: tuple[str, ...], file: str) -> Floats:
    dates = np.asarray([] if cutpoints is None else cutpoints)
    if np.issubdtype(dates.dtype, np.datetime64):
        return dates.astype("datetime64[Y]").astype(np.float64) + 1970
    # Bare numbers count days from 1960 or from 1970, by the age of the table: the labels are surer.
    periods = [period for label in labels if (period := parse_period(label))]
    if not labels or len(periods) < len(labels):
        raise NetsurvError(
            f"The ratetable in {file} does not say which years it covers. "
            "In R, make its year cutpoints Dates."
        )
    return np.array([first for first, _ in periods], dtype=np.float64)

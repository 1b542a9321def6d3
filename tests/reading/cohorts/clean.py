"""A simulated cohort with nothing wrong, from which the tests make each kind of trouble."""

import numpy as np
import pandas as pd

from netsurv_core.reading.files import Source, read_sheet
from tests.reading.cohorts.files import read

CLOSING = "2012-12-31"


def patients(
    count=300, seed=0, excess=0.12, ages=(45, 92), years=(2000, 6), closing=CLOSING, lost=0
):
    """`years` is the first year of diagnosis and how many there are; `lost` is a yearly rate."""
    random = np.random.default_rng(seed)
    start, end = np.datetime64(f"{years[0]}-01-01"), np.datetime64(closing)
    diagnosis = start + random.integers(0, int(365 * years[1]), count)
    age_days = (random.uniform(*ages, count) * 365.241).astype(int)
    female = random.random(count) < 0.5
    background = (2e-4 + 2e-5 * np.exp(0.1 * age_days / 365.241)) * np.where(female, 0.7, 1.2)
    cancer, other, loss = (
        random.exponential(365 / np.maximum(rate, 1e-6), count)
        for rate in (excess, background, lost)
    )
    followed = np.minimum((end - diagnosis).astype(int), loss)
    dead = np.minimum(cancer, other) < followed
    days = np.ceil(np.minimum(np.minimum(cancer, other), followed)).astype(int)
    return pd.DataFrame(
        {
            "sex": np.where(female, "female", "male"),
            "birth_date": diagnosis - age_days,
            "diagnosis_date": diagnosis,
            "exit_date": diagnosis + days,
            "status": np.where(dead, "dead", "alive"),
            "cause": np.where(dead, np.where(cancer < other, "C18.9", "I21.9"), ""),
            "age_days": age_days,
            "age": np.floor(age_days / 365.241).astype(int),
            "year_of_diagnosis": diagnosis.astype("datetime64[Y]").astype(int) + 1970,
            "days": days,
            "dead": dead.astype(int),
            "bhazard": background * np.exp(0.1 * days / 365.241).clip(max=3),
        }
    )


def dated(frame, **changes):
    """The layout with dates. None removes a column."""
    return _layout(frame, ["sex", "birth_date", "diagnosis_date", "exit_date", "status"], changes)


def timed(frame, **changes):
    """The layout with an age, a year and a duration."""
    return _layout(frame, ["sex", "age", "year_of_diagnosis", "days", "dead"], changes)


def _layout(frame, names, changes):
    columns = {name: frame[name] for name in names} | changes
    return pd.DataFrame({name: cells for name, cells in columns.items() if cells is not None})


def sheet(table):
    text = table if isinstance(table, str) else table.to_csv(index=False)
    return read_sheet(Source("patients.csv", text.encode()))


def reading(table, **options):
    return read(sheet(table), **options)


def written(dates, form="%Y-%m-%d"):
    return dates.dt.strftime(form)


ALL = patients()
DEAD = ALL["dead"] == 1

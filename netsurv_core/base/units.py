"""Units of time, and the array types that carry them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

DAYS_PER_YEAR = 365.241
Z_95 = 1.959963984540054


def day_at(years: ArrayLike) -> Ints:
    """The day of follow-up that stands for "t years".

    The nudge keeps a time that was computed as days / 365.241 on its own day.
    """
    return np.floor(np.asarray(years, dtype=float) * DAYS_PER_YEAR + 1e-7).astype(np.int64)


def new_year(years: ArrayLike) -> Floats:
    """1 January of each calendar year, as days since 1970."""
    since_1970 = np.asarray(years).astype(np.int64) - 1970
    return since_1970.astype("datetime64[Y]").astype("datetime64[D]").astype(np.float64)


def calendar_year(dates: ArrayLike) -> Ints:
    """The calendar year of each date, given as days since 1970."""
    return _as_dates(dates).astype("datetime64[Y]").astype(np.int64) + 1970


def iso_dates(dates: ArrayLike) -> NDArray[np.str_]:
    """Days since 1970, written like 1977-09-07."""
    return np.datetime_as_string(_as_dates(dates))


def _as_dates(days: ArrayLike) -> NDArray[np.datetime64]:
    return np.floor(np.asarray(days, dtype=float)).astype(np.int64).astype("datetime64[D]")

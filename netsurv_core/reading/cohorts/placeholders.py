"""Dates and times that a file writes where it has none, such as 1900-01-01 for the living."""

import datetime
from dataclasses import replace

import numpy as np

from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats, new_year
from netsurv_core.reading.cohorts.account import Account
from netsurv_core.reading.cohorts.date_choices import date_of, days_of, in_words
from netsurv_core.reading.cohorts.dates import Dates
from netsurv_core.reading.cohorts.durations import NINES, Amounts

# The day zero of some program, or what a form offers for "not known".
STOCK_DATES = tuple(
    days_of(datetime.date.fromisoformat(text))
    for text in [
        "1800-01-01",
        "1899-12-30",
        "1899-12-31",
        "1900-01-01",
        "1901-01-01",
        "1904-01-01",
        "1911-11-11",
        "1960-01-01",
        "1970-01-01",
    ]
)
_LONG_AGO, _FAR_FUTURE = new_year([1920, 2050]).tolist()
_MOST_PLACEHOLDERS = 3


def without_placeholder_dates(end: Dates, diagnosis: Floats, name: str, account: Account) -> Dates:
    """Blank a date of death or exit that many share and that cannot be true of them."""
    future = max(_FAR_FUTURE, np.nanmax(diagnosis, initial=0) + 25 * DAYS_PER_YEAR)
    impossible = (end.days < diagnosis) | (end.days >= future)
    days, counts = np.unique(end.days[impossible], return_counts=True)
    for place in np.argsort(-counts, kind="stable")[:_MOST_PLACEHOLDERS]:
        day, holders = days[place], end.days == days[place]
        is_common = counts[place] >= max(3, 0.005 * len(holders))
        # A month or a year alone is put at its middle, which can precede the diagnosis.
        is_far = day >= future or np.nanmedian(diagnosis[holders]) - day > DAYS_PER_YEAR
        ends_a_year = f"{date_of(day):%m-%d}" in ("01-01", "12-31")
        is_stock = (day in STOCK_DATES and day < _LONG_AGO) or (day >= future and ends_a_year)
        if (is_common or is_stock) and is_far and counts[place] >= 0.8 * holders.sum():
            account.assume(
                f"In '{name}', {in_words(day)} stands for no date ({holders.sum():,} of the rows)."
            )
            end = replace(end, days=np.where(holders, np.nan, end.days), blank=end.blank | holders)
    return end


def placeholder_times(time: Amounts, living: Bools) -> Bools:
    """The living whose time is a 0, a negative number or a row of nines that nearly all share."""
    own = time.values[living & ~time.blank]
    usual = np.median(own[:1_000]) if len(own) >= 3 else np.nan
    is_code = usual <= 0 or (usual in NINES and not (time.values[~living] >= usual).any())
    return living & (time.values == usual) & bool(is_code and (own == usual).mean() > 0.9)


def has_time_to_death(time: Amounts) -> Bools:
    """A row of nines, or 0 in a fifth of the rows with no other way to be blank, is no time."""
    values = time.values
    is_code = (values < 0) | (np.isin(values, NINES[1:]) & (values == np.nanmax(values)))
    if not (time.blank | is_code).any() and (values == 0).mean() >= 0.2:
        is_code = values == 0
    return ~time.blank & ~is_code

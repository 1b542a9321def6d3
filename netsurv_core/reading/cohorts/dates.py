"""A column of dates, in whatever form, as days since 1970."""

import datetime
import re
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import label_of
from netsurv_core.base.units import Bools, Floats, Ints, new_year
from netsurv_core.reading.cohorts.columns import distinct, spread
from netsurv_core.reading.cohorts.date_text import (
    NO_DATE,
    ORDERS,
    TIME_OF_DAY,
    all_readings,
    is_blank,
    readings,
)
from netsurv_core.reading.cohorts.month_spellings import (
    as_month_and_year,
    as_year_and_month,
    as_year_dot_month,
)
from netsurv_core.reading.files import parse_numbers

EARLIEST, LATEST = new_year([1800, 2201])
_LARGEST_COUNT = 80_000  # of days; Excel reaches it in 2119
_MOST = 0.8
_NO_DATES = (0, 99, 9999, 99999, 999999, 99999999, 2958465, 2936549, 2932896)
_MAX_DISTINCT_DATES = 300_000
_SECONDS_PER_DAY = 86_400
_SPSS_ORIGIN = -141_428  # 14 October 1582, in days since 1970
_GROUPED = re.compile(r"[1-9][0-9]?[,.'’\s][0-9]{3}")  # a year or a day number, as in 2,005
_DAY_NUMBER = re.compile(r"-?[0-9]{1,5}([.,][0-9]+)?")
WIDTH_IN_DAYS = np.array([0.0, 31.0, 366.0])  # of a date of each precision


class Precision(IntEnum):
    DAY = 0
    MONTH = 1
    YEAR = 2


@dataclass(frozen=True, eq=False)
class Dates:
    """One entry a row. A coarse date sits at its middle; one that cannot be read is NaN."""

    days: Floats
    precision: np.ndarray
    blank: Bools
    short_year: Bools  # written with two digits


@dataclass(frozen=True, eq=False)
class WrittenDates:
    """A column's distinct values, before the order of their parts or their origin is settled."""

    name: str
    index: Ints
    texts: list[str]
    parts: Ints  # by value, order, and year, month, day
    counts: Floats | None = None  # of days; NaN for a value that is written as a date
    form: str = ""  # how the values were understood, where that needs saying

    def days_if(self, order: str) -> Floats:
        """For each distinct value. A two-digit year is the latest that is not in the future."""
        year, month, day = self.parts[:, ORDERS.index(order)].T
        this_year = datetime.date.today().year
        full_year = np.where(year < 100, this_year - (this_year - year) % 100, year)
        return np.where(year < 0, np.nan, from_parts(full_year, month, day))

    def settled(self, order: str, origin: float) -> Dates:
        year, month, day = self.parts[:, ORDERS.index(order)].T
        days, precision = self.days_if(order), (day == 0).astype(int) + (month == 0)
        if self.counts is not None:
            days = np.where(year < 0, np.floor(self.counts) + origin, days)
            precision = np.where(year < 0, 0, precision)
        days = np.where((days >= EARLIEST) & (days < LATEST), days, np.nan)
        unread = np.flatnonzero(np.isnan(days))
        blank = np.zeros(len(days), dtype=bool)
        blank[unread] = [is_blank(self.texts[place]) for place in unread]
        return Dates(
            spread(days, self.index, np.nan),
            spread(precision, self.index, np.int8(0)),
            spread(blank, self.index, True),
            spread((year >= 0) & (year < 100), self.index, False),
        )


def from_parts(year: Ints, month: Ints, day: Ints) -> Floats:
    """A year alone is 2 July and a month alone the 15th. 30 February is NaN."""
    day = np.where(month == 0, 2, np.where(day == 0, 15, day))
    months = ((year - 1970) * 12 + np.where(month == 0, 7, month) - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1)
    return np.where(dates.astype("datetime64[M]") == months, dates.astype(np.float64), np.nan)


def to_parts(days: Floats) -> Ints:
    """Year, month and day, along the last axis."""
    known = (days >= EARLIEST) & (days < LATEST)
    dates = np.floor(np.where(known, days, 0)).astype(np.int64).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    parts = np.stack([year + 1970, month + 1, (dates - months).astype(np.int64) + 1], axis=-1)
    return np.where(known[:, None], parts, NO_DATE)


def written_dates(column: pd.Series) -> WrittenDates:
    name = str(column.name)
    if pd.api.types.is_datetime64_any_dtype(column.dtype):
        moments = column.dt.tz_localize(None).to_numpy().astype("datetime64[D]")
        days = np.where(np.isnat(moments), np.nan, moments.astype(np.float64))
        return _from_days(name, days)
    index, values = distinct(column)
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return _from_numbers(name, index, values.to_numpy(dtype=np.float64))
    index, texts = _without_time_of_day(index, values)
    if _mostly(np.array([bool(_GROUPED.fullmatch(text)) for text in texts[:200]])):
        texts = [re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else text for text in texts]
    if mixed := _counts_among_dates(name, index, texts):
        return mixed
    sample = [text for text in texts[:: len(texts) // 200 + 1] if not is_blank(text)]
    if _mostly(np.array([_is_plain_number(text) for text in sample])):
        # A comma in a date is never a thousands mark.
        pointed = pd.Series([text.replace(",", ".") for text in texts], dtype="category", name=name)
        numbers = parse_numbers(pointed, False)
        if not any(len(text) > 4 and text.startswith("0") for text in sample):
            return _from_numbers(name, index, numbers, texts)
    if months := as_month_and_year(texts):
        return replace(_from_texts(name, index, months), form="a month and a year, as in 091977")
    return _from_texts(name, index, texts)


def date_precision(column: pd.Series) -> Precision | None:
    """How fine a column's first dates are, or None if they do not look like dates."""
    head = column.dropna().head(300)
    if isinstance(head.dtype, pd.CategoricalDtype):
        head = head.astype(str).astype("category")
    written = written_dates(head)
    if written.counts is not None:
        return Precision.DAY
    filled = ~np.array([is_blank(text) for text in written.texts], dtype=bool)
    readable = (written.parts[:, :, 0] >= 0) & filled[:, None]
    if np.count_nonzero(readable.any(axis=1)) < max(1, filled.sum() / 2):
        return None
    _, month, day = written.parts[readable].T
    return Precision(int(np.median((day == 0).astype(int) + (month == 0))))


def _is_plain_number(text: str) -> bool:
    whole, _, fraction = text.lstrip("-").replace(",", ".").partition(".")
    # 09.1977 is a month and a year.
    return whole.isdigit() and (not fraction or (fraction.isdigit() and len(whole) > 2))


def _mostly(flags: Bools) -> bool:
    return bool(len(flags) and flags.mean() >= _MOST)


def _without_time_of_day(index: Ints, values: pd.Index) -> tuple[Ints, list[str]]:
    """Dropping it first leaves some thousands of dates to read, not one for every row."""
    texts = pa.chunked_array(pa.array(values.astype(str).array, pa.large_string())).combine_chunks()
    if not pc.any(pc.match_substring(texts, ":")).as_py():
        return index, texts.to_pylist()
    dates = pc.replace_substring_regex(texts, TIME_OF_DAY, "").dictionary_encode()
    return spread(dates.indices.to_numpy(), index, -1), dates.dictionary.to_pylist()


def _from_texts(name: str, index: Ints, texts: list[str]) -> WrittenDates:
    if len(texts) > _MAX_DISTINCT_DATES:
        raise NetsurvError(f"'{name}' has too many different values to be dates. Choose another.")
    # Beside longer dates, 197709 has lost its day, and 31041 is a stray serial and not 3/10/41.
    beside_longer = any(len(text) >= 8 and readings(text) != (NO_DATE,) * 3 for text in texts)
    spelt = as_year_and_month(texts) if beside_longer else texts
    return WrittenDates(name, index, texts, all_readings(spelt))


def _counts_among_dates(name: str, index: Ints, texts: list[str]) -> WrittenDates | None:
    """A spreadsheet makes day numbers of dates, but leaves as text those it cannot hold."""
    places = [at for at, found in enumerate(map(_DAY_NUMBER.fullmatch, texts)) if found]
    numbers = np.array([float(texts[at].replace(",", ".")) for at in places])
    usable = (numbers != 0) & (np.abs(numbers) < _LARGEST_COUNT) & (numbers != 9999)
    are_years = (numbers >= 1800) & (numbers < 2201)
    if (usable & ~are_years).sum() < max(3, are_years.sum()) or len(places) == len(texts):
        return None
    counts = np.full(len(texts), np.nan)
    counts[places] = np.where(usable, numbers, np.nan)
    dates = ["" if _is_plain_number(text) else text for text in texts]
    written = _from_texts(name, index, dates)
    if not (written.parts[:, :, 0] >= 0).any():
        return None
    return replace(written, texts=texts, counts=counts, form="day numbers mixed with written dates")


def _from_days(name: str, days: Floats) -> WrittenDates:
    index, values = pd.factorize(days)
    texts = values.astype(np.int64).astype("datetime64[D]").astype(str).tolist()
    return WrittenDates(name, index, texts, np.repeat(to_parts(values)[:, None], 3, axis=1))


def _from_numbers(
    name: str, index: Ints, numbers: Floats, texts: list[str] | None = None
) -> WrittenDates:
    """Years, decimal years, digits such as 19770907, or counts of days."""
    numbers = np.where(np.abs(numbers) < 1e15, numbers, np.nan)
    rows = spread(numbers, index[:: len(index) // 5_000 + 1], np.nan)
    usual = rows[~np.isnan(rows) & ~np.isin(rows, _NO_DATES)]
    in_years = _mostly((usual >= 1800) & (usual < 2201))
    if in_years and (usual % 1 != 0).any():
        if np.isclose(usual * 100, np.round(usual * 100), rtol=0, atol=0.02).all():
            written = texts or [label_of(round(number, 2)) for number in numbers.tolist()]
            if months := as_year_dot_month(name, written):
                form = "a year and a month, as in 1977.09"
                return replace(_from_texts(name, index, months), form=form)
        days = spread(_decimal_years(numbers), index, np.nan)
        return replace(_from_days(name, days), form="decimal years")
    spss_days = np.floor(usual / _SECONDS_PER_DAY) + _SPSS_ORIGIN
    if _mostly((spss_days >= EARLIEST) & (spss_days < LATEST)):
        days = np.floor(numbers / _SECONDS_PER_DAY) + _SPSS_ORIGIN
        days = spread(np.where((days >= EARLIEST) & (days < LATEST), days, np.nan), index, np.nan)
        return replace(_from_days(name, days), form="seconds since 1582, as in SPSS")
    for unit, per_second in (("milliseconds", 1_000), ("seconds", 1)):
        # Midnight in some time zone is a whole number of quarters of an hour.
        if _mostly((usual % (900 * per_second) == 0) & (np.abs(usual) > 1e6 * per_second)):
            days = np.round(numbers / per_second / _SECONDS_PER_DAY)
            return replace(_from_numbers(name, index, days), form=f"a count of {unit}")
    if len(numbers) > _MAX_DISTINCT_DATES:  # a time of day makes every value different
        index, numbers = pd.factorize(spread(np.floor(numbers), index, np.nan))
        texts = None
    texts = texts or [label_of(number) for number in numbers.tolist()]
    if _mostly((usual >= 180_000) & (usual < 220_100) & (usual % 100 % 99 <= 12)):
        dates = _from_texts(name, index, as_year_and_month(texts))
        return replace(dates, form="a year and a month, as in 197709")
    if months := as_month_and_year(texts):
        return replace(_from_texts(name, index, months), form="a month and a year, as in 091977")
    are_counts = _mostly(np.abs(usual) < _LARGEST_COUNT) and (np.abs(usual) > 366).any()
    if in_years or not are_counts:
        digits = [
            text if np.isnan(number) else label_of(number)
            for text, number in zip(texts, numbers.tolist(), strict=True)
        ]
        return _from_texts(name, index, digits)
    counts = np.where(np.abs(numbers) < _LARGEST_COUNT, numbers, np.nan)
    if (np.abs(counts) < 1_000).sum() == 1:  # a lone 0 is an empty cell that went through a formula
        counts[counts == 0] = np.nan
    return WrittenDates(name, index, texts, np.tile(NO_DATE, (len(texts), 3, 1)), counts)


def _decimal_years(years: Floats) -> Floats:
    """Programs differ by up to a day, so take the rule that lands on whole days if one does."""
    years = np.where((years >= 1800) & (years < 2201), years, np.nan)
    whole = np.nan_to_num(np.floor(years), nan=1970)
    start, fraction = new_year(whole), years - whole
    by_calendar = start + fraction * (new_year(whole + 1) - start)
    others = (start + fraction * length for length in (365.25, 365.242199, 365.0))
    for days in (by_calendar, (years - 1970) * 365.25, *others):
        if np.nanmax(np.abs(days - np.round(days))) < 0.05:
            return np.round(days)
    # Between rounding, which suits the start of a day, and flooring, which suits its middle.
    return np.floor(by_calendar + 0.3)

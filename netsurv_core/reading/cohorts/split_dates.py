"""A date that is spread over columns such as `birth_year`, `birth_month` and `birth_day`."""

import numpy as np
import pandas as pd

from netsurv_core.base.labels import label_of
from netsurv_core.base.units import Floats
from netsurv_core.reading.cohorts.columns import (
    distinct,
    number_in,
    spread,
    squeezed_name,
)
from netsurv_core.reading.cohorts.dates import Precision, date_precision
from netsurv_core.reading.files import Sheet

_YEAR = "year yr yyyy yy jahr annee ano anno jaar"
_MONTH = "month mon mth mo mm monat mois mes mese maand"
_DAY = "day dy dd tag jour dia giorno dag"
_UNKNOWN = 99


def finer_columns(sheet: Sheet, name: str) -> list[str]:
    """For a column of years, the columns of its months and then its days, as far as they exist."""
    month = _named_alike(sheet, name, _MONTH)
    if month is None or date_precision(sheet.frame[name]) != Precision.YEAR:
        return []
    if not _holds_parts(sheet.frame[month], 12):
        return []
    day = _named_alike(sheet, name, _DAY)
    return [month, day] if day and _holds_parts(sheet.frame[day], 31) else [month]


def joined_dates(sheet: Sheet, year: str, finer: list[str]) -> pd.Series:
    """As text such as "1977-9-7", with 0 for a month or day that is not given."""
    years = _numbers(sheet.frame[year])
    key = np.where((years > 0) & (years < 10_000), np.floor(years), np.nan) * 10_000
    for name, place in zip(finer, (100, 1), strict=False):
        part = np.nan_to_num(_numbers(sheet.frame[name]))
        # 98 is no month and no day, so such a row is left out as impossible.
        key += np.where(np.isin(part, range(_UNKNOWN + 1)), part, 98) * place
    index, keys = pd.factorize(key)
    texts = [f"{k // 10_000:04}-{k // 100 % 100}-{k % 100}" for k in map(int, keys)]
    return pd.Series(pd.Categorical.from_codes(index, texts), name=year)


def _named_alike(sheet: Sheet, name: str, words: str) -> str | None:
    """The one column whose name differs only in having one of `words` for "year"."""
    own = squeezed_name(name)
    wanted = {
        own.replace(year, word) for year in _YEAR.split() if year in own for word in words.split()
    }
    if own in ("yob", "yoi", "yof") and words == _MONTH:  # ENCR's birth, incidence and follow-up
        wanted = {f"m{own[1:]}"}
    found = [other for other in sheet.frame if squeezed_name(other) in wanted]
    return found[0] if len(found) == 1 else None


def _holds_parts(column: pd.Series, highest: int) -> bool:
    parts = _numbers(column.dropna().head(1_000))
    fitting = np.isin(parts, (*range(highest + 1), _UNKNOWN))
    return bool(fitting.any() and fitting[np.isfinite(parts)].mean() >= 0.9)


def _numbers(column: pd.Series) -> Floats:
    index, values = distinct(column)
    numbers = [number_in(label_of(value)) for value in values.tolist()]
    return spread([np.nan if number is None else number for number in numbers], index, np.nan)

"""One written date, as the year, month and day that it gives in each order."""

import re
from itertools import compress

import numpy as np

from netsurv_core.base.labels import plain
from netsurv_core.base.units import Ints
from netsurv_core.reading.cohorts.status_words import stands_for_nothing

# Year, month and day. An unknown month or day is 0, and a two-digit year is below 100.
Parts = tuple[int, int, int]

ORDERS = ("dmy", "mdy", "ymd")
NO_DATE = (-1, 0, 0)
TIME_OF_DAY = (
    r"(?i)(T|[ ,_]+|:)[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)? ?([ap]\.?m\.?)?"
    r" ?(Z|UTC|GMT|[A-Z]{1,3}T|[+-][0-9]{2}(:?[0-9]{2})?)?$"
)

# English, German, French, Spanish, Italian, Portuguese, Dutch and the Scandinavian languages.
_MONTH_STARTS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|maa|mrz|mrt|maer",
    "apr|avr|abr",
    "may|mai|mag|mei|maj",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic|des",
)
_MONTH = re.compile("|".join(f"({starts})" for starts in _MONTH_STARTS))
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "er"}
_WEEKDAY = re.compile(r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?")
_UNKNOWN_PART = re.compile(r"(?i)\?\?|\*\*|(?<![a-z])(xx+|unk?|uu|uk|nk|na)(?![a-z])")
_THREE_NUMBERS = re.compile(r"([0-9]{1,4})[-/. ]+([0-9]{1,2})[-/. ]+([0-9]{1,4})\.?")
# 31129999 is no date, but 19779999 is a year whose month and day are unknown.
_PLACEHOLDER = re.compile(
    r"[0/. -]+|[9/. -]+|9999[0-9/. -]*|(?!(18|19|20)[0-9]{2})[0-9]{2}\W?[0-9]{2}\W?9999"
    r"|2958465|2936549|2932896"  # 31 December 9999 as Excel, Stata and R count it
)
_ISO = re.compile(r"(?:1[89]|2[01])[0-9]{2}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12][0-9]|3[01])")


def is_blank(text: str) -> bool:
    """Also 00/00/0000 and the year 9999, which registries write where there is no date."""
    return bool(_PLACEHOLDER.fullmatch(text)) or (not _is_digits(text) and stands_for_nothing(text))


def _is_digits(text: str) -> bool:
    return text[:1].isdigit() and text[-1:].isdigit()


def all_readings(texts: list[str]) -> Ints:
    """By text, order, and year, month and day. Dates like 1977-09-07 are all read at once."""
    is_iso = np.array(list(map(_ISO.fullmatch, texts)), dtype=bool)
    parts = np.empty((len(texts), len(ORDERS), 3), dtype=np.int64)
    iso = "".join(compress(texts, is_iso)).replace("-", "").encode()
    number = np.frombuffer(iso, "S8").astype(np.int64)
    parts[is_iso] = np.column_stack([number // 10_000, number // 100 % 100, number % 100])[:, None]
    others = [readings(text) for text in compress(texts, ~is_iso)]
    parts[~is_iso] = np.array(others, dtype=np.int64).reshape(-1, len(ORDERS), 3)
    return parts


def readings(text: str) -> tuple[Parts, ...]:
    """The parts when read day first, month first and year first. Most forms give only one."""
    if simple := _THREE_NUMBERS.fullmatch(text):
        return _from_numbers(*simple.groups())
    tokens = re.findall(r"[0-9]+|[a-z]+", plain(_UNKNOWN_PART.sub(" 00 ", text)))
    numbers = [token for token in tokens if token.isdigit()]
    words = [token for token in tokens if not token.isdigit() and token not in _FILLERS]
    words = [word for word in words if not _WEEKDAY.fullmatch(word)]
    if words == ["m"] and len(numbers) == 2:  # 1977m9, as Stata and Eurostat write a month
        words = []
    if len(words) == 1 and (month := _MONTH.match(words[0])):
        return (_with_month_name(month.lastindex or 0, numbers),) * 3
    if words or not numbers:
        return (NO_DATE,) * 3
    if len(numbers) == 3:
        return _from_numbers(*numbers)
    if len(numbers) == 2:
        year, month_number = sorted(numbers, key=len, reverse=True)
        return (_parts(year, month_number) if len(year) == 4 else NO_DATE,) * 3
    return _from_digits(numbers[0]) if len(numbers) == 1 else (NO_DATE,) * 3


def _from_numbers(first: str, second: str, third: str) -> tuple[Parts, ...]:
    if len(first) == 4:
        return (_parts(first, second, third),) * 3
    return _parts(third, second, first), _parts(third, first, second), _parts(first, second, third)


def _from_digits(digits: str) -> tuple[Parts, ...]:
    """Such as 19770907, or 7091977 once a spreadsheet has dropped the leading zero."""
    if len(digits) == 4:
        return (_parts(digits),) * 3
    if len(digits) not in (5, 6, 7, 8):
        return (NO_DATE,) * 3
    digits = digits.zfill(len(digits) + len(digits) % 2)
    year_first = _parts(digits[:4], digits[4:6], digits[6:] or "0")
    if len(digits) == 8 and year_first != NO_DATE:
        return (year_first,) * 3
    return _from_numbers(digits[:2], digits[2:4], digits[4:])


def _with_month_name(month: int, numbers: list[str]) -> Parts:
    if len(numbers) not in (1, 2):
        return NO_DATE
    year, *day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return _parts(year, str(month), *day)


def _parts(year: str, month: str = "0", day: str = "0") -> Parts:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return NO_DATE
    y, m, d = int(year), int(month) % 99, int(day) % 99  # 99 and 00 both stand for unknown
    possible = m <= 12 and d <= 31 and (len(year) == 2 or 1800 <= y <= 2200)
    return (y, m, d if m else 0) if possible else NO_DATE

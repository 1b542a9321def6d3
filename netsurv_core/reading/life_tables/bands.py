"""Ages and calendar periods as life tables label them: "110+", "1-4", "<1", "2018-2020"."""

import math
import re
import unicodedata

from netsurv_core.base.limits import MAX_AGE_YEARS

_NUMBER = r"(\d+(?:\.\d+)?)"
_UNIT = re.compile(
    r"(?<![a-z])(aged?|years?|yrs?|y|x|old|jahren?|ans?|anos?|anni|anno|ar|jaar)(?![a-z])\.?|_"
)
_RANGE = re.compile(rf"{_NUMBER} ?(?:-+|to|a|bis) ?{_NUMBER}")
_INTERVAL = re.compile(rf"\[{_NUMBER}, ?(\d+(?:\.\d+)?|inf)[)\]]")
_UNDER = re.compile(rf"(?:<|lt|under|less than|unter|moins de|menos de) ?{_NUMBER}")
_OVER = "over|older|above|more|up|plus|mas|mais|mehr|alter|oltre|piu|ouder"
_OPEN = re.compile(
    rf"(?:>=|≥|ge) ?{_NUMBER}|{_NUMBER} ?(?:\+|-|(?:(?:and|or|&|et|ou|und|e|o|of|en) )?(?:{_OVER}))"
)
_YEAR = r"(?:1[7-9]|2[01])\d\d"
PERIOD = re.compile(rf"(?<!\d)({_YEAR})(?: ?(?:[-/_]|to) ?({_YEAR}|\d\d))?(?!\d)")


def plain(text: str) -> str:
    """Lower case, without accents, and with one kind of dash and of space."""
    letters = unicodedata.normalize("NFKD", re.sub("[‐-―−]", "-", text).casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def parse_age(label: str) -> tuple[float, float] | None:
    """A band's first age, and the last it names: NaN if it names none, infinite if it is open."""
    text = " ".join(_UNIT.sub(" ", plain(label)).split())
    if re.fullmatch(r"\d+([.,]\d+)?", text):
        band = (float(text.replace(",", ".")), math.nan)
    elif found := _RANGE.fullmatch(text) or _INTERVAL.fullmatch(text):
        band = (float(found[1]), float(found[2]))
    elif found := _UNDER.fullmatch(text):
        band = (0.0, float(found[1]) - 1)
    elif found := _OPEN.fullmatch(text):
        band = (float(found[1] or found[2]), math.inf)
    else:
        return None
    return None if band[0] > 2 * MAX_AGE_YEARS or band[1] < band[0] else band


def parse_period(label: str) -> tuple[int, int] | None:
    """The first and last year of "2019", "2018-2020" or "2018/20". A date gives its year."""
    text = plain(label)
    if found := re.fullmatch(rf"({_YEAR})(?:\.[05]0*|-01-01.*)", text):
        return int(found[1]), int(found[1])
    found = PERIOD.fullmatch(text)
    return _period(found) if found else None


def period_in(text: str) -> tuple[int, int] | None:
    """The one year or period that a title mentions."""
    periods = {_period(found) for found in PERIOD.finditer(plain(text))}
    return periods.pop() if len(periods) == 1 else None


def _period(found: re.Match[str]) -> tuple[int, int] | None:
    first = int(found[1])
    last = int(found[2] or first)
    if last < 100:
        last = first + (last - first) % 100
    return (first, last) if 0 <= last - first <= 30 else None

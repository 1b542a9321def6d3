"""Ages and calendar periods as life tables label them: "110+", "1-4", "<1", "2018-2020"."""

import math
import re
import unicodedata

from netsurv_core.base.limits import MAX_AGE_YEARS

_NUMBER = r"(\d+(?:\.\d+)?)"
_UNIT_WORDS = (
    "agegroup|aged?|years?|yrs?|y|x|old|from|von|de(?= [0-9])|jahr(?:en?)?|ans?|anos?|anni|anno|ar|"
    "jaar|vuotta|lat|let"
)
_UNIT = re.compile(rf"(?<![a-z])({_UNIT_WORDS})(?![a-z])\.?|_")
_RANGE = re.compile(rf"{_NUMBER} ?(?:-+|to|t|a|bis|tot) ?{_NUMBER}")
_UP_TO = re.compile(rf"{_NUMBER} ?(?:bis unter|to under|to less than|to <|- ?<) ?{_NUMBER}")
_INTERVAL = re.compile(rf"\[{_NUMBER}, ?(\d+(?:\.\d+)?|inf)[)\]]")
_UNDER = re.compile(rf"(?:<|lt|under|less than|unter|moins de|menos de) ?{_NUMBER}")
_OVER = "over|older|above|more|up|plus|mas|mais|mehr|alter|oltre|piu|ouder|derover|meer"
_AND = "and|or|&|et|ou|und|e|o|of|en|og"
_OPEN = re.compile(rf"(?:>=|≥|ge) ?{_NUMBER}|{_NUMBER} ?(?:\+|-|(?:(?:{_AND}) )?(?:{_OVER}))")
_YEAR = r"(?:1[7-9]|2[01])\d\d"
PERIOD = re.compile(rf"(?<!\d)({_YEAR})(?: ?(?:[-/_]|to) ?({_YEAR}|\d\d))?(?!\d)")


def plain(text: str) -> str:
    """Lower case, without accents, and with one kind of dash and of space."""
    letters = unicodedata.normalize("NFKD", re.sub("[‐-―−]", "-", text).casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def parted_at_capitals(name: str) -> str:
    """Such as "mx M" for "mxM", and "Life Table" for "LifeTable"."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)


def parse_age(label: str) -> tuple[float, float] | None:
    """A band's first age, and the last it names: NaN if it names none, infinite if it is open."""
    text = re.sub(r"(?<![a-z])age(?=lt\d)", "", plain(label).rpartition(":")[2])  # "Y1:1 year"
    text = " ".join(_UNIT.sub(" ", text).split())
    if re.fullmatch(r"\d+([.,]\d+)?(e\+?\d\d?)?", text):
        band = (float(text.replace(",", ".")), math.nan)
    elif found := _UP_TO.fullmatch(text):
        band = (float(found[1]), float(found[2]) - 1)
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
    if found := re.fullmatch(rf"0?1(?:[./-]0?1[./-]|[ -]?jan[a-z]*[ -]?)({_YEAR})", text):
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

"""A year and a month written as one number, which only a whole column can show."""

import re

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.cohorts.date_text import is_blank

_YEAR_DOT_MONTH = re.compile(r"((?:18|19|20|21)[0-9]{2})[.,]([0-9]{1,2})")
_MONTH_AND_YEAR = re.compile(r"(0?[1-9]|1[0-2])\.?((?:18|19|20)[0-9]{2})")


def as_month_and_year(texts: list[str]) -> list[str] | None:
    """Such as 091977 or 91977, where every value that is not blank is so written."""
    spelt = []
    for text in texts:
        found = _MONTH_AND_YEAR.fullmatch(text)
        if not found and not is_blank(text):
            return None
        spelt.append(f"{found[2]}-{found[1]}" if found else text)
    # Day numbers such as 41977 look the same, but never have a month past 7.
    return spelt if any(text[4:5] == "-" and int(text[5:]) > 7 for text in spelt) else None


def as_year_dot_month(name: str, texts: list[str]) -> list[str] | None:
    """2003.04 is April where no fraction passes .12. Decimal years would fill the whole range."""
    found = [_YEAR_DOT_MONTH.fullmatch(text) for text in texts]
    fractions = [match[2] for match in found if match]
    longer = sum("." in text or "," in text for text in texts) - len(fractions)
    if longer or len(fractions) < 3 or not any(len(one) == 2 and int(one) for one in fractions):
        return None
    if any(int(one) % 99 > 12 for one in fractions):
        return None
    is_padded = any(one.startswith("0") and int(one) for one in fractions)
    if (
        not is_padded
        and "1" in fractions
        and "10" not in fractions
        and set(fractions) & set("23456789")
    ):
        raise NetsurvError(
            f"'{name}' holds a year and a month, but a value such as "
            f"'{next(text for text in texts if text.endswith('.1'))}' could be January or October. "
            "Write it like 1977-01."
        )
    # As a number, 2003.10 loses its last zero.
    october = {"1": "10"} if is_padded or "10" not in fractions else {}
    return [
        f"{match[1]}-{october.get(match[2], match[2])}" if match else text
        for match, text in zip(found, texts, strict=True)
    ]


def as_year_and_month(texts: list[str]) -> list[str]:
    """Six digits as a year and a month, and five as no date."""
    short = {text for text in texts if len(text) in (5, 6) and text.isdigit()}
    spelt = {text: f"{text[:4]}-{text[4:]}" if len(text) == 6 else "" for text in short}
    return [spelt.get(text, text) for text in texts]

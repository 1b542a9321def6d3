"""Numbers and lists as the pages and reports write them."""

import math
from collections.abc import Iterable

NO_VALUE = "–"


def percent(proportion: float, decimals: int = 1) -> str:
    return f"{100 * proportion:.{decimals}f}%" if math.isfinite(proportion) else NO_VALUE


def signed(value: float, decimals: int = 1) -> str:
    """With its sign, and a true minus: +2.0, −0.4, 0.0."""
    if not math.isfinite(value):
        return NO_VALUE
    text = f"{abs(value):.{decimals}f}"
    return text if float(text) == 0 else ("+" if value > 0 else "−") + text


def percent_with_interval(estimate: float, lower: float, upper: float) -> str:
    if not (math.isfinite(lower) and math.isfinite(upper)):
        return percent(estimate)
    return f"{percent(estimate)} ({100 * lower:.1f} to {100 * upper:.1f})"


def points_with_interval(difference: float, lower: float, upper: float) -> str:
    """A difference of proportions, in points."""
    limits = f" ({signed(100 * lower)} to {signed(100 * upper)})" if math.isfinite(lower) else ""
    return signed(100 * difference) + limits


def p_value(p: float, named: bool = True) -> str:
    """Such as "p = 0.032" and "p < 0.001". Without the name, for a column: "0.032", "<0.001"."""
    if not math.isfinite(p):
        return NO_VALUE
    if p < 0.001:
        return "p < 0.001" if named else "<0.001"
    number = f"{p:.{3 if p < 0.1 else 2}f}"
    return f"p = {number}" if named else number


def year_span(first: int, last: int) -> str:
    return f"{first}-{last}" if last > first else str(first)


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """Such as "1 death" and "2,489 patients"."""
    written = f"{number:,.0f}" if float(number).is_integer() else f"{number:,g}"
    return f"{written} {noun if number == 1 else plural or noun + 's'}"


def first_few(items: Iterable[str], most: int) -> str:
    """Such as "a, b, c", or "a, b, …" past `most`."""
    listed = list(items)
    return ", ".join(listed if len(listed) <= most else [*listed[:most], "…"])


def joined(items: Iterable[str], most: int = 8) -> str:
    """Such as "a, b and c", or "a, b, …" past `most`."""
    listed = list(items)
    if not 2 <= len(listed) <= most:
        return first_few(listed, most)
    return f"{', '.join(listed[:-1])} and {listed[-1]}"

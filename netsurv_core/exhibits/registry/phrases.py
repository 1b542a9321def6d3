"""The words that the registry's sentences and tables share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from netsurv_core.base.units import day_at
from netsurv_core.base.wording import counted, percent_with_interval, signed
from netsurv_core.data.analysis import Analysis
from netsurv_core.estimators.curve import Curve
from netsurv_core.exhibits.sentences import reliability_mark

_MEASURES = {"pohar-perme": "net survival", "cause-specific": "cause-specific survival"}
_STANDARDS = {"internal": "the cohort's own ages", "own": "your own weights"}

Point = Mapping[str, Any]


def quoted(at: Point) -> str:
    return percent_with_interval(at["estimate"], at["lower"], at["upper"])


def cell(at: Point) -> str:
    """An estimate and its interval, with a dagger if it is unreliable."""
    return quoted(at) + reliability_mark(at["reliable"] or np.isnan(at["estimate"]))


def measure(method: str, years: float, analysis: Analysis) -> str:
    """Such as "5-year age-standardised net survival"."""
    name = _MEASURES.get(method, "relative survival")
    if analysis.conditional:
        name += f" of those alive at {counted(analysis.conditional, 'year')}"
    standardised = "age-standardised " if analysis.standardise else ""
    return f"{years:g}-year {standardised}{name}"


def span(first: int, last: int) -> str:
    return f"{first}-{last}" if last > first else str(first)


def why_missing(found: Curve, years: float) -> str:
    """Why a curve has no estimate at this time."""
    if found.why_empty:
        return found.why_empty
    if day_at(years) < found.start_day:
        return "There is no estimate before the time already survived."
    if not found.last_years:
        return "There is no estimate: nobody is at risk where the curve would start."
    later = found.at_risk[int(day_at(found.last_years)) + 1 : int(day_at(years)) + 1]
    why = "follow-up ends before then"
    if later.any():
        who = "in one age group " if later[0] else ""
        why = f"for a time before then, nobody {who}is at risk"
    return f"There is no estimate at {counted(years, 'year')}: {why}."


def describe_design(analysis: Analysis) -> list[str]:
    """The settings that make the numbers differ from plain estimates, a sentence each."""
    said = []
    if analysis.period:
        said.append(f"Period analysis: only follow-up in {span(*analysis.period)} is used.")
    if standard := analysis.standardise:
        name = _STANDARDS.get(standard.name) or f"ICSS {standard.name[-1]}"
        brenner = ", by Brenner's method" if standard.brenner else ""
        said.append(f"Age-standardised to {name}{brenner}.")
    if analysis.conditional:
        said.append(f"Conditional on surviving {counted(analysis.conditional, 'year')}.")
    if analysis.inflate:
        said.append(f"The life table's hazards are changed by {signed(analysis.inflate)}%.")
    if analysis.reallocate:
        said.append(f"Deaths are reallocated to cancer by {signed(analysis.reallocate)}%.")
    if analysis.cause != "official":
        said.append("Causes of death are the reviewed ones.")
    return said

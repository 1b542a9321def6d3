"""The words about estimates that sentences and tables share, so that every page says the same."""

import math

import pandas as pd

from netsurv_core.base.wording import counted, signed, year_span
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.gap import NO_INTERVAL
from netsurv_core.estimators.curve import MIN_DEATHS, MIN_EFFECTIVE_AT_RISK

DAGGER_NOTE = (
    f"† Unreliable: it rests on fewer than {MIN_DEATHS} deaths, or the effective number at risk "
    f"has fallen below {MIN_EFFECTIVE_AT_RISK} (for a mean of age groups, in any one of them)."
)


def reliability_mark(reliable: bool) -> str:
    """The mark that follows a number in a table."""
    return "" if reliable else " †"


def reliability_warning(reliable: bool) -> str:
    """The warning that follows a sentence."""
    return "" if reliable else " This rests on too few patients or deaths to be reliable."


def why_no_interval(gaps: pd.DataFrame) -> list[str]:
    """The note for a table in which a gap has no interval."""
    lacking = "gap" in gaps and (gaps["gap"].notna() & gaps["gap_lower"].isna()).any()
    return [NO_INTERVAL] if lacking else []


def at_years(years: float) -> str:
    return f"At {counted(years, 'year')}"


def when(years: float, analysis: Analysis) -> str:
    """Such as "At 5 years," or "At 5 years, for those alive at 1,"."""
    given = f" for those alive at {analysis.conditional:g}," if analysis.conditional else ""
    return f"{at_years(years)},{given}"


def net_survival(analysis: Analysis) -> str:
    """Such as "age-standardised net survival in 2008-2012"."""
    standardised = "age-standardised " if analysis.standardise else ""
    period = f" in {year_span(*analysis.period)}" if analysis.period else ""
    return f"{standardised}net survival{period}"


def chance_verdict(lower: float, upper: float) -> str:
    """The clause that follows a difference: its interval and what that means. Empty without one."""
    if not math.isfinite(lower):
        return ""
    chance = "which could be chance" if lower <= 0 <= upper else "more than chance would explain"
    return f" ({signed(100 * lower)} to {signed(100 * upper)}), {chance}"

"""An actuarial table in print, and what it says about statistical cure."""

from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.actuarial import actuarial_table
from netsurv_core.base.wording import NO_VALUE, counted, percent, percent_with_interval
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.estimators.curve import interval
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.registry import phrases
from netsurv_core.exhibits.registry.figures import interval_figure
from netsurv_core.exhibits.sentences import reliability_mark

_DASH = "\N{NON-BREAKING HYPHEN}"
# To speak of cure, the data must rule out a relative survival below this for each year.
_NEAR_CURE = 0.98
_COUNTS = {
    "at_risk": "At risk",
    "late_entries": "Late entries",
    "deaths": "Deaths",
    "withdrawals": "Withdrawn",
}
_SURVIVALS = {
    "observed": "observed",
    "expected": "expected",
    "relative": "relative",
    "cause_specific": "cause-specific",
}


def actuarial_exhibit(group: Group, analysis: Analysis, months: int) -> Exhibit:
    table = actuarial_table(group, analysis, months / 12, analysis.horizon)
    unstandardised = "An actuarial table counts patients, so it is not age-standardised."
    return Exhibit(
        "actuarial",
        phrases.titled("Actuarial table", group),
        phrases.assumed_for(group, analysis.but(standardise=None), uses_cause=True),
        sentence(table),
        draw=partial(interval_figure, table),
        printed=printed_table(table),
        numbers={"Actuarial table": table},
        caption="Each point is one interval, and the opening sentence multiplies those that it "
        "spans. An open point is unreliable. Greenwood's standard errors are in brackets, in "
        "points. Expected survival is Ederer II's; the unrounded numbers have Ederer I's too.",
        remarks=[unstandardised if analysis.standardise else "", *group.population.notes],
        method=f"The actuarial table has intervals of {counted(months, 'month')}.",
    )


def printed_table(table: pd.DataFrame) -> pd.DataFrame:
    """Percentages, with Greenwood's standard errors after the cumulative ones."""
    spans = zip(table["start"], table["end"], table["reliable"], table["observed"], strict=True)
    printed = {
        "Years": [
            f"{_years(start)}{_DASH}{_years(end)}"
            + reliability_mark(reliable or np.isnan(observed))
            for start, end, reliable, observed in spans
        ]
    }
    for column, heading in _COUNTS.items():
        if column != "late_entries" or table[column].any():
            printed[heading] = [f"{count:,}" for count in table[column]]
    shown = {column: word for column, word in _SURVIVALS.items() if column in table}
    for column, word in shown.items():
        printed[f"Interval {word}"] = [percent(value) for value in table[f"interval_{column}"]]
    for column, word in shown.items():
        errors = table.get(f"{column}_se", np.full(len(table), np.nan))
        printed[f"Cumulative {word}"] = list(map(_with_error, table[column], errors))
    return pd.DataFrame(printed)


def sentence(table: pd.DataFrame) -> str:
    """Cure is suggested only by a run of intervals that are near 100% singly and together."""
    rows = table[table["reliable"] & np.isfinite(table["interval_relative_se"])]
    if rows.empty:
        return "These intervals have too few patients or deaths for a reliable estimate."
    for first in range(len(rows) - 1):
        tail = rows.iloc[first:]
        _, lower, upper = _together(tail)
        if upper >= 1 and (tail["interval_relative_upper"] >= 1).all():
            if lower >= _NEAR_CURE ** (tail["end"].iloc[-1] - tail["start"].iloc[0]):
                return f"{_describe(tail)}, which is compatible with statistical cure."
            return f"{_describe(tail)}: too uncertain to say whether they are statistically cured."
    return f"{_describe(rows.iloc[-2:])}. The table does not show statistical cure."


def _describe(rows: pd.DataFrame) -> str:
    return (
        f"From {_years(rows['start'].iloc[0])} to {_years(rows['end'].iloc[-1])} years, the "
        f"patients' survival is {percent_with_interval(*_together(rows))} of the population's"
    )


def _together(rows: pd.DataFrame) -> tuple[float, float, float]:
    estimates = rows["interval_relative"].to_numpy()
    product = np.prod(estimates)
    se = product * np.sqrt(((rows["interval_relative_se"] / estimates) ** 2).sum())
    lower, upper = interval(product, se, "log")
    return float(product), float(lower), float(upper)


def _with_error(estimate: float, se: float) -> str:
    if not np.isfinite(estimate):
        return NO_VALUE
    return percent(estimate) + (f" ({100 * se:.1f})" if np.isfinite(se) else "")


def _years(years: float) -> str:
    return f"{round(years, 2):g}"

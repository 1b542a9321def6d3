"""Survival by year of diagnosis, in moving windows."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.approaches import SurvivalMeasure
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.analyses.registry.trends import trends
from netsurv_core.base.units import Z_95
from netsurv_core.base.wording import counted, percent, points_with_interval, signed, year_span
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import merge_notes
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import METHODS, curve
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.registry import phrases
from netsurv_core.exhibits.registry.estimators import usable_method
from netsurv_core.exhibits.registry.figures import series_left_out, trend_figure


def trend_measure(group: Group, analysis: Analysis, choices: RegistryChoices) -> SurvivalMeasure:
    method = usable_method(group, analysis, choices.method)
    return SurvivalMeasure(
        method, choices.years, choices.trend_window, phrases.without_window(analysis)
    )


def trends_exhibit(groups: Sequence[Group], measure: SurvivalMeasure) -> Exhibit:
    trend, method = trends(groups, measure), measure.method
    draw = partial(trend_figure, trend, method, f"{measure.years}-year survival")
    notes = {one.label: list(curve(one, method, measure.analysis).notes) for one in groups}
    return Exhibit(
        "trend",
        "Survival by year of diagnosis",
        phrases.assumed_by(method, groups[0], measure.analysis),
        _sentence(trend, measure),
        draw=draw if trend["estimate"].notna().any() else None,
        printed=_printed_table(trend),
        numbers={"Trends": trend},
        caption=f"Bars and brackets are 95% intervals. {_footnote(trend, measure)}".strip(),
        remarks=[series_left_out(len(groups)), *merge_notes(notes)],
        method=f"Trends are {METHODS[method].label} estimates at {counted(measure.years, 'year')}, "
        f"in windows of {counted(measure.window, 'year')} of diagnosis.",
    )


def _sentence(trend: pd.DataFrame, measure: SurvivalMeasure) -> str:
    usable = trend[trend["reliable"]].groupby("group", sort=False)
    ends = {label: (rows.iloc[0], rows.iloc[-1]) for label, rows in usable if len(rows) > 1}
    if not ends:
        reasons = [note for note in trend["note"] if note][:1] or ["Try a wider window."]
        return f"Fewer than two windows have a reliable {phrases.named(measure)}. {reasons[0]}"
    if trend["group"].nunique() == 1:
        return _change(*next(iter(ends.values())), measure)
    change = {
        label: 100 * (new["estimate"] - old["estimate"]) for label, (old, new) in ends.items()
    }
    low, high = min(change, key=change.__getitem__), max(change, key=change.__getitem__)
    other = f" and by {signed(change[high])} ({high})" if low != high else ""
    sentence = (
        f"From the first reliable window to the last, {phrases.named(measure)} changed by "
        f"{signed(change[low])} points ({low}){other}."
    )
    if trend["group"].nunique() > 2:
        sentence += " The other groups lie between these, or lack estimates."
    return sentence


def _printed_table(trend: pd.DataFrame) -> pd.DataFrame:
    several = trend["group"].nunique() > 1
    return pd.DataFrame(
        {
            **({"Group": row["group"]} if several else {}),
            "Diagnosed": _window(row) + ("" if row["fully_followed"] else " *"),
            "Patients": f"{row['patients']:,}",
            "Estimate": row["note"] or phrases.cell(row),
        }
        for row in trend.to_dict("records")
    )


def _footnote(trend: pd.DataFrame, measure: SurvivalMeasure) -> str:
    short = f"* Not everyone could be followed for {counted(measure.years, 'year')}."
    return "" if trend["fully_followed"].all() else short


def _change(old: pd.Series, new: pd.Series, measure: SurvivalMeasure) -> str:
    opening = (
        f"The {phrases.named(measure)} went from {percent(old['estimate'])} for patients diagnosed "
        f"in {_window(old)} to {percent(new['estimate'])} in {_window(new)}"
    )
    if new["first_year"] <= old["last_year"]:  # the windows share patients
        return f"{opening}."
    change, margin = new["estimate"] - old["estimate"], Z_95 * np.hypot(old["se"], new["se"])
    points = points_with_interval(change, change - margin, change + margin)
    return f"{opening}: {points.replace(' (', ' points (')}."


def _window(row: phrases.Point) -> str:
    return year_span(row["first_year"], row["last_year"])

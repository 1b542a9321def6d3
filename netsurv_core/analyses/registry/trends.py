"""Survival by year of diagnosis, in moving windows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.approaches import Approach, estimate_by
from netsurv_core.analyses.registry.back_test import Question
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import Z_95, day_at, new_year
from netsurv_core.base.wording import counted, percent, points_with_interval, signed
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.registry import phrases


def trends(groups: Sequence[Group], question: Question) -> pd.DataFrame:
    """One row a group and window. A calendar window of follow-up does not apply.

    `fully_followed` is false where the closing date cuts some patients' follow-up short.
    """
    diagnosed = groups[0].whole.diagnosis_year
    first, last, width = int(diagnosed.min()), int(diagnosed.max()), question.window
    if last - first + 1 < width:
        raise NoEstimate(
            f"The patients were diagnosed in {phrases.span(first, last)}, which is too short for "
            f"a window of {width} years. Choose a narrower one."
        )
    asked = (question.method, question.years, question.analysis)
    latest = groups[0].closing_date - day_at(question.years) + 2
    return pd.DataFrame(
        {
            "group": group.label,
            "first_year": start,
            "last_year": start + width - 1,
            **estimate_by(group, Approach((start, start + width - 1)), *asked),
            "fully_followed": bool(new_year(start + width) <= latest),
        }
        for group in groups
        for start in range(first, last - width + 2)
    )


def sentence(trend: pd.DataFrame, question: Question) -> str:
    usable = trend[trend["reliable"]].groupby("group", sort=False)
    ends = {label: (rows.iloc[0], rows.iloc[-1]) for label, rows in usable if len(rows) > 1}
    if not ends:
        reasons = [note for note in trend["note"] if note][:1] or ["Try a wider window."]
        return f"Fewer than two windows have a reliable {question.measure}. {reasons[0]}"
    if trend["group"].nunique() == 1:
        return _change(*next(iter(ends.values())), question)
    change = {
        label: 100 * (new["estimate"] - old["estimate"]) for label, (old, new) in ends.items()
    }
    low, high = min(change, key=change.__getitem__), max(change, key=change.__getitem__)
    other = f" and by {signed(change[high])} ({high})" if low != high else ""
    sentence = (
        f"From the first reliable window to the last, {question.measure} changed by "
        f"{signed(change[low])} points ({low}){other}."
    )
    if trend["group"].nunique() > 2:
        sentence += " The other groups lie between these, or lack estimates."
    return sentence


def printed_table(trend: pd.DataFrame) -> pd.DataFrame:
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


def footnote(trend: pd.DataFrame, question: Question) -> str:
    short = f"* Not everyone could be followed for {counted(question.years, 'year')}."
    return "" if trend["fully_followed"].all() else short


def _change(old: pd.Series, new: pd.Series, question: Question) -> str:
    opening = (
        f"The {question.measure} went from {percent(old['estimate'])} for patients diagnosed in "
        f"{_window(old)} to {percent(new['estimate'])} in {_window(new)}"
    )
    if new["first_year"] <= old["last_year"]:  # the windows share patients
        return f"{opening}."
    change, margin = new["estimate"] - old["estimate"], Z_95 * np.hypot(old["se"], new["se"])
    points = points_with_interval(change, change - margin, change + margin)
    return f"{opening}: {points.replace(' (', ' points (')}."


def _window(row: phrases.Point) -> str:
    return phrases.span(row["first_year"], row["last_year"])

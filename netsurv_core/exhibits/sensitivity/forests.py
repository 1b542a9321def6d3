"""Forest plots of the published corrections and of the gap by subgroup."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.sensitivity.corrections import Corrections, Estimate
from netsurv_core.base.wording import counted, p_value, percent, points_with_interval
from netsurv_core.exhibits import style
from netsurv_core.exhibits.forest import Series, forest
from netsurv_core.exhibits.sentences import reliability_mark

_LOOKS = {"cause-specific": style.CAUSE_SPECIFIC, "relative": style.RELATIVE}


def corrections_figure(found: Corrections) -> go.Figure:
    """The line is overall survival, under which no net survival can plausibly lie."""
    rows = found.estimates
    solid = [one.reliable and not one.implausible for one in rows]
    series = []
    for setting in dict.fromkeys(one.setting for one in rows):
        values = np.array(
            [one.survival if one.setting == setting else [np.nan] * 3 for one in rows]
        )
        series.append(Series(_LOOKS[setting], values[:, 0], values[:, 1], values[:, 2], solid))
    return forest(
        [one.correction or "Uncorrected" for one in rows],
        series,
        f"Net survival at {counted(found.years, 'year')}",
        sections=[_LOOKS[one.setting].label for one in rows],
        remarks=[_correction_remark(one) for one in rows],
        reference=found.overall,
        number_format=".1%",
        side_by_side=False,
    )


def _correction_remark(one: Estimate) -> str:
    remark = percent(one.survival[0])
    if np.isfinite(one.gap[0]):
        remark += f", gap {points_with_interval(*one.gap)}"
    remark += reliability_mark(one.reliable)
    return f"{remark}: implausible" if one.implausible else remark


def subgroup_figure(table: pd.DataFrame, titles: Mapping[str, str]) -> go.Figure:
    """`titles` has a heading for each column that the patients are split by."""
    rows = table.to_dict("records")
    gap, lower, upper = (100 * table[key].to_numpy() for key in ("gap", "gap_lower", "gap_upper"))
    return forest(
        [
            f"{row['level'] if row['variable'] else 'Everyone'}  (n = {row['patients']:,})"
            for row in rows
        ],
        [Series(style.GAP, gap, lower, upper, table["reliable"].to_numpy())],
        f"Gap at {counted(rows[0]['years'], 'year')}, points",
        sections=[
            titles.get(row["variable"], "") + _p_value(row["heterogeneity_p"]) for row in rows
        ],
        remarks=[
            points_with_interval(row["gap"], row["gap_lower"], row["gap_upper"])
            + reliability_mark(row["reliable"])
            if np.isfinite(row["gap"])
            else "no estimate"
            for row in rows
        ],
        reference=0,
        number_format="+.1f",
    )


def _p_value(p: float) -> str:
    return "" if np.isnan(p) else f", {p_value(p)}"

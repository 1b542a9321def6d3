"""A comparison in words: its sentence, its printed table and its warnings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsurv_core.analyses.comparison.curves import (
    CAUSE_SPECIFIC,
    HEADINGS,
    RELATIVE,
    Comparison,
    ComparisonPoints,
    table_years,
)
from netsurv_core.base.wording import (
    counted,
    percent,
    percent_with_interval,
    points_with_interval,
    signed,
)
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import why_no_estimate
from netsurv_core.engine.gap import has_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.estimators.curve import MIN_EFFECTIVE_AT_RISK
from netsurv_core.exhibits.sentences import (
    chance_verdict,
    net_survival,
    reliability_mark,
    reliability_warning,
    when,
)


def summary_table(readings: Sequence[ComparisonPoints]) -> pd.DataFrame:
    """Finished text at the usual horizons; a dagger marks an unreliable estimate."""
    rows = []
    for reading in readings:
        for years in table_years(reading.comparison.analysis):
            at = reading.row(years)
            row = (
                {"Group": reading.comparison.group.label} if reading.comparison.group.levels else {}
            )
            row |= {
                "Years": f"{years:g}",
                "At risk": f"{reading.points[RELATIVE]['at_risk'][at]:,}",
            }
            for name, points in reading.points.items():
                text = percent_with_interval(
                    *(points[key][at] for key in ("estimate", "lower", "upper"))
                )
                missing = np.isnan(points["estimate"][at])
                row[HEADINGS[name]] = text + reliability_mark(points["reliable"][at] or missing)
            if reading.gaps:
                limits = (reading.gaps[key][at] for key in ("gap", "gap_lower", "gap_upper"))
                row["Gap, points"] = points_with_interval(*limits)
            rows.append(row)
    return pd.DataFrame(rows)


def sentence(readings: Sequence[ComparisonPoints]) -> str:
    """What the figure says, in plain words."""
    analysis = readings[0].comparison.analysis
    if len(readings) > 1 and analysis.horizon > analysis.conditional:
        return _sentence_for_groups(readings)
    reading = readings[0]
    years = reading.comparison.quoted_years
    if years is None:
        return why_no_estimate(list(reading.comparison.settings.values()), analysis)
    at = reading.row(years)
    opening = f"{when(years, analysis)} {net_survival(analysis)}"
    relative, doubt = reading.points[RELATIVE], reliability_warning(_reliable(reading, at))
    if reading.gaps is None:
        value = percent_with_interval(
            *(relative[key][at] for key in ("estimate", "lower", "upper"))
        )
        return f"{opening} is {value} by the life table.{doubt}"
    gap, lower, upper = (reading.gaps[key][at] for key in ("gap", "gap_lower", "gap_upper"))
    verdict = chance_verdict(lower, upper)
    if not has_interval(reading.comparison.group, reading.comparison.analysis, years)[0]:
        verdict = ", with too few other-cause deaths or survivors to say whether it is chance"
    return (
        f"{opening} is {percent(reading.points[CAUSE_SPECIFIC]['estimate'][at])} by cause of death "
        f"and {percent(relative['estimate'][at])} by the life table: a gap of {signed(100 * gap)} "
        f"points{verdict}.{doubt}"
    )


def _sentence_for_groups(readings: Sequence[ComparisonPoints]) -> str:
    analysis = readings[0].comparison.analysis
    values = {}
    for reading in readings:
        at = reading.row(analysis.horizon)
        if _reliable(reading, at):
            shown = reading.gaps["gap"] if reading.gaps else reading.points[RELATIVE]["estimate"]
            values[reading.comparison.group.label] = float(shown[at])
    opening = when(analysis.horizon, analysis)
    if len(values) < 2:
        return f"{opening} fewer than two groups have a reliable estimate. Try a shorter horizon."
    ends = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
    if readings[0].gaps:
        subject, texts = "the gap", [f"{signed(100 * values[end])} points" for end in ends]
    else:
        subject, texts = net_survival(analysis), [percent(values[end]) for end in ends]
    rest = ""
    if left_out := len(readings) - len(values):
        rest = f", leaving aside {counted(left_out, 'group')} with no reliable estimate"
    return f"{opening} {subject} runs from {texts[0]} ({ends[0]}) to {texts[1]} ({ends[1]}){rest}."


def _reliable(reading: ComparisonPoints, at: int) -> bool:
    return all(reading.points[name]["reliable"][at] for name in reading.comparison.baselines)


def why_unreliable(comparison: Comparison) -> str | None:
    """For the first curve that stops being credible within the horizon."""
    start = comparison.unreliable_from
    if start is None or start > comparison.analysis.horizon:
        return None
    name, found = next(
        item for item in comparison.settings.items() if item[1].unreliable_from == start
    )
    at_risk = int(found.point(start)["at_risk"])
    opening = f"The {HEADINGS[name].lower()} curve is unreliable from {start:.1f} years."
    if at_risk < 2 * MIN_EFFECTIVE_AT_RISK:
        return f"{opening} Only {counted(at_risk, 'patient is', 'patients are')} still followed."
    # Overall survival has no weights but the age standard's.
    standard_alone = curve(comparison.group, "overall", comparison.analysis).point(start)
    if standard_alone["effective_at_risk"] < 2 * MIN_EFFECTIVE_AT_RISK - 1e-3:
        return (
            f"{opening} {at_risk:,} patients are still followed, but the age standard gives much "
            "of the weight to an age group with very few of them: the effective number at risk is "
            f"below {MIN_EFFECTIVE_AT_RISK}."
        )
    return (
        f"{opening} {at_risk:,} patients are still followed, but a few very old survivors, each "
        "standing in for the many like them who died of other causes, carry nearly all the weight: "
        f"the effective number at risk is below {MIN_EFFECTIVE_AT_RISK}."
    )


def deaths_moved(groups: Sequence[Group], analysis: Analysis) -> str:
    """What the reallocation slider has done, in deaths."""
    cancer, other = np.sum([group.deaths(analysis).totals for group in groups], axis=0)
    if analysis.reallocate == 0:
        return f"{cancer:,.0f} cancer and {other:,.0f} other-cause deaths."
    source, kind, target = (
        (other, "other-cause", "cancer")
        if analysis.reallocate > 0
        else (cancer, "cancer", "other causes")
    )
    moved = source * abs(analysis.reallocate) / 100
    return f"{moved:,.0f} of {source:,.0f} {kind} deaths moved to {target}."


def describe_selection(analysis: Analysis, kept: int, total: int) -> str:
    """Which patients the filters keep; empty if there is no filter."""
    conditions = []
    for rule in analysis.filters:
        parts = [] if rule.values is None else [f"is {' or '.join(rule.values)}"]
        parts += [f"from {rule.low:g}"] if rule.low is not None else []
        parts += [f"up to {rule.high:g}"] if rule.high is not None else []
        conditions += [" ".join([rule.column, *parts])] if parts else []
    if not conditions:
        return ""
    return f"Filtered to {kept:,} of {total:,} patients: {'; '.join(conditions)}."

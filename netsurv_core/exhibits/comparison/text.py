"""A comparison in words: its sentence, its printed table and its warnings."""

from collections.abc import Sequence
from typing import Any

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
from netsurv_core.engine.grouping import group_label, variable_label
from netsurv_core.engine.marks import why_marked
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.sentences import (
    chance_verdict,
    net_survival,
    reliability_mark,
    reliability_warning,
    when,
)

_LIMITS = ("estimate", "lower", "upper")
_GAP_LIMITS = ("gap", "gap_lower", "gap_upper")
_NO_VERDICT = ", with too few other-cause deaths or survivors to say whether it is chance"


def group_title(group: Group) -> str:
    return group_label({variable_label(name): level for name, level in group.levels.items()})


def summary_table(readings: Sequence[ComparisonPoints]) -> pd.DataFrame:
    """Finished text at the usual horizons; a dagger marks an unreliable estimate."""
    rows = []
    for reading in readings:
        group, reliable = reading.comparison.group, reading.reliable
        for years in table_years(reading.comparison.analysis):
            at = reading.row(years)
            row = {"Group": group_title(group)} if group.levels else {}
            row["Years"] = f"{years:g}"
            row["At risk"] = f"{reading.points[RELATIVE]['at_risk'][at]:,}"
            for name, points in reading.points.items():
                text = percent_with_interval(*(points[key][at] for key in _LIMITS))
                missing = np.isnan(points["estimate"][at])
                row[HEADINGS[name]] = text + reliability_mark(points["reliable"][at] or missing)
            if reading.gaps:
                text = points_with_interval(*(reading.gaps[key][at] for key in _GAP_LIMITS))
                missing = np.isnan(reading.gaps["gap"][at])
                row["Gap, points"] = text + reliability_mark(reliable[at] or missing)
            rows.append(row)
    if not rows:
        return pd.DataFrame()
    # From an array, since pandas takes ten times as long over dictionaries.
    cells = np.array([list(row.values()) for row in rows], dtype=object)
    return pd.DataFrame(cells, columns=pd.Index(list(rows[0]), object), dtype=object)


def sentence(readings: Sequence[ComparisonPoints]) -> str:
    """What the figure says, in plain words."""
    comparison = readings[0].comparison
    years = _quoted(readings)
    if years is None:
        return why_no_estimate(list(comparison.settings.values()), comparison.analysis)
    words = _templates(comparison, years)
    if len(readings) > 1:
        return _sentence_for_groups(readings, years, words)
    reading = readings[0]
    at = reading.row(years)
    relative, doubt = reading.points[RELATIVE], reliability_warning(reading.reliable[at])
    if reading.gaps is None:
        value = percent_with_interval(*(relative[key][at] for key in _LIMITS))
        return words["relativeAlone"].format(relative=value) + doubt
    gap, lower, upper = (reading.gaps[key][at] for key in _GAP_LIMITS)
    verdict = chance_verdict(lower, upper)
    if not verdict and not has_interval(comparison.group, comparison.analysis, years)[0]:
        verdict = _NO_VERDICT
    finding = words["bothSettings"].format(
        cause=percent(reading.points[CAUSE_SPECIFIC]["estimate"][at]),
        relative=percent(relative["estimate"][at]),
        gap=signed(100 * gap),
        verdict=verdict,
    )
    return finding + doubt


def _sentence_for_groups(
    readings: Sequence[ComparisonPoints], years: float, words: dict[str, str]
) -> str:
    found = []
    for reading in readings:
        at = reading.row(years)
        if reading.reliable[at]:
            value = (reading.gaps["gap"] if reading.gaps else reading.points[RELATIVE]["estimate"])[
                at
            ]
            written = f"{signed(100 * value)} points" if reading.gaps else percent(value)
            found.append((value, f"{written} ({group_title(reading.comparison.group)})"))
    if len(found) < 2:
        return words["fewGroups"]
    found.sort(key=lambda pair: pair[0])
    rest = _left_aside(len(readings) - len(found))
    return words["range"].format(least=found[0][1], most=found[-1][1], rest=rest)


def live_wording(readings: Sequence[ComparisonPoints], of_more: bool = False) -> dict[str, Any]:
    """The same sentences with their numbers left open, for live/words.js to fill in.

    `of_more` says that these are only the first of the groups.
    """
    comparison, years = readings[0].comparison, _quoted(readings)
    # The shared wording is asked about telltale values, which are then replaced by their names.
    suppositions = {
        f"{inflate},{reallocate}": Assumptions(
            analysis=Analysis(inflate=11 * inflate, reallocate=22 * reallocate)
        )
        .supposition.replace("11", "{inflate}")
        .replace("22", "{reallocate}")
        for inflate in (-1, 0, 1)
        for reallocate in (-1, 0, 1)
    }

    def verdict(lower: float) -> str:
        said = chance_verdict(lower, 0.22)
        return said.replace(signed(100 * lower), "{lower}").replace("+22.0", "{upper}")

    words = {"quoted": years, "suppositions": suppositions}
    if years is None:
        return words | {"noEstimate": sentence(readings)}
    return {
        **words,
        **_templates(comparison, years, " among the groups drawn," if of_more else ""),
        "noEstimate": f"{when(years, comparison.analysis)} there is no estimate.",
        "noVerdict": _NO_VERDICT,
        "couldBeChance": verdict(-0.11),
        "beyondChance": verdict(0.11),
        "doubt": reliability_warning(False),
        "leftAside": [_left_aside(count) for count in range(len(readings))],
    }


def _quoted(readings: Sequence[ComparisonPoints]) -> float | None:
    analysis = readings[0].comparison.analysis
    if len(readings) > 1 and analysis.horizon > analysis.conditional:
        return analysis.horizon
    return readings[0].comparison.quoted_years


def _templates(comparison: Comparison, years: float, among: str = "") -> dict[str, str]:
    opening, survival = when(years, comparison.analysis) + among, net_survival(comparison.analysis)
    subject = survival
    if comparison.has_gap:
        subject = "the gap" if survival == "net survival" else f"the gap in {survival}"
    return {
        "relativeAlone": f"{opening} {survival} is {{relative}} by the life table.",
        "bothSettings": f"{opening} {survival} is {{cause}} by cause of death and {{relative}} by "
        "the life table: a gap of {gap} points{verdict}.",
        "range": f"{opening} {subject} runs from {{least}} to {{most}}{{rest}}.",
        "fewGroups": f"{opening} fewer than two groups have a reliable estimate of {subject}.",
    }


def _left_aside(groups: int) -> str:
    return f", leaving aside {counted(groups, 'group')} with no reliable estimate" if groups else ""


def why_unreliable(comparison: Comparison, years: Sequence[float]) -> list[str]:
    """The reasons for every mark at these times, with those of the curve that fails first ahead."""
    group, analysis = comparison.group, comparison.analysis
    names = sorted(
        comparison.curves, key=lambda name: comparison.curves[name].unreliable_from or np.inf
    )
    return [
        reason
        for name in names
        for reason in why_marked(group, name, analysis, years, _subject(name))
    ]


def _subject(method: str) -> str:
    return HEADINGS[method] if method == "cause-specific-km" else f"{HEADINGS[method]} survival"

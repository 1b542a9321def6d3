"""The words that the registry's sentences and tables share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from netsurv_core.analyses.registry.approaches import SurvivalMeasure
from netsurv_core.base.wording import counted, percent_with_interval
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import METHODS
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.sentences import reliability_mark

SUPPRESSED = "‡"
_MEASURES = {"pohar-perme": "net survival", "cause-specific": "cause-specific survival"}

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


def readable(column: str) -> str:
    """A column's name for use in a sentence."""
    return column.replace("_", " ")


def titled(title: str, group: Group) -> str:
    return f"{title}, for {group.label}" if group.levels else title


def named(wanted: SurvivalMeasure) -> str:
    return measure(wanted.method, wanted.years, wanted.analysis)


def without_window(analysis: Analysis) -> Analysis:
    """For results that choose their own calendar years."""
    return analysis.but(period=None, hybrid=False)


def group_shown(group: Group) -> dict[str, str]:
    return {"group_shown": group.label} if group.levels else {}


def assumed_for(group: Group, analysis: Analysis, uses_cause: bool) -> Assumptions:
    """For a result that shows one group of a split."""
    shown = group_shown(group)
    return Assumptions.of(group, analysis, uses_life_table=True, uses_cause=uses_cause, **shown)


def assumed_by(method: str, group: Group, analysis: Analysis) -> Assumptions:
    """For a result by one estimator, which trusts either the life table or the cause of death."""
    by_cause = method == "cause-specific"
    return Assumptions.of(
        group,
        analysis,
        uses_life_table=not by_cause,
        uses_cause=by_cause,
        estimator=METHODS[method].label,
    )

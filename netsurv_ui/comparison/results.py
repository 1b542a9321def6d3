"""The Compare page's exhibit. A slider's release runs only this again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netsurv_core.analyses.comparison.curves import (
    Comparison,
    ComparisonPoints,
    compare,
    helpful_age_limit,
    read_off,
)
from netsurv_core.analyses.comparison.nodes import slider_ranges
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE
from netsurv_core.exhibits.comparison.exhibit import exhibit_of
from netsurv_core.exhibits.comparison.figure import MAX_PANELS
from netsurv_core.exhibits.comparison.live import view
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_ui import display, exhibit_view, links, live, navigation, selection
from netsurv_ui.state import Workspace
from netsurv_ui.turns import in_turn

_QUICK_INTERVAL = 10_000  # patients. With more, the curves come first and the gap's band follows.
_INFLATION_STEP = 25.0
_AGE_LIMIT = "age-limit"


@dataclass(frozen=True, eq=False)
class _Result:
    inputs: tuple[Any, ...]
    points: list[ComparisonPoints]
    exhibit: Exhibit
    view: view.Json
    age_limit: int | None


def draw(work: Workspace, extra_methods: Sequence[str], below: DeltaGenerator) -> None:
    """The sentence and the figure here, and all that follows them in `below`."""
    if not (exhibit := _figure(work, extra_methods)):
        return
    with below:
        exhibit_view.rooms_beneath(exhibit, partial(_sheet, work, extra_methods))
        if exhibit.assumptions.warnings:
            navigation.link("life_tables", "Check the life table")


@st.fragment
def _figure(work: Workspace, extra_methods: Sequence[str]) -> Exhibit | None:
    """A release runs only this, and each further element here adds to its cost."""
    part, is_small = live.Part("figure", "compare"), len(work.cohort) <= _QUICK_INTERVAL
    is_release = part.requested is None
    with display.errors_shown(), in_turn(short=is_small and is_release and not work.analysis.by):
        # A browser asks for more as soon as it has drawn curves that lack their interval.
        result = _result(work, extra_methods, with_interval=is_small or not is_release)
        if _AGE_LIMIT in (part.requested or ()) and result.age_limit:
            selection.set_filter(work, AGE, high=result.age_limit)
            st.rerun()
        extras = _extras(work, result)
        ready = part.ready_extras(extras)
        if "plot" in (part.requested or ()) and result.exhibit.figure:
            ready["plot"] = result.exhibit.figure.to_json(validate=False)
        part.mount(result.view, extras, ready, partial(_move, work))
        links.update(work)
        return result.exhibit
    return None


def _sheet(work: Workspace, extra_methods: Sequence[str], name: str) -> pd.DataFrame:
    return _result(work, extra_methods, with_interval=True).exhibit.sheet(name)


def _move(work: Workspace, position: dict[str, Any]) -> None:
    work.change(**{name: position[name] for name in ("cause", "reallocate", "inflate")})


def _result(work: Workspace, extra_methods: Sequence[str], with_interval: bool) -> _Result:
    """The last one is kept, since the browser's requests run this again with nothing changed."""
    inputs = (work.groups(), work.analysis, tuple(extra_methods))
    with work.lock:
        last = work.results.get(_Result)
    if last and last.inputs == inputs and (last.view["complete"] or not with_interval):
        return last
    points = [
        read_off(compare(group, work.analysis, extra_methods), with_interval)
        for group in work.groups()
    ]
    exhibit = exhibit_of(points)
    shown = view.exact_view(points, exhibit, "glossary")
    thin = _first_thin(points)
    # Like the gap's interval, the search for an age limit must not hold up the curves.
    limit = _helpful_limit(work, thin) if thin and with_interval else None
    shown["complete"] &= with_interval or not thin
    offers = {_AGE_LIMIT: f"Keep patients aged up to {limit} at diagnosis"} if limit else {}
    shown["beneath"] = exhibit_view.html_beneath(exhibit, offers)
    shown["plotly"] = live.plotly_address()
    result = _Result(inputs, points, exhibit, shown, limit)
    with work.lock:
        work.results[_Result] = result
    return result


def _extras(work: Workspace, result: _Result) -> dict[str, live.Extra]:
    """They serve every position of the controls, and go with the patients that they describe."""
    first, everyone = result.points[0].comparison, work.everyone()
    unmoved = first.analysis.baseline()
    codings = tuple(view.codings_of(first))
    if len(codings) > 1:
        unmoved = unmoved.but(cause="official")
    ranges = tuple(slider_ranges(first.analysis).values())
    drawn = (unmoved, tuple(first.curves), ranges, first.quoted_years)
    return {
        "nodes": live.Extra(first.group, drawn, partial(view.nodes_view, result.points)),
        "tipping": live.Extra(everyone, unmoved, partial(view.tipping_view, everyone, unmoved)),
    }


def _first_thin(points: Sequence[ComparisonPoints]) -> Comparison | None:
    """The first panel with a curve that becomes unreliable before the horizon."""
    for one in (reading.comparison for reading in points[:MAX_PANELS]):
        if one.unreliable_from is not None and one.unreliable_from <= one.analysis.horizon:
            return one
    return None


def _helpful_limit(work: Workspace, thin: Comparison) -> int | None:
    # The search is slow. A limit that is enough for more inflation is enough for less.
    inflate = math.ceil(thin.analysis.inflate / _INFLATION_STEP) * _INFLATION_STEP
    return work.cached(_age_limit, thin.group, thin.analysis.but(reallocate=0.0, inflate=inflate))


def _age_limit(group: Group, analysis: Analysis) -> int | None:
    """Visitors who share the group share the search."""
    return group.remembered(("age limit", analysis), partial(helpful_age_limit, group, analysis))

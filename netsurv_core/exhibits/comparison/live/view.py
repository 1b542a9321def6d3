"""What the live figure's script is given: the exact numbers, the nodes and the tipping points."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from netsurv_core.analyses.comparison.curves import (
    CAUSE_SPECIFIC,
    RELATIVE,
    Comparison,
    ComparisonPoints,
    compare,
)
from netsurv_core.analyses.comparison.nodes import Sweep, group_nodes, slider_ranges
from netsurv_core.analyses.sensitivity.tipping import RANGES, tipping_point
from netsurv_core.base.units import Floats, day_at
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Coding
from netsurv_core.engine.fractions import missing_review
from netsurv_core.engine.group import Group
from netsurv_core.exhibits import style
from netsurv_core.exhibits.comparison import figure, text
from netsurv_core.exhibits.comparison.figure import MAX_PANELS
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.style import Look
from netsurv_core.exhibits.teaching.glossary import GLOSSARY

Json = dict[str, Any]
Checkpoint = Callable[[], None]

# Each control's label, its term in the glossary, and what it adds to that term's meaning.
_CONTROLS = {
    "cause": ("Cause of death", "Official and reviewed cause", ""),
    "reallocate": (
        "Reallocate deaths to cancer",
        "Reallocation",
        "Above zero, this share of other-cause deaths become cancer deaths; below zero, this share "
        "of cancer deaths become other-cause deaths. It moves only the cause-specific curve. "
        "Its counts follow the rule for deaths of unknown cause, so they can exceed those that "
        "were recorded.",
    ),
    "inflate": (
        "Inflate the life table",
        "Inflation",
        "The slider says by how much. It moves only the relative curve.",
    ),
}
_SVG_DASHES = {"solid": "none", "dot": "3 3", "dashdot": "9 3 3 3"}
_DECIMALS = 6


def exact_view(
    points: Sequence[ComparisonPoints], exhibit: Exhibit, glossary: str | None = None
) -> Json:
    """The exhibit as the script draws it. `glossary` is the address that the help links to."""
    first, drawn = points[0].comparison, points[:MAX_PANELS]
    analysis = first.analysis
    return {
        "position": {name: getattr(analysis, name) for name in _CONTROLS},
        "sentence": exhibit.sentence,
        "complete": points[0].complete,
        "outline": _outline(drawn, exhibit.title),
        "frames": [_frame(one) for one in drawn],
        "controls": _controls(first, glossary),
        "deaths": {coding: _deaths(points, coding) for coding in codings_of(first)},
    }


def nodes_view(points: Sequence[ComparisonPoints], checkpoint: Checkpoint = lambda: None) -> Json:
    """All that the script needs to draw any position of the controls."""
    drawn = points[:MAX_PANELS]
    return {
        "panels": [_panel_nodes(one, checkpoint) for one in drawn],
        "titles": [text.group_title(one.comparison.group) for one in drawn],
        "words": text.live_wording(drawn, of_more=len(points) > len(drawn)),
    }


def tipping_view(
    everyone: Group, analysis: Analysis, checkpoint: Checkpoint = lambda: None
) -> Json:
    """For each coding and slider, the exact value that alone closes the gap, or None."""
    overall = compare(everyone, analysis.baseline())
    years = overall.quoted_years
    if not (overall.has_gap and years):
        return {"points": {}}
    points: Json = {coding: {} for coding in codings_of(overall)}
    for coding, found in points.items():
        for slider in RANGES:
            checkpoint()
            point = tipping_point(everyone, analysis.but(cause=coding), slider, years)
            found[slider] = point if np.isfinite(point) else None
    whose = ", for all groups together" if analysis.by else ""
    return {
        "points": points,
        "meaning": f"This value alone closes the gap at {counted(years, 'year')}{whose}.",
    }


def codings_of(comparison: Comparison) -> list[Coding]:
    """The causes of death that the toggle can choose between."""
    if not comparison.has_gap:
        return []
    if missing_review(comparison.group.whole, comparison.analysis.definition):
        return [comparison.analysis.cause]
    return ["official", "reviewed"]


def _controls(comparison: Comparison, glossary: str | None) -> Json:
    controls: Json = {
        name: {"label": label, "meaning": f"{GLOSSARY[term]} {more}".strip(), "glossary": glossary}
        for name, (label, term, more) in _CONTROLS.items()
    }
    for slider, ends in slider_ranges(comparison.analysis).items():
        controls[slider]["range"] = ends
    controls["reallocate"]["disabled"] = not comparison.has_gap
    why_off = missing_review(comparison.group.whole, comparison.analysis.definition)
    options = {"official": "Official", "reviewed": "Reviewed"}
    controls["cause"] |= {"options": options, "whyOff": why_off or ""}
    return controls


def _deaths(points: Sequence[ComparisonPoints], coding: Coding) -> list[float]:
    """The cancer deaths and the others, before any reallocation."""
    analysis = points[0].comparison.analysis.but(cause=coding)
    return np.sum([one.comparison.group.deaths(analysis).totals for one in points], axis=0).tolist()


def _outline(points: Sequence[ComparisonPoints], title: str) -> Json:
    """What stands still while a slider moves."""
    first = points[0].comparison
    top, widest = figure.axis_ranges(points)
    ticks = figure.year_ticks(first.analysis.horizon, narrow=len(points) > 1)
    step = 0.2 if top <= 1.7 else np.ceil(top / 3) / 2
    axes: Json = {"horizon": first.analysis.horizon, "years": ticks}
    axes["survival"] = {
        "title": figure.survival_title(first.analysis),
        "range": (0, top),
        "ticks": [(value, f"{value:.0%}") for value in np.arange(0, top, step).round(1).tolist()],
    }
    looks = {name: figure.LOOKS[name] for name in first.curves}
    if first.has_gap:
        looks["gap"] = style.GAP
        marks = [(-widest, f"−{100 * widest:.0f}"), (0, "0"), (widest, f"+{100 * widest:.0f}")]
        axes["gap"] = {"title": "Gap, points", "range": (-widest, widest), "ticks": marks}
    looks["baseline"] = Look(figure.BASELINE, style.MUTED)
    return {
        "description": f"{title}. The sentence above gives the result.",
        "axes": axes,
        "looks": {name: _look(look) for name, look in looks.items()},
        "columns": figure.panel_columns(len(points)),
        "panels": [_panel_outline(one.comparison, ticks) for one in points],
    }


def _look(look: Look) -> Json:
    dash = _SVG_DASHES.get(look.dash, look.dash)
    return {"label": look.label, "colour": look.colour, "dash": dash}


def _panel_outline(comparison: Comparison, ticks: list[float]) -> Json:
    at_risk = comparison.curves[RELATIVE].at_risk_on(day_at(ticks))
    title = text.group_title(comparison.group) if comparison.group.levels else ""
    return {"title": title, "atRisk": [f"{count:,}" for count in at_risk]}


def _frame(points: ComparisonPoints) -> Json:
    comparison, drawn = points.comparison, points.drawn
    years, curves = points.years[drawn], {}
    for name, found in points.points.items():
        curve = {key: _listed(found[key][drawn]) for key in ("estimate", "lower", "upper")}
        curves[name] = curve | {"reliable": found["reliable"][drawn].tolist()}
        if name in comparison.baselines and comparison.moved(name):
            curves[name]["baseline"] = _listed(comparison.baselines[name].value(years))
    reach = None
    if gaps := points.gaps:
        rows = points.interval_rows
        reach = {
            "years": points.years[rows].tolist(),
            "below": _listed((gaps["gap"] - gaps["gap_lower"])[rows]),
            "above": _listed((gaps["gap_upper"] - gaps["gap"])[rows]),
        }
    return {"years": years.tolist(), "curves": curves, "reach": reach}


def _panel_nodes(points: ComparisonPoints, checkpoint: Checkpoint) -> Json:
    one = points.comparison
    years, interval_years = points.years[points.drawn], points.years[points.interval_rows]
    found = group_nodes(
        one.group,
        one.analysis,
        list(one.curves),
        codings_of(one),
        years,
        interval_years,
        checkpoint,
    )
    codings = {
        coding: {
            "sweeps": _sweeps(coded.sweeps),
            "reach": {
                "years": interval_years.tolist(),
                "reallocate": coded.sweeps[CAUSE_SPECIFIC].nodes,
                "inflate": found.sweeps[RELATIVE].nodes,
                "below": _listed(coded.below),
                "above": _listed(coded.above),
            },
        }
        for coding, coded in found.codings.items()
    }
    return {"years": years.tolist(), "sweeps": _sweeps(found.sweeps), "codings": codings}


def _sweeps(sweeps: dict[str, Sweep]) -> Json:
    return {
        name: {
            "slider": sweep.slider,
            "nodes": sweep.nodes,
            **{key: _listed(sweep.rows(key)) for key in ("estimate", "lower", "upper")},
            "margin": _listed(sweep.rows("margin"), 3),
        }
        for name, sweep in sweeps.items()
    }


def _listed(values: Floats, decimals: int = _DECIMALS) -> list[Any]:
    """Nested lists, with None for what JSON has no number for."""
    with np.errstate(all="ignore"):
        rounded = values.round(decimals)
    known = np.isfinite(rounded)
    return (rounded if known.all() else np.where(known, rounded, np.array(None))).tolist()

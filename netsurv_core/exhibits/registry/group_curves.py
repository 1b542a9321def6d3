"""The figure that every paper has: net survival by group, with bands and numbers at risk."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.analyses.registry.approaches import why_missing
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Floats, day_at
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis, Split, Standard
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.estimates import merge_notes, notes_on
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE, variable_names
from netsurv_core.engine.methods import curve
from netsurv_core.estimators.curve import Curve
from netsurv_core.exhibits import style
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.registry import figures, phrases
from netsurv_core.exhibits.registry.estimators import numbers, plotted_years, printed_years
from netsurv_core.exhibits.sentences import reliability_warning

_METHOD = "pohar-perme"
_AGES = ("age", "age_group", AGE)
_MAX_PANELS = 8
# Heights in pixels: a panel's title, its curves, its axis, and one line of numbers at risk.
_TITLE, _CURVES, _AXIS, _LINE = 26, 260, 80, 17

Panels = Mapping[str, Mapping[str, Curve]]  # by the second column's level, then by the first's


def grouped_analysis(cohort: Cohort, analysis: Analysis, choices: RegistryChoices) -> Analysis:
    """With the columns and the standard of the figure. Groups of age are not standardised."""
    usual = next((name for name in variable_names(cohort) if name.casefold() == "stage"), _AGES[1])
    splits = analysis.by or (Split(column=usual),)
    standard = analysis.standardise or Standard(name="icss1", merge_sparse=True)
    by_age = any(split.column.casefold() in _AGES for split in splits)
    standardised = choices.standardise_groups and not by_age
    return analysis.but(by=splits, standardise=standard if standardised else None)


def group_curves_exhibit(groups: Sequence[Group], analysis: Analysis) -> Exhibit:
    """One curve for each level of the first column, in one panel for each level of the second."""
    columns = list(groups[0].levels)
    if not 1 <= len(columns) <= 2:
        raise NetsurvError("The curves by group need one or two columns to split by.")
    curves = {group.label: curve(group, _METHOD, analysis) for group in groups}
    panels: dict[str, dict[str, Curve]] = {}
    for group in groups:
        level, *panel = group.levels.values()
        panels.setdefault("".join(panel), {})[level] = curves[group.label]
    # A group may be missing from the first panel, so the order is taken from all of them.
    levels = list(dict.fromkeys(group.levels[columns[0]] for group in groups))
    tabled = np.array(printed_years(analysis), dtype=float)
    notes = {group.label: notes_on(group, _METHOD, analysis, tabled) for group in groups}
    what = "Age-standardised net survival" if analysis.standardise else "Net survival"
    drawn = any(found.last_years for found in curves.values())
    left_out = f"The figure shows the first {_MAX_PANELS} of {len(panels):,} panels."
    return Exhibit(
        "groups",
        f"{what} by {' and '.join(phrases.readable(column) for column in columns)}",
        Assumptions.of(groups[0], analysis, uses_cause=False),
        _sentence(groups, list(curves.values()), analysis),
        draw=partial(_figure, panels, levels, columns, analysis) if drawn else None,
        printed=_printed_table(groups, list(curves.values()), tabled),
        numbers={"Survival by group": partial(numbers, curves, analysis, "group")},
        caption="Pohar-Perme estimates. Bands and brackets are 95% intervals. A curve is faint, "
        "and has no band, once it is unreliable.",
        remarks=[
            figures.series_left_out(len(levels)),
            left_out if len(panels) > _MAX_PANELS else "",
            *merge_notes(notes),
        ],
        method=f"{what} by group is estimated by Pohar Perme's method {cite('perme2012')}.",
        wide=len(panels) > 1,
    )


def _sentence(groups: Sequence[Group], curves: Sequence[Curve], analysis: Analysis) -> str:
    """At 5 years if that is in the table, and about reliable estimates if there are any."""
    tabled = printed_years(analysis)
    years = 5.0 if 5 in tabled else tabled[-1]
    points = [
        {"name": ", ".join(f"{phrases.readable(by)} {one}" for by, one in group.levels.items())}
        | found.point(years)
        for group, found in zip(groups, curves, strict=True)
    ]
    known = [at for at in points if np.isfinite(at["estimate"])]
    if not known:
        return why_missing(curves[0], years)
    ranked = sorted([at for at in known if at["reliable"]] or known, key=lambda at: at["estimate"])
    low, high = (f"{phrases.quoted(at)} for {at['name']}" for at in (ranked[0], ranked[-1]))
    span = f"ranges from {low} to {high}" if len(ranked) > 1 else f"is {low}"
    said = f"The {phrases.measure(_METHOD, years, analysis)} {span}."
    if not ranked[0]["reliable"]:
        return said + reliability_warning(False)
    if others := len(points) - len(ranked):
        said += f" {counted(others, 'other group has', 'other groups have')} no reliable estimate."
    return said


def _printed_table(groups: Sequence[Group], curves: Sequence[Curve], years: Floats) -> pd.DataFrame:
    heading = ", ".join(phrases.readable(column) for column in groups[0].levels).capitalize()
    return pd.DataFrame(
        [
            [", ".join(group.levels.values()), f"{len(group.cohort):,}"]
            + [phrases.cell(found.point(time)) for time in years]
            for group, found in zip(groups, curves, strict=True)
        ],
        columns=[heading, "Number of patients", *(counted(time, "year") for time in years)],
    )


def _figure(panels: Panels, levels: list[str], columns: list[str], analysis: Analysis) -> go.Figure:
    """Panels stand two abreast. Under each is a strip of its own for the numbers at risk."""
    years, names = plotted_years(analysis), list(panels)[:_MAX_PANELS]
    shown = levels[: figures.MAX_SERIES]
    looks = {level: figures.group_look(index, level) for index, level in enumerate(shown)}
    abreast = min(len(names), 2)
    step = next((one for one in (1, 2, 5, 10) if analysis.horizon / one <= 5), 25)
    ticks = np.arange(np.ceil(years[0]), years[-1] + 1e-9, step)
    strip = _LINE * len(shown)
    row_height = _TITLE + _CURVES + _AXIS + strip + 12
    height = row_height * -(-len(names) // abreast)
    what = "Age-standardised net survival" if analysis.standardise else "Net survival"
    every_curve = [found for name in names for found in panels[name].values()]
    survival = figures.survival_axis(what, every_curve, years)
    traces: list[style.Trace] = []
    layout: dict[str, Any] = {"annotations": []}
    in_legend: set[str] = set()
    for index, name in enumerate(names):
        row, column = divmod(index, abreast)
        across = (column * 0.52, 1 if abreast == 1 else column * 0.52 + 0.48)
        top = 1 - (row * row_height + _TITLE) / height
        strip_top = top - (_CURVES + _AXIS) / height
        x, y, risk_y = (str(n) if n > 1 else "" for n in (index + 1, 2 * index + 1, 2 * index + 2))
        margin = 0.06 * abreast * years[-1]  # room for the numbers at both ends
        layout[f"xaxis{x}"] = style.YEARS_AXIS | {
            **{"domain": across, "anchor": f"y{y}", "tickvals": ticks, "hoverformat": ".1f"},
            **{"range": (-margin, years[-1] + margin / 2), "zeroline": False},
            "ticktext": [f"{tick:g}" for tick in ticks],
            "title": {"text": "Years since diagnosis", "standoff": 4},
        }
        beside = {"title": {"text": ""}, "showticklabels": False} if column else {}
        layout[f"yaxis{y}"] = (
            survival
            | beside
            | {
                "domain": (top - _CURVES / height, top),
                "anchor": f"x{x}",
            }
        )
        layout[f"yaxis{risk_y}"] = {
            **{"domain": (max(strip_top - strip / height, 0), strip_top), "anchor": f"x{x}"},
            **{"range": (len(shown) - 0.5, -0.5), "tickvals": list(range(len(shown)))},
            "ticktext": [style.wrapped(level, 16, 1) for level in shown],
            **{"showticklabels": column == 0, "automargin": True, "fixedrange": True},
            **{"showgrid": False, "zeroline": False},
        }
        title = f"{phrases.readable(columns[-1]).capitalize()}: {name}" if name else ""
        for text, at in ((style.wrapped(title, 32, 1), top), ("Number at risk", strip_top)):
            layout["annotations"].append(figures.heading(text, across[0], at))
        for position, level in enumerate(shown):
            if (found := panels[name].get(level)) is None:
                continue
            look, place = looks[level], {"xaxis": f"x{x}", "yaxis": f"y{y}"}
            repeated = {"showlegend": False} if level in in_legend else {}
            in_legend.add(level)
            drawn = figures.reliable_band(found, years, look.colour)
            drawn += figures.curve_lines(found, years, look)
            traces += [one | place | repeated | {"legendgroup": look.label} for one in drawn]
            at_risk = _numbers_at_risk(found, ticks, position, look)
            traces.append(at_risk | place | {"yaxis": f"y{risk_y}"})
    legend_title = {"text": style.wrapped(phrases.readable(columns[0]).capitalize(), 24, 1)}
    return style.figure(
        traces,
        height + 44,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "title": legend_title},
        margin={"l": 60, "r": 16, "t": 36, "b": 8},
        hovermode="x unified",
        **layout,
    )


def _numbers_at_risk(found: Curve, ticks: Floats, position: int, look: style.Look) -> style.Trace:
    return {
        **{"type": "scatter", "mode": "text", "x": ticks, "y": np.full(len(ticks), position)},
        "text": [f"{count:,}" for count in found.at_risk_on(day_at(ticks))],
        "textfont": {"size": 12},
        **{"hoverinfo": "skip", "showlegend": False, "cliponaxis": False},
        "legendgroup": look.label,
    }

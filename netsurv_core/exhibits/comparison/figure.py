"""The Compare figure: survival, the numbers at risk and the gap, with one panel a group."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from netsurv_core.analyses.comparison.curves import CAUSE_SPECIFIC, RELATIVE, ComparisonPoints
from netsurv_core.base.units import Floats, day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import variable_label
from netsurv_core.exhibits import style
from netsurv_core.exhibits.style import Look, Trace

MAX_PANELS = 12
LOOKS = {
    CAUSE_SPECIFIC: style.CAUSE_SPECIFIC,
    RELATIVE: style.RELATIVE,
    "cause-specific-km": style.KAPLAN_MEIER,
    "overall": style.OVERALL,
}
BASELINE = "Unadjusted"
_TITLE_CHARACTERS = {1: 42, 2: 39, 3: 25, 4: 18}  # by columns, allowing for bold capitals
_TITLE_LINE = 16  # pixels
_MARGIN = {"l": 64, "r": 18, "t": 34, "b": 44}
# Pixels, from the top of a panel down.
_SINGLE = {"title": 0, "survival": 315, "at risk": 50, "gap": 105, "space": 0}
_SEVERAL = {"title": 0, "survival": 215, "at risk": 46, "gap": 80, "space": 40}


def compare_figure(readings: Sequence[ComparisonPoints]) -> go.Figure:
    """The axes depend on the baseline alone, so they stand still while a slider moves."""
    readings = readings[:MAX_PANELS]
    columns = panel_columns(len(readings))
    rows = math.ceil(len(readings) / columns)
    sizes = dict(_SINGLE if rows == 1 else _SEVERAL)
    titles = [_title(reading.comparison.group, columns) for reading in readings]
    if titles[0]:
        sizes["title"] = 9 + _TITLE_LINE * max(1 + title.count("<br>") for title in titles)
    if readings[0].gaps is None:
        sizes["survival"] += sizes["gap"]
        sizes["gap"] = 0
    height = rows * sum(sizes.values()) - sizes["space"]
    ranges = axis_ranges(readings)
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    for index, reading in enumerate(readings):
        row, column = divmod(index, columns)
        panel = _Panel(index, reading, layout, leftmost=column == 0, narrow=columns > 1)
        gutter = 0.045 * (columns > 1)
        width = (1 + gutter) / columns
        top = 1 - (row * sum(sizes.values()) + sizes["title"]) / height
        panel.place(
            (column * width, min((column + 1) * width - gutter, 1)),
            top,
            {part: pixels / height for part, pixels in sizes.items()},
            ranges,
            titles[index],
        )
        traces += panel.traces()
    layout["annotations"].append(
        _note("Years since diagnosis", 0.5, 0, "paper", "paper", yanchor="top", yshift=-24)
    )
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False}
    return style.figure(
        traces,
        height + _MARGIN["t"] + _MARGIN["b"],
        margin=_MARGIN,
        legend={**legend, "itemdoubleclick": False, "traceorder": "normal"},
        hovermode="x unified",
        **layout,
    )


def panel_columns(panels: int) -> int:
    if panels <= 4:
        return panels
    return 3 if panels in (5, 6, 9) else 4


def survival_title(analysis: Analysis) -> str:
    return "Standardised net survival" if analysis.standardise else "Net survival"


def year_ticks(horizon: float, narrow: bool) -> list[float]:
    steps = (0.1, 0.25, 0.5, 1, 2, 5, 10, 20, 50)
    step = next(step for step in steps if horizon / step <= (3 if narrow else 6))
    return [round(step * count, 2) for count in range(int(horizon / step + 1e-9) + 1)]


def _title(group: Group, columns: int) -> str:
    """Wrapped to a panel of a journal's figure. A long name is cut, and its level is kept."""
    characters, lines = _TITLE_CHARACTERS[columns], []
    for name, level in group.levels.items():
        label = variable_label(name)
        if len(f"{label}={level}") <= characters:
            lines.append(style.literal(f"{label}={level}"))
        else:
            lines += [style.wrapped(label, characters, 2), style.wrapped(f"= {level}", characters)]
    return "<br>".join(lines)


def axis_ranges(readings: Sequence[ComparisonPoints]) -> tuple[float, float]:
    """The top of the survival axis, and the half-height of the gap's."""
    top, widest = 1.0, 0.0
    for reading in readings:
        days = day_at(reading.years[reading.drawn])
        values = {
            name: np.where(found.reliable_on(days), found.on(days), np.nan)
            for name, found in reading.comparison.baselines.items()
        }
        top = float(np.fmax.reduce(values[RELATIVE], initial=top))
        if CAUSE_SPECIFIC in values:
            gaps = np.abs(values[CAUSE_SPECIFIC] - values[RELATIVE])
            widest = float(np.fmax.reduce(gaps, initial=widest))
    return math.ceil(top * 10 - 0.2) / 10 + 0.03, max(math.ceil(widest * 13), 1) / 10


def leaves_the_figure(readings: Sequence[ComparisonPoints]) -> bool:
    """Whether a reliable stretch of a relative curve lies above the survival axis."""
    highest = 0.0
    for reading in readings[:MAX_PANELS]:
        points = reading.points[RELATIVE]
        highest = points["estimate"][points["reliable"] & reading.drawn].max(initial=highest)
    return bool(highest > 1 and highest > axis_ranges(readings[:MAX_PANELS])[0])


class _Panel:
    """One group's three strips, which share a time axis."""

    def __init__(
        self,
        index: int,
        reading: ComparisonPoints,
        layout: dict[str, Any],
        leftmost: bool,
        narrow: bool,
    ) -> None:
        self.reading, self.layout = reading, layout
        self.first, self.leftmost, self.narrow = index == 0, leftmost, narrow
        self.time, self.survival, self.gap = (
            str(number) if number > 1 else ""
            for number in (index + 1, 2 * index + 1, 2 * index + 2)
        )
        self.horizon = reading.comparison.analysis.horizon
        self.shown = reading.drawn
        self.years = reading.years[self.shown].astype(np.float32)

    def place(
        self,
        across: tuple[float, float],
        top: float,
        heights: dict[str, float],
        ranges: tuple[float, float],
        title: str,
    ) -> None:
        foot = top - heights["survival"]
        bottom = max(foot - heights["at risk"] - heights["gap"], 0)
        ticks = year_ticks(self.horizon, self.narrow)
        self.layout[f"xaxis{self.time}"] = {
            "domain": across,
            "range": (0, self.horizon),
            "anchor": "free",
            "position": bottom,
            "tickvals": ticks,
            "ticktext": [f"{tick:g}" for tick in ticks],
            "ticks": "outside",
            "showgrid": False,
            "hoverformat": ".1f",
        }
        survival = survival_title(self.reading.comparison.analysis)
        self._vertical(self.survival, survival, (foot, top), (0, ranges[0]), ".0%")
        if self.reading.gaps:
            limits = (-100 * ranges[1], 100 * ranges[1])
            self._vertical(self.gap, "Gap, points", (bottom, bottom + heights["gap"]), limits, "+d")
            self.layout[f"yaxis{self.gap}"] |= {
                "tickvals": (limits[0], 0, limits[1]),
                "ticktext": (f"−{limits[1]:.0f}", "0", f"+{limits[1]:.0f}"),
                "zeroline": True,
                "zerolinecolor": style.MUTED,
            }
        self._write_at_risk(ticks, foot - heights["at risk"] * 0.5, across[0])
        self._mark_unreliable(bottom, top)
        if title:
            place = {"xanchor": "left", "yanchor": "bottom", "align": "left"}
            self._annotate(f"<b>{title}</b>", across[0], top, "paper", **place)

    def traces(self) -> list[Trace]:
        comparison = self.reading.comparison
        axes: Trace = {"xaxis": f"x{self.time}", "yaxis": f"y{self.survival}"}
        drawn, moved = [], []
        for name, points in self.reading.points.items():
            look = LOOKS[name]
            trusted = points["reliable"][self.shown]
            if name in comparison.baselines:
                drawn += self._band(points["lower"], points["upper"], look, axes)
                if comparison.moved(name):
                    moved.append(name)
            drawn += self._line(points["estimate"], trusted, look, "%{y:.1%}", axes)
        before = {
            name: found.value(self.reading.years) for name, found in comparison.baselines.items()
        }
        for name in moved:
            drawn.append(self._ghost(before[name], LOOKS[name], axes, name == moved[0]))
        if gaps := self.reading.gaps:
            axes = {**axes, "yaxis": f"y{self.gap}"}
            trusted = self.reading.reliable[self.shown]
            lower, upper = (
                100 * (gaps["gap"] + _bridged(self.reading.years, gaps[limit] - gaps["gap"]))
                for limit in ("gap_lower", "gap_upper")
            )
            drawn += self._band(lower, upper, style.GAP, axes)
            drawn += self._line(100 * gaps["gap"], trusted, style.GAP, "%{y:+.1f} points", axes)
            if moved:
                difference = 100 * (before[CAUSE_SPECIFIC] - before[RELATIVE])
                drawn.append(self._ghost(difference, style.GAP, axes, False))
        return drawn

    def _line(
        self, values: Floats, trusted: np.ndarray, look: Look, hover: str, axes: Trace
    ) -> list[Trace]:
        """Bold while it is reliable, and faint before and after."""
        values = values[self.shown].astype(np.float32)
        near_doubt = np.convolve(~trusted, [1, 1, 1], "full")[1:-1] > 0
        bold, rest = (np.where(kept, values, np.nan) for kept in (trusted, near_doubt))
        common = {**axes, "hovertemplate": hover}
        return [
            style.line(self.years, bold, look, showlegend=self.first, **common),
            style.line(self.years, rest, look, 1.2, opacity=0.55, showlegend=False, **common),
        ]

    def _band(self, lower: Floats, upper: Floats, look: Look, axes: Trace) -> list[Trace]:
        lower, upper = lower[self.shown], upper[self.shown]
        known = np.isfinite(lower) & np.isfinite(upper)
        # Cut far outside the axes: a limit of 1e30 would overflow the drawing.
        low, high = (np.clip(edge[known], -1e3, 1e3).astype(np.float32) for edge in (lower, upper))
        return style.band(self.years[known], low, high, look.colour, **axes)

    def _ghost(self, values: Floats, look: Look, axes: Trace, in_legend: bool) -> Trace:
        return style.line(
            self.years,
            values[self.shown].astype(np.float32),
            Look(BASELINE, look.colour),
            1.2,
            opacity=0.45,
            hoverinfo="skip",
            showlegend=in_legend and self.first,
            **axes,
        )

    def _vertical(
        self, axis: str, title: str, domain: tuple, limits: tuple, tick_format: str
    ) -> None:
        self.layout[f"yaxis{axis}"] = {
            "domain": domain,
            "range": limits,
            "anchor": f"x{self.time}",
            "tickformat": tick_format,
            "showticklabels": self.leftmost,
            "title": {"text": title if self.leftmost else "", "standoff": 8},
        }

    def _write_at_risk(self, ticks: list[float], height: float, left: float) -> None:
        counts = self.reading.comparison.curves[RELATIVE].at_risk_on(day_at(ticks))
        for tick, count in zip(ticks, counts, strict=True):
            anchor = "left" if tick == 0 else "right" if tick == self.horizon else "center"
            self._annotate(f"{count:,}", tick, height, f"x{self.time}", xanchor=anchor)
        if self.leftmost:
            self._annotate("At risk", left, height, "paper", xanchor="right", xshift=-8)

    def _mark_unreliable(self, bottom: float, top: float) -> None:
        estimates = [
            self.reading.points[name]["estimate"] for name in self.reading.comparison.baselines
        ]
        doubtful = (np.isfinite(estimates).all(axis=0) & ~self.reading.reliable)[self.shown]
        edges = np.flatnonzero(np.diff(doubtful, prepend=False, append=False))
        shade: dict[str, Any] = {
            "type": "rect",
            "fillcolor": style.faded(style.MUTED, 0.14),
            "line": {"width": 0},
            "layer": "below",
            "xref": f"x{self.time}",
            "yref": "paper",
            "y0": bottom,
            "y1": top,
        }
        stretches = [
            (float(self.years[a]), float(self.years[b - 1])) for a, b in edges.reshape(-1, 2)
        ]
        self.layout["shapes"] += [shade | {"x0": start, "x1": end} for start, end in stretches]
        for start, end in stretches:
            # The word needs about this much of the axis. The caption explains a narrower shade.
            if end - start > self.horizon * (0.42 if self.narrow else 0.17):
                place = {"xanchor": "right", "yanchor": "top"}
                self._annotate("<i>unreliable</i>", end, top, f"x{self.time}", **place)

    def _annotate(self, text: str, x: float, y: float, x_axis: str, **options: Any) -> None:
        options.setdefault("yanchor", "middle")
        self.layout["annotations"].append(
            _note(text, x, y, x_axis, "paper", font={"size": 12}, **options)
        )


def _bridged(years: Floats, values: Floats) -> Floats:
    """Straight lines between the times at which there is a value, and nothing beyond them."""
    known = np.isfinite(values)
    return np.interp(years, years[known], values[known], np.nan, np.nan) if known.any() else values


def _note(text: str, x: float, y: float, x_axis: str, y_axis: str, **options: Any) -> Trace:
    place = {"x": x, "y": y, "xref": x_axis, "yref": y_axis}
    return {"text": text, "showarrow": False, **place, **options}

"""Funnel plots of the areas: at each site, and over all the sites together."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.all_sites.comparisons import Z_998, over_all_sites
from netsurv_core.analyses.registry.all_sites.run import RegistryRun
from netsurv_core.base.units import Z_95
from netsurv_core.base.wording import joined, percent, percent_with_interval
from netsurv_core.exhibits import style
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.registry import phrases
from netsurv_core.exhibits.registry.all_sites import words
from netsurv_core.exhibits.registry.all_sites.panels import panels_left_out, small_panels
from netsurv_core.exhibits.style import Look, Trace

_POOLED = Look("All areas", style.MUTED)
_LIMITS = {
    Z_95: Look("95% limits", style.MUTED, "4px,3px"),
    Z_998: Look("99.8% limits", style.MUTED, "1px,2px"),
}
_CAUTION = (
    "Larger areas are more precise, and lie to the right. An area outside the limits may differ in "
    "its patients' stage, in its registration or in its background mortality, and not only in its "
    "care."
)
# With more than this outside the inner limits, as chance alone gives with many sites, the table
# lists only those outside the outer ones.
_MOST_LISTED = 12


def funnel_exhibits(run: RegistryRun) -> list[Exhibit]:
    if run.funnel.empty:
        why = "The areas cannot be compared: no site has two with a reliable estimate."
        return [Exhibit("all-sites-funnel", "Survival by area", words.assumptions(run), why)]
    return (
        [_all_sites(run), _each_site(run)]
        if run.funnel["site"].nunique() > 1
        else [_each_site(run)]
    )


def _all_sites(run: RegistryRun) -> Exhibit:
    areas = over_all_sites(run.funnel)
    printed = pd.DataFrame(
        {
            "Area": row["area"],
            "Sites": row["sites"],
            "Survival against all areas": percent_with_interval(
                row["ratio"], row["lower"], row["upper"]
            ),
            "Position": _position(row),
        }
        for row in areas[areas["outside_95"]].sort_values("z").to_dict("records")
    )
    panel = {"All sites together": _funnel(areas, areas["ratio"], 1.0, alone=True)}
    y_title = f"{run.years:g}-year survival against all areas"
    return Exhibit(
        "all-sites-areas",
        f"{words.measure(run)} by area, over all the sites",
        words.assumptions(run),
        "Over all the sites together, "
        f"{_how_many_outside(areas, 'areas')}{_named_outliers(run, areas)}",
        draw=partial(small_panels, panel, "Precision", y_title, {"tickformat": "~s"}),
        printed=printed,
        numbers={"Areas over all sites": areas},
        caption="Each point is an area's survival as a percentage of that of all areas, averaged "
        f"over the sites at which it has a reliable estimate. {_CAUTION}",
        wide=True,
    )


def _each_site(run: RegistryRun) -> Exhibit:
    areas, alone = run.funnel, run.funnel["site"].nunique() == 1
    outer_only = areas["outside_95"].sum() > _MOST_LISTED
    listed = areas[areas["outside_998" if outer_only else "outside_95"]].sort_values("z")
    printed = pd.DataFrame(
        {
            "Area": row["area"],
            "Site": words.site_name(row["site"]),
            "Estimate": phrases.quoted(row),
            "All areas": percent(row["pooled"]),
            "Position": _position(row),
        }
        for row in listed.to_dict("records")
    )
    panels = {
        words.site_name(site): _funnel(own, own["estimate"], own["pooled"].iloc[0], alone)
        for site, own in areas.groupby("site", sort=False)
    }
    x_axis = {"nticks": 8 if alone else 3, "tickformat": "~s"}
    possible = len(run.sites) * (len(run.sites[0].levels[2]) - 1)
    what = "areas" if alone else "estimates by site and area"
    undrawn = (
        f"Of the {possible:,} estimates by area, {possible - len(areas):,} cannot be drawn. They "
        "are unreliable, missing or suppressed, or have no other area to be compared with."
    )
    outside = _how_many_outside(areas, what)
    if len(run.sites) == 1:
        said = outside[0].upper() + outside[1:] + _named_outliers(run, areas)
    elif alone:
        said = (
            f"For {words.in_sentence(run, areas['site'][0])}, "
            f"{outside}{_named_outliers(run, areas)}"
        )
    else:
        said = f"Taking each site alone, {outside}"
    return Exhibit(
        "all-sites-funnel",
        f"{words.measure(run)} by area" + ("" if alone else ", site by site"),
        words.assumptions(run),
        said,
        draw=partial(small_panels, panels, "Precision", f"{run.years:g}-year net survival", x_axis),
        printed=printed,
        numbers={"Funnel plot": areas},
        caption=f"Both sexes, diagnosed in {words.diagnosed(run)}. Each point is an area, and the "
        f"table lists those outside the {'99.8%' if outer_only else '95%'} limits. {_CAUTION}",
        remarks=[undrawn if possible > len(areas) else "", panels_left_out(areas)],
        wide=True,
    )


def _position(row: Mapping[str, Any]) -> str:
    side, limit = "Above" if row["z"] > 0 else "Below", "99.8%" if row["outside_998"] else "95%"
    return f"{side} the {limit} limit"


def _how_many_outside(areas: pd.DataFrame, what: str) -> str:
    inner, outer = (int(areas[name].sum()) for name in ("outside_95", "outside_998"))
    return (
        f"{inner or 'none'} of {len(areas):,} {what} {'lies' if inner < 2 else 'lie'} outside the "
        "95% "
        f"limits, against {0.05 * len(areas):.1f} expected by chance, and {outer or 'none'} "
        f"outside the 99.8% limits, against {0.002 * len(areas):.2f}."
    )


def _named_outliers(run: RegistryRun, areas: pd.DataFrame) -> str:
    outer = areas[areas["outside_998"]].sort_values("z")
    # A bare number would not read as an area.
    named = outer["area"].map(
        lambda area: f"{run.selection.area_column} {area}" if area.isdigit() else area
    )
    sides = {"lower": named[outer["z"] < 0], "higher": named[outer["z"] > 0]}
    return "".join(
        f" Survival is clearly {side} in {joined(names)}."
        for side, names in sides.items()
        if len(names)
    )


def _funnel(own: pd.DataFrame, values: pd.Series, centre: float, alone: bool) -> list[Trace]:
    """A panel that stands alone has room to name every area outside the inner limits."""
    precision = np.geomspace(0.85 * own["precision"].min(), 1.08 * own["precision"].max(), 30)
    pooled = np.full(len(precision), centre)
    traces = [style.line(precision, pooled, _POOLED, 1, hoverinfo="skip")]
    for z, look in _LIMITS.items():
        for sign in (1, -1):
            limit = pooled * np.exp(sign * z / np.sqrt(precision))
            traces.append(style.line(precision, limit, look, 1, hoverinfo="skip"))
    kinds = (
        ("Within the limits", ~own["outside_95"], style.RELATIVE.colour, "circle"),
        ("Outside 95%", own["outside_95"] & ~own["outside_998"], "#E69F00", "square"),
        ("Outside 99.8%", own["outside_998"], style.CAUSE_SPECIFIC.colour, "diamond"),
    )
    for position, (name, which, colour, symbol) in enumerate(kinds):
        if not which.any():
            continue
        labelled = position == 2 or (alone and position == 1)
        traces.append(
            {
                **{"type": "scatter", "name": name, "x": own["precision"][which].to_numpy()},
                "y": values[which].to_numpy(),
                "mode": "markers+text" if labelled else "markers",
                "text": [style.literal(area) for area in own["area"][which]],
                **{
                    "textposition": "middle right",
                    "textfont": {"size": 10},
                    "cliponaxis": False,
                },
                "marker": {
                    "color": colour,
                    "symbol": symbol,
                    "size": (7 if alone else 4) + 1.5 * position,
                },
                "hovertemplate": "%{text}: %{y:.1%}<extra></extra>",
            }
        )
    return traces

"""A life table's rates, and the cohort's follow-up laid over the years and ages it covers."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.base.units import Floats
from netsurv_core.data.life_table import BOTH_SEXES, LifeTable
from netsurv_core.engine.coverage import LexisGrid, age_limit
from netsurv_core.exhibits import style

_HEIGHT = 315
_SEX_LABELS = {"male": "Male", "female": "Female", BOTH_SEXES: "Both sexes"}
_FOLLOW_UP_COLOUR = "#2B8C96"
_CORNER = {"xref": "paper", "yref": "paper", "x": 1, "y": 0.03, "showarrow": False}
_AXIS = {"showgrid": False, "ticks": "outside", "zeroline": False}


def year_in_force(table: LifeTable, year: int) -> int:
    """The listed year whose rates hold in a calendar year."""
    return int(table.years[max(int((table.years <= year).sum()) - 1, 0)])


def rates_by_age(table: LifeTable, year: int, levels: Mapping[str, str]) -> pd.DataFrame:
    """The rates of each sex in one year, for one level of each further stratum."""
    hazard = _of_levels(table, levels)[:, list(table.years).index(year_in_force(table, year))]
    cells = pd.MultiIndex.from_product([table.strata["sex"], table.ages], names=["sex", "age"])
    return pd.DataFrame({"deaths_per_1000": 1000 * hazard.ravel()}, index=cells).reset_index()


def rates_figure(table: LifeTable, year: int, levels: Mapping[str, str]) -> go.Figure:
    """Rates by age on a log scale. The axis spans every year, so it holds still."""
    traces = []
    shown = rates_by_age(table, year, levels)
    banded = len(table.ages) == 1 or np.median(np.diff(table.ages)) > 1
    for index, sex in enumerate(table.strata["sex"]):
        look = style.series_look(index, _SEX_LABELS.get(sex, f"Sex {sex}"))
        ages, rates = table.ages, shown.loc[shown["sex"] == sex, "deaths_per_1000"].to_numpy()
        if banded:
            ages = np.append(ages, min(age_limit(table), max(ages[-1] + 5, 100)))
            rates = np.append(rates, rates[-1])
        # Zero has no place on a log scale, so it leaves a gap.
        trace = style.line(ages, np.where(rates > 0, rates, np.nan), look)
        trace["line"]["shape"] = "hv" if banded else "linear"
        traces.append({**trace, "hovertemplate": "%{y:,.3~r} per 1,000"})
    positive = 1000 * table.hazard[table.hazard > 0]
    low, high = np.log10([positive.min(), positive.max()]) if len(positive) else (0, 1)
    return style.figure(
        traces,
        _HEIGHT,
        hovermode="x unified",
        annotations=[{**_CORNER, "text": str(year_in_force(table, year))}],
        xaxis={**_AXIS, "title": {"text": "Age"}},
        yaxis={
            "title": {"text": "Deaths per 1,000 a year (log scale)"},
            "type": "log",
            "range": [low - 0.1, high + 0.1],
            "dtick": 1 if high - low > 2 else "D2",
            "tickformat": ",~r",
        },
    )


def follow_up_table(grid: LexisGrid) -> pd.DataFrame:
    cells = pd.MultiIndex.from_product([grid.years, grid.ages], names=["year", "age"])
    frame = pd.DataFrame({"person_years": grid.person_years.ravel()}, index=cells).reset_index()
    return frame[frame["person_years"] > 0]


def coverage_figure(grid: LexisGrid, table: LifeTable) -> go.Figure:
    """A Lexis diagram: shading where the patients spent their time, and a frame for the table."""
    years = _padded(grid.years[0], grid.years[-1] + 1, table.years[0], table.years[-1] + 1)
    ages = _padded(grid.ages[0], grid.ages[-1] + 1, table.ages[0], age_limit(table))
    left, right = table.years[0], table.years[-1] + 1
    bottom, top = table.ages[0], min(age_limit(table), ages[1] + 10)
    follow_up = {
        "type": "heatmap",
        "x": np.append(grid.years, grid.years[-1] + 1),
        "y": np.append(grid.ages, grid.ages[-1] + 1),
        "z": np.where(grid.person_years > 0, grid.person_years, np.nan).T,
        "zmin": 0,
        "colorscale": [[0, style.faded(_FOLLOW_UP_COLOUR, 0.15)], [1, _FOLLOW_UP_COLOUR]],
        "colorbar": {"title": {"text": "Person-years", "side": "right"}, "thickness": 10},
        "hoverongaps": False,
        "hovertemplate": "%{z:,.1f} person-years<extra></extra>",
    }
    frame = style.line(
        [left, right, right, left, left],
        [bottom, bottom, top, top, bottom],
        style.Look("Years and ages in the life table", style.MUTED),
        width=1.6,
        fill="toself",
        fillcolor=style.faded(style.MUTED, 0.08),
        hoverinfo="skip",
    )
    return style.figure(
        [follow_up, frame],
        _HEIGHT,
        showlegend=True,
        xaxis={**_AXIS, "title": {"text": "Calendar year"}, "range": years, "tickformat": "d"},
        yaxis={**_AXIS, "title": {"text": "Attained age"}, "range": ages},
    )


def _padded(start: float, end: float, table_start: float, table_end: float) -> list[float]:
    """The follow-up's extent, and the table's edges unless they are far beyond it."""
    reach = max(end - start, 25)
    low = min(start, max(table_start, start - reach), table_end - 3)
    high = max(end, min(table_end, end + reach if np.isfinite(table_end) else end), table_start + 3)
    margin = 0.03 * (high - low)
    return [float(low - margin), float(high + margin)]


def _of_levels(table: LifeTable, levels: Mapping[str, str]) -> Floats:
    hazard = table.hazard
    for name, names in list(table.strata.items())[1:]:
        hazard = hazard[:, names.index(levels[name])]
    return hazard

"""Converts rates, probabilities, survivors or counts into a hazard a year."""

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_HAZARD_PER_YEAR
from netsurv_core.base.units import Bools, Floats
from netsurv_core.data.life_table import WARNING
from netsurv_core.data.plausible import PERIODS_IN_A_YEAR
from netsurv_core.reading.life_tables.age_bands import open_band_rate
from netsurv_core.reading.life_tables.blocks import Block
from netsurv_core.reading.life_tables.cells import reject, strata_of
from netsurv_core.reading.life_tables.headings import Heading
from netsurv_core.reading.life_tables.options import MEASURES, RATES_PER, LifeTableOptions, Measure
from netsurv_core.reading.life_tables.strata import group_numbers
from netsurv_core.reading.life_tables.units import (
    Series,
    decide_measure,
    decide_scale,
    refuse_numbered_age_groups,
)

_EXTINCTION_AGE = 85  # below it, only a table's last age can have nobody surviving
_YOUNGEST_EXTENDED, _OLDEST_EXTENDED = 65, 95


def as_hazards(
    frame: pd.DataFrame, block: Block, heading: Heading, options: LifeTableOptions, notes: list[str]
) -> pd.DataFrame:
    """The cells with a hazard a year as their value, or NaN where they give none."""
    series = _in_series(frame)
    reject(series.cells, series.value < 0, "it cannot be negative")
    measure = decide_measure(series, block, heading, options)
    per = decide_scale(series, block, heading, measure, options)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        hazard = _convert(series, measure, per)
    # Everyone dies in a table's closing interval, which says nothing of how fast.
    closing = np.isinf(hazard) | (series.last & (measure == "lx"))
    hazard[closing] = np.nan
    expectancy = series.cells["expectancy"].to_numpy()
    if (from_expectancy := closing & series.last & (expectancy > 0)).any():
        hazard[from_expectancy] = 1 / expectancy[from_expectancy]
        notes.append("The rate in the life table's open last age is 1 over its life expectancy.")
    _extend_into_open_band(series, hazard, closing, notes)
    check_rates(series.cells, hazard)
    refuse_numbered_age_groups(series, hazard, block)
    where = "values" if heading.sex or heading.period or heading.age else f"'{heading.text}' values"
    scale = f" per {per:,.0f}" if per != 1 else ""
    notes.append(f"The life table's {where} are read as {MEASURES[measure]}{scale}.")
    if measure in ("qx", "px") and np.median(series.width) > 1:
        notes.append("Each probability in the life table is for its whole age band, not one year.")
    last_age = np.where(closing & series.last, np.inf, series.cells["last_age"])
    cells = series.cells.assign(value=hazard, last_age=last_age)
    return cells.drop(columns=["expectancy", "person_years"], errors="ignore")


def _extend_into_open_band(
    series: Series, hazard: Floats, closing: Bools, notes: list[str]
) -> None:
    """The rate at 80-84 is about half that at 85+, so it cannot simply be carried on."""
    early = (series.age >= _YOUNGEST_EXTENDED) & (series.age < _OLDEST_EXTENDED)
    lacking = np.flatnonzero(closing & series.last & ~series.first & np.isnan(hazard) & early)
    if len(lacking := lacking[hazard[lacking - 1] > 0]):
        hazard[lacking] = open_band_rate(hazard[lacking - 1], series.width[lacking - 1] / 2)
        notes.append(
            f"{WARNING}The life table gives no rate for its open last band, from age "
            f"{series.age[lacking[0]]:g}, so one is extrapolated from the band before. Add a "
            "column mx or ex, or lx with Lx, to give the true one."
        )


def check_rates(cells: pd.DataFrame, hazard: Floats) -> None:
    reject(cells, hazard < 0, "it cannot be negative")
    reject(cells, hazard > MAX_HAZARD_PER_YEAR, "no population has such a death rate")


def _in_series(frame: pd.DataFrame) -> Series:
    number = group_numbers(frame, ["sex", *strata_of(frame), "year", "last_year"])
    order = np.lexsort((frame["age"], number))
    cells = frame.take(order).reset_index(drop=True)
    first = np.diff(number[order], prepend=-1) != 0
    last = np.append(first[1:], True)
    age = cells["age"].to_numpy()
    width = np.diff(age, append=np.nan)
    # A last band is as wide as it says, or else as the one before. "99-100" after "98-99" is one.
    before = np.where(first, 1, np.roll(width, 1))
    named = cells["last_age"].to_numpy() - age + 1
    overlaps = ~first & (np.roll(cells["last_age"].to_numpy(), 1) == age)
    width[last] = np.where(np.isfinite(named), named - overlaps, before)[last]
    return Series(cells, cells["value"].to_numpy(), age, width, first, last)


def _convert(series: Series, measure: Measure, per: float) -> Floats:
    if measure == "deaths":
        return _from_counts(series.cells)
    value = series.value / per
    if measure.endswith("rate"):
        in_a_year = {RATES_PER[period]: times for period, times in PERIODS_IN_A_YEAR.items()}
        return value * in_a_year.get(measure, 1)
    if measure == "lx":
        surviving = np.where(series.last, np.nan, np.roll(value, -1) / value)
        reject(series.cells, np.roll(surviving > 1, 1), "survivors cannot increase with age")
        log_surviving = np.log(surviving)
    else:
        reject(series.cells, value > 1, "a probability cannot be above 1")
        log_surviving = np.log1p(-value) if measure.endswith("qx") else np.log(value)
    too_early = np.isinf(log_surviving) & ~series.last & (series.age < _EXTINCTION_AGE)
    reject(series.cells, too_early, "nobody would survive that age")
    return np.abs(log_surviving) / (1 if measure.startswith("annual") else series.width)


def _from_counts(cells: pd.DataFrame) -> Floats:
    if "person_years" not in cells:
        raise NetsurvError("A life table of deaths needs the columns deaths and person_years.")
    deaths, person_years = cells["value"].to_numpy(), cells["person_years"].to_numpy()
    reject(cells, person_years < 0, "its person-years are negative")
    young = cells["age"].to_numpy() < _EXTINCTION_AGE
    reject(cells, young & (deaths > 0) & (person_years == 0), "deaths need some person-years")
    return np.where(person_years > 0, deaths / person_years, np.nan)

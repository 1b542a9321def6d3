"""Works out what a block's numbers measure and on what scale, or asks."""

import re
from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Floats
from netsurv_core.data.plausible import level_of
from netsurv_core.reading.life_tables.bands import parted_at_capitals, plain
from netsurv_core.reading.life_tables.blocks import Block
from netsurv_core.reading.life_tables.cells import UNDATED
from netsurv_core.reading.life_tables.headings import Heading, measure_in, scale_in
from netsurv_core.reading.life_tables.options import (
    RATES_PER,
    LifeTableOptions,
    Measure,
    TableQuestion,
    choice,
    measure_choices,
)

_MORTALITY_DATABASE_RATES = ["Year", "Age", "Female", "Male", "Total"]
# From 65 to 90, human populations lie within about three times this Gompertz curve, either way.
# Scales differ tenfold or more, so the curve tells them apart.
_USUAL_LOG_RATE_AT_BIRTH, _USUAL_SLOPE, _USUAL_SPREAD = -10.0, 0.092, 3.0
_TELLING_AGES = (65, 90)
_TOO_LOW = 0.2  # times the usual rate: below the longest-lived populations
_PERIOD = re.compile(r"(?<![a-z])(?:per)?(da(?:y|ily)|week|month)(?:ly)?(?![a-z])")
_TOO_HIGH = 20.0  # times the usual rate: no table per person comes near


@dataclass(frozen=True, eq=False)
class Series:
    """A block's cells in order of age within each sex, stratum and year."""

    cells: pd.DataFrame
    value: Floats
    age: Floats
    width: Floats
    first: np.ndarray  # whether a cell opens its series
    last: np.ndarray

    def times_usual(self, rate: Floats) -> float:
        """The typical ratio of some yearly rates to a usual population's. NaN if nothing tells."""
        middle = self.age + self.width / 2
        telling = (middle >= _TELLING_AGES[0]) & (middle <= _TELLING_AGES[1]) & (rate > 0)
        usual = np.exp(_USUAL_LOG_RATE_AT_BIRTH + _USUAL_SLOPE * middle[telling])
        return float(np.median(rate[telling] / usual)) if telling.any() else np.nan

    def examples(self) -> str:
        known = np.flatnonzero(np.isfinite(self.value))
        picked = {int(known[np.argmin(np.abs(self.age[known] - age))]) for age in (40, 80)}
        return " and ".join(f"{self.value[at]:g} at age {self.age[at]:g}" for at in sorted(picked))


def decide_measure(
    series: Series, block: Block, heading: Heading, options: LifeTableOptions
) -> Measure:
    if options.measure is not None:
        return options.measure
    quantity = heading.quantity
    if quantity in (None, "unnamed"):
        quantity = next(filter(None, map(measure_in, block.titles)), None)
    if quantity is None:
        quantity = _from_the_values(series, block)
    if quantity == "probability":
        return _kind_of_probability(series, block)
    if quantity in ("rate", "qx") and _seem_survival(series):
        raise _which(series, block, "px", cast(Measure, quantity))
    if named := _PERIOD.search(plain(parted_at_capitals(heading.text))):
        if quantity != "rate":
            raise NetsurvError(
                f"'{heading.text}' in {block.place} is not by year. Give yearly values."
            )
        return RATES_PER[named[1].replace("daily", "day")]
    if quantity in ("qx", "px"):
        value = series.value / (options.per or heading.per or 1)
        _require_whole_bands(series, block, value, quantity == "px", _TOO_LOW)
    if quantity in ("rate", "qx") and not (options.per or heading.per):
        _require_yearly(series, block, cast(Measure, quantity))
    return cast(Measure, quantity)


def _from_the_values(series: Series, block: Block) -> str:
    """Only what the values prove: rates and qx look alike, and give different answers."""
    highest = np.nanmax(series.value)
    if _falls_from_a_radix(series) and highest > 1:
        return "lx"
    if highest <= 1 and _young_value(series) > 0.5:
        return "probability"
    per_person = not series.times_usual(series.value) > _TOO_HIGH
    if highest == 0 or (highest > 1 and per_person):
        return "rate"
    if list(block.table.frame.columns) == _MORTALITY_DATABASE_RATES and per_person:
        return "rate"
    if (series.value[series.last] == 1).all():
        return "qx"
    raise _which(series, block, "rate", "qx")


def _kind_of_probability(series: Series, block: Block) -> Measure:
    if np.nanmax(series.value) > 1 and _falls_from_a_radix(series):
        raise _which(series, block, "lx", "px")
    surviving = _young_value(series) > 0.5
    if surviving and _falls_from_a_radix(series) and np.nanmin(series.value) < 0.5:
        raise _which(series, block, "px", "lx")
    _require_whole_bands(series, block, series.value, surviving, 1 / _USUAL_SPREAD)
    return "px" if surviving else "qx"


def _require_whole_bands(
    series: Series, block: Block, value: Floats, surviving: bool, lowest: float
) -> None:
    """Some tables, such as Stata's, give one year's probability even for a band of five ages."""
    dying = 1 - value if surviving else value
    if np.median(series.width) > 1 and series.times_usual(dying / series.width) < lowest:
        raise _which(series, block, *(("annual-px", "px") if surviving else ("annual-qx", "qx")))


def _seem_survival(series: Series) -> bool:
    """Whether the values start near 1 and fall with age, whatever their heading says."""
    young = _young_value(series)
    return bool(young > 0.9 and np.nanmax(series.value) <= 1 and np.nanmin(series.value) < young)


def _young_value(series: Series) -> float:
    known = np.isfinite(series.value)
    return float(np.median(series.value[known & (series.age <= np.median(series.age[known]))]))


def _falls_from_a_radix(series: Series) -> bool:
    start = series.value[series.first]
    rises = (np.diff(series.value) > 0) & ~series.first[1:]
    return bool(np.isin(start, 10.0 ** np.arange(8)).all() and not rises.any())


def _require_yearly(series: Series, block: Block, measure: Measure) -> None:
    """Asks about values that rise with age as a population's do, but are many times too low."""
    year = series.cells["year"].where(series.cells["year"] != UNDATED[0]).to_numpy()
    rate = series.value / (series.width if measure == "qx" else 1)
    level = level_of(rate, series.age + series.width / 2, year)
    if level and level.likely_periods and np.nanmax(series.value) > 3 * _young_value(series):
        raise TableQuestion(
            f"The values in {block.place} are too low to be by year: {level.evidence}. What are "
            "they?",
            measure_choices(*(RATES_PER[period] for period in level.likely_periods), measure),
        )


def _which(series: Series, block: Block, *measures: Measure) -> TableQuestion:
    return TableQuestion(
        f"{block.place} has values such as {series.examples()}. What are they?",
        measure_choices(*measures),
    )


def decide_scale(
    series: Series, block: Block, heading: Heading, measure: Measure, options: LifeTableOptions
) -> float:
    """The number of people that each value is for."""
    if measure in ("lx", "deaths"):
        return 1.0
    if stated := options.per or heading.per:
        return stated
    if measure.endswith("px"):
        typical = _young_value(series)
        return 1.0 if typical < 2 else float(10 ** np.round(np.log10(typical)))
    ratio = series.times_usual(series.value / (series.width if measure == "qx" else 1))
    if ratio <= _TOO_HIGH or (np.isnan(ratio) and np.nanmax(series.value) <= 1):
        return 1.0
    if stated := next(filter(None, map(scale_in, block.titles)), None):
        return stated
    for per in (1e3, 1e5):
        if 1 / _USUAL_SPREAD < ratio / per < _USUAL_SPREAD:
            return per
    raise TableQuestion(
        f"{block.place} has values such as {series.examples()}. For how many people is each?",
        [choice(f"per {per:,}", per=per) for per in (1, 100, 1_000, 10_000, 100_000)],
    )


def refuse_numbered_age_groups(series: Series, hazard: Floats, block: Block) -> None:
    """Groups numbered 1 to 18 would pass for children with the mortality of the very old."""
    if 10 <= series.age.max() <= 24 and np.isfinite(hazard[series.last]).any():
        oldest, youngest = np.nanmedian(hazard[series.last]), np.nanmin(hazard)
        if oldest > 0.05 and oldest > 20 * youngest:
            raise NetsurvError(
                f"The ages in {block.place} end at {series.age.max():g}, with a rate of "
                f"{oldest:.2g}: they seem to number the age groups. Give each group's first age."
            )

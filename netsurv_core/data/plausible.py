"""What death rates a human population can have, judged by the UN's 187 countries."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from netsurv_core.base.units import DAYS_PER_YEAR, Floats
from netsurv_core.data.life_table import LifeTable
from netsurv_core.data.united_nations import BAND_STARTS, DECADES, published_rates

# How many of each period a year has.
PERIODS_IN_A_YEAR = {"month": 12.0, "week": DAYS_PER_YEAR / 7, "day": DAYS_PER_YEAR}

# The affluent, the insured and study volunteers can outlive any country, and a deprived group or
# a famine can do worse than any, but not by these factors.
_BELOW_THE_LOWEST, _ABOVE_THE_HIGHEST = 0.4, 1.75
# Women's rates over men's. Under 1% of the UN's populations pass the first, and none the second.
SWAPPED_PROBABLY, SWAPPED_CERTAINLY = 1.1, 1.35
# Countries differ least in old age, so that is where a wrong level shows best.
_TELLING_AGES = ((75, 95), (50, 100), (1, 100))
_FEWEST_TELLING = 3
_MOST_JUDGED = 20_000
_BAND_MIDDLES = np.append((BAND_STARTS[:-1] + BAND_STARTS[1:]) / 2, 101.5)


@dataclass(frozen=True)
class Level:
    """How some yearly hazards compare with those of the same ages, sexes and years worldwide."""

    over_lowest: float  # the median ratio to the country with the lowest rate
    over_highest: float
    # One typical hazard, its age, and the range over countries there.
    hazard: float
    age: float
    lowest: float
    highest: float

    @property
    def too_low(self) -> bool:
        return self.over_lowest < _BELOW_THE_LOWEST

    @property
    def too_high(self) -> bool:
        return self.over_highest > _ABOVE_THE_HIGHEST

    @property
    def plausible(self) -> bool:
        return not (self.too_low or self.too_high)

    @property
    def likely_periods(self) -> list[str]:
        """Which of "month", "week" and "day" too low hazards could be for, the likeliest first."""
        middle = np.sqrt(self.over_lowest * self.over_highest)
        fitting = {
            period: abs(np.log(middle * times))
            for period, times in PERIODS_IN_A_YEAR.items()
            if self.over_lowest * times >= _BELOW_THE_LOWEST
            and self.over_highest * times <= _ABOVE_THE_HIGHEST
        }
        return sorted(fitting, key=fitting.__getitem__) if self.too_low else []

    @property
    def evidence(self) -> str:
        """Such as "0.005 a year at age 80, where the world's countries have 0.036 to 0.17"."""
        return (
            f"{self.hazard:.2g} a year at age {self.age:.0f}, where the world's countries have "
            f"{self.lowest:.2g} to {self.highest:.2g}"
        )


def level_of(
    hazard: Floats, age: Floats, year: Floats | float = np.nan, female: Floats | float = np.nan
) -> Level | None:
    """Judge yearly hazards at these attained ages. None if too few are positive to tell.

    `female` is 1 or 0. Where it or the calendar year is NaN, any sex or any year is allowed for.
    """
    hazard, age, year, female = np.broadcast_arrays(hazard, age, year, female)
    for youngest, oldest in _TELLING_AGES:
        telling = np.flatnonzero((age >= youngest) & (age <= oldest) & (hazard > 0))
        if len(telling) >= _FEWEST_TELLING:
            break
    else:
        return None
    telling = telling[:: 1 + len(telling) // _MOST_JUDGED]
    hazard, age = hazard[telling], age[telling]
    lowest, highest = _range_over_countries(age, year[telling], female[telling])
    over_lowest = np.median(hazard / lowest)
    typical = np.argmin(np.abs(np.log(hazard / lowest / over_lowest)) + np.abs(age - 80) / 10)
    return Level(
        float(over_lowest),
        float(np.median(hazard / highest)),
        *(float(values[typical]) for values in (hazard, age, lowest, highest)),
    )


def second_sex_over_first(table: LifeTable) -> float:
    """The typical ratio of the two sexes' rates at ages 45 to 80. NaN if the table cannot tell."""
    if len(table.strata["sex"]) != 2:
        return np.nan
    by_age = table.hazard.reshape(2, -1, len(table.ages)).mean(axis=1)
    telling = (table.ages >= 45) & (table.ages < 80) & (by_age > 0).all(axis=0)
    if telling.sum() < _FEWEST_TELLING:
        return np.nan
    return float(np.median(by_age[1, telling] / by_age[0, telling]))


def _range_over_countries(age: Floats, year: Floats, female: Floats) -> Floats:
    decade = np.clip(np.round((year - DECADES[0]) / 10), 0, len(DECADES) - 1)
    decade, sex = (np.nan_to_num(axis, nan=-1).astype(np.int64) for axis in (decade, female))
    position = np.interp(age, _BAND_MIDDLES, np.arange(len(_BAND_MIDDLES)))
    band = np.minimum(position.astype(np.int64), len(_BAND_MIDDLES) - 2)
    below, above = (_log_limits()[:, sex, decade, at] for at in (band, band + 1))
    return np.exp(below + (above - below) * (position - band))


@cache
def _log_limits() -> Floats:
    """Lowest and highest, by sex, decade and band. A last sex and a last decade stand for any."""
    limits = []
    for extreme in (np.min, np.max):
        rates = extreme(published_rates(), axis=0)
        for axis in (0, 1):
            rates = np.concatenate([rates, extreme(rates, axis=axis, keepdims=True)], axis=axis)
        limits.append(np.log(rates))
    return np.array(limits)

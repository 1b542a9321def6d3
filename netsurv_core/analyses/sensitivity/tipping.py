"""Tipping points: the reallocation that alone closes the gap, and the inflation that alone does."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from netsurv_core.base.units import Floats, day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.estimates import (
    Times,
    checked_times,
    each_group,
    merge_notes,
    notes_on,
    with_coverage,
)
from netsurv_core.engine.gap import NO_INTERVAL, gap, gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import (
    cause_specific_product,
    curve,
    fitted_parts,
    relative_product,
)

Slider = Literal["reallocate", "inflate"]

RANGES: dict[Slider, tuple[float, float]] = {"reallocate": (-50.0, 50.0), "inflate": (-50.0, 100.0)}
MOVED_CURVE: dict[Slider, str] = {"reallocate": "cause-specific", "inflate": "pohar-perme"}
_OTHER_CURVE = {"reallocate": "pohar-perme", "inflate": "cause-specific"}
_MOVED_PRODUCT = {"reallocate": cause_specific_product, "inflate": relative_product}
_SEARCH_STEP = 25.0
_DECIMALS = 4


def tipping_points(group: Group, analysis: Analysis, slider: Slider, years: ArrayLike) -> Floats:
    """In percent, with the other slider at zero; NaN where nothing in the slider's range will do.

    Should several values close the gap, this is the one in the bracket nearest zero.
    """
    baseline = analysis.baseline()
    times = np.atleast_1d(np.asarray(years, dtype=float))
    at_zero = gap(group, baseline, times)
    target = curve(group, _OTHER_CURVE[slider], baseline).value(times)

    @cache
    def difference(percent: float) -> Floats:
        """The moved curve less the other one, at every time."""
        if percent == 0:
            return at_zero if slider == "reallocate" else -at_zero
        fits = fitted_parts(group, baseline.but(**{slider: percent}), _MOVED_PRODUCT[slider])
        return sum(share * fit.estimate_on(day_at(times)) for share, _, fit in fits) - target

    def point(time: int) -> float:
        return _root(lambda percent: float(difference(percent)[time]), slider)

    return np.array([point(time) for time in range(len(times))])


def tipping_point(group: Group, analysis: Analysis, slider: Slider, years: float) -> float:
    """One of them, remembered while the sliders move."""
    baseline = analysis.baseline()
    return group.remembered(
        (slider, years, baseline),
        lambda: float(tipping_points(group, baseline, slider, years)[0]),
    )


def tipping_table(group: Group, analysis: Analysis, years: ArrayLike) -> pd.DataFrame:
    """The gap with both sliders at zero, its interval, and both tipping points."""
    table = gap_with_interval(group, analysis.baseline(), years).drop(columns="gap_se")
    for slider in RANGES:
        table[slider] = tipping_points(group, analysis, slider, years)
    return table


def tipping(
    cohort: Cohort,
    life_table: LifeTable | None,
    times: Times = (1, 5, 10),
    analysis: Analysis | None = None,
) -> pd.DataFrame:
    """The gap between the two settings, and the errors that would each alone close it.

    Args:
        cohort: The patients, with their causes of death.
        life_table: The population's mortality.
        times: Years since diagnosis.
        analysis: The filters, groups, cause and design. Its `reallocate` and `inflate` are
            ignored. By default, `Analysis()`.

    Returns:
        A row for each `group` and time (`years`), with the `gap` as a proportion, its 95% limits,
        and the tipping points `reallocate` and `inflate` in percent. A tipping point is empty where
        nothing in its range closes the gap, and `attrs["notes"]` says so.
    """
    baseline, years = (analysis or Analysis()).baseline(), checked_times(times)
    tables, notes = {}, {}
    for group in each_group(cohort, life_table, baseline.filters, baseline.by):
        tables[group.label] = tipping_table(group, baseline, years)
        notes[group.label] = [
            note for name in MOVED_CURVE.values() for note in notes_on(group, name, baseline, years)
        ]
        if (tables[group.label]["gap"].notna() & tables[group.label]["gap_lower"].isna()).any():
            notes[group.label].append(NO_INTERVAL)
        notes[group.label] += _out_of_range(tables[group.label])
    table = pd.concat(tables, names=["group", None]).reset_index("group").reset_index(drop=True)
    table.attrs["notes"] = merge_notes(notes)
    return with_coverage(table, cohort, life_table, baseline)


def _out_of_range(table: pd.DataFrame) -> Iterator[str]:
    """Why a gap has an empty tipping point."""
    for slider, (low, high) in RANGES.items():
        if len(years := table["years"][table["gap"].notna() & table[slider].isna()]):
            yield (
                f"No value of '{slider}' from {low:g}% to {high:g}% closes the gap at year "
                f"{' or '.join(map('{:g}'.format, years))}."
            )


def _root(difference: Callable[[float], float], slider: Slider) -> float:
    from scipy.optimize import brentq

    at_zero = difference(0.0)
    if at_zero == 0 or np.isnan(at_zero):
        return abs(at_zero)
    low, high = RANGES[slider]
    brackets = list(pairwise(np.arange(low, high + 1, _SEARCH_STEP).tolist()))
    # Reallocation lowers its curve and inflation raises its own: look first where that points.
    upwards = (at_zero > 0) == (slider == "reallocate")
    brackets.sort(key=lambda ends: (abs(sum(ends)), (sum(ends) > 0) != upwards))
    for left, right in brackets:
        if difference(left) * difference(right) <= 0:
            return round(float(brentq(difference, left, right, xtol=1e-5)), _DECIMALS)
    return np.nan

"""What deaths can be split by: the cohort's variables, and three that only a death has."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import band_labels
from netsurv_core.base.level_order import is_unknown, ranked
from netsurv_core.base.units import calendar_year, day_at
from netsurv_core.data.analysis import Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.grouping import grouping_names, is_number, levels, variable, variable_label

AGE_AT_DEATH, PERIOD_OF_DEATH, TIME = "age_at_death", "period_of_death", "time_since_diagnosis"
_MAX_LEVELS = 30
_TITLES = {
    "age_group": "Age group at diagnosis",
    AGE_AT_DEATH: "Age at death",
    "period": variable_label("period"),
    PERIOD_OF_DEATH: "Period of death",
    TIME: "Years since diagnosis",
}
_AGE_CUTS = (55, 65, 75, 85)
_TIME_CUTS = (2, 5, 10, 15)
_PERIOD_YEARS = 5
_RANKED = re.compile(r"((stage|grade) ?|[TNMGQ])?([0-9]|(I{1,3}|IV)[ABC]?\b)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Factor:
    title: str
    levels: pd.Categorical  # by patient
    ranks: dict[str, int]  # the levels that have an order; empty if the factor has none


def death_variables(cohort: Cohort) -> list[str]:
    """A file's column hides one of these that has its name."""
    names = (AGE_AT_DEATH, PERIOD_OF_DEATH, TIME) if cohort.has_demographics else (TIME,)
    return [name for name in names if name not in cohort.columns]


def factor_names(cohort: Cohort) -> list[str]:
    names = [*death_variables(cohort), *grouping_names(cohort)]
    return list(dict.fromkeys([*(name for name in _TITLES if name in names), *names]))


def title(cohort: Cohort, name: str) -> str:
    return name if name in cohort.columns else _TITLES.get(name, variable_label(name))


def usual_factors(cohort: Cohort) -> tuple[Split, ...]:
    derived = set(factor_names(cohort)) - set(cohort.columns)
    return tuple(Split(column=name) for name in (AGE_AT_DEATH, TIME, "period") if name in derived)


def usual_subgroups(cohort: Cohort) -> tuple[Split, ...]:
    derived = set(grouping_names(cohort)) - set(cohort.columns)
    return tuple(Split(column=name) for name in ("age_group", "period") if name in derived)


def with_death_variables(cohort: Cohort) -> Cohort:
    """The cohort with those variables as columns, missing for the living."""
    added = {name: _death_variable(cohort, name) for name in death_variables(cohort)}
    return replace(cohort, columns=cohort.columns.assign(**added))


def _death_variable(cohort: Cohort, name: str) -> pd.Categorical:
    if name == TIME:
        labels = band_labels(_TIME_CUTS, whole_numbers=False)
        codes = np.searchsorted(day_at(_TIME_CUTS), cohort.days, side="right")
    elif name == AGE_AT_DEATH:
        labels = band_labels(_AGE_CUTS, whole_numbers=True)
        codes = np.searchsorted(_AGE_CUTS, cohort.age + cohort.years, side="right")
    else:
        periods = calendar_year(cohort.diagnosis + cohort.days) // _PERIOD_YEARS
        starts, codes = np.unique(periods * _PERIOD_YEARS, return_inverse=True)
        labels = [f"{start}-{start + _PERIOD_YEARS - 1}" for start in starts]
    return pd.Categorical.from_codes(np.where(cohort.dead, codes, -1), labels, ordered=True)


def factor(cohort: Cohort, split: Split) -> Factor:
    source = with_death_variables(cohort) if split.column in death_variables(cohort) else cohort
    groups = levels(source, split)
    check_room(split, groups.codes[cohort.dead])
    return Factor(title(cohort, split.column), groups, ranks(source, split))


def check_room(split: Split, codes: np.ndarray) -> None:
    if (number := len(np.unique(codes))) > _MAX_LEVELS:
        raise NetsurvError(
            f"'{split.column}' has {number:,} different values, and a figure has room for "
            f"{_MAX_LEVELS}. Choose a column with fewer."
        )


def ranks(cohort: Cohort, split: Split) -> dict[str, int]:
    """The order of numbers, bands, stages, grades and scales such as low to high.

    Other words have none, and the order in which the user lists the groups does not count.
    """
    values = variable(cohort, split.column)
    known = [one for one in levels(cohort, split.but(order=())).categories if not is_unknown(one)]
    ordered = is_number(values) or getattr(values.dtype, "ordered", False)
    on_a_scale = ranked(known) and not re.search("[0-9]", "".join(known))
    if not (ordered or on_a_scale or all(map(_RANKED.match, known))):
        return {}
    return {level: place for place, level in enumerate(known)}

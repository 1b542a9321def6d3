"""Which values are missing, and how the patients who lack them differ from the others."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.covariates import (
    column_values,
    is_ordered,
    looks_like_codes,
    ordered_levels,
)
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import label_of
from netsurv_core.base.level_order import is_unknown
from netsurv_core.base.limits import MAX_COVARIATE_LEVELS
from netsurv_core.base.units import Bools
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.estimates import quotable_years
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE, YEAR, is_number
from netsurv_core.engine.methods import fresh_curve
from netsurv_core.estimators.curve import MIN_EFFECTIVE_AT_RISK

UNKNOWN_LEVEL = "unknown"

_LISTS_OF_TERMS = ("categorical", "log", "keep_missing", "impute")
_LISTS = ("terms", "nonlinear", "time_dependent", "impute_from", *_LISTS_OF_TERMS)
_FILLER_NUMBER = re.compile(r"-?9+|-1")


def resolved(cohort: Cohort, spec: ModelSpec) -> ModelSpec:
    """The same model with its names as the cohort spells them, since they may be typed in any case.

    Where missing values are to be imputed or kept, a word such as "Unknown" is declared missing.
    """

    def proper(name: str) -> str:
        return str(column_values(cohort, name).name)

    spec = spec.but(
        **{field: [*dict.fromkeys(map(proper, getattr(spec, field)))] for field in _LISTS},
        references=[(proper(name), level) for name, level in spec.references],
        missing=[(proper(name), value) for name, value in spec.missing],
        interactions=[(proper(first), proper(second)) for first, second in spec.interactions],
        cluster=proper(spec.cluster) if spec.cluster else None,
    )
    named = [name for field in _LISTS_OF_TERMS for name in getattr(spec, field)]
    named += [name for name, _ in spec.missing if name not in (*spec.impute_from, spec.cluster)]
    for name in (*named, *dict(spec.references)):
        if name not in spec.covariates:
            raise NetsurvError(f"'{name}' is not one of the model's terms. Add it to them.")
    words = [
        (name, label)
        for name in (*spec.impute, *spec.keep_missing)
        if not is_number(values := column_values(cohort, name))
        for label in map(label_of, values.dropna().unique())
        if is_unknown(label) and label.casefold() not in _declared(spec, name)
    ]
    return spec.but(missing=[*spec.missing, *words])


def known_values(cohort: Cohort, spec: ModelSpec, name: str) -> pd.Series:
    """A column in which the values that are declared missing are blank."""
    values = column_values(cohort, name)
    declared = _declared(spec, str(values.name))
    return values.mask(_holds(values, declared)) if declared else values


def model_column(cohort: Cohort, spec: ModelSpec, name: str) -> pd.Series:
    """The known values or, if the model keeps them, with the missing ones as the last level."""
    values = known_values(cohort, spec, name)
    if name not in spec.keep_missing or values.notna().all():
        return values
    if is_number(values) and name not in spec.categorical and values.nunique() > 2:
        raise NetsurvError(
            f"'{name}' is a quantity, so its missing values cannot form a level. Impute them, or "
            "mark it as categorical."
        )
    coded = ordered_levels(values, spec)
    # Left unordered for the natural order to arrange, unless that would lose the column's own.
    ordered = is_ordered(values) or not spec.natural_levels
    coded = coded.set_categories([*coded.categories, UNKNOWN_LEVEL], ordered)
    return pd.Series(coded.fillna(UNKNOWN_LEVEL), name=name)


def _holds(values: pd.Series, written: set[str]) -> Bools:
    """Which patients have one of these values, which are in lower case."""
    codes, distinct = pd.factorize(values)
    return np.array([*(label_of(one).casefold() in written for one in distinct), False])[codes]


def suspect_values(cohort: Cohort, spec: ModelSpec, name: str) -> dict[str, int]:
    """Values that may stand for "unknown" but are not declared missing, and how many have each.

    They are words such as "Unknown", and numbers such as 99 that lie far from the others.
    """
    counts = known_values(cohort, spec, name).value_counts()
    counts = counts[counts > 0]
    if name in (AGE, YEAR) or len(counts) < 2:
        return {}
    if not is_number(column_values(cohort, name)):
        few = counts.items() if len(counts) <= MAX_COVARIATE_LEVELS else ()
        return {label_of(level): int(count) for level, count in few if is_unknown(str(level))}
    ordered = np.sort(counts.index.to_numpy())
    ends = {
        ordered[-1]: ordered[-1] > 1.5 * ordered[-2] > 0,
        ordered[0]: ordered[0] < 0 <= ordered[1],
    }
    return {
        label_of(value): int(counts[value])
        for value, apart in ends.items()
        if apart and _FILLER_NUMBER.fullmatch(label_of(value))
    }


def imputed_groupings(cohort: Cohort, spec: ModelSpec) -> list[str]:
    """The imputed columns that have missing values, and levels by which to show survival."""
    spec = resolved(cohort, spec)
    columns = {name: known_values(cohort, spec, name) for name in spec.impute}
    return [
        name
        for name, values in columns.items()
        if values.isna().any()
        and (not is_number(values) or looks_like_codes(values) or values.nunique() == 2)
    ]


@dataclass(frozen=True, eq=False)
class Lacking:
    """The patients who lack one covariate, beside the others."""

    column: str
    patients: int
    share: float
    years: float | None  # None where either group is too small to have a survival
    theirs: dict[str, Any]  # a curve's point at that time
    others: dict[str, Any]


def who_lacks(
    group: Group, analysis: Analysis, spec: ModelSpec, method: str, years: float
) -> list[Lacking]:
    """Each covariate that anyone lacks, the most often missing first."""
    found = []
    for name in (*spec.covariates, *filter(None, [spec.cluster])):
        lacking = known_values(group.cohort, spec, name).isna().to_numpy()
        count, when, points = int(lacking.sum()), None, [dict[str, Any](), {}]
        if min(count, len(lacking) - count) >= MIN_EFFECTIVE_AT_RISK:
            curves = [
                fresh_curve(group.take(part), method, analysis) for part in (lacking, ~lacking)
            ]
            if when := quotable_years(curves, analysis.but(horizon=years)):
                points = [one.point(when) for one in curves]
        if count:
            found.append(Lacking(name, count, count / len(lacking), when, *points))
    return sorted(found, key=lambda one: -one.patients)


def _declared(spec: ModelSpec, name: str) -> set[str]:
    """In lower case, and with numbers written as labels are, so that 99.0 matches 99."""
    written = {value.strip().casefold() for column, value in spec.missing if column == name}
    numbers = pd.to_numeric(pd.Series(list(written), dtype=object), errors="coerce").dropna()
    return written | {label_of(float(number)) for number in numbers}

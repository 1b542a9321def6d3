"""Filters and splits, on the file's columns and on age and year of diagnosis."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import band_labels, plain
from netsurv_core.base.level_order import in_natural_order
from netsurv_core.base.limits import MAX_GROUPS
from netsurv_core.base.units import Bools, Ints
from netsurv_core.base.wording import first_few, year_span
from netsurv_core.data.analysis import Filter, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.estimators.standardise import ICSS_CUTS

EVERYONE = "all"
MISSING = "(missing)"
AGE = "age_at_diagnosis"
YEAR = "year_of_diagnosis"
_DERIVED = {
    "age_group": "Age group",
    "period": "Period of diagnosis",
    "sex": "Sex",
    AGE: "Age at diagnosis",
    YEAR: "Year of diagnosis",
}
_PERIOD_YEARS = 5
FEW_VALUES = 12  # a number with more than this is filtered by range and split into bands
_WRITTEN_DATE = re.compile(r"\d{1,4}([-/. ])\w{1,9}\1\d{2,4}\b|\d{1,2}[A-Za-z]{3}\d{2,4}$")


def variable_names(cohort: Cohort) -> list[str]:
    """What patients can be filtered or split by. A file's column hides a derived one's name."""
    derived = _DERIVED if cohort.has_demographics else ()
    return [*(name for name in derived if name not in cohort.columns), *cohort.columns]


def grouping_names(cohort: Cohort) -> list[str]:
    """The names worth offering for a split: no id, no date, and sex once."""
    own = [name for name in cohort.columns if not _is_id_or_date(cohort.columns[name])]
    taken = {name.casefold() for name in own}
    derived = [name for name in variable_names(cohort) if name not in cohort.columns]
    return [*(name for name in derived if name not in taken), *own]


def _is_id_or_date(values: pd.Series) -> bool:
    known = values.dropna()
    distinct = known.nunique()
    if not is_number(values):
        if distinct > min(MAX_GROUPS, max(len(known) / 2, FEW_VALUES)):
            return True
        return distinct > 0 and all(_WRITTEN_DATE.match(str(text)) for text in known.head(20))
    if distinct <= FEW_VALUES:
        return False
    if {"id", "date"} & set(plain(str(values.name)).split()):
        return True
    if (known % 1 == 0).all():  # a serial number, or a date written as 19940826
        return bool(distinct == len(known) or known.between(18000101, 22001231).all())
    return bool(known.between(1800, 2200).all())  # a date written as 1994.65


def variable_label(name: str) -> str:
    """A readable label where the name is netsurv's. A file's own names stay as they are."""
    return _DERIVED.get(name, name)


def variable(cohort: Cohort, name: str) -> pd.Series:
    names = variable_names(cohort)
    if name not in names:
        alike = [known for known in names if known.casefold() == name.strip().casefold()]
        if len(alike) != 1:
            listed = first_few(names, 40)
            raise NetsurvError(f"The cohort has no column '{name}'. It has: {listed}.")
        name = alike[0]
    if name in cohort.columns:
        return cohort.columns[name]
    if name == "age_group":
        return pd.Series(_banded(np.floor(cohort.age), ICSS_CUTS), name=name)
    if name == "period":
        return pd.Series(_periods(cohort.diagnosis_year), name=name)
    values = {"sex": cohort.sex, AGE: np.floor(cohort.age), YEAR: cohort.diagnosis_year}
    return pd.Series(values[name], name=name)


def is_number(values: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values))


def levels(cohort: Cohort, split: Split) -> pd.Categorical:
    """Each patient's group. A missing value is a group too, so that nobody is dropped."""
    values = variable(cohort, split.column)
    if split.cuts:
        values = pd.Series(_banded(_numbers(values), sorted(set(split.cuts))))
    groups = in_natural_order(values)
    if groups.isna().any():
        groups = groups.set_categories([*dict.fromkeys([*groups.categories, MISSING])])
        groups = groups.fillna(MISSING)
    if first := [level for level in split.order if level in groups.categories]:
        groups = groups.reorder_categories([*dict.fromkeys([*first, *groups.categories])])
    return groups


def select(cohort: Cohort, filters: Sequence[Filter]) -> Bools:
    """Which patients pass every filter."""
    keep = np.ones(len(cohort), bool)
    for rule in filters:
        if rule.values is not None:
            keep &= levels(cohort, Split(column=rule.column)).isin(rule.values)
        if rule.low is not None:
            keep &= _numbers(variable(cohort, rule.column)) >= rule.low
        if rule.high is not None:
            keep &= _numbers(variable(cohort, rule.column)) <= rule.high
    if not keep.any():
        raise NetsurvError("No patients pass the filters. Widen or remove one.")
    return keep


def partition(
    cohort: Cohort, splits: Sequence[Split], keep: Bools
) -> Iterator[tuple[dict[str, str], Ints]]:
    """Each combination of levels that has patients, with their positions."""
    positions = np.flatnonzero(keep)
    if not splits:
        yield {}, positions
        return
    columns = {split.column: levels(cohort, split) for split in splits}
    combination = np.zeros(len(positions), np.int64)
    for column in columns.values():
        # Ranked after each column, so that the numbers stay small however many there are.
        pairs = combination * len(column.categories) + column.codes[positions]
        combination = np.unique(pairs, return_inverse=True)[1]
    sizes = np.bincount(combination)
    if len(sizes) > MAX_GROUPS:
        raise NetsurvError(
            f"Splitting by {', '.join(columns)} gives {len(sizes):,} groups; the limit is "
            f"{MAX_GROUPS:,}. Choose a column with fewer values."
        )
    ordered = positions[np.argsort(combination.astype(np.int16), kind="stable")]
    for members in np.split(ordered, np.cumsum(sizes)[:-1]):
        yield {name: str(column[members[0]]) for name, column in columns.items()}, members


def group_label(levels: Mapping[str, str]) -> str:
    return "; ".join(f"{name}={level}" for name, level in levels.items()) or EVERYONE


def _numbers(values: pd.Series) -> np.ndarray:
    if not is_number(values):
        raise NetsurvError(f"'{values.name}' does not hold numbers, so it has no ranges or bands.")
    return np.asarray(values, dtype=float)


def _banded(values: np.ndarray, cuts: Sequence[float]) -> pd.Categorical:
    known = ~np.isnan(values)
    labels = band_labels(cuts, whole_numbers=bool((values[known] % 1 == 0).all()))
    codes = np.where(known, np.searchsorted(cuts, values, side="right"), -1)
    return pd.Categorical.from_codes(codes, labels, ordered=True)


def _periods(years: Ints) -> pd.Categorical:
    """Five-year periods such as 1985-1989, named by the years that the cohort has."""
    first, last = int(years.min()), int(years.max())
    starts = range(first - first % _PERIOD_YEARS, last + 1, _PERIOD_YEARS)
    spans = [(max(start, first), min(start + _PERIOD_YEARS - 1, last)) for start in starts]
    labels = [year_span(*span) for span in spans]
    return pd.Categorical.from_codes((years - starts[0]) // _PERIOD_YEARS, labels, ordered=True)

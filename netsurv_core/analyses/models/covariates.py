"""A cohort's columns as covariates: numbers or levels, each with its reference."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import as_levels, label_of
from netsurv_core.base.level_order import in_natural_order, is_unknown, ranked
from netsurv_core.base.limits import MAX_COVARIATE_LEVELS
from netsurv_core.base.splines import restricted_cubic
from netsurv_core.base.units import Floats
from netsurv_core.base.wording import counted
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.grouping import AGE, is_number, variable

# Harrell's four knots: a curve costs two parameters more than a line.
_KNOT_QUANTILES = (0.05, 0.35, 0.65, 0.95)
# A column of whole numbers with no more values than this may well hold codes.
_FEW_VALUES = 12
_WIDEST = 1e50  # beyond which products of columns would overflow


@dataclass(frozen=True, eq=False)
class Covariate:
    """Its values are numbers or, where it has levels, positions among them."""

    name: str
    levels: tuple[str, ...]
    reference: float
    limits: tuple[float, float]
    quartiles: tuple[float, ...] = ()  # the lower and the upper, rounded
    central: tuple[float, ...] = ()  # the range that figures show
    step: float = 1.0  # a round difference, for which a linear effect is quoted
    knots: tuple[float, ...] = ()  # none where there are too few values for a curve
    logged: bool = False  # whether the model takes its logarithm; all of the above are unlogged

    @property
    def is_continuous(self) -> bool:
        return not self.levels and bool(self.central)

    @property
    def other_levels(self) -> list[int]:
        return [code for code in range(len(self.levels)) if code != self.reference]

    @property
    def column_names(self) -> list[str]:
        of_levels = [f"{self.name}={self.levels[code]}" for code in self.other_levels]
        return of_levels or [f"log({self.name})" if self.logged else self.name]

    def columns(self, values: Floats) -> Floats:
        if len(self.levels) > 1:
            return (values[:, None] == np.array(self.other_levels)).astype(np.float64)
        return self._transformed(values)[:, None]

    def bends(self, values: Floats) -> Floats:
        knots = self._transformed(np.array(self.knots))
        return restricted_cubic(self._transformed(values), knots)[:, 1:]

    def _transformed(self, values: Floats) -> Floats:
        return np.log(values) if self.logged else values

    def written(self, value: float) -> str:
        return self.levels[int(value)] if self.levels else label_of(float(value))

    def read_or_reference(self, text: str | None) -> float:
        """A written level or number; the reference if there is none, or no patient is like it."""
        try:
            value = self.reference if text is None else _read(self.name, self.levels, text)
        except NetsurvError:
            return self.reference
        return value if self.limits[0] <= value <= self.limits[1] else self.reference


def column_values(cohort: Cohort, name: str) -> pd.Series:
    """A column under its proper name, with age exact and infinities missing."""
    values = variable(cohort, name)
    if values.name == AGE and AGE not in cohort.columns:
        return pd.Series(cohort.age, name=AGE)
    return values.where(np.isfinite(values)) if is_number(values) else values


def looks_like_codes(values: pd.Series) -> bool:
    if not is_number(values):
        return False
    distinct = values.dropna().unique()
    return 2 < len(distinct) <= _FEW_VALUES and bool((distinct % 1 == 0).all())


def describe(values: pd.Series, spec: ModelSpec) -> tuple[Covariate, Floats]:
    """The covariate that a column with no missing values makes, and each patient's value."""
    name = str(values.name)
    reference = dict(spec.references).get(name)
    if is_number(values) and name not in spec.categorical:
        numbers = values.to_numpy(np.float64)
        covariate = _number(name, numbers, reference)
        return _logged(covariate, numbers) if name in spec.log else covariate, numbers
    if name in spec.log:
        raise NetsurvError(f"'{name}' has levels, not numbers, so it has no logarithm.")
    coded = ordered_levels(values, spec)
    levels = tuple(coded.categories)
    if len(levels) > MAX_COVARIATE_LEVELS:
        raise NetsurvError(
            f"'{name}' has {len(levels):,} levels, and a covariate may have "
            f"{MAX_COVARIATE_LEVELS}. Group them, or use the column as the cluster."
        )
    if reference is not None:
        chosen = _read(name, levels, reference)
    else:
        chosen = _natural_reference(coded, is_ordered(values)) if spec.natural_levels else 0.0
    return Covariate(name, levels, chosen, (0, len(levels) - 1)), coded.codes.astype(np.float64)


def ordered_levels(values: pd.Series, spec: ModelSpec) -> pd.Categorical:
    return in_natural_order(values) if spec.natural_levels else as_levels(values)


def is_ordered(values: pd.Series) -> bool:
    """Whether the column brings an order of its own."""
    return bool(getattr(values.dtype, "ordered", False))


def _natural_reference(coded: pd.Categorical, has_own_order: bool) -> float:
    """The first level of an ordered set, or else the commonest, but never "unknown"."""
    known = np.array([not is_unknown(level) for level in coded.categories])
    labels = list(coded.categories[known])
    if has_own_order or ranked(labels) or {label.casefold() for label in labels} == {"no", "yes"}:
        return float(known.argmax())
    return float((np.bincount(coded.codes) * known).argmax())


def _logged(covariate: Covariate, values: Floats) -> Covariate:
    if covariate.limits[0] <= 0:
        patients = counted((values <= 0).sum(), "patient")
        raise NetsurvError(
            f"'{covariate.name}' is zero or negative for {patients}, so it has no logarithm. If "
            "such a value means unknown, declare it missing."
        )
    return replace(covariate, logged=True)


def _number(name: str, values: Floats, reference: str | None) -> Covariate:
    low, high = float(values.min()), float(values.max())
    if max(-low, high) > _WIDEST or 0 < high - low < 1 / _WIDEST:
        raise NetsurvError(f"'{name}' runs from {low:g} to {high:g}. Check it, or rescale it.")
    chosen = None if reference is None else _read(name, (), reference)
    if chosen is not None and not low <= chosen <= high:
        raise NetsurvError(
            f"The reference for '{name}' must lie within its values, from {low:g} to {high:g}."
        )
    if ((values == low) | (values == high)).all():
        return Covariate(name, (), low if chosen is None else chosen, (low, high), step=high - low)
    digits = -math.floor(math.log10(2 * values.std()))
    if (values % 1 == 0).all():
        digits = min(digits, 0)
    shares = (0.01, 0.99, 0.25, 0.5, 0.75, *_KNOT_QUANTILES)
    quantiles = np.quantile(values, shares, method="nearest").tolist()
    first, last, lower, median, upper = (
        min(max(round(value, digits + 1), low), high) for value in quantiles[:5]
    )
    knots = tuple(sorted(set(quantiles[5:])))
    return Covariate(
        name,
        (),
        median if chosen is None else chosen,
        (low, high),
        quartiles=(lower, upper),
        central=(first, last) if first < last else (low, high),
        step=10.0**-digits,
        knots=knots if len(knots) > 2 else (),
    )


def _read(name: str, levels: tuple[str, ...], text: str) -> float:
    if levels:
        if text not in levels:
            raise NetsurvError(
                f"None of these patients has '{text}' in '{name}'. Choose from: "
                f"{', '.join(levels)}."
            )
        return float(levels.index(text))
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise NetsurvError(f"'{name}' holds numbers, and '{text}' is not one.")
    return number

"""Multiple imputation of covariates by chained equations (Falcaro and others 2015).

A missing value is predicted from the other covariates, the life table's variables and the outcome:
the death, its cause, and the Nelson-Aalen cumulative hazard. That much suits a Cox model only
roughly, and an excess hazard model less. So the cumulative hazard enters as a spline, separately
for the dead, and it and the death both interact with the other covariates.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.covariates import column_values, looks_like_codes
from netsurv_core.analyses.models.missing import known_values
from netsurv_core.analyses.models.regressions import (
    LevelModel,
    NumberModel,
    Predictors,
    curve_columns,
    main_columns,
    scaled,
)
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import as_levels
from netsurv_core.base.limits import MAX_COVARIATE_LEVELS
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.units import Bools, Floats, Ints
from netsurv_core.base.wording import counted, percent
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.fractions import CANCER, UNKNOWN, classify, has_cause
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE, YEAR, is_number, variable

MOST_MISSING = 0.8  # the share beyond which a column is not imputed
_FEWEST_KNOWN = 20
_MOST_LEVELS = 20
_MOST_INTERACTING = 8  # a predictor with more levels than this has only its main effect
_CYCLES = 5  # through the columns, where there are several


@dataclass(frozen=True, eq=False)
class Imputations:
    """Each missing value is filled by naming a donor: a patient whose value is known."""

    patients: int
    lacking: Mapping[str, Ints]  # for each column, the positions of those who lack it
    donors: tuple[Mapping[str, Ints], ...]  # for each imputation and column, their donors'
    predictors: tuple[str, ...]
    with_cause: bool

    @property
    def count(self) -> int:
        return len(self.donors)

    def sources(self, name: str, number: int) -> Ints:
        """Whose value of a column each patient takes in one imputation."""
        positions = np.arange(self.patients)
        if name in self.lacking:
            positions[self.lacking[name]] = self.donors[number][name]
        return positions

    def filled(self, values: pd.Series, number: int) -> pd.Series:
        return values.take(self.sources(str(values.name), number)).reset_index(drop=True)


def impute(
    group: Group, analysis: Analysis, spec: ModelSpec, among: Bools, progress: Progress = silent
) -> Imputations | None:
    """Impute the columns in `spec.impute` for some of the patients; None if none of them lacks one.

    The sliders and the setting play no part, so both settings share the same imputations.
    """
    if not spec.impute:
        return None
    for rule in analysis.filters:
        if (name := variable(group.cohort, rule.column).name) in spec.impute:
            raise NetsurvError(
                f"'{name}' cannot be imputed while a filter selects on it, because a missing value "
                "might be one that the filter excludes. Remove the filter."
            )
    columns = _columns(group, spec)
    made_from = (tuple(columns), spec.categorical, spec.log, spec.missing, spec.impute)
    settings = (spec.imputations, spec.seed, analysis.cause, analysis.definition)
    return group.remembered(
        ("imputations", made_from, settings, np.packbits(among).tobytes()),
        lambda: _impute(group.cohort, analysis, spec, columns, np.flatnonzero(among), progress),
    )


def _columns(group: Group, spec: ModelSpec) -> dict[str, pd.Series]:
    """The columns to impute and to predict from, in an order that the model's does not change."""
    cohort = group.cohort
    names = {*spec.covariates, *spec.impute_from}
    if cohort.has_demographics:
        names |= {AGE, "sex", YEAR}
        if group.table is not None:
            strata = (group.table.matched_columns.get(one, one) for one in group.table.strata)
            names |= {name for name in strata if name in cohort.columns}
    if spec.cluster and column_values(cohort, spec.cluster).nunique() <= MAX_COVARIATE_LEVELS:
        names.add(spec.cluster)
    return {name: known_values(cohort, spec, name) for name in sorted(names)}


def _impute(
    cohort: Cohort,
    analysis: Analysis,
    spec: ModelSpec,
    whole_columns: Mapping[str, pd.Series],
    positions: Ints,
    progress: Progress,
) -> Imputations | None:
    columns = {name: values.take(positions) for name, values in whole_columns.items()}
    lacking = {name: columns[name].isna().to_numpy() for name in sorted(spec.impute)}
    lacking = {name: blank for name, blank in lacking.items() if blank.any()}
    if not lacking:
        return None
    columns = {name: one for name, one in columns.items() if name in lacking or one.nunique() > 1}
    chain = _Chain(spec, columns, lacking, _outcome(cohort, analysis, positions))
    donors = []
    for number in range(spec.imputations):
        drawn = chain.draw(np.random.default_rng([spec.seed, number]))
        donors.append({name: positions[one] for name, one in drawn.items()})
        progress(len(donors) / spec.imputations)
    return Imputations(
        len(cohort),
        {name: positions[blank] for name, blank in lacking.items()},
        tuple(donors),
        tuple(name for name in columns if [name] != list(lacking)),
        has_cause(cohort, analysis),
    )


@dataclass(frozen=True, eq=False)
class _Outcome:
    main: list[Floats]
    details: list[Floats]
    modifiers: Floats  # the columns with which every covariate interacts


def _outcome(cohort: Cohort, analysis: Analysis, positions: Ints) -> _Outcome:
    dead = cohort.dead[positions]
    deaths = [dead]
    if has_cause(cohort, analysis):
        kind = classify(cohort, analysis)[positions]
        deaths += [one for one in (kind == CANCER, kind == UNKNOWN) if one.any()]
    hazard = nelson_aalen(cohort.days[positions], dead)
    indicators = np.column_stack(deaths).astype(np.float64)
    in_time = np.column_stack([scaled(hazard[:, None]), curve_columns(pd.Series(hazard), False)])
    centred = indicators - indicators.mean(axis=0)
    modifiers = np.column_stack([centred[:, :2], in_time[:, 0]])
    return _Outcome([centred, in_time], [_products(indicators[:, :2], in_time)], modifiers)


def nelson_aalen(days: Ints, dead: Bools) -> Floats:
    """The cumulative hazard of death from any cause, at each patient's own exit."""
    at_risk = np.cumsum(np.bincount(days)[::-1])[::-1]
    return np.cumsum(np.bincount(days, dead) / at_risk)[days]


class _Chain:
    """Draws one imputation at a time. Positions here are among the patients being imputed."""

    def __init__(
        self,
        spec: ModelSpec,
        columns: Mapping[str, pd.Series],
        lacking: Mapping[str, Bools],
        outcome: _Outcome,
    ) -> None:
        self.lacking, self.outcome = lacking, outcome
        self.known = {name: np.flatnonzero(~blank) for name, blank in lacking.items()}
        self.targets: dict[str, np.ndarray] = {}
        self.blocks: dict[str, tuple[Floats, Floats]] = {}
        self.models: dict[str, LevelModel | NumberModel] = {}
        for name, values in columns.items():
            categorical = name in (*spec.categorical, spec.cluster) or not is_number(values)
            categorical = categorical or looks_like_codes(values) or values.nunique() <= 2
            if name in spec.log and not categorical and values.min() > 0:
                values = np.log(values)
            if name in lacking:
                self.targets[name] = _target(values, categorical)
                values = values.ffill().bfill()  # these rows are replaced by donors' before use
            elif categorical and values.nunique() > MAX_COVARIATE_LEVELS:
                raise NetsurvError(f"'{name}' has too many levels to help in imputing.")
            self.blocks[name] = (
                main_columns(values, categorical),
                curve_columns(values, categorical),
            )

    def draw(self, random: np.random.Generator) -> dict[str, Ints]:
        several = len(self.lacking) > 1
        donors = {
            name: random.choice(self.known[name], blank.sum())
            for name, blank in self.lacking.items()
        }
        for _ in range(_CYCLES if several else 1):
            for name, blank in self.lacking.items():
                # With one column the predictors never change, and so neither does the fit.
                if several or name not in self.models:
                    predictors = self._predictors(name, donors)
                    self.models[name] = self._fit(name, predictors.take(self.known[name]))
                    self.rows = predictors.matrix[blank]
                donors[name] = self.known[name][self.models[name].draw_donors(self.rows, random)]
        return donors

    def _fit(self, name: str, predictors: Predictors) -> LevelModel | NumberModel:
        target, earlier = self.targets[name], self.models.get(name)
        if target.dtype.kind == "f":
            return NumberModel(predictors, target)
        return LevelModel(predictors, target, earlier if isinstance(earlier, LevelModel) else None)

    def _predictors(self, target: str, donors: Mapping[str, Ints]) -> Predictors:
        wide, narrow = list(self.outcome.main), list(self.outcome.details)
        for name, (main, curve) in self.blocks.items():
            if name == target:
                continue
            if name in donors:
                sources = np.arange(len(main))
                sources[self.lacking[name]] = donors[name]
                main, curve = main[sources], curve[sources]
            if main.shape[1] > _MOST_INTERACTING:
                narrow.append(main)
            else:
                wide.append(main)
                narrow += [curve, _products(main, self.outcome.modifiers)]
        return Predictors.of(wide, narrow)


def _target(values: pd.Series, categorical: bool) -> np.ndarray:
    """The known values: whole-number codes of levels, or else floats."""
    known, name = values.dropna(), values.name
    share = 1 - len(known) / len(values)
    if share > MOST_MISSING or len(known) < _FEWEST_KNOWN:
        raise NetsurvError(
            f"'{name}' is missing for {percent(share, 0)} of the patients, and known for only "
            f"{len(known):,}. Imputing needs it for at least {1 - MOST_MISSING:.0%}, and for "
            f"{_FEWEST_KNOWN} patients. Do without it, or filter to the years that have it."
        )
    distinct = known.nunique()
    if distinct == 1:
        raise NetsurvError(f"Every known value of '{name}' is the same, so it cannot be imputed.")
    if not categorical:
        return np.asarray(known, dtype=np.float64)
    if distinct > _MOST_LEVELS:
        raise NetsurvError(
            f"'{name}' has {counted(distinct, 'level')}, and an imputed column may have "
            f"{_MOST_LEVELS}. Group them."
        )
    return np.asarray(as_levels(known).codes, dtype=np.int64)


def _products(first: Floats, second: Floats) -> Floats:
    return (first[:, :, None] * second[:, None, :]).reshape(len(first), -1)

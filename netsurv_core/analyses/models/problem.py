"""The patients as a model sees them in one setting, and an account of those it leaves out."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.bases import time_basis, time_edges
from netsurv_core.analyses.models.covariates import Covariate, describe
from netsurv_core.analyses.models.design import ModelMatrix, build_design
from netsurv_core.analyses.models.failure import FitFailure
from netsurv_core.analyses.models.imputation import Imputations, impute
from netsurv_core.analyses.models.missing import model_column, resolved
from netsurv_core.analyses.models.specification import Effect, ModelSpec, Setting
from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.labels import as_levels
from netsurv_core.base.limits import MAX_CLUSTERS
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats, Ints, day_at
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.estimators.curve import MIN_DEATHS
from netsurv_core.estimators.lexis import cumulative_hazard

_MIN_CLUSTERS = 3


@dataclass(frozen=True, eq=False)
class Records:
    """Each array has one value for each patient, in order of exit. Times are in years."""

    position: Ints  # in the group's cohort
    entry: Floats
    exit: Floats
    events: Floats  # 1 for a death that counts, or its fraction of a cancer death
    population: Floats  # the hazard at exit that is not the model's to explain
    weight: Floats  # how many patients the record stands for
    cluster: Ints

    def __len__(self) -> int:
        return len(self.exit)

    @property
    def deaths(self) -> float:
        return float(self.events @ self.weight)

    def take(self, which: Ints | Bools) -> "Records":
        return Records(**{name: values[which] for name, values in vars(self).items()})


@dataclass(frozen=True, eq=False)
class Problem:
    """Everything that a fit needs. Missing values are filled by the first imputation, if any."""

    setting: Setting
    spec: ModelSpec
    design: ModelMatrix
    records: Records
    columns: Floats
    values: Mapping[str, Floats]  # each covariate's, by position in the group's cohort
    clusters: tuple[str, ...]  # their names; none without a random effect
    missing: Mapping[str, int]  # how many were left out for lack of each covariate
    dropped: int  # how many were left out for lack of any
    outside_window: int  # how many had no follow-up in the calendar window
    notes: tuple[str, ...]  # those of the life table or of the cause of death
    imputations: Imputations | None = None

    def completed(self) -> Iterator["Problem"]:
        """The same patients and design under each imputation in turn, or else just this problem."""
        if self.imputations is None:
            yield self
            return
        for number in range(self.imputations.count):
            values = {
                name: column[self.imputations.sources(name, number)]
                for name, column in self.values.items()
            }
            used = {name: column[self.records.position] for name, column in values.items()}
            columns = self.design.columns(used, len(self.records))
            yield replace(self, values=values, columns=columns, imputations=None)

    def keeping(self, effects: Collection[Effect]) -> "Problem":
        """The same patients under a smaller model."""
        columns, _ = self.design.split(self.design.owned_by(effects))
        kept = np.ascontiguousarray(self.columns[:, columns])
        return replace(self, design=self.design.keeping(effects), columns=kept)

    def take(self, which: Ints) -> "Problem":
        return replace(self, records=self.records.take(which), columns=self.columns[which])

    def values_of(self, name: str) -> Floats:
        """A covariate's value for each record."""
        return self.values[name][self.records.position]


def prepare(
    group: Group, analysis: Analysis, spec: ModelSpec, setting: Setting, progress: Progress = silent
) -> Problem:
    """`progress` follows the imputations, if there are any to make."""
    cohort = group.cohort
    spec = resolved(cohort, spec)
    entry, exit, dead, days = _follow_up(group, analysis, spec.follow_up)
    followed = entry < exit
    needed = dict.fromkeys([*spec.covariates, *filter(None, [spec.cluster])])
    columns = {name: model_column(cohort, spec, name) for name in needed}
    absent = {
        name: values.isna().to_numpy() & followed
        for name, values in columns.items()
        if name not in spec.impute
    }
    complete = followed & ~np.any([np.zeros_like(followed), *absent.values()], axis=0)
    if not complete.any():
        raise NoEstimate(
            "No patient has a value for every covariate. Remove the one that is most often missing."
            if followed.any()
            else "Nobody was followed in this window of calendar years."
        )
    events, population, included, notes = _outcome(group, analysis, setting, dead, days)
    position = np.flatnonzero(complete & included)
    position = position[np.argsort(exit[position], kind="stable")]
    if not events[position].any():
        kind = "cancer deaths" if setting == "cause-specific" else "deaths"
        raise NoEstimate(f"There are no {kind} among these patients, so there is nothing to model.")
    clusters, cluster = _clusters(columns.get(spec.cluster or ""), position, spec)
    records = Records(
        position,
        entry[position],
        exit[position],
        events[position],
        population[position],
        np.ones(len(position)),
        cluster,
    )
    imputations = impute(group, analysis, spec, complete, progress)
    if imputations:
        columns = {name: imputations.filled(values, 0) for name, values in columns.items()}
    covariates, values = _covariates(columns, complete, spec)
    edges = time_edges(spec.knots, records.entry, records.exit, records.events)
    used = {name: column[position] for name, column in values.items()}
    time = time_basis(spec.baseline, edges)
    missing = {name: int(lacking.sum()) for name, lacking in absent.items() if lacking.any()}
    dropped = int((followed & ~complete).sum())
    with scarcity_explained(records, missing, dropped):
        design = build_design(covariates, spec.effects, time, used, len(records))
    return Problem(
        setting,
        spec,
        design,
        records,
        design.columns(used, len(records)),
        values,
        clusters,
        missing,
        dropped,
        outside_window=int((~followed).sum()),
        notes=notes,
        imputations=imputations,
    )


@contextmanager
def scarcity_explained(
    records: Records, missing: Mapping[str, int], dropped: int
) -> Iterator[None]:
    """Where too few patients or deaths lie behind a failure, its message says so first."""
    try:
        yield
    except FitFailure as failure:
        if dropped > len(records):
            name = max(missing, key=missing.__getitem__)
            patients = counted(len(records), "patient")
            cause = f"Only {patients} can be used, because {missing[name]:,} lack '{name}'."
        elif records.deaths < MIN_DEATHS:
            cause = f"There are too few deaths for this model: {records.deaths:.3g}."
        else:
            raise
        raise FitFailure(failure.reason, f"{cause} {failure}") from None


def _follow_up(
    group: Group, analysis: Analysis, limit: float | None
) -> tuple[Floats, Floats, Bools, Ints]:
    """Entry and exit in years, who died at exit, and the day of exit."""
    cohort = group.cohort
    if analysis.period:
        cohort.require_demographics("A calendar window")
    window = group.followed(analysis.but(conditional=0.0))
    as_given = np.where(cohort.years > 0, cohort.years, 1 / DAYS_PER_YEAR)
    exit = np.where(window.exit == cohort.days, as_given, window.exit / DAYS_PER_YEAR)
    dead, days = window.dead, window.exit
    if limit is not None:
        dead, days = dead & (exit <= limit), np.minimum(days, day_at(limit) + 1)
        exit = np.minimum(exit, limit)
    return window.entry / DAYS_PER_YEAR, exit, dead, days


def _outcome(
    group: Group, analysis: Analysis, setting: Setting, dead: Bools, days: Ints
) -> tuple[Floats, Floats, Bools, tuple[str, ...]]:
    """The events, the population's hazard, who is included, and what that assumes."""
    nothing, everyone = np.zeros(len(dead)), np.ones(len(dead), bool)
    if setting == "overall":
        return dead.astype(np.float64), nothing, everyone, ()
    if setting == "relative":
        hazard, notes = _population_hazard(group, days)
        return dead.astype(np.float64), hazard * (1 + analysis.inflate / 100), everyone, notes
    deaths = group.deaths(analysis).reallocated(analysis.reallocate)
    return deaths.cancer * dead, nothing, deaths.included, deaths.notes


def _population_hazard(group: Group, days: Ints) -> tuple[Floats, tuple[str, ...]]:
    if group.cohort.expected_hazard is not None:
        return group.cohort.expected_hazard, ()
    if group.table is None:
        raise NetsurvError(
            "The relative setting needs the population's hazard. Name a life table with "
            "--life-table, or a column with --map expected_hazard=COLUMN."
        )
    return cumulative_hazard(group.population, days)[1], tuple(group.population.notes)


def _covariates(
    columns: Mapping[str, pd.Series], complete: Bools, spec: ModelSpec
) -> tuple[dict[str, Covariate], dict[str, Floats]]:
    """Described on the same patients in every setting, so that the settings share references."""
    covariates, values = {}, {}
    for name in spec.covariates:
        values[name] = np.full(len(complete), np.nan)
        covariates[name], values[name][complete] = describe(columns[name][complete], spec)
    return covariates, values


def _clusters(
    column: pd.Series | None, position: Ints, spec: ModelSpec
) -> tuple[tuple[str, ...], Ints]:
    if column is None:
        return (), np.zeros(len(position), np.int64)
    if spec.cluster in spec.covariates:
        raise NetsurvError(f"'{spec.cluster}' cannot be both a covariate and the cluster.")
    coded = as_levels(column.iloc[position])
    count = len(coded.categories)
    if not _MIN_CLUSTERS <= count <= min(MAX_CLUSTERS, len(position) - 1):
        raise NetsurvError(
            f"'{spec.cluster}' makes {counted(count, 'cluster')} of "
            f"{counted(len(position), 'patient')}. A random effect needs from {_MIN_CLUSTERS} to "
            f"{MAX_CLUSTERS:,} clusters that patients share, such as regions or hospitals."
        )
    return tuple(coded.categories), coded.codes.astype(np.int64)

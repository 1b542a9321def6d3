"""Non-parametric survival by a column whose missing values are imputed, such as stage."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.imputation import Imputations, impute
from netsurv_core.analyses.models.missing import known_values, resolved
from netsurv_core.analyses.models.pooling import pool_survival
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.progress import Progress, silent
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import each_group, tabulate_estimates
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import variable
from netsurv_core.engine.methods import METHODS


@dataclass(frozen=True, eq=False)
class ImputedSurvival:
    spec: ModelSpec  # what was declared missing, and how it was imputed
    imputations: Imputations | None  # None if nothing was missing
    table: pd.DataFrame  # as `estimate` gives, with the share of missing information
    notes: tuple[str, ...]  # the estimator's, as far as they hold in every imputation


def imputed_survival(
    group: Group,
    analysis: Analysis,
    spec: ModelSpec,
    methods: Sequence[str],
    times: Iterable[float],
    progress: Progress = silent,
) -> ImputedSurvival:
    """The groups are `analysis.by`. Of `spec`, the covariates help to impute and no more."""
    cohort, years = group.cohort, list(times)
    splits = [str(variable(cohort, split.column).name) for split in analysis.by]
    whole_values = [name for name, split in zip(splits, analysis.by, strict=True) if not split.cuts]
    spec = spec.but(terms=[*spec.covariates, *splits, *spec.impute])
    spec = resolved(cohort, spec.but(categorical=[*spec.categorical, *whole_values]))
    if not set(splits) & set(spec.impute):
        raise NetsurvError("Imputing changes nothing unless the patients are split by that column.")
    imputations = impute(group, analysis, spec, np.ones(len(cohort), bool))
    tables, count = [], imputations.count if imputations else 1
    for number in range(count):
        fill = partial(imputations.filled, number=number) if imputations else None
        tables.append(survival_by_known(group, analysis, spec, methods, years, fill))
        progress(len(tables) / count)
    first, *others = (one.attrs.pop("notes") for one in tables)
    notes = [note for note in first if all(note in other for other in others)]
    table = _pooled(tables) if imputations else tables[0].assign(missing_information=0.0)
    return ImputedSurvival(spec, imputations, table, tuple(notes))


def survival_by_known(
    group: Group,
    analysis: Analysis,
    spec: ModelSpec,
    methods: Sequence[str],
    years: Sequence[float],
    fill: Callable[[pd.Series], pd.Series] | None = None,
) -> pd.DataFrame:
    """The estimates with the declared values blank. Blanks that are not filled form a group."""
    columns = group.cohort.columns.copy(deep=False)
    for split in analysis.by:
        values = known_values(group.cohort, spec, split.column)
        if values.name in columns:
            columns[values.name] = fill(values) if fill else values
    groups = each_group(replace(group.cohort, columns=columns), group.table, (), analysis.by)
    return tabulate_estimates(groups, methods, years, analysis)


def _pooled(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """A row has an estimate, or is reliable, only if that holds in every imputation."""
    keys = ["method", "group", "years"]
    rows = pd.concat([one[keys] for one in tables]).drop_duplicates(ignore_index=True)
    rows = rows.sort_values("method", key=lambda names: pd.factorize(names)[0], kind="stable")
    aligned = [rows.merge(one.drop_duplicates(keys), "left", keys) for one in tables]

    def stacked(column: str) -> np.ndarray:
        return np.array([one[column] for one in aligned], dtype=float)

    table = aligned[0].assign(
        at_risk=np.rint(np.nan_to_num(stacked("at_risk")).mean(axis=0)).astype(np.int64),
        effective_at_risk=stacked("effective_at_risk").mean(axis=0),
        reliable=(stacked("reliable") == 1).all(axis=0),
        missing_information=np.nan,
    )
    estimates, errors = stacked("estimate"), stacked("se")
    for method in rows["method"].unique():
        own = (table["method"] == method).to_numpy()
        relative = METHODS[method].setting == "relative"
        for column, values in pool_survival(estimates[:, own], errors[:, own], relative).items():
            table.loc[own, column] = values
    return table

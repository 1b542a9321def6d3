"""Each level of an exposure against the reference level, other things being equal.

The exposure is set to one level for everyone, and the predicted net survival is averaged over the
patients. Intervals are by the delta method, and take the patients' other covariates as given.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.check import observed_curve
from netsurv_core.analyses.models.covariates import column_values
from netsurv_core.analyses.models.fitting import FittedModel
from netsurv_core.analyses.models.missing import model_column, resolved
from netsurv_core.analyses.models.pooling import Pooled, pool, pool_survival
from netsurv_core.analyses.models.prediction import (
    at_risk,
    from_diagnosis,
    patients_cluster_effects,
    survival_sums,
)
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.profile import other_cause_hazards
from netsurv_core.analyses.models.regressions import (
    LevelModel,
    Predictors,
    curve_columns,
    main_columns,
)
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.labels import label_of
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.group import Group
from netsurv_core.estimators import lexis
from netsurv_core.estimators.curve import MIN_DEATHS, MIN_EFFECTIVE_AT_RISK

MAX_EXPOSURE_LEVELS = 20
# A level hardly occurs among patients whose chance of it is below this part of its overall share.
_RARE = 0.1
_PATIENTS_FOR_OVERLAP = 20_000


@dataclass(frozen=True, eq=False)
class Contrast:
    """One setting's result. Both tables have a row for each level and time."""

    fit: FittedModel
    exposure: str
    # The standardised survival and its difference from the reference level's, at every time.
    curves: pd.DataFrame
    # The same at the times asked for, with the unadjusted difference and the avoidable deaths.
    table: pd.DataFrame
    # By level: `patients`, `deaths`, and `unmatched`, the share of everyone with no like in it.
    levels: pd.DataFrame
    unadjusted_from_model: bool  # where the data do not allow the non-parametric estimate

    @property
    def reference(self) -> str:
        covariate = self.fit.design.covariates[self.exposure]
        return covariate.written(covariate.reference)


def with_exposure(cohort: Cohort, spec: ModelSpec, exposure: str) -> tuple[ModelSpec, str]:
    """The model with the exposure among its categorical terms, and the exposure's proper name."""
    name = str(column_values(cohort, exposure).name)
    spec = resolved(cohort, spec.but(terms=[*spec.terms, name]))
    levels = model_column(cohort, spec, name).dropna().unique()
    if len(levels) < 2:
        found = f"only one level, '{label_of(levels[0])}'," if len(levels) else "no values"
        raise NetsurvError(
            f"'{name}' has {found} among these patients, so there is nothing to compare. Choose "
            "another exposure, or widen the filters."
        )
    if len(levels) > MAX_EXPOSURE_LEVELS:
        raise NetsurvError(
            f"'{name}' has {len(levels):,} different values, and an exposure may have "
            f"{MAX_EXPOSURE_LEVELS}. Group them into levels."
        )
    if (deaths := int(cohort.dead.sum())) < MIN_DEATHS:
        raise _too_few(deaths, "death")
    return spec.but(categorical=list(dict.fromkeys([*spec.categorical, name]))), name


def contrast_levels(
    group: Group,
    analysis: Analysis,
    fit: FittedModel,
    exposure: str,
    times: Floats,
    curve_times: Floats | None = None,
    progress: Progress = silent,
) -> Contrast:
    """Times past the end of follow-up have no estimate."""
    records, covariate = fit.problem.records, fit.design.covariates[exposure]
    if records.deaths < MIN_DEATHS:
        cancer = fit.problem.setting == "cause-specific"
        raise _too_few(round(records.deaths, 1), "cancer death" if cancer else "death")
    end, asked = fit.design.time.edges[-1], np.unique(times)
    tabled = asked[asked <= end]
    if not len(tabled):
        raise NoEstimate(f"Follow-up ends at {end:.1f} years. Ask for an earlier time.")
    years = tabled if curve_times is None else np.union1d(tabled, curve_times)
    expected = _expected_survival(group, analysis, fit.problem, tabled)
    from_model = not group.cohort.has_demographics or (
        fit.problem.setting == "relative" and group.cohort.expected_hazard is not None
    )
    each: list[dict[str, Floats]] = []
    observed: dict[str, Floats] = {}
    for one in fit.each():
        if not from_model and (not observed or exposure in fit.problem.spec.impute):
            observed = _observed(group, analysis, one.problem, exposure, tabled)
        each.append(_predicted(one, exposure, years, tabled, expected) | observed)
        progress(len(each) / max(len(fit.imputed), 1))
    found = {key: np.array([one[key] for one in each]) for key in each[0]}
    keys = {"setting": fit.problem.setting, "exposure": exposure}
    reference = int(covariate.reference)
    curves = _by_level(keys, covariate.levels, years, _adjusted(found, reference))
    further = _by_level(keys, covariate.levels, tabled, _further(found, reference))
    rows = _by_level(keys, covariate.levels, asked, {})
    table = rows.merge(curves, "left").merge(further, "left")
    table["reliable"] = table["reliable"].eq(True)
    levels = pd.DataFrame(
        {
            "patients": found["patients"].mean(axis=0),
            "deaths": found["deaths"].mean(axis=0),
            "unmatched": unmatched_shares(fit.problem, exposure),
        },
        index=covariate.levels,
    )
    return Contrast(fit, exposure, curves, table, levels, from_model)


def unmatched_shares(problem: Problem, exposure: str) -> Floats:
    """For each level, the share of all the patients among whose like it hardly ever occurs.

    The model can only extrapolate what such patients' survival would be at that level.
    """
    codes = problem.values_of(exposure).astype(np.int64)
    sample = np.arange(0, len(codes), len(codes) // _PATIENTS_FOR_OVERLAP + 1)
    rows = np.union1d(sample, np.unique(codes, return_index=True)[1])
    shares = np.bincount(codes) / len(codes)
    wide, narrow = [], []
    for name, covariate in problem.design.covariates.items():
        if name != exposure:
            values = pd.Series(problem.values_of(name)[rows])
            wide.append(main_columns(values, bool(covariate.levels)))
            narrow.append(curve_columns(values, bool(covariate.levels)))
    if not wide:
        return np.zeros(len(shares))
    predictors = Predictors.of(wide, narrow)
    chances = LevelModel(predictors, codes[rows]).probabilities(predictors.matrix)
    return np.asarray((chances < _RARE * shares).mean(axis=0))


def _too_few(deaths: float, noun: str) -> NoEstimate:
    return NoEstimate(
        f"There are too few deaths to compare the groups: {counted(deaths, noun)}, where at least "
        f"{MIN_DEATHS} are needed. Widen the filters, or use a larger cohort."
    )


def _expected_survival(group: Group, analysis: Analysis, problem: Problem, years: Floats) -> Floats:
    """Each record's chance of escaping other causes, by time. NaN where it cannot be known."""
    shape = (len(years), len(problem.records))
    if problem.setting == "overall":
        return np.ones(shape)
    if not group.cohort.has_demographics or (problem.setting == "relative" and group.table is None):
        return np.full(shape, np.nan)
    background, scale = other_cause_hazards(group, analysis, problem.setting)
    background = background.take(problem.records.position)
    days = (np.full(shape[1], when * DAYS_PER_YEAR) for when in years)
    return np.exp([-scale * lexis.cumulative_hazard(background, day)[0] for day in days])


def _predicted(
    fit: FittedModel, exposure: str, years: Floats, tabled: Floats, expected: Floats
) -> dict[str, Floats]:
    """What one imputation gives, with a row for each level."""
    problem, covariate = fit.problem, fit.design.covariates[exposure]
    records, followed = problem.records, from_diagnosis(fit)
    values = {name: problem.values_of(name)[followed] for name in fit.design.covariates}
    effects, count = patients_cluster_effects(fit)[followed], int(followed.sum())

    def columns_at(level: float) -> Floats:
        return fit.design.columns(values | {exposure: np.full(count, level)}, count)

    def sums(columns: Floats, own: Bools, weights: Floats | float) -> tuple[Floats, Floats]:
        if not own.any():
            return np.zeros(len(tabled)), np.zeros((len(tabled), fit.design.size))
        return survival_sums(fit, columns[own], effects[own], tabled, weights)

    at_reference = columns_at(covariate.reference)
    reference, reference_slopes = survival_sums(fit, at_reference, effects, years, 1 / count)
    rows = []
    for level in range(len(covariate.levels)):
        columns, survival, slopes = at_reference, reference, reference_slopes
        if level != covariate.reference:
            columns = columns_at(level)
            survival, slopes = survival_sums(fit, columns, effects, years, 1 / count)
        members, own = problem.values_of(exposure) == level, values[exposure] == level
        weights = expected[:, members & followed]
        alive, alive_slopes = sums(columns, own, weights)
        otherwise, otherwise_slopes = sums(at_reference, own, weights)
        rows.append(
            {
                "survival": np.minimum(survival, 1.0),
                "survival_se": fit.standard_errors(slopes),
                "difference": survival - reference,
                "difference_se": fit.standard_errors(slopes - reference_slopes),
                "avoidable": otherwise - alive,
                "avoidable_se": fit.standard_errors(otherwise_slopes - alive_slopes),
                "own": sums(columns, own, 1.0)[0] / (own.sum() or np.nan),
                "patients": own.sum(),
                "deaths": records.events[members].sum(),
                "at_risk": at_risk(records.exit[members], years),
            }
        )
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def _observed(
    group: Group, analysis: Analysis, problem: Problem, exposure: str, years: Floats
) -> dict[str, Floats]:
    """Each level's non-parametric net survival, which adjusts for nothing."""
    codes, levels = problem.values_of(exposure), problem.design.covariates[exposure].levels
    points = [
        observed_curve(group, analysis, problem, codes == level).points(years)
        for level in range(len(levels))
    ]
    keys = {"observed": "estimate", "observed_se": "se", "observed_reliable": "reliable"}
    return {name: np.array([one[key] for one in points]) for name, key in keys.items()}


def _adjusted(found: dict[str, Floats], reference: int) -> dict[str, np.ndarray]:
    survival = pool_survival(found["survival"], found["survival_se"], may_pass_one=False)
    difference = pool(found["difference"], found["difference_se"])
    # Survival is pooled on another scale, and the table's differences must be its own.
    centre = survival["estimate"] - survival["estimate"][reference]
    enough = found["at_risk"].mean(axis=0) >= MIN_EFFECTIVE_AT_RISK
    enough &= found["deaths"].mean(axis=0)[:, None] >= MIN_DEATHS
    return {
        **{key: survival[key] for key in ("estimate", "se", "lower", "upper")},
        "difference": centre,
        "difference_lower": centre - difference.margin,
        "difference_upper": centre + difference.margin,
        "reliable": enough & enough[reference],
        "missing_information": np.where(centre == 0, np.nan, difference.missing_information),
    }


def _further(found: dict[str, Floats], reference: int) -> dict[str, np.ndarray]:
    survival = found.get("observed", found["own"])
    errors = found.get("observed_se", np.full_like(survival, np.nan))
    spread = np.hypot(errors, errors[:, [reference]])
    spread[:, reference] = 0.0
    unadjusted = pool(survival - survival[:, [reference]], spread)
    avoidable = pool(found["avoidable"], found["avoidable_se"])
    observed = pool(survival, errors)
    trusted = found.get("observed_reliable", np.ones_like(survival)).min(axis=0) > 0
    return {
        "avoidable_deaths": avoidable.estimate,
        **_limits("avoidable", avoidable),
        "unadjusted_difference": unadjusted.estimate,
        **_limits("unadjusted", unadjusted),
        "unadjusted_reliable": trusted & trusted[reference],
        # A check of fit: the level's own patients, as observed and as the model predicts them.
        "own_observed": observed.estimate,
        "own_observed_se": observed.se,
        "own_predicted": found["own"].mean(axis=0),
    }


def _limits(name: str, pooled: Pooled) -> dict[str, Floats]:
    lower, upper = pooled.estimate - pooled.margin, pooled.estimate + pooled.margin
    return {f"{name}_lower": lower, f"{name}_upper": upper}


def _by_level(
    keys: dict[str, str], levels: tuple[str, ...], years: Floats, columns: dict[str, np.ndarray]
) -> pd.DataFrame:
    """A tidy table from arrays that have a row for each level and a column for each time."""
    grid = {"level": np.repeat(levels, len(years)), "years": np.tile(years, len(levels))}
    return pd.DataFrame({**keys, **grid, **{name: one.ravel() for name, one in columns.items()}})

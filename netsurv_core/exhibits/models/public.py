"""The public functions: one setting's result as a data frame, with its notes in `attrs`."""

from collections.abc import Mapping, Sequence
from typing import Any, get_args

import pandas as pd

from netsurv_core.analyses.models.contrasts import Contrast, contrast_levels, with_exposure
from netsurv_core.analyses.models.fitting import FittedModel, fit_model, step_of
from netsurv_core.analyses.models.imputed_survival import imputed_survival
from netsurv_core.analyses.models.results import coefficients
from netsurv_core.analyses.models.specification import ModelSpec, Setting
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import label_of
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.wording import counted, percent, points_with_interval, signed
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import WARNING, LifeTable
from netsurv_core.engine.coverage import coverage_notes
from netsurv_core.engine.estimates import Times, checked_times, each_group, with_coverage
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import variable
from netsurv_core.exhibits.models import contrasts, notes

CONTRAST_COLUMNS = [
    *("level", "years", "estimate", "se", "lower", "upper"),
    *("difference", "difference_lower", "difference_upper", "avoidable_deaths"),
]
_LISTS_OF_COLUMNS = (
    *("terms", "categorical", "nonlinear", "time_dependent", "log"),
    *("keep_missing", "impute", "impute_from"),
)


def model(
    cohort: Cohort,
    life_table: LifeTable | None,
    terms: str | Sequence[str] = (),
    setting: Setting = "relative",
    analysis: Analysis | None = None,
    *,
    progress: Progress = silent,
    **options: Any,
) -> pd.DataFrame:
    """Fit an excess hazard model, and return its coefficients.

    Args:
        cohort: The patients.
        life_table: The population's mortality. None will do if the cohort has its own expected
            hazards, or outside the relative setting.
        terms: The covariates. Numbers are quantities, and text is levels.
        setting: "relative", "cause-specific" or "overall".
        analysis: The filters, calendar window, cause of death and sliders. It must not be split,
            age-standardised or conditional.
        progress: Called with the share of the work that is done, from 0 to 1.
        **options: Any of the following. A column that is named in `nonlinear`, `time_dependent`
            or `interactions` is a term too.

            categorical: Columns of numbers that are codes.
            references: A level or value by column, such as `{"stage": "II"}`. By default it is the
                first level, in the column's own order or the alphabet's.
            natural_levels: If true, levels come in their natural order (localised, regional,
                distant), and the default reference is its first or, without one, the commonest.
            log: Columns that enter as their natural logarithm.
            nonlinear: Columns whose effect is a restricted cubic spline.
            time_dependent: Columns whose effect varies with time since diagnosis.
            interactions: Pairs of columns.
            cluster: A column whose values each get a normal random effect.
            baseline: "b-spline" (the default), "natural" or "piecewise".
            knots: The baseline's, in years. By default, the tertiles of the death times.
            follow_up: Years after which follow-up is censored.
            missing: Values that mean "missing" by column, such as `{"stage": [99]}`. Patients who
                lack a covariate are left out, unless one of the next two names it.
            keep_missing: Columns whose missing values form the level "unknown".
            impute: Columns whose missing values are imputed. In these and in `keep_missing`, a
                word such as "Unknown" counts as missing.
            impute_from: Further columns that help to predict the missing values.
            imputations: How many to make, by default 20.
            seed: Of the imputations, by default 1.

    Returns:
        `term`, `estimate` and `se` on the log scale and, after imputing, `missing_information`.
        Assumptions and warnings are in the result's `attrs["notes"]`.

    Raises:
        NetsurvError: If the fit fails, with the reason.

    >>> from netsurv_core import example_cohort, read_life_table
    >>> table = model(example_cohort("breast"), read_life_table("finland"), ["stage"], knots=[5])
    >>> list(table["term"][1:4])
    ['stage=II', 'stage=III', 'stage=IV']
    """
    group, analysis = _patients(cohort, life_table, setting, analysis)
    fit = fit_model(group, analysis, _spec(terms=terms, **options), setting, progress)
    table = coefficients(fit)
    said = [*_fit_notes(group, analysis, fit), *notes.coefficient_notes(fit)]
    table.attrs["notes"] = (*said, *notes.cautions(fit))
    return table


def contrast(
    cohort: Cohort,
    life_table: LifeTable | None,
    exposure: str,
    terms: str | Sequence[str] = (),
    times: Times = (1, 5, 10),
    setting: Setting = "relative",
    analysis: Analysis | None = None,
    *,
    progress: Progress = silent,
    **options: Any,
) -> pd.DataFrame:
    """Net survival at each level of an exposure, other things being equal, and the differences.

    The exposure is set to each level for everyone, and an excess hazard model's predictions are
    averaged. The result is an association, and not the effect of a cause.

    Args:
        cohort: The patients.
        life_table: The population's mortality, as for `model`. Avoidable deaths in the relative
            setting need it even if the cohort has its own expected hazards.
        exposure: The column whose levels are compared. Numbers in it are taken as codes.
        terms: The covariates to adjust for.
        times: Years since diagnosis: one number, several, or text such as "1,5".
        setting: "relative", "cause-specific" or "overall".
        analysis: The filters, calendar window, cause of death and sliders, as for `model`.
        progress: Called with the share of the work that is done, from 0 to 1.
        **options: Those of `model`. `references` chooses the level to compare with, `impute` names
            the columns to impute, and `time_dependent` may name the exposure.

    Returns:
        A row for each `level` and `years`. `estimate`, `se`, `lower` and `upper` are the adjusted
        net survival. `difference`, `difference_lower` and `difference_upper` set it against the
        reference level's, as proportions. `avoidable_deaths` are the deaths from any cause by then,
        among the level's own patients, beyond those that they would have had with the reference
        level's excess hazard. `attrs["notes"]` has the finding in words, the unadjusted
        differences, the assumptions and the warnings.

    Raises:
        NetsurvError: If there is nothing to compare or the fit fails, with the reason.

    >>> from netsurv_core import example_cohort, read_life_table
    >>> patients, finland = example_cohort("breast"), read_life_table("finland")
    >>> table = contrast(patients, finland, "stage", ["age_at_diagnosis"], times=5)
    >>> list(table["level"]), bool(table["difference"].is_monotonic_decreasing)
    (['I', 'II', 'III', 'IV'], True)
    """
    group, analysis = _patients(cohort, life_table, setting, analysis)
    years = checked_times(times)
    spec, exposure = with_exposure(group.cohort, _spec(terms=terms, **options), exposure)
    fit = fit_model(group, analysis, spec, setting, step_of(progress, 0, 2))
    found = contrast_levels(group, analysis, fit, exposure, years, None, step_of(progress, 1, 2))
    table = found.table[CONTRAST_COLUMNS].copy()
    warnings = (*contrasts.contrast_cautions(found), *notes.cautions(fit))
    table.attrs["notes"] = (
        contrasts.contrast_sentence([found], found.table.dropna(subset="estimate")["years"].max()),
        f"The reference for '{exposure}' is {found.reference}.",
        *_beside_the_table(found),
        *contrasts.contrast_notes(found),
        *_fit_notes(group, analysis, fit),
        *(WARNING + warning for warning in warnings),
    )
    return table


def estimate_imputed(
    cohort: Cohort,
    life_table: LifeTable | None,
    impute: str | Sequence[str],
    methods: str | Sequence[str] = ("pohar-perme",),
    times: Times = (1, 5, 10),
    analysis: Analysis | None = None,
    *,
    progress: Progress = silent,
    **options: Any,
) -> pd.DataFrame:
    """Survival as `estimate` gives it, by a column whose missing values are imputed.

    Args:
        cohort: The patients.
        life_table: The population's mortality.
        impute: The columns to impute. Unless the analysis is split by one of them, the first
            becomes a further split.
        methods: As for `estimate`.
        times: As for `estimate`.
        analysis: As for `estimate`. No filter may select on an imputed column.
        progress: Called with the share of the work that is done, from 0 to 1.
        **options: `missing`, `impute_from`, `imputations` and `seed`, as for `model`. A model's
            other options may be given too, and its covariates then help to impute.

    Returns:
        The columns of `estimate`, pooled by Rubin's rules, and `missing_information`.
    """
    analysis, spec = analysis or Analysis(), _spec(impute=impute, **options)
    if not spec.impute:
        raise NetsurvError("Name a column to impute.")
    splits = {variable(cohort, split.column).name for split in analysis.by}
    if not splits & {variable(cohort, name).name for name in spec.impute}:
        analysis = analysis.but(by=[*analysis.by, Split(column=spec.impute[0])])
    (group,) = each_group(cohort, life_table, analysis.filters, ())
    names = [methods] if isinstance(methods, str) else methods
    found = imputed_survival(group, analysis, spec, names, checked_times(times), progress)
    table, said = found.table, notes.imputation_notes(found.spec, found.imputations)
    if found.imputations and not table["reliable"].all():
        said.append("A row has an estimate, or is reliable, only if it is so in every imputation.")
    warnings = (WARNING + one for one in notes.imputation_cautions(found.imputations))
    table.attrs["notes"] = (*said, *warnings, *found.notes)
    return with_coverage(table, cohort, life_table, analysis)


def _patients(
    cohort: Cohort, life_table: LifeTable | None, setting: Setting, analysis: Analysis | None
) -> tuple[Group, Analysis]:
    analysis = analysis or Analysis()
    if setting not in get_args(Setting):
        raise NetsurvError(f"The setting must be one of: {', '.join(get_args(Setting))}.")
    if analysis.by or analysis.standardise or analysis.conditional:
        raise NetsurvError(
            "A model is not split, age-standardised or conditional. Use covariates or filters."
        )
    return next(each_group(cohort, life_table, analysis.filters, ())), analysis


def _spec(**options: Any) -> ModelSpec:
    """One column may stand for a list of them, and a dictionary for pairs."""
    for name in _LISTS_OF_COLUMNS:
        if isinstance(options.get(name), str):
            options[name] = [options[name]]
    if isinstance(references := options.get("references"), Mapping):
        options["references"] = [(name, label_of(level)) for name, level in references.items()]
    if isinstance(missing := options.get("missing"), Mapping):
        options["missing"] = [
            (name, label_of(value))
            for name, values in missing.items()
            for value in (values if pd.api.types.is_list_like(values) else [values])
        ]
    return ModelSpec(**options)


def _fit_notes(group: Group, analysis: Analysis, fit: FittedModel) -> list[str]:
    """With what an exhibit has in its line of assumptions."""
    said, setting = notes.notes_on(fit), fit.problem.setting
    if setting == "cause-specific" and analysis.reallocate:
        said.append(f"Deaths are reallocated to cancer by {signed(analysis.reallocate)}%.")
    if setting == "relative" and analysis.inflate:
        said.append(f"Population death rates are changed by {signed(analysis.inflate)}%.")
    if setting == "relative" and group.table is not None:
        if group.cohort.expected_hazard is None:
            return [*said, *coverage_notes(group.cohort, group.table)]
        said.append(
            "The relative model takes the cohort's own expected hazards, not the life table. "
            "Only a contrast's avoidable deaths use the life table."
        )
    return said


def _beside_the_table(found: Contrast) -> list[str]:
    """What the exhibit's table has, and the fixed columns do not."""
    said = []
    for level, rows in found.table.dropna(subset="estimate").groupby("level", sort=False):
        if level == found.reference:
            continue
        cells = []
        for _, row in rows.iterrows():
            crude = (row[f"unadjusted_{key}"] for key in ("difference", "lower", "upper"))
            cells.append(f"{points_with_interval(*crude)} at {counted(row['years'], 'year')}")
        said.append(f"Unadjusted difference for {level}, in points: {'; '.join(cells)}.")
        if found.fit.imputed:
            share = percent(rows["missing_information"].max(), 0)
            said.append(
                f"Up to {share} of the information on the difference for {level} is missing."
            )
        if len(doubtful := rows[~rows["reliable"]]):
            said.append(
                f"{WARNING}The difference for {level} is unreliable from "
                f"{counted(doubtful['years'].min(), 'year')}: it or the reference has too few "
                "deaths, or too few patients left at risk."
            )
    return said

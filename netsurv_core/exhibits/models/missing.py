"""Who lacks which covariate, and net survival by a column whose missing values are imputed."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.check import SETTING_METHODS
from netsurv_core.analyses.models.imputed_survival import imputed_survival, survival_by_known
from netsurv_core.analyses.models.missing import (
    Lacking,
    resolved,
    suspect_values,
    who_lacks,
)
from netsurv_core.analyses.models.results import settings_for, what_models_use
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.units import DAYS_PER_YEAR
from netsurv_core.base.wording import NO_VALUE, counted, percent, percent_with_interval
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import quotable_year
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import variable_label
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit, slug
from netsurv_core.exhibits.models.figures import level_curves
from netsurv_core.exhibits.models.notes import (
    imputation_cautions,
    imputation_notes,
    imputed_in_brief,
)
from netsurv_core.exhibits.models.wording import in_a_sentence, listing
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.sentences import at_years, reliability_mark

NOTHING_MISSING = "No patient lacks any of the model's covariates."
_CURVE_POINTS = 61
_POINT_COLUMNS = ("estimate", "lower", "upper", "reliable")


def missing_exhibit(
    group: Group, analysis: Analysis, spec: ModelSpec, wanted_years: float
) -> Exhibit:
    """It needs no fit, so it can be shown before one."""
    cohort = group.cohort
    spec, used = resolved(cohort, spec), what_models_use(analysis)
    net = cohort.has_demographics and group.table is not None
    method, survival = ("pohar-perme", "net survival") if net else ("overall", "overall survival")
    found = who_lacks(group, used, spec, method, min(wanted_years, analysis.horizon))
    suspects = [
        f"In {in_a_sentence(name)}, '{value}' ({counted(count, 'patient')}) is taken as a real "
        "value. If it means missing, declare it so."
        for name in spec.covariates
        for value, count in suspect_values(cohort, spec, name).items()
    ]
    said = [_missing_sentence(spec, found, survival)] if found else []
    return Exhibit(
        "missing-values",
        "Missing covariates",
        Assumptions.of(group, used, uses_life_table=net, uses_cause=False),
        " ".join([*said, *suspects]) or NOTHING_MISSING,
        printed=pd.DataFrame(_missing_row(spec, one) for one in found),
        numbers={"Missing covariates": _missing_numbers(spec, found, method)} if found else {},
        caption=f"Survival is {survival}, with 95% intervals. Where it differs, leaving the "
        "patients out can bias the results. A level of its own keeps them, but does not adjust "
        "them for that covariate. Imputing does, if the values are missing at random."
        if found
        else "",
    )


def _treatment(spec: ModelSpec, name: str) -> str:
    if name in spec.impute:
        return "imputed"
    return "kept as a level" if name in spec.keep_missing else "left out"


def _missing_sentence(spec: ModelSpec, found: list[Lacking], survival: str) -> str:
    first, *others = found
    verb = "lacks" if first.patients == 1 else "lack"
    fate = {
        "imputed": ", which is imputed",
        "kept as a level": ", and form a level of their own",
        "left out": ", and the model leaves them out",
    }[_treatment(spec, first.column)]
    sentence = (
        f"{counted(first.patients, 'patient')} ({percent(first.share)}) {verb} "
        f"{in_a_sentence(first.column)}{fate}."
    )
    if first.years:
        sentence += (
            f" Their {survival} at {counted(first.years, 'year')} is "
            f"{percent(first.theirs['estimate'])}, against {percent(first.others['estimate'])} for "
            "the others."
        )
    if others:
        each = (
            f"{one.column} for {one.patients:,} ({_treatment(spec, one.column)})" for one in others
        )
        sentence += f" Also missing: {listing(each)}."
    return sentence


def _survival(point: Any) -> str:
    if not len(point):
        return NO_VALUE
    written = percent_with_interval(point["estimate"], point["lower"], point["upper"])
    return written + reliability_mark(point["reliable"])


def _missing_row(spec: ModelSpec, one: Lacking) -> dict[str, str]:
    return {
        "Covariate": variable_label(one.column),
        "Missing": f"{one.patients:,} ({percent(one.share)})",
        "Treatment": _treatment(spec, one.column).capitalize(),
        "Years": f"{one.years:g}" if one.years else NO_VALUE,
        "Their survival": _survival(one.theirs),
        "The others' survival": _survival(one.others),
    }


def _missing_numbers(spec: ModelSpec, found: list[Lacking], method: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "covariate": one.column,
            "treatment": _treatment(spec, one.column),
            "group": group,
            "patients": patients,
            "method": method,
            "years": one.years,
            **{
                key: point.get(key, False if key == "reliable" else np.nan)
                for key in _POINT_COLUMNS
            },
        }
        for one in found
        for group, patients, point in (
            ("missing", one.patients, one.theirs),
            ("known", round(one.patients / one.share) - one.patients, one.others),
        )
    )


def imputed_survival_exhibit(
    group: Group,
    analysis: Analysis,
    spec: ModelSpec,
    column: str,
    wanted_years: float,
    progress: Progress = silent,
) -> Exhibit:
    """Non-parametric net survival by level, after imputation and for the complete cases."""
    cohort, used = group.cohort, what_models_use(analysis).but(by=column, weights=analysis.weights)
    cohort.require_demographics("Net survival by level")
    end = min(analysis.horizon, cohort.days.max() / DAYS_PER_YEAR)
    quoted = quotable_year(wanted_years, end) if end < analysis.horizon else min(wanted_years, end)
    years = list(np.union1d(end * np.linspace(0, 1, _CURVE_POINTS) ** 1.5, [quoted]))
    settings = {SETTING_METHODS[setting]: setting for setting in settings_for(cohort, analysis)}
    found = imputed_survival(group, used, spec, list(settings), years, progress)
    if found.imputations is None:
        raise NoEstimate(f"No patient lacks '{column}', so there is nothing to impute.")

    def by_level(table: pd.DataFrame) -> pd.DataFrame:
        level = table["group"].str.removeprefix(f"{column}=")
        return table.assign(setting=table["method"].map(settings), level=level)

    imputed = by_level(found.table)
    complete = by_level(survival_by_known(group, used, found.spec, list(settings), years))
    complete = complete[complete["level"].isin(imputed["level"])]
    keys = ["method", "group", "years"]
    known = complete[[*keys, *_POINT_COLUMNS]].rename(
        columns={key: f"complete_case_{key}" for key in _POINT_COLUMNS}
    )
    numbers = imputed.merge(known, "left", keys)
    at_quoted = numbers[numbers["years"] == quoted]
    assumed = Assumptions.of(group, used)
    thick, thin = (
        [rows for _, rows in one.groupby("setting", sort=False)] for one in (imputed, complete)
    )
    return Exhibit(
        f"imputed-survival-{slug(column)}",
        f"Net survival by {column}, with its missing values imputed",
        replace(
            assumed, further={"missing_values": imputed_in_brief(found.spec, found.imputations)}
        ),
        _imputed_sentence(at_quoted, column, quoted),
        draw=partial(level_curves, thick, column, "Net survival", thin),
        printed=pd.DataFrame(_imputed_row(column, row) for _, row in at_quoted.iterrows()),
        numbers={"Imputed net survival": numbers},
        caption=f"The table is at {counted(quoted, 'year')}. Thick curves and their 95% bands are "
        "after imputation, and thin ones leave out the patients who lack the value. Each is drawn "
        "as far as it is reliable. No survival model is used.",
        remarks=imputation_notes(found.spec, found.imputations),
        warnings=imputation_cautions(found.imputations),
        method=imputation_method(found.spec),
        wide=True,
    )


def imputation_method(spec: ModelSpec) -> str:
    return (
        f"Missing values of {listing(spec.impute)} are imputed {spec.imputations} times by chained "
        "equations, from the other covariates, the death and the Nelson-Aalen cumulative hazard "
        f"{cite('falcaro2015')}, assuming that they are missing at random. Estimates are pooled by "
        f"Rubin's rules {cite('rubin1987')}, survival on the log(−log) scale."
    )


def _imputed_sentence(rows: pd.DataFrame, column: str, years: float) -> str:
    changes = (rows["estimate"] - rows["complete_case_estimate"]).abs() + rows["reliable"]
    if changes.isna().all():
        return f"{at_years(years)} there is no estimate for any level of {column}."
    row = rows.loc[changes.idxmax()]
    return (
        f"{at_years(years)}, imputing makes the most difference for {column} “{row['level']}” in "
        f"the {row['setting']} setting: its net survival is "
        f"{percent_with_interval(row['estimate'], row['lower'], row['upper'])}, against "
        f"{percent(row['complete_case_estimate'])} among the complete cases."
    )


def _imputed_row(column: str, row: pd.Series) -> dict[str, str]:
    return {
        column: row["level"],
        "Data setting": row["setting"].capitalize(),
        "Complete cases": _survival({key: row[f"complete_case_{key}"] for key in _POINT_COLUMNS}),
        "After imputation": _survival(row),
        "Information missing": percent(row["missing_information"], 0),
    }

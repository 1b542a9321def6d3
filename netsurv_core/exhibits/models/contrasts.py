"""Adjusted net survival by level of an exposure, the differences, and the avoidable deaths."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.contrasts import Contrast, contrast_levels, with_exposure
from netsurv_core.analyses.models.fitting import step_of
from netsurv_core.analyses.models.ratios import time_grid
from netsurv_core.analyses.models.results import fit_both, what_models_use
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.level_order import is_unknown
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.wording import (
    NO_VALUE,
    counted,
    percent,
    percent_with_interval,
    points_with_interval,
    signed,
)
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import variable_label
from netsurv_core.estimators.curve import MIN_DEATHS
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.models.effects import model_method
from netsurv_core.exhibits.models.figures import level_curves
from netsurv_core.exhibits.models.notes import deaths_counted, model_exhibit, patient_notes
from netsurv_core.exhibits.models.wording import in_a_sentence, listing
from netsurv_core.exhibits.sentences import at_years, reliability_mark, reliability_warning

NOT_CAUSAL = (
    "These differences are associations, not effects of a cause. The groups may also differ in "
    "ways that the model does not hold, and a covariate through which the exposure acts hides part "
    "of the difference."
)
_CURVE_POINTS = 25
_POOR_OVERLAP = 0.05  # the share of the patients who have no like at some level
# The model is said to miss a level's observed survival by at least this much, and 3 errors.
_POOR_FIT = 0.02
_CHECK_COLUMNS = ["own_observed", "own_observed_se", "own_predicted"]


def contrast_exhibit(
    group: Group,
    analysis: Analysis,
    spec: ModelSpec,
    exposure: str,
    wanted_years: float,
    progress: Progress = silent,
) -> Exhibit:
    """In both settings, as far as the cohort allows."""
    spec, exposure = with_exposure(group.cohort, spec, exposure)
    fits = fit_both(group, what_models_use(analysis), spec, step_of(progress, 0, 2)).required()
    quoted, tabled = (
        fits.quoted_year(analysis, wanted_years),
        fits.tabled_years(analysis, wanted_years),
    )
    grid = time_grid(fits.first.design, fits.horizon(analysis), _CURVE_POINTS)
    found, failed = [], dict(fits.failed)
    for number, (setting, fit) in enumerate(fits.fitted.items()):
        report = step_of(step_of(progress, 1, 2), number, len(fits.fitted))
        try:
            found.append(contrast_levels(group, analysis, fit, exposure, tabled, grid, report))
        except NetsurvError as problem:
            failed[setting] = str(problem)
    fitted = {one.fit.problem.setting: one.fit for one in found}
    fits = replace(fits, fitted=fitted, failed=failed).required()
    curves = [one.curves for one in found]
    unwanted = _CHECK_COLUMNS if fits.first.imputed else [*_CHECK_COLUMNS, "missing_information"]
    tables = {"Contrasts": [one.table for one in found], "Adjusted survival curves": curves}
    # A cohort's own hazards are known only at exit, so expected deaths still need the life table.
    cohort, table, assumed_too = group.cohort, group.table, {}
    if table and cohort.expected_hazard is not None and cohort.has_demographics:
        assumed_too["life_table_for_avoidable_deaths"] = table.name
    return model_exhibit(
        fits,
        analysis,
        "contrast",
        f"Adjusted net survival by {in_a_sentence(exposure)}",
        contrast_sentence(found, quoted),
        draw=partial(level_curves, curves, exposure, "Adjusted net survival"),
        printed=_table(found, quoted),
        assumed_too=assumed_too,
        numbers={
            sheet: pd.concat(parts).drop(columns=unwanted, errors="ignore")
            for sheet, parts in tables.items()
        },
        caption=f"The table is at {counted(quoted, 'year')}, with differences in points and 95% "
        f"intervals. {how_to_read(found[0])}",
        remarks=[
            note
            for one in found
            for note in (*contrast_notes(one), *patient_notes(one.fit.problem))
        ],
        warnings=[caution for one in found for caution in contrast_cautions(one)],
        method=f"{model_method(fits)} Adjusted net survival is the mean prediction with "
        f"{in_a_sentence(exposure)} set to each level for everyone. Its intervals are by the delta "
        "method. Avoidable deaths are the difference in deaths from all causes, had a level's "
        "patients had the reference level's excess hazard.",
        wide=True,
    )


def how_to_read(found: Contrast) -> str:
    unadjusted = (
        "the model's means for" if found.unadjusted_from_model else "the observed net survival of"
    )
    return (
        "Adjusted survival is what all the patients would have if they were all at that level. The "
        f"unadjusted difference compares {unadjusted} each level's own patients. Avoidable deaths "
        "are those of a level's patients, from any cause, that would not yet have happened with "
        f"the excess hazard of {_named(found, found.reference)}."
    )


def contrast_sentence(found: Sequence[Contrast], years: float) -> str:
    """The level that lies furthest from the reference."""
    first = found[0]
    others = _at(first, years).drop(first.reference)
    ranks = (
        others["difference"].abs()
        + others["reliable"]
        - 2 * others.index.map(is_unknown).astype(int)
    )
    level = str(ranks.idxmax())
    rows = [_at(one, years).loc[level] for one in found]
    terms = [in_a_sentence(name) for name in first.fit.design.terms if name != first.exposure]
    adjusted = f"adjusted for {listing(terms)}" if terms else "adjusted for nothing"
    compared = f" for {_named(first, level)} than for “{first.reference}”"
    phrases = [
        f"{100 * abs(row['difference']):.1f} points "
        f"{'lower' if row['difference'] < 0 else 'higher'}"
        f"{compared if row is rows[0] else ''} in the {row['setting']} setting "
        f"({signed(100 * row['difference_lower'])} to {signed(100 * row['difference_upper'])})"
        for row in rows
    ]
    sentence = f"{at_years(years)}, {adjusted}, net survival is {' and '.join(phrases)}"
    deaths = [row["avoidable_deaths"] for row in rows]
    if all(count > 0 for count in deaths):
        patients = counted(round(first.levels.loc[level, "patients"]), "patient")
        counts = " and ".join(f"{count:,.0f}" for count in deaths)
        sentence += f", which amounts to {counts} avoidable deaths among those {patients}"
    reliable = all(row["reliable"] for row in rows)
    return f"{sentence}.{_agreement(rows)}{reliability_warning(reliable)}"


def _agreement(rows: Sequence[pd.Series]) -> str:
    signs = {int(row["difference_lower"] > 0) - int(row["difference_upper"] < 0) for row in rows}
    if signs == {0}:
        return " This could be chance."
    return " The conclusion depends on the setting." if len(signs) > 1 else ""


def contrast_notes(found: Contrast) -> list[str]:
    said = [NOT_CAUSAL]
    if not found.fit.design.has("time-dependent", found.exposure):
        said.append(
            f"The model holds the hazard ratios of {in_a_sentence(found.exposure)} constant in "
            "time, which shapes how the differences grow."
        )
    if found.table["avoidable_deaths"].isna().all():
        said.append(
            "Avoidable deaths need a life table, and each patient's sex, age and date of diagnosis."
        )
    if found.table["estimate"].isna().any():
        end = found.fit.design.time.edges[-1]
        said.append(f"There is no estimate past {end:.1f} years, where follow-up ends.")
    return said


def contrast_cautions(found: Contrast) -> list[str]:
    setting, levels = found.fit.problem.setting, found.levels
    kind = "cancer deaths" if setting == "cause-specific" else "deaths"
    said = [
        f"The groups barely overlap: {percent(share, 0)} of the patients have covariates with "
        f"which {_named(found, str(level))} is hardly ever seen. Their survival at that level is "
        "extrapolated. Adjust for less, or filter to patients who could be in any group."
        for level, share in levels["unmatched"].items()
        if share >= _POOR_OVERLAP
    ]
    said += [
        f"There are too few {kind} for {_named(found, str(level))} to be compared reliably: "
        f"{deaths_counted(deaths)}, where {MIN_DEATHS} are needed."
        for level, deaths in levels["deaths"].items()
        if deaths < MIN_DEATHS
    ]
    table = found.table
    miss = (table["own_predicted"] - table["own_observed"]).abs()
    miss = miss[
        table["unadjusted_reliable"].eq(True)
        & (miss > np.maximum(_POOR_FIT, 3 * table["own_observed_se"]))
    ]
    if len(miss):
        row = table.loc[miss.idxmax()]
        said.append(
            f"The {setting} model fits poorly: for {_named(found, row['level'])} it predicts "
            f"{percent(row['own_predicted'])} at {counted(row['years'], 'year')}, where "
            f"{percent(row['own_observed'])} is observed. Let effects vary with time, and "
            "include age."
        )
    return said


def _named(found: Contrast, level: str) -> str:
    return f"{in_a_sentence(found.exposure)} “{level}”"


def _at(found: Contrast, years: float) -> pd.DataFrame:
    return found.table[found.table["years"] == years].set_index("level")


def _table(found: Sequence[Contrast], years: float) -> pd.DataFrame:
    first, rows = found[0], []
    by_setting = [_at(one, years) for one in found]
    for level in first.levels.index:
        for at in (table.loc[level] for table in by_setting):
            survival = percent_with_interval(at["estimate"], at["lower"], at["upper"])
            row = {
                variable_label(first.exposure): level,
                "Data setting": at["setting"].capitalize(),
                "Adjusted survival": survival + reliability_mark(at["reliable"]),
            }
            rows.append(
                row
                | ({"Difference": "Reference"} if level == first.reference else _differences(at))
            )
    return pd.DataFrame(rows).fillna(NO_VALUE)


def _differences(at: pd.Series) -> dict[str, str]:
    unadjusted = points_with_interval(
        at["unadjusted_difference"], at["unadjusted_lower"], at["unadjusted_upper"]
    )
    row = {
        "Difference": points_with_interval(
            at["difference"], at["difference_lower"], at["difference_upper"]
        ),
        "Unadjusted": unadjusted + reliability_mark(at["unadjusted_reliable"]),
    }
    if np.isfinite(at["avoidable_deaths"]):
        deaths = (at[key] for key in ("avoidable_deaths", "avoidable_lower", "avoidable_upper"))
        row["Avoidable deaths"] = "{} ({} to {})".format(
            *(signed(one, 0).lstrip("+") for one in deaths)
        )
    if at["missing_information"] > 0:
        row["Information missing"] = percent(at["missing_information"], 0)
    return row

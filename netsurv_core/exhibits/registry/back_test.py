"""Cohort, complete and period analysis side by side, and how well each has predicted."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.approaches import APPROACHES, SurvivalMeasure
from netsurv_core.analyses.registry.back_test import (
    IMPROVING_REGISTRY,
    OUTCOME,
    approaches_in,
    back_test,
    improving_registry,
    predictions,
    scores,
    too_few_years,
)
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.base.wording import counted, percent, signed
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import METHODS, curve
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.registry import phrases
from netsurv_core.exhibits.registry.estimators import usable_method
from netsurv_core.exhibits.registry.period_figures import back_test_figure, lexis_figure

_SIMULATED = (
    f"These patients are simulated, in place of the cohort in use: {IMPROVING_REGISTRY.patients:,} "
    f"women diagnosed in {IMPROVING_REGISTRY.first_year}-{IMPROVING_REGISTRY.last_year}, whose "
    f"excess hazard falls by {percent(1 - IMPROVING_REGISTRY.year_ratio)} with each "
    "year of diagnosis."
)


def what_to_predict(
    group: Group, analysis: Analysis, choices: RegistryChoices
) -> tuple[Group, SurvivalMeasure]:
    """The patients and the measure that the choices ask for."""
    analysis = phrases.without_window(analysis)
    if choices.simulated_registry:
        # The filters and the definition may name columns that only the user's cohort has.
        group, analysis = improving_registry(), analysis.but(definition=None, filters=())
    method = usable_method(group, analysis, choices.method)
    return group, SurvivalMeasure(method, choices.years, choices.prediction_window, analysis)


def prediction_year(group: Group, wanted: int | None) -> int:
    """The wanted year or the nearest year of diagnosis. By default it is the last one."""
    years = group.whole.diagnosis_year
    return int(np.clip(wanted or years.max(), years.min(), years.max()))


def approaches_exhibit(group: Group, measure: SurvivalMeasure, year: int) -> Exhibit:
    predicted = predictions(group, measure, year)
    return Exhibit(
        "approaches",
        phrases.titled("Cohort, complete and period analysis", group),
        _assumptions(group, measure),
        _predictions_sentence(predicted, measure),
        draw=partial(lexis_figure, approaches_in(group, measure, year), year, measure.years),
        printed=_predictions_table(predicted),
        numbers={"Approaches": predicted},
        caption="The shaded areas are the person-time that each approach uses. Brackets are 95% "
        "intervals.",
        remarks=[*_origin(group), *curve(group, measure.method, measure.analysis).notes],
        method=f"Cohort, complete and period {cite('brenner1996')} analysis are compared with the "
        f"data at hand at the end of {year}, in windows of {counted(measure.window, 'year')}.",
        wide=True,
    )


def back_test_exhibit(group: Group, measure: SurvivalMeasure) -> Exhibit:
    tested = back_test(group, measure)
    scored = scores(tested)
    heading = (
        "back-test",
        phrases.titled("Back-test of the three approaches", group),
        _assumptions(group, measure),
        _back_test_sentence(scored, measure),
    )
    if not scored["years_tested"].any():
        return Exhibit(*heading)
    return Exhibit(
        *heading,
        draw=partial(back_test_figure, tested, f"{measure.years}-year survival"),
        printed=_scores_table(scored),
        numbers={"Back-test": tested, "Back-test scores": scored},
        caption="Differences are prediction minus outcome, and a typical one is the root of their "
        "mean square. Each prediction uses only the patients, deaths and life-table years known by "
        "the end of its year.",
        remarks=_origin(group),
        method=f"In the back-test, each approach's {METHODS[measure.method].label} estimate at the "
        "end of each past year is compared with the later survival of the patients diagnosed in "
        f"the window of {counted(measure.window, 'year')} that ended then "
        f"{cite('talback2004')}.",
    )


def _assumptions(group: Group, measure: SurvivalMeasure) -> Assumptions:
    assumed = phrases.assumed_by(measure.method, group, measure.analysis)
    return replace(assumed, further={**assumed.further, **phrases.group_shown(group)})


def _origin(group: Group) -> list[str]:
    design = IMPROVING_REGISTRY
    # The size is compared first, so that the registry is not simulated merely to be ruled out.
    is_ours = len(group.cohort) == design.patients and group is improving_registry()
    return [_SIMULATED] if is_ours else []


def _predictions_sentence(predicted: pd.DataFrame, measure: SurvivalMeasure) -> str:
    rows = predicted.set_index("approach")
    year, values = predicted["year"].iloc[0], rows["estimate"]
    if values[list(APPROACHES)].isna().all():
        return f"The data at hand at the end of {year} are not enough. {rows['note']['period']}"
    cohort, complete, period = (
        percent(values[name]) if np.isfinite(values[name]) else "no estimate" for name in APPROACHES
    )
    outcome = values.get(OUTCOME, np.nan)
    sentence = (
        f"For {phrases.named(measure)} at the end of {year}, cohort analysis gives {cohort}, "
        f"complete analysis {complete} and period analysis {period}."
    )
    if np.isfinite(outcome):
        sentence += (
            f" The patients {rows['uses'][OUTCOME].lower()} went on to show {percent(outcome)}."
        )
    if (values.notna() & ~rows["reliable"]).any():
        sentence += " Some of these rest on too few patients."
    return sentence


def _predictions_table(predicted: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Approach": row["approach"].capitalize(),
            "Uses": row["uses"],
            "Estimate": row["note"] or phrases.cell(row),
        }
        for row in predicted.to_dict("records")
    )


def _back_test_sentence(scored: pd.DataFrame, measure: SurvivalMeasure) -> str:
    tested = int(scored["years_tested"].iloc[0])
    if tested == 0:
        return (
            f"No year can be tested. A year needs {counted(measure.years, 'year')} of diagnoses "
            f"before it, {counted(measure.years, 'year')} of follow-up after it, and enough "
            "patients for reliable estimates."
        )
    ranked = scored.sort_values("mean_squared_difference")
    best, worst = ranked["approach"].iloc[[0, -1]]
    least, most = np.sqrt(ranked["mean_squared_difference"].iloc[[0, -1]])
    said = (
        f"In {counted(tested, 'year')} tested, {best} analysis came closest to what the newest "
        f"patients went on to show: typically {least:.1f} points out, against {most:.1f} for "
        f"{worst} analysis."
    )
    return f"{said} With so few years, chance may decide this." if too_few_years(scored) else said


def _scores_table(scored: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Approach": scored["approach"].str.capitalize(),
            "Mean difference, points": scored["mean_difference"].map(signed),
            "Mean squared difference": scored["mean_squared_difference"].map("{:.1f}".format),
        }
    )

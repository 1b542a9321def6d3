"""The report's main result, net survival in both settings, and the words for its settings."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.comparison.curves import (
    RELATIVE,
    ComparisonPoints,
    compare,
    read_off,
    table_years,
)
from netsurv_core.base.labels import band_labels
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis, Standard
from netsurv_core.engine.estimates import above_one, merge_notes, too_old
from netsurv_core.engine.fractions import UNKNOWN, classify, missing_cause
from netsurv_core.estimators.curve import MIN_EFFECTIVE_AT_RISK
from netsurv_core.exhibits import no_deaths
from netsurv_core.exhibits.causes.text import describe_definition
from netsurv_core.exhibits.comparison import text as comparison_text
from netsurv_core.exhibits.comparison.figure import MAX_PANELS, compare_figure
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.registry.phrases import describe_design, span
from netsurv_core.report.content import (
    Exhibit,
    ReportInputs,
    Section,
    dagger_note,
    gather,
    why_no_interval,
)

_SMALL_GROUP = 5
_UNKNOWN_RULES = {
    "omit": "Patients who died of an unknown cause are left out of the cause-specific setting",
    "cancer": "Deaths of unknown cause count as cancer deaths",
    "other": "Deaths of unknown cause count as deaths from other causes",
    "apportion": "Deaths of unknown cause are apportioned by the cancer's share of known deaths "
    "in the same year of follow-up",
}
_WEIGHTS = {
    "cohort": "a Poisson model of the cohort's own other-cause deaths",
    "life-table": "the life table",
}


def survival_section(inputs: ReportInputs) -> Section:
    return gather("Net survival", {"net survival": partial(_net_survival, inputs)})


def _net_survival(inputs: ReportInputs) -> Exhibit:
    analysis = inputs.analysis
    readings = [read_off(compare(group, analysis)) for group in inputs.groups()]
    curves = pd.concat([reading.to_frame() for reading in readings], ignore_index=True)
    printed, has_gap = comparison_text.summary_table(readings), bool(readings[0].gaps)
    years = np.array(table_years(analysis))
    tabled = curves[curves["years"].isin(years)]
    notes, warnings = {}, {}
    for one in (reading.comparison for reading in readings):
        notes[one.group.label] = [note for found in one.curves.values() for note in found.notes]
        warnings[one.group.label] = [
            *no_deaths.warnings_for(one.group),
            *filter(None, [comparison_text.why_unreliable(one)]),
            *above_one(one.curves[RELATIVE], "Relative survival", years),
            *too_old(one.group, one.curves[RELATIVE], years),
        ]
    no_cause = missing_cause(inputs.cohort, analysis.cause, analysis.definition)
    return Exhibit(
        "Net survival in the two settings" if has_gap else "Net survival",
        " ".join([comparison_text.sentence(readings), *describe_design(analysis)]),
        compare_figure(readings),
        printed,
        {"Net survival": tabled, "Net survival curves": curves},
        "Bands and brackets are 95% intervals."
        + " The gap is cause-specific minus relative." * has_gap
        + " Thin lines are without the reallocation or inflation."
        * (analysis != analysis.baseline())
        + f" The figure has the first {MAX_PANELS} groups." * (len(readings) > MAX_PANELS)
        + dagger_note(printed),
        [
            *merge_notes(notes),
            *why_no_interval(tabled),
            *[f"There is no cause-specific survival. {no_cause}"] * bool(no_cause),
        ],
        [
            *merge_notes(warnings),
            *inputs.usable(inputs.saved.analysis.by)[1],
            *_small_groups(inputs, readings),
        ],
        " ".join([*_estimators(inputs, has_gap), *_design(analysis), *_sliders(analysis, has_gap)]),
        wide=len(readings) > 1,
    )


def _small_groups(inputs: ReportInputs, readings: Sequence[ComparisonPoints]) -> list[str]:
    smallest = min(len(reading.comparison.group.cohort) for reading in readings)
    if inputs.cohort.simulated or smallest >= _SMALL_GROUP:
        return []
    return [
        f"A group has fewer than {_SMALL_GROUP} patients, so its numbers say much about each of "
        "them. Check your rules on small counts before you share this report."
    ]


def _estimators(inputs: ReportInputs, has_gap: bool) -> list[str]:
    analysis = inputs.analysis
    said = [
        "Net survival in the relative setting is estimated by the Pohar-Perme method "
        f"{cite('perme2012')}, in whole days of follow-up, with 95% intervals on the log scale."
    ]
    if has_gap:
        codes = ", ".join(inputs.cohort.cause_codes.cancer)
        said += [
            "In the cause-specific setting it is estimated by a product-limit estimator weighted "
            "by the inverse of each patient's chance of surviving other causes "
            f"{cite('schaffar2015')}, taken from {_WEIGHTS[analysis.weights]}, with 95% intervals "
            "on the log-log scale.",
            f"The {analysis.cause} cause of death is used.",
            f"A cancer death is defined as “{analysis.definition.label}”: "
            + describe_definition(analysis.definition)
            if analysis.definition
            else f"A cancer death is one coded {codes}.",
            f"{_UNKNOWN_RULES[analysis.unknown_rule]} {cite('gamel2001')}."
            if (classify(inputs.everyone().cohort, analysis) == UNKNOWN).any()
            else "No death is of unknown cause.",
            "The interval of the gap between the settings comes from each patient's influence on "
            "both curves.",
        ]
    return [
        *said,
        "An estimate is called unreliable from the first time that the effective number at risk "
        f"falls below {MIN_EFFECTIVE_AT_RISK}.",
    ]


def _design(analysis: Analysis) -> list[str]:
    said = []
    if analysis.by:
        said.append(f"Estimates are made by {' and '.join(one.column for one in analysis.by)}.")
    if analysis.period:
        said.append(
            f"Period analysis {cite('brenner1996')} uses only the follow-up and deaths in "
            f"{span(*analysis.period)}."
        )
    if standard := analysis.standardise:
        how = f", by individual weights {cite('brenner2004')}" * standard.brenner
        said.append(f"Estimates are age-standardised to {_standard(standard)}{how}.")
    if analysis.conditional:
        said.append(
            f"Survival is conditional on surviving {counted(analysis.conditional, 'year')}."
        )
    return said


def _standard(standard: Standard) -> str:
    if standard.name == "internal":
        return "the ages of all the patients analysed"
    if standard.name == "own":
        groups = zip(band_labels(standard.ages[1:], True), standard.weights, strict=True)
        return f"the weights {', '.join(f'{weight:g} ({ages})' for ages, weight in groups)}"
    return f"International Cancer Survival Standard {standard.name[-1]} {cite('corazziari2004')}"


def _sliders(analysis: Analysis, has_gap: bool) -> list[str]:
    said = []
    if analysis.inflate:
        said.append(
            "In the relative setting, every population hazard is multiplied by "
            f"{1 + analysis.inflate / 100:g}."
        )
    if analysis.reallocate and has_gap:
        kinds = ("other-cause", "cancer")[:: 1 if analysis.reallocate > 0 else -1]
        said.append(
            f"In the cause-specific setting, {abs(analysis.reallocate):g}% of {kinds[0]} deaths "
            f"are counted as {kinds[1]} deaths."
        )
    return said

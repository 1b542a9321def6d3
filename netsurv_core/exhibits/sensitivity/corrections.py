"""The published corrections, and the certificate error rates that would reconcile the settings."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.sensitivity.choices import SensitivityChoices, SharedCause
from netsurv_core.analyses.sensitivity.corrections import (
    UNWEIGHTED,
    Corrections,
    corrections,
    possible_sexes,
    smoking_ratio,
)
from netsurv_core.analyses.sensitivity.error_rates import error_rate_map, smallest_reconciling_rates
from netsurv_core.base.wording import joined, percent, signed
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.sensitivity.common import (
    curve_notes,
    curve_warnings,
    require_cause,
    what_is_ignored,
)
from netsurv_core.exhibits.sensitivity.forests import corrections_figure
from netsurv_core.exhibits.sensitivity.maps import error_rate_figure
from netsurv_core.exhibits.sentences import (
    DAGGER_NOTE,
    at_years,
    reliability_warning,
    why_no_interval,
)

_ILLUSTRATIVE = " (illustrative)"
_STARTS = {"kaplan-meier": "unweighted Kaplan-Meier", "weighted": "weighted cause-specific"}


def corrections_exhibit(group: Group, analysis: Analysis, choices: SensitivityChoices) -> Exhibit:
    baseline, found = analysis.baseline(), _remembered(group, analysis, choices)
    numbers = corrections_frame(found)
    inputs = _inputs(found, choices, group.cohort)
    caption = [
        "Each correction is applied alone, and its 95% interval takes its inputs as exact. The "
        "dashed line is overall survival, below which no net survival is plausible."
    ]
    if numbers["gap"].notna().any():
        caption.append("Each gap is against the other setting, uncorrected.")
    if not numbers["reliable"].all():
        caption.append(DAGGER_NOTE)
    return Exhibit(
        "corrections",
        "Published corrections",
        replace(Assumptions.of(group, baseline), further=inputs),
        _sentence(found, any(text.endswith(_ILLUSTRATIVE) for text in inputs.values())),
        draw=partial(corrections_figure, found),
        numbers={"Corrections": numbers},
        caption=" ".join(caption),
        remarks=[
            *what_is_ignored(analysis),
            *why_no_interval(numbers),
            *curve_notes(group, baseline),
        ],
        warnings=[*_implausible(found), *curve_warnings(group, baseline, found.years)],
        method=_method(found),
        wide=True,
    )


def error_rates_exhibit(group: Group, analysis: Analysis, choices: SensitivityChoices) -> Exhibit:
    require_cause(group, analysis)
    baseline, found = analysis.baseline(), _remembered(group, analysis, choices)
    surface = error_rate_map(found)
    reliable = all(one.reliable for one in found.estimates if one.setting == "cause-specific")
    return Exhibit(
        "error-rates",
        "Certificate errors that would close the gap",
        Assumptions.of(group, baseline, estimate_corrected=_STARTS[found.rates.start]),
        error_rates_sentence(found) + reliability_warning(reliable),
        draw=partial(error_rate_figure, surface, found),
        numbers={"Error rates": surface.to_frame().assign(years=found.years, reliable=reliable)},
        caption="Every pair of rates on the line closes the gap. A pair is implausible where it "
        "puts survival above 100% or below overall survival.",
        remarks=what_is_ignored(analysis),
        warnings=curve_warnings(group, baseline, found.years),
        method=f"The correction for certificate errors {cite('bright2020')} is solved for the "
        "pairs of error rates at which the two settings agree.",
        wide=True,
    )


def _remembered(group: Group, analysis: Analysis, choices: SensitivityChoices) -> Corrections:
    key = ("corrections", analysis.baseline(), choices)
    return group.remembered(key, lambda: corrections(group, analysis, choices))


def _sentence(found: Corrections, illustrative: bool) -> str:
    uncorrected = found.estimates[0].gap[0]
    with_gap = bool(np.isfinite(uncorrected))
    results = [
        f"{signed(100 * one.gap[0]) if with_gap else percent(one.survival[0])} for "
        f"{one.correction.lower()}{' (implausible)' if one.implausible else ''}"
        for one in found.estimates
        if one.correction not in ("", UNWEIGHTED)
    ]
    subject = f"relative survival of {percent(found.relative)}"
    if with_gap:
        subject = f"the gap of {signed(100 * uncorrected)} points"
    values = "illustrative values" if illustrative else "the values given"
    sentence = (
        f"{at_years(found.years)}, corrected with {values}, {subject} becomes {joined(results)}."
    )
    for one in found.estimates:
        if one.correction == UNWEIGHTED:
            sentence += (
                " The first starts, as published, from unweighted Kaplan-Meier, whose gap is "
                f"{signed(100 * one.gap[0])}."
            )
    return sentence + reliability_warning(all(one.reliable for one in found.estimates))


def _inputs(found: Corrections, choices: SensitivityChoices, cohort: Cohort) -> dict[str, str]:
    """What each correction assumes, and whether that is still the illustrative default."""
    inputs, errors, cause = {}, found.rates, found.shared_cause
    if np.isfinite(found.before_correction):
        inputs["certificates"] = (
            f"{errors.false_negative:g}% of cancer deaths missed and {errors.false_positive:g}% of "
            f"other deaths blamed on the cancer, in the {_STARTS[errors.start]} estimate"
        )
    share = f"{cause.share:g}% of deaths"
    if cause.heart_disease_share:
        share = f"ischaemic heart disease, {cause.share:.1f}% of the cohort's deaths"
    inputs["shared_cause"] = f"{share}, with a relative risk of {cause.relative_risk:g}"
    if cause.heart_disease_share and cause.relative_risk == SharedCause().relative_risk:
        inputs["shared_cause"] += _ILLUSTRATIVE
    for sex, smoking in (("female", choices.female_smoking), ("male", choices.male_smoking)):
        if sex in possible_sexes(cohort):
            inputs[f"{sex}_smoking"] = (
                f"{smoking.patients:g}% of patients and {smoking.population:g}% of the population "
                f"ever smoked, with a death rate ratio of {smoking.rate_ratio:g}, so the life "
                f"table × {smoking_ratio(smoking):.2f}"
            )
    return {
        name: text + _ILLUSTRATIVE if choices.illustrative_corrections[name] else text
        for name, text in inputs.items()
    }


def _method(found: Corrections) -> str:
    said = [f"The corrections of Bright and others {cite('bright2020')} are applied singly."]
    if np.isfinite(found.before_correction):
        said.append(
            f"The {_STARTS[found.rates.start]} estimate is corrected for certificate errors."
        )
    shared = "a cause of death that patients share with the population"
    if found.shared_cause.heart_disease_share:
        shared = "ischaemic heart disease (ICD-10 I20-I25, ICD-9 410-414)"
    said.append(f"Relative survival is corrected for {shared}, and for ever having smoked.")
    return " ".join(said)


def error_rates_sentence(found: Corrections) -> str:
    start = smallest_reconciling_rates(found)
    if start is None:
        return (
            "No error rates reconcile the two settings plausibly: they are at "
            f"{percent(found.before_correction)} and {percent(found.relative)}, with overall "
            f"survival at {percent(found.overall)}."
        )
    negative, positive = start
    error = f"missed {negative:.0f}% of cancer deaths"
    if positive:
        error = f"blamed the cancer for {positive:.0f}% of other deaths"
    sentence = (
        f"{at_years(found.years)}, by this correction, the settings would agree if certificates "
        f"{error} and made no other error."
    )
    if found.review_rates:
        sentence += (
            " The cohort's review finds {:.0f}% of cancer deaths missed, and {:.0f}% of other "
            "deaths blamed on the cancer."
        ).format(*found.review_rates)
    return sentence


def _implausible(found: Corrections) -> list[str]:
    return [
        f"Implausible: correcting for {one.correction.lower()} puts {one.setting} survival at "
        f"{percent(one.survival[0])}, which is {one.implausible}"
        + (f" ({percent(found.overall)})" if "overall" in one.implausible else "")
        + ". These values do not fit this cohort."
        for one in found.estimates
        if one.implausible and one.correction != UNWEIGHTED
    ]


def corrections_frame(found: Corrections) -> pd.DataFrame:
    """One row an estimate, as proportions."""
    rows = [
        {
            "setting": one.setting,
            "correction": one.correction or "none",
            "years": found.years,
            **dict(zip(("estimate", "lower", "upper"), one.survival, strict=True)),
            **dict(zip(("gap", "gap_lower", "gap_upper"), one.gap, strict=True)),
            "overall": found.overall,
            "implausible": one.implausible,
            "reliable": one.reliable,
        }
        for one in found.estimates
    ]
    return pd.DataFrame(rows)

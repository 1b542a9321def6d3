"""The published corrections in words and as a table."""

import numpy as np
import pandas as pd

from netsurv_core.analyses.sensitivity.choices import SensitivityChoices, Smoking
from netsurv_core.analyses.sensitivity.corrections import Corrections, possible_sexes, smoking_ratio
from netsurv_core.base.wording import joined, percent, signed
from netsurv_core.data.cohort import Cohort
from netsurv_core.exhibits.sentences import at_years, reliability_warning


def corrections_sentence(found: Corrections) -> str:
    with_gap = bool(np.isfinite(found.cause_specific))
    corrected = [one for one in found.estimates if one.correction]
    results = [
        f"{signed(100 * one.gap[0]) if with_gap else percent(one.survival[0])} for "
        f"{one.correction.lower()}{' (implausible)' if one.implausible else ''}"
        for one in corrected
    ]
    subject = f"relative survival of {percent(found.relative)}"
    if with_gap:
        subject = f"the gap of {signed(100 * (found.cause_specific - found.relative))} points"
    listed = joined(results)
    doubt = reliability_warning(all(one.reliable for one in found.estimates))
    return (
        f"{at_years(found.years)}, corrected with these values, {subject} becomes {listed}.{doubt}"
    )


def describe_values(found: Corrections, choices: SensitivityChoices, cohort: Cohort) -> str:
    """What each correction assumes, and whether that is still the illustrative default."""
    defaults, errors, cause = SensitivityChoices(), choices.certificates, choices.shared_cause
    men, women = choices.male_smoking, choices.female_smoking
    parts = [
        (
            f"certificates miss {errors.false_negative:g}% of cancer deaths and blame the cancer "
            f"for {errors.false_positive:g}% of the others",
            errors == defaults.certificates,
        ),
        (
            f"{cause.share:g}% of deaths are from a cause with a relative risk of "
            f"{cause.relative_risk:g}",
            cause == defaults.shared_cause,
        ),
        *(
            (
                f"smoking multiplies {whose} rates by {smoking_ratio(smoking):.2f}",
                smoking == Smoking(),
            )
            for sex, whose, smoking in (("female", "women's", women), ("male", "men's", men))
            if sex in possible_sexes(cohort)
        ),
    ]
    used = parts if np.isfinite(found.cause_specific) else parts[1:]
    said = (f"{text} (illustrative)" if is_default else text for text, is_default in used)
    return f"Assumed: {'; '.join(said)}."


def implausible_warnings(found: Corrections) -> list[str]:
    return [
        f"Implausible: correcting for {one.correction.lower()} puts {one.setting} survival at "
        f"{percent(one.survival[0])}, which is {one.implausible}"
        + (f" ({percent(found.overall)})" if "overall" in one.implausible else "")
        + ". These values do not fit this cohort."
        for one in found.estimates
        if one.implausible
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

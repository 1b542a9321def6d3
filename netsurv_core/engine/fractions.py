"""Each patient's fraction of a cancer death, under a coding, an unknown-cause rule and a slider."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.labels import as_levels
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats, Ints
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis, UnknownRule
from netsurv_core.data.cause_codes import covered
from netsurv_core.data.cause_definition import Definition
from netsurv_core.data.cohort import Coding, Cohort

ALIVE, CANCER, OTHER, UNKNOWN = range(4)

_RULE_WORDS = {
    "omit": "left out of the cause-specific estimate, with their follow-up",
    "cancer": "counted as cancer deaths",
    "other": "counted as other-cause deaths",
    "apportion": "split by the cancer share of known deaths in the same year of follow-up",
}
_SEER_VERDICTS = {
    **dict.fromkeys(("1", "dead", "dead (attributable to this cancer dx)"), CANCER),
    **dict.fromkeys(("0", "alive or dead of other cause", "alive or dead of other causes"), OTHER),
}


@dataclass(frozen=True, eq=False)
class Deaths:
    """Each patient's fraction of a cancer death and of an other-cause death."""

    cancer: Floats
    other: Floats
    included: Bools  # False for those whom the rule `omit` drops
    notes: tuple[str, ...] = ()
    apportioned: Bools | None = None  # whose fraction is an estimated share; None if nobody's is

    @cached_property
    def totals(self) -> tuple[float, float]:
        """The number of cancer deaths and of other-cause deaths."""
        return float(self.cancer.sum()), float(self.other.sum())

    def reallocated(self, percent: float) -> "Deaths":
        """Move that share of the other-cause deaths to cancer or, if negative, the reverse."""
        if percent == 0:
            return self
        moved = percent / 100 * (self.other if percent > 0 else self.cancer)
        return replace(self, cancer=self.cancer + moved, other=self.other - moved)


def missing_cause(
    cohort: Cohort, coding: Coding = "official", definition: Definition | None = None
) -> str | None:
    """Why the cause-specific setting cannot be used with this coding, or None if it can."""
    if definition and definition.seer_column and coding == "official":
        return None
    if coding not in cohort.causes:
        kind = f"{coding} cause of death" if cohort.causes else "cause of death"
        return f"The cohort has no column with the {kind}."
    if not _cancer_codes(cohort, definition):
        return "Nothing says yet which causes of death are the cancer under study."
    return None


def has_cause(cohort: Cohort, analysis: Analysis) -> bool:
    """Whether the cause-specific setting can be used under this analysis."""
    return missing_cause(cohort, analysis.cause, analysis.definition) is None


def missing_review(cohort: Cohort, definition: Definition | None = None) -> str | None:
    """Why the official cause cannot be compared with a reviewed one, or None if it can."""
    official = missing_cause(cohort, "official", definition)
    return official or missing_cause(cohort, "reviewed", definition)


def classify(cohort: Cohort, analysis: Analysis) -> Ints:
    """ALIVE, CANCER, OTHER or UNKNOWN for each patient, under the analysis's coding."""
    definition = analysis.definition
    if problem := missing_cause(cohort, analysis.cause, definition):
        flags = _flags_needed(cohort, analysis)
        raise NetsurvError(f"{problem} Set this on the Data page, or with {flags}.")
    if definition and definition.seer_column and analysis.cause == "official":
        return np.where(cohort.dead, _seer_verdicts(cohort, definition.seer_column), ALIVE)
    recorded, unknown = cohort.causes[analysis.cause], cohort.cause_codes.unknown
    kind = _kinds(recorded, _cancer_codes(cohort, definition), unknown)
    if definition and (rule := definition.several_tumours):
        sequence = _column(cohort, rule.column)
        kind = np.select(
            [sequence.isin(rule.only), sequence.isin(rule.several)],
            [kind, _kinds(recorded, rule.codes, unknown)],
            UNKNOWN,
        )
    return np.where(cohort.dead, kind, ALIVE)


def _flags_needed(cohort: Cohort, analysis: Analysis) -> str:
    flags = []
    if analysis.cause not in cohort.causes:
        role = "reviewed_cause" if analysis.cause == "reviewed" else "cause"
        flags.append(f"--map {role}=COLUMN")
    if not _cancer_codes(cohort, analysis.definition):
        flags.append("--cancer VALUES")
    return " and ".join(flags)


def _cancer_codes(cohort: Cohort, definition: Definition | None) -> tuple[str, ...]:
    return definition.codes if definition and definition.codes else cohort.cause_codes.cancer


def _kinds(recorded: pd.Categorical, cancer: Sequence[str], unknown: Sequence[str]) -> Ints:
    kinds = np.full(len(recorded.categories) + 1, OTHER)
    kinds[:-1][covered(recorded.categories, cancer)] = CANCER
    kinds[:-1][covered(recorded.categories, unknown)] = UNKNOWN
    kinds[-1] = UNKNOWN  # where a blank's code of −1 points
    return kinds[recorded.codes]


def _seer_verdicts(cohort: Cohort, column: str) -> Ints:
    """SEER's words or codes. Its other values say that it could not classify the death."""
    verdicts = _column(cohort, column)
    kinds = [_SEER_VERDICTS.get(text.casefold(), UNKNOWN) for text in verdicts.categories]
    return np.array([*kinds, UNKNOWN])[verdicts.codes]


def _column(cohort: Cohort, name: str) -> pd.Categorical:
    if name not in cohort.columns:
        raise NetsurvError(
            f"The definition of a cancer death needs the column '{name}', which the cohort lacks. "
            "Choose another on the Cause of death page."
        )
    return as_levels(cohort.columns[name])


def assign_deaths(kind: Ints, days: Ints, rule: UnknownRule) -> Deaths:
    """Settle the deaths of unknown cause (Gamel and Vogel 2001)."""
    unknown = kind == UNKNOWN
    cancer = (kind == CANCER).astype(np.float64)
    included = ~unknown if rule == "omit" else np.ones(len(kind), bool)
    notes = []
    if unknown.any():
        notes.append(f"{counted(unknown.sum(), 'death')} of unknown cause: {_RULE_WORDS[rule]}.")
        if rule == "apportion":
            cancer[unknown] = _cancer_share(kind, days)[unknown]
        elif rule == "cancer":
            cancer[unknown] = 1.0
    if (kind != ALIVE).any() and not cancer.any():
        notes.append("No death is counted as a cancer death. Check which causes are the cancer.")
    other = ((kind != ALIVE) & included) - cancer
    apportioned = unknown if rule == "apportion" and unknown.any() else None
    return Deaths(cancer, other, included, tuple(notes), apportioned)


def year_of_follow_up(days: Ints) -> Ints:
    return (days / DAYS_PER_YEAR).astype(np.int64)


def _cancer_share(kind: Ints, days: Ints) -> Floats:
    """For each patient, the cancer share of known deaths in their last year of follow-up."""
    year = year_of_follow_up(days)
    cancer = np.bincount(year, kind == CANCER)
    known = cancer + np.bincount(year, kind == OTHER)
    if not known.any():
        raise NoEstimate("Every death is of unknown cause, so they cannot be apportioned.")
    overall = cancer.sum() / known.sum()
    return np.where(known > 0, cancer / np.maximum(known, 1), overall)[year]

"""The definitions of a cancer death that a cohort's columns allow."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.base.labels import as_levels, says_unknown
from netsurv_core.base.wording import counted
from netsurv_core.data.cause_codes import covered, icd_code
from netsurv_core.data.cause_definition import Definition, SeveralTumours
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.sites import ANY_CANCER, sites
from netsurv_core.reading.cohorts.columns import squeezed_name
from netsurv_core.reading.cohorts.names import rank

AS_READ = "As read with the file"
_ONLY_TUMOUR = re.compile(r"0+|one primary only|only( one)?( tumou?r| primary)?", re.IGNORECASE)
# SEER classifies sequences 00 to 59. The others are non-malignant tumours, or not known.
_UNCLASSIFIED = re.compile(r"[6-9][0-9]|.*\b(registry-defined|non-malignant)\b.*", re.IGNORECASE)
_MOST_SEQUENCES = 100


@dataclass(frozen=True, eq=False)
class Candidates:
    """With the choices that were left to the cohort filled in."""

    definitions: dict[str, Definition | None]  # by a key that outlasts a change of site or codes
    has_icd: bool
    site: str
    sequence_column: str
    sequences: tuple[str, ...]  # the values of that column
    only_tumour: tuple[str, ...]
    notes: tuple[str, ...]


def label(definition: Definition | None) -> str:
    return definition.label if definition else AS_READ


def candidates(cohort: Cohort, choices: CauseChoices) -> Candidates:
    deaths = _known_causes(cohort)
    not_icd = {cause: number for cause, number in deaths.items() if not icd_code(cause)}
    has_icd = 2 * sum(not_icd.values()) < deaths.total()
    site = _likeliest_site(cohort, deaths) if choices.site is None else choices.site
    site = site if site in sites() else ""
    column = _sequence_column(cohort, choices)
    sequences = tuple(as_levels(cohort.columns[column]).categories) if column else ()
    only, notes = _only_tumour(column, sequences, choices)
    several = tuple(
        value
        for value in sequences
        if value not in only and not (_UNCLASSIFIED.fullmatch(value) or says_unknown(value))
    )

    def by_sequence(name: str, codes: tuple[str, ...], others: tuple[str, ...]) -> Definition:
        if not (column and others):
            return Definition(label=name, codes=codes)
        rule = SeveralTumours(column=column, only=only, several=several, codes=others)
        return Definition(label=name, codes=codes, several_tumours=rule)

    found: dict[str, Definition | None] = {"read": None} if cohort.cause_codes.cancer else {}
    if verdicts := _seer_column(cohort):
        found["column"] = Definition(label="SEER's own column", seer_column=verdicts)
    if has_icd:
        if site:
            lists, name = sites()[site], site.lower().replace("hodgkin", "Hodgkin")
            found["site"] = Definition(label=f"Site alone ({name})", codes=lists.codes)
            found["seer"] = by_sequence(f"SEER ({name})", lists.seer_only, lists.seer_several)
        found["any"] = Definition(label="Any cancer", codes=ANY_CANCER)
        if choices.own_codes:
            found["own"] = Definition(label="Own codes", codes=choices.own_codes)
        if own := choices.code_list:
            found["list"] = by_sequence(f"List in {own.name}", own.only, own.several)
    if not (has_icd and (site or (choices.code_list and choices.code_list.several))):
        notes = []
    if has_icd and not_icd:
        notes.append(
            f"Recorded causes that are not ICD codes, such as '{next(iter(not_icd))}', count as "
            f"other causes under the ICD definitions: {counted(sum(not_icd.values()), 'record')}."
        )
    return Candidates(found, has_icd, site, column, sequences, only, tuple(notes))


def sequence_columns(cohort: Cohort) -> list[str]:
    """Those with few enough values to be a tumour sequence."""
    return [name for name, values in cohort.columns.items() if values.nunique() <= _MOST_SEQUENCES]


def _known_causes(cohort: Cohort) -> Counter[str]:
    deaths: Counter[str] = Counter()
    for recorded in cohort.causes.values():
        counts = pd.Series(recorded[cohort.dead]).value_counts()
        known = (counts > 0) & ~covered(counts.index, cohort.cause_codes.unknown)
        deaths.update(counts[known].to_dict())
    return deaths


def _likeliest_site(cohort: Cohort, deaths: Counter[str]) -> str:
    """The site that most of the cancer deaths are coded to, if there is one."""
    numbers = np.array(list(deaths.values()), dtype=int)
    cancer = numbers * covered(deaths, cohort.cause_codes.cancer or ANY_CANCER)
    shares = {name: cancer[covered(deaths, site.codes)].sum() for name, site in sites().items()}
    likeliest = max(shares, key=shares.__getitem__)
    return likeliest if 2 * shares[likeliest] > cancer.sum() else ""


def _sequence_column(cohort: Cohort, choices: CauseChoices) -> str:
    if choices.sequence_column is None:
        return next((name for name in cohort.columns if rank(name, "sequence") == 0), "")
    return choices.sequence_column if choices.sequence_column in cohort.columns else ""


def _only_tumour(
    column: str, sequences: Sequence[str], choices: CauseChoices
) -> tuple[tuple[str, ...], list[str]]:
    if not column:
        return (), [
            "With no tumour sequence, every tumour is taken as the patient's only one, for which "
            "SEER counts a death from any neoplasm."
        ]
    if choices.only_tumour is not None:
        return tuple(value for value in choices.only_tumour if value in sequences), []
    only = tuple(value for value in sequences if _ONLY_TUMOUR.fullmatch(value))
    if only or "1" not in sequences:
        return only, [] if only else [f"No value of '{column}' is taken as an only tumour."]
    return ("1",), [
        f"'{column}' has no 0, which is SEER's mark of an only tumour, so 1 is taken as one. If "
        "some of those patients had a later cancer, its deaths are counted too."
    ]


def _seer_column(cohort: Cohort) -> str | None:
    """A SEER export's classification, unless it is already the cohort's cause of death."""
    for name in cohort.columns:
        if squeezed_name(name) in ("seercausespecificdeathclassification", "vsrtsadx"):
            verdicts = set(as_levels(cohort.columns[name][cohort.dead]).categories)
            official = cohort.causes.get("official")
            if official is None or not verdicts <= set(official.categories):
                return name
    return None

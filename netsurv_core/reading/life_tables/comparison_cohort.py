"""A comparison cohort: people followed from entry until death, cancer or the end of the study.

The cohort reader does the work, with the date of entry in the place of the date of diagnosis.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from netsurv_core.base.errors import AmbiguousInput, Choice, NetsurvError
from netsurv_core.base.settings import Settings
from netsurv_core.base.units import DAYS_PER_YEAR, Floats
from netsurv_core.base.wording import counted
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.matching import sex_choices
from netsurv_core.reading.cohorts import CohortOptions, interpret_cohort
from netsurv_core.reading.cohorts.account import Account
from netsurv_core.reading.cohorts.columns import name_words
from netsurv_core.reading.cohorts.date_choices import read_dates
from netsurv_core.reading.cohorts.dates import Precision, date_precision
from netsurv_core.reading.files import Sheet
from netsurv_core.reading.life_tables.counts import says_made_up

_ENTRY = re.compile(r"\b(entry|start|enrol\w*|recruit\w*|baseline|inclusion|index)\b")
_CANCER = re.compile(r"cancer|tumou?r|diag|incidence|\b(dx|dg)\b")
_AGE = re.compile(r"\bage\b")
_UNUSED_ROLES = ("diagnosis_year", "cause", "reviewed_cause", "expected_hazard")
_REWORDED = {"patient": "person", "patients": "people", "diagnosis": "entry", "Diagnosis": "Entry"}


class ComparisonOptions(Settings):
    cohort: CohortOptions = CohortOptions()  # its `diagnosis_date` is the date of entry
    cancer_date: str | None = None  # a column; None looks for one, and "" is none

    def answered(self, answer: Mapping[str, object]) -> "ComparisonOptions":
        if "cancer_date" in answer:
            return self.but(**answer)
        return self.but(cohort=self.cohort.answered(answer))


@dataclass(frozen=True, eq=False)
class ComparisonCohort:
    cancer_free: Cohort  # until a cancer diagnosis, for the life table
    whole: Cohort  # all follow-up of everyone, for the comparison with the population


def read_comparison_cohort(
    sheet: Sheet, options: ComparisonOptions | None = None
) -> ComparisonCohort:
    """What was assumed or left out is in the `notes` of `cancer_free`."""
    options = options or ComparisonOptions()
    asked = _with_entry(sheet, options.cohort)
    named = set(asked.mapped.values())
    # The reader would take a cancer's date or age for those at entry.
    hidden = [n for n in sheet.frame if _CANCER.search(name_words(n)) and n not in named]
    cancer = _cancer_column(sheet, hidden) if options.cancer_date is None else options.cancer_date
    reading = interpret_cohort(replace(sheet, frame=sheet.frame.drop(columns=hidden)), asked)
    if codes := [sex for sex in reading.cohort.sex.categories if sex not in ("male", "female")]:
        raise AmbiguousInput(
            f"Sex is coded {' and '.join(codes)}, and nothing says which sex a code stands for.",
            sex_choices(codes, "--"),
        )
    notes = tuple(map(in_terms_of_entry, reading.cohort.notes))
    cohort = replace(reading.cohort, notes=notes, simulated=says_made_up(sheet.name))
    if not cancer:
        uncensored = "Warning: no date of cancer diagnosis is used, so deaths after one count."
        cohort = replace(cohort, notes=(*notes, uncensored))
        return ComparisonCohort(cohort, cohort)
    account = Account(sheet.rows)
    account.kept = ~np.isin(sheet.rows, reading.excluded["row"])
    diagnosed = _cancer_dates(sheet, cancer, reading.options, account)
    noted = replace(cohort, notes=(*notes, *account.assumptions))
    return ComparisonCohort(_censored(noted, diagnosed, cancer), cohort)


def in_terms_of_entry(message: str) -> str:
    """The cohort reader's words, which are about patients. Quoted names stay as they are."""
    pattern = rf"(?<!\w)'[^']*'|cancer diagnosis|\b({'|'.join(_REWORDED)})\b"
    return re.sub(pattern, lambda found: _REWORDED.get(found[0], found[0]), message)


def _dated(sheet: Sheet, names: list[str]) -> list[str]:
    return [name for name in names if date_precision(sheet.frame[name]) is not None]


def _with_entry(sheet: Sheet, options: CohortOptions) -> CohortOptions:
    columns = {**options.mapped, **dict.fromkeys(_UNUSED_ROLES, "")}
    at_entry = [name for name in sheet.frame if _ENTRY.search(name_words(name))]
    ages = [name for name in at_entry if _AGE.search(name_words(name))]
    if len(ages) == 1 and not columns.keys() & {"age", "birth_date"}:
        columns["age"] = ages[0]
    if not columns.get("diagnosis_date"):
        found = _dated(sheet, [name for name in at_entry if name not in ages])
        if len(found) != 1:
            if not (offered := found or _dated(sheet, list(sheet.frame))):
                raise NetsurvError(f"{sheet.name} needs a column of dates named entry_date.")
            raise AmbiguousInput(
                "Which column is the date on which each person entered the cohort?",
                [Choice(name, {"columns": {"diagnosis_date": name}}, name) for name in offered],
            )
        columns["diagnosis_date"] = found[0]
    return options.but(columns=columns)


def _cancer_column(sheet: Sheet, names: list[str]) -> str:
    found = _dated(sheet, [name for name in names if not _AGE.search(name_words(name))])
    if len(found) > 1:
        raise AmbiguousInput(
            "Which column is the date of the cancer diagnosis that ends follow-up?",
            [Choice(name or "None of them", {"cancer_date": name}, name) for name in (*found, "")],
        )
    return "".join(found)


def _cancer_dates(sheet: Sheet, name: str, options: CohortOptions, account: Account) -> Floats:
    # Beside the other dates, which may settle the order of day and month.
    others = {role: column for role, column in options.columns if column and role.endswith("_date")}
    dates = read_dates(sheet, {**others, "death_date": name}, options, account)[0]["death_date"]
    if (unread := np.isnan(dates.days) & ~dates.blank & account.kept).any():
        raise NetsurvError(
            f"'{name}' is not a date for {account.point_at(unread)}. Correct it, or leave it blank "
            "for those who had no cancer."
        )
    if coarse := int(((dates.precision > Precision.DAY) & ~dates.blank & account.kept).sum()):
        account.assume(f"{coarse:,} of the dates in '{name}' are put mid-month or mid-year.")
    return dates.days[account.kept]


def _censored(cohort: Cohort, diagnosed: Floats, column: str) -> Cohort:
    free_days = diagnosed - cohort.diagnosis
    before_entry = free_days < 1
    cut = (free_days <= cohort.days) & ~before_entry
    if before_entry.all():
        raise NetsurvError(f"By '{column}' everyone had cancer at entry. Choose another column.")
    days = np.where(cut, free_days, cohort.days).astype(np.int64)
    notes = [
        f"Follow-up ends at the cancer diagnosis in '{column}' for "
        f"{counted(cut.sum(), 'person', 'people')}, which leaves "
        f"{counted((cut & cohort.dead).sum(), 'later death')} uncounted."
    ]
    if before_entry.any():
        doubt = "Warning: " if before_entry.sum() > cut.sum() else ""
        notes.append(f"{doubt}{before_entry.sum():,} who had cancer at entry are also left out.")
    return replace(
        cohort,
        days=days,
        years=days / DAYS_PER_YEAR,
        dead=cohort.dead & ~cut,
        notes=(*cohort.notes, *notes),
    ).take(~before_entry)

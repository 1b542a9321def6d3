"""The usual registry rules, each applied only when asked for, and the check for repeated ids."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import label_of, plain, says_unknown
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats, Ints
from netsurv_core.base.wording import counted
from netsurv_core.reading.cohorts.account import Account, Topic, quoted
from netsurv_core.reading.cohorts.columns import Codes, code_key, distinct, name_words
from netsurv_core.reading.cohorts.date_choices import days_of, in_words
from netsurv_core.reading.cohorts.dates import to_parts
from netsurv_core.reading.cohorts.options import CohortOptions
from netsurv_core.reading.cohorts.roles import Roles
from netsurv_core.reading.cohorts.status_words import NO, YES
from netsurv_core.reading.cohorts.timeline import Timeline
from netsurv_core.reading.files import Sheet, is_missing

_FIRST = re.compile(r"[01]|one primary only|(1st|first|only)\b.*")
_CERTIFICATE = re.compile(r".*\b(dco|death certificate|autopsy only)\b.*")
_NEGATIVE = re.compile(r"no[nt]?\b")
_NOT_FIRST = "Not a first primary"
CERTIFICATE_ONLY = "Known from a death certificate only"


def apply_rules(
    sheet: Sheet, roles: Roles, options: CohortOptions, timeline: Timeline, account: Account
) -> None:
    if options.ages:
        low, high = options.ages
        age = _completed_age(timeline)
        account.exclude((age < low) | (age > high), f"Age at diagnosis outside {low}-{high}")
    if options.first_primary:
        _keep_first_primaries(sheet, roles, timeline, account)
    if options.exclude_dco:
        _exclude_certificate_only(sheet, roles, account)


def close_follow_up(
    timeline: Timeline, dead: Bools, closing: float, account: Account
) -> tuple[Timeline, Bools]:
    """Censor at the closing date. A death on that day still counts."""
    if np.isnan(timeline.diagnosis).all():
        raise NetsurvError("A closing date needs the date or year of diagnosis.")
    available = closing - timeline.diagnosis
    account.exclude(available < 0, "Diagnosed after the closing date")
    cut = (timeline.days > available) & account.kept
    account.assume(
        f"Follow-up closes on {in_words(closing)}, which shortens it for "
        f"{counted(int(cut.sum()), 'patient')} and leaves "
        f"{counted(int((cut & dead).sum()), 'later death')} uncounted."
    )
    years = np.where(cut, available / DAYS_PER_YEAR, timeline.years)
    days = np.where(cut, available, timeline.days)
    return replace(timeline, years=years, days=days), dead & ~cut


def closing_day(options: CohortOptions) -> float | None:
    return days_of(options.closing_date) if options.closing_date else None


def point_out_repeated_ids(column: pd.Series, account: Account) -> None:
    person = _people(column)
    rows_each = np.bincount(person[account.kept] + 1, minlength=person.max() + 2)
    repeated = (rows_each[person + 1] > 1) & (person >= 0) & account.kept
    if repeated.any():
        ids = map(label_of, column[repeated].head(100).unique()[:3])
        account.warn(
            Topic.OTHER,
            f"Duplicate ids in '{column.name}', such as {quoted(ids)}, are shared by "
            f"{account.point_at(repeated)}. Each row is analysed as a patient of its own; the rule "
            "of first primaries only (--first-primary) keeps one tumour a person.",
        )


def _people(ids: pd.Series) -> Ints:
    """A number for each id, and -1 for a missing one."""
    index, values = distinct(ids)
    repeated = np.flatnonzero(np.bincount(index[index >= 0], minlength=len(values)) > 1)
    texts = map(label_of, values[repeated].tolist())
    blanks = [place for place, text in zip(repeated, texts, strict=True) if is_missing(text)]
    return np.where(np.isin(index, blanks), -1, index).astype(np.int64)


def _completed_age(timeline: Timeline) -> Floats:
    """By the calendar where there are dates: 15 years can be a day short of 15 × 365.241 days."""
    if np.isnan(timeline.age).all():
        raise NetsurvError("An age range needs the age at diagnosis or the date of birth.")
    age = np.floor(timeline.age)
    if timeline.birth is not None:
        near = np.abs(timeline.age - np.round(timeline.age)) < 0.01
        gap = to_parts(timeline.diagnosis[near]) - to_parts(timeline.birth[near])
        age[near] = np.maximum(gap @ (10_000, 100, 1) // 10_000, 0)
    return age


def _keep_first_primaries(sheet: Sheet, roles: Roles, timeline: Timeline, account: Account) -> None:
    if "sequence" in roles:
        column = Codes.of(sheet, roles["sequence"])
        keys = {label: plain(code_key(label)) for label in column.labels}
        if "first" in name_words(column.name) or set(keys.values()) <= (YES | NO) - {"0", "1"}:
            first = [label for label, key in keys.items() if key in YES]
        else:
            first = [label for label, key in keys.items() if _FIRST.fullmatch(key)]
        unknown = [label for label, key in keys.items() if key == "99" or says_unknown(key)]
        if not first:
            raise NetsurvError(
                f"'{column.name}' holds {quoted(column.labels)}, and none of these marks a first "
                "primary. Write 0 or 1 for a first tumour, and 2 or more for later ones."
            )
        account.assume(f"In '{column.name}', a first primary is {quoted(first)}.")
        account.exclude(column.rows_with(unknown) | (column.index < 0), "Unknown tumour sequence")
        account.exclude(~column.rows_with(first), _NOT_FIRST)
    elif "id" in roles:
        person = _people(sheet.frame[roles["id"]])
        order = np.argsort(timeline.diagnosis, kind="stable")
        later = np.zeros(len(person), dtype=bool)
        later[order] = pd.Series(person[order]).duplicated().to_numpy()
        account.assume(
            f"A first primary is the earliest diagnosis of each '{roles['id']}'. Tumours that are "
            "not in this file cannot be seen."
        )
        account.exclude(later & (person >= 0), _NOT_FIRST)
    else:
        raise NetsurvError(
            "Keeping first primaries needs the tumour sequence (--map sequence=COLUMN) or a "
            "patient id (--map id=COLUMN)."
        )


def _exclude_certificate_only(sheet: Sheet, roles: Roles, account: Account) -> None:
    if "death_certificate_only" not in roles:
        raise NetsurvError(
            "Leaving out death-certificate-only cases needs a column that marks them "
            "(--map death_certificate_only=COLUMN)."
        )
    column = Codes.of(sheet, roles["death_certificate_only"])
    marked = _certificate_labels(column)
    account.assume(
        f"In '{column.name}', death certificate only is {quoted(marked)}."
        if marked
        else f"'{column.name}' marks nobody as known from a death certificate only."
    )
    account.exclude(column.rows_with(marked), CERTIFICATE_ONLY)


def certificate_only(column: pd.Series) -> Bools:
    """Which values of a named column mark a case known from a death certificate only."""
    codes = Codes.from_column(column)
    return codes.rows_with(_certificate_labels(codes))


def _certificate_labels(column: Codes) -> list[str]:
    keys, name = {label: plain(code_key(label)) for label in column.labels}, name_words(column.name)
    if "basis" in name or name in ("bod", "bo d", "bas"):  # the IARC and ENCR basis of diagnosis
        codes = {"0"}
    elif "source" in name:  # NAACCR's type of reporting source: autopsy, death certificate
        codes = {"6", "7"}
    elif set(keys.values()) <= YES | NO | {"9", "x"} or any(map(_CERTIFICATE.match, keys.values())):
        codes = YES | {"x"}
    else:
        raise NetsurvError(
            f"'{column.name}' holds {quoted(column.labels)}, which does not say who is known from "
            "a death certificate only. Write 1 or yes for them, and 0 or no for the others."
        )
    return [
        label
        for label, key in keys.items()
        if key in codes or (_CERTIFICATE.fullmatch(key) and not _NEGATIVE.match(key))
    ]

"""The recorded causes of death, and which of them are the cancer or unknown."""

import re
from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import plain, says_unknown
from netsurv_core.base.units import Bools
from netsurv_core.data.cause_codes import CauseCodes, covered, icd_code, icd_code_in
from netsurv_core.data.cohort import Coding
from netsurv_core.reading.cohorts.account import Account, Topic, quoted
from netsurv_core.reading.cohorts.columns import Codes, code_key, name_words, squeezed_name
from netsurv_core.reading.cohorts.icd import (
    ANY_CANCER,
    NAACCR_UNKNOWN,
    icd_revisions,
    likely_cancers,
)
from netsurv_core.reading.cohorts.options import CohortOptions
from netsurv_core.reading.cohorts.registries import SEER_CAUSE, SEER_CAUSE_RECODE
from netsurv_core.reading.cohorts.status_words import NO, YES

CANCER_WORDS = re.compile(
    r"\b(cancer|tumou?r|neoplasm|malignancy|melanoma|of disease|krebs|tumore|cancro|kanker"
    r"|kreft|kraeft|syopa)\b"
)
NOT_THIS_CANCER = re.compile(
    r"\b(other|another|second|non?|not|without|free|unrelated|miscellaneous|alive|andere[rs]?"
    r"|nicht|kein|autres?|otr[oa]s?|altr[oaei]|outr[oa]s?)\b"
)
_NO_DEATH = re.compile(r"0+|alive.*|living|none|no|false|censored|not (dead|applicable)")
_NOT_FIRST_TUMOUR = re.compile(r"n a not (first tumou?r|seq.*)")
_NO_CAUSE = re.compile(
    r"not (applicable|coded|given|found|documented)|no (information|info|data|cause.*)"
    r"|no death certificate.*|.*\bno cod\b.*|n ?k|alive"
)
# SEER's codes for a cause that is missing, or is not worked out for a later tumour.
_SEER_UNKNOWN = {SEER_CAUSE: {"8", "9"}, SEER_CAUSE_RECODE: {"0", "41000", "99999"}}
_MANY_UNKNOWN = 0.2
_FEW_CAUSES = 5
CANCER_NOT_NAMED = "Nothing says which causes"


def status_gives_cause(status: Codes, dead: Bools) -> bool:
    """As in "Dead: cancer" beside "Dead: other"."""
    return bool(_cancer_in_words(status.counts(dead)))


def signs_of_death(cause: Codes) -> Bools:
    no_sign = _seer_unknown(cause, cause.labels)
    return cause.rows_with([x for x in cause.labels if not (_means_no_death(x) or x in no_sign)])


def settle_cause_codes(
    columns: Mapping[Coding, Codes], dead: Bools, options: CohortOptions, account: Account
) -> CauseCodes:
    """`dead` is as the file has it, so that a registry rule cannot make a right code look wrong."""
    labels = list(dict.fromkeys(x for column in columns.values() for x in column.counts(dead)))
    names = quoted(dict.fromkeys(column.name for column in columns.values()))
    unknown = _as_told(columns, options.unknown or (), labels, "an unknown cause", account)
    if options.cancer is None:
        cancer = _cancer_in_words(labels) or _cancer_as_flag(next(iter(columns.values())), labels)
    else:
        cancer = _as_told(columns, options.cancer, labels, "the cancer", account)
    is_cancer = covered(labels, cancer)
    if options.cancer and not is_cancer.any() and not _could_lack_cancer_deaths(labels):
        raise NetsurvError(
            f"No death has {quoted(options.cancer)} in {names}, where the dead have "
            f"{quoted(labels)}. Check --cancer and --dead."
        )
    if (both := is_cancer & covered(labels, unknown)).any():
        raise NetsurvError(
            f"{quoted(np.array(labels)[both])} is given both as the cancer and as an unknown cause."
        )
    others = [label for label, own in zip(labels, is_cancer, strict=True) if not own]
    by_seer = [x for column in columns.values() for x in _seer_unknown(column, others)]
    unknown += _always_unknown(others) + by_seer
    if not cancer:
        account.warn(
            Topic.CAUSES,
            f"{CANCER_NOT_NAMED} in {names} are the cancer, so there is no cause-specific "
            f"survival until you list them, {_how_to_name(columns, dead)}. Relative survival "
            "needs none.",
        )
    if any(_NOT_FIRST_TUMOUR.fullmatch(plain(x)) for x in labels) or "9" in by_seer:
        account.warn(
            Topic.CAUSES,
            "SEER gives no cause where the tumour is not the first, so those deaths count as of "
            "unknown cause. SEER's own cause-specific survival keeps first primaries only.",
        )
    return CauseCodes(cancer=tuple(cancer), unknown=tuple(dict.fromkeys(unknown)))


def describe_causes(column: Codes, dead: Bools, codes: CauseCodes, account: Account) -> None:
    if not codes.cancer:
        return
    counts = column.counts(dead)
    tally, total = np.array(list(counts.values()), dtype=int), int(dead.sum())
    cancer = tally[covered(counts, codes.cancer)].sum()
    unknown = tally[covered(counts, codes.unknown)].sum() + total - tally.sum()
    written = f"{quoted(codes.unknown)} or a blank" if codes.unknown else "a blank"
    account.assume(
        f"In '{column.name}', the cancer is {quoted(codes.cancer)} ({cancer:,} of {total:,} "
        f"deaths) and an unknown cause is {written} ({unknown:,}). The rest are other causes."
    )
    if total and not cancer:
        account.warn(Topic.CAUSES, f"No death in '{column.name}' is from the cancer.")
    elif unknown > _MANY_UNKNOWN * total:
        account.warn(
            Topic.CAUSES, f"{unknown:,} of {total:,} deaths have no known cause in '{column.name}'."
        )


def point_out_living_with_cause(
    column: Codes, living: Bools, codes: CauseCodes, account: Account
) -> None:
    counts = column.counts(living)
    is_cancer, no_sign = covered(counts, codes.cancer), _seer_unknown(column, column.labels)
    suspect = [
        label
        for (label, count), cancer in zip(counts.items(), is_cancer, strict=True)
        # A value that most of the living share is the file's way to say "alive".
        if cancer
        or not (_means_no_death(label) or label in no_sign or count > max(1, 0.8 * living.sum()))
    ]
    if suspect:
        account.warn(
            Topic.CAUSES,
            f"'{column.name}' gives a cause of death, such as {quoted(suspect[:2])}, to the "
            f"living: {account.point_at(column.rows_with(suspect) & living)}. "
            "They are kept as alive.",
        )


def _how_to_name(columns: Mapping[Coding, Codes], dead: Bools) -> str:
    deaths = sum((Counter(column.counts(dead)) for column in columns.values()), Counter[str]())
    if likely := likely_cancers(deaths):
        site, any_cancer = likely
        return f"such as {site.flags} (the commonest cancer site here) or {any_cancer.flags} (any)"
    return f"with --cancer, from {quoted(deaths)}" if deaths else "with --cancer"


def _could_lack_cancer_deaths(labels: list[str]) -> bool:
    """Whether the recorded causes leave no likelier candidate than the one that was given."""
    known = [label for label in labels if label not in _always_unknown(labels)]
    if _cancer_in_words(known) or covered(known, list(ANY_CANCER.values())).any():
        return False
    return len(known) <= 1 or all(icd_code_in(x) or NOT_THIS_CANCER.search(plain(x)) for x in known)


def _means_no_death(label: str) -> bool:
    words = plain(code_key(label))
    return bool(_NO_DEATH.fullmatch(words) or _NOT_FIRST_TUMOUR.fullmatch(words)) or says_unknown(
        label
    )


def _cancer_in_words(labels: Collection[str]) -> list[str]:
    """Only where one of a few values names a cancer: in a longer list it could be any cancer."""
    words = {label: plain(label) for label in labels if not says_unknown(label)}
    if "doc" in words.values():  # dead of disease, beside dead of other causes
        return [label for label, text in words.items() if text == "dod"]
    found = {
        x: t for x, t in words.items() if CANCER_WORDS.search(t) and not NOT_THIS_CANCER.search(t)
    }
    alone = len(set(found.values())) == 1 and len(set(words.values())) <= _FEW_CAUSES
    return list(found) if alone else []


def _cancer_as_flag(column: Codes, labels: list[str]) -> list[str]:
    """A column such as "cancer_death", of yes and no, or SEER's classification as codes."""
    if SEER_CAUSE.fullmatch(squeezed_name(column.name)):
        return [label for label in labels if code_key(label) == "1" or plain(label) == "dead"]
    if CANCER_WORDS.search(name_words(column.name)) and {code_key(x) for x in labels} <= YES | NO:
        return [label for label in labels if code_key(label) in YES]
    return []


def _seer_unknown(column: Codes, labels: list[str]) -> list[str]:
    name = squeezed_name(column.name)
    codes = next((own for pattern, own in _SEER_UNKNOWN.items() if pattern.fullmatch(name)), ())
    return [label for label in labels if code_key(label) in codes]


def _always_unknown(labels: list[str]) -> list[str]:
    # Among ICD codes 0000 means alive, so on a death it says nothing of the cause.
    codes = NAACCR_UNKNOWN | ({"0", "9999", "99999"} if icd_revisions(labels) else set())
    return [
        label
        for label in labels
        if code_key(label) in codes
        or _NO_CAUSE.fullmatch(plain(label))
        or _NOT_FIRST_TUMOUR.fullmatch(plain(label))
        # "Cancer, unknown primary" and "Stroke, unspecified" are causes.
        or (
            says_unknown(label)
            and not re.search(r"primary|site|behavio|\w.*unspecified", plain(label))
        )
    ]


def _spellings(column: Codes, value: str) -> list[str]:
    """ICD codes are text, since 0174 is tuberculosis and 174 is cancer of the breast."""
    if code := icd_code(value):
        return [x for x in column.find(value) if icd_code(x) is None or covered([x], [code])[0]]
    if not re.search(r"[^\W\d]{3}", value):
        return column.find(value)
    alike = [label for label in column.labels if plain(label) == plain(value)]
    return list(dict.fromkeys([*column.find(value), *alike]))


def _as_told(
    columns: Mapping[Coding, Codes],
    values: tuple[str, ...],
    labels: list[str],
    meaning: str,
    account: Account,
) -> list[str]:
    """The user's values as the file writes them. ICD codes and ranges stay as they are."""
    for column in columns.values():
        values = column.rejoined(values)
    codes: list[str] = []
    for value in values:
        found = [label for column in columns.values() for label in _spellings(column, value)]
        spellings = [x for x in found if not covered([x], [value])[0]]
        own = spellings if spellings and len(spellings) == len(found) else [value, *spellings]
        if not covered(labels, own).any():
            account.warn(Topic.CAUSES, f"No death has '{value}', which was given for {meaning}.")
        codes += own
    return list(dict.fromkeys(codes))

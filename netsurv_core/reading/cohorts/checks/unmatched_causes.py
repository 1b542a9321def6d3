"""Causes that match nothing, and so would count as other causes without a word."""

import difflib
from collections.abc import Mapping

from netsurv_core.base.labels import plain
from netsurv_core.base.units import Bools
from netsurv_core.base.wording import counted, joined
from netsurv_core.data.cause_codes import CauseCodes, covered, icd_code, icd_code_in
from netsurv_core.data.sites import sites
from netsurv_core.reading.cohorts.account import Account, Topic, quoted
from netsurv_core.reading.cohorts.causes import CANCER_WORDS, NOT_THIS_CANCER
from netsurv_core.reading.cohorts.columns import Codes, code_key
from netsurv_core.reading.cohorts.icd import ANY_CANCER, commonest_sites, icd_revisions, revision_of
from netsurv_core.reading.cohorts.options import choice

_OFTEN_UNKNOWN = {"9", "99", "999", "9999", "88", "98", "-1", "-9"}
_FEW_CODES = 12


def check_causes(column: Codes, dead: Bools, codes: CauseCodes, account: Account) -> None:
    if not codes.cancer:
        return
    deaths = column.counts(dead)
    is_cancer = covered(deaths, codes.cancer)
    is_other = ~is_cancer & ~covered(deaths, codes.unknown)
    cancers, others = (_picked(deaths, which) for which in (is_cancer, is_other))
    if icd_revisions(deaths):
        _doubt_other_revision(column.name, others, codes.cancer, account)
        _point_out_lost_zero(column.name, deaths, cancers, account)
        strays = [label for label in others if not _is_some_code(label)]
        why = "not written as an ICD code"
    else:
        strays = [label for label in others if _resembles(label, list(cancers))]
        why = "written almost like the cancer"
        if not strays and len(deaths) <= _FEW_CODES and "8" not in deaths:
            strays = [label for label in others if code_key(label) in _OFTEN_UNKNOWN]
            why = "often a code for unknown"
    if strays:
        account.warn(
            Topic.CAUSES,
            f"In '{column.name}', {quoted(strays, 4)} is {why}, and counts as another cause for "
            f"{account.point_at(column.rows_with(strays) & dead)}. If that is wrong, add it to "
            "--cancer or --unknown.",
        )
    account.passed(Topic.CAUSES, "No cause that counts as another one looks like the cancer.")


def _picked(deaths: Mapping[str, int], which: Bools) -> dict[str, int]:
    return {label: n for (label, n), chosen in zip(deaths.items(), which, strict=True) if chosen}


def _is_some_code(label: str) -> bool:
    """Also ICD-9's five digits, and its codes that have lost a leading zero or start with E."""
    return bool(icd_code_in(label)) or label.lstrip("EV").replace(".", "").isdigit()


def _resembles(label: str, cancers: list[str]) -> bool:
    words, own = plain(label), [plain(cancer) for cancer in cancers]
    if NOT_THIS_CANCER.search(words) or words.startswith("non") or not words[:1].isalpha():
        return False
    is_shorter = any(set(words.split()) < set(text.split()) for text in own)
    return bool(
        difflib.get_close_matches(words, own, cutoff=0.9)
        or (is_shorter and CANCER_WORDS.search(words))
    )


def _doubt_other_revision(
    name: str, others: Mapping[str, int], cancer: tuple[str, ...], account: Account
) -> None:
    """Deaths from a cancer in a revision of the ICD for which no code was given."""
    firsts = (icd_code(code) or icd_code(code.replace("–", "-").split("-")[0]) for code in cancer)
    given = {revision_of(code) for code in firsts if code}
    for revision in ANY_CANCER.keys() - given if given else ():
        missed = _picked(others, covered(others, [ANY_CANCER[revision]]))
        twins = _in_other_revision(cancer, revision)
        suspects = _picked(missed, covered(missed, twins)) if twins else missed
        if not suspects:
            continue
        twins = twins or commonest_sites(missed)
        problem = (
            f"'{name}' has {revision} codes, but the cancer is given in {joined(given)} only. So "
            f"{counted(sum(suspects.values()), 'death')} from a cancer, such as "
            f"{quoted(list(suspects)[:3])}, would count as other causes."
        )
        remedy = choice(f"the cancer is also {joined(twins)}", cancer=(*cancer, *twins))
        account.doubt("icd-revisions", Topic.CAUSES, problem, [remedy], "they are other causes")


def _in_other_revision(cancer: tuple[str, ...], revision: str) -> list[str]:
    """The same sites' codes in this revision, as far as the list of sites has them."""
    lists = [tuple(ANY_CANCER.values()), *(site.codes for site in sites().values())]
    twins = []
    for codes in lists:
        own = [code for code in codes if revision_of(code) != revision]
        ends = [end for code in own for end in code.split("-")]
        is_any_cancer = codes is lists[0]
        if covered(ends, cancer).all() if is_any_cancer else covered(ends, cancer).any():
            twins += [code for code in codes if code not in own]
            if is_any_cancer:
                break
    return twins


def _point_out_lost_zero(
    name: str, deaths: Mapping[str, int], cancers: Mapping[str, int], account: Account
) -> None:
    """Among four-digit ICD-9 codes kept as numbers, 174 is more likely 0174 than cancer."""
    short = [x for x in cancers if len(x) == 3 and any(y[:3] == x and y != x for y in cancers)]
    four = sum(count for label, count in deaths.items() if len(label) == 4 and label.isdigit())
    if short and four >= 0.9 * sum(deaths.values()) and not any(x[0] == "0" for x in deaths):
        account.warn(
            Topic.CAUSES,
            f"In '{name}', {quoted(short)} counts as the cancer, but the other codes have four "
            "digits. If it has lost a leading zero, it is an infection: write it with the zero.",
        )

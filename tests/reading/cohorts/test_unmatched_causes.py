"""Causes that would match nothing, and so become other causes."""

import numpy as np
import pytest

from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.fractions import ALIVE, CANCER, OTHER, UNKNOWN, classify
from tests.reading.cohorts.clean import ALL, DEAD, dated, reading, sheet
from tests.reading.cohorts.files import answers, said

OF_CANCER = ALL["cause"] == "C18.9"
TRUTH = np.select([OF_CANCER, DEAD], [CANCER, OTHER], ALIVE)
SOME = ALL.index % 5 == 0


def kinds(cohort):
    return list(classify(cohort, Analysis()))


def causes(cancer, other, living=""):
    return np.select([OF_CANCER, DEAD], [np.array(cancer, str), np.array(other, str)], living)


@pytest.mark.parametrize(
    "spelling",
    [
        "C18.-",
        "C18,7",
        "C 20",
        "c18.x",
        "C18_7",
        "C18 7",
        "C-19",
        "C19.",
        "C18.9†",
        "ICD10:C20",
        "C18.9 Colon, unspecified",
        "C20 - Rectum",
        "Rectum (C20)",
        "C18.9;I21.9",
        "\u042118.9",
    ],
)
def test_other_spellings_of_an_icd_code(spelling):
    found = reading(
        dated(ALL, cause=ALL["cause"].mask(OF_CANCER & SOME, spelling)), cancer="C18-C20"
    )
    assert kinds(found.cohort) == list(TRUTH)
    assert not found.warnings


@pytest.mark.parametrize(
    ("cancer", "usual", "other"),
    [("174", "1749", "0174"), ("162", "162.9", "016.2"), ("153", "1539.0", "0153")],
)
def test_icd_9_codes_are_not_numbers(cancer, usual, other):
    table = dated(ALL, cause=causes(usual, np.where(SOME, other, "4109")))
    assert kinds(reading(table, cancer=cancer).cohort) == list(TRUTH)


def test_a_code_that_may_have_lost_its_zero_is_pointed_out():
    table = dated(ALL, cause=causes("1749", np.where(SOME, "174", "4109")))
    assert said(reading(table, cancer="174").warnings, "leading zero")


@pytest.mark.parametrize(
    ("given", "old", "new"),
    [
        ("C18-C20", "1539", "C189"),
        ("174", "174.9", "C50.9"),
        ("C00-C97", "1629", "C349"),
        ("C69", "1909", "C699"),
    ],
)
def test_two_revisions_of_the_icd_are_asked_about(given, old, new):
    early = ALL["exit_date"] < "2004"
    table = dated(ALL, cause=causes(np.where(early, old, new), np.where(early, "4109", "I219")))
    both, one = answers(sheet(table), cancer=given).values()
    assert kinds(both) == list(TRUTH)
    assert said(one.notes, "would count as other causes")


def test_another_cancer_in_the_other_revision_is_no_reason_to_ask():
    table = dated(ALL, cause=causes("C189", np.where(SOME, "1629", "I219")))
    assert not reading(table, cancer="C18-C20").warnings


@pytest.mark.parametrize(
    ("name", "cancer", "other", "unknown", "given"),
    [
        ("SEER cause-specific death classification", "1", "0", "8", None),
        ("seerCauseSpecificCod", "1", "0", "9", None),
        (
            "SEER cause-specific death classification",
            "Dead (attributable to this cancer dx)",
            "Alive or dead of other cause",
            "N/A not seq 0-59",
            None,
        ),
        ("COD to site recode", "21040", "50060", "41000", "21040"),
        ("COD to site recode", "21040", "50060", "99999", "21040"),
        (
            "COD to site recode",
            "Breast",
            "In situ, benign or unknown behavior neoplasm",
            "State DC not available or state DC available but no COD",
            "Breast",
        ),
        (
            "COD to site recode",
            "Breast",
            "Diseases of Heart",
            "Unknown/missing/invalid COD",
            "Breast",
        ),
        ("cause_of_death", "Cancer Related", "Not Cancer Related", "Not Reported", None),
        ("cause", "C509", "I219", "[Not Applicable]", "C50"),
    ],
)
def test_unknown_causes_of_seer_and_others(name, cancer, other, unknown, given):
    cells = np.where(DEAD & SOME, unknown, causes(cancer, other))
    cohort = reading(dated(ALL, **{name: cells}), cancer=given).cohort
    assert kinds(cohort) == list(np.where(DEAD & SOME, UNKNOWN, TRUTH))


def test_a_named_cause_is_found_whatever_its_punctuation():
    table = dated(ALL, cause=causes(np.where(SOME, "Colon-Cancer.", "colon cancer"), "heart"))
    assert kinds(reading(table, cancer="colon cancer").cohort) == list(TRUTH)


@pytest.mark.parametrize(
    ("cancer", "other", "stray"),
    [
        ("C18", "I21", "bowel cancer"),
        ("colon cancer", "heart", "colon cancr"),
        ("colon cancer", "heart", "cancer"),
        ("1", "2", "9"),
    ],
)
def test_what_still_matches_nothing_is_named(cancer, other, stray):
    table = dated(ALL, cause=causes(np.where(SOME, stray, cancer), other))
    assert said(reading(table, cancer=cancer).warnings, f"'{stray}' is")

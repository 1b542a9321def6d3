import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import estimate
from netsurv_core.engine.fractions import ALIVE, CANCER, OTHER, UNKNOWN, classify
from netsurv_core.reading.cohorts.suggestions import cancer_question
from tests.builders import make_table
from tests.reading.cohorts.files import read, said, sheet_of

ICD = ["C18.7", "c20", "C189", "C50.9", "I21", "R99", "7777", "7797", "0000", ""]


def kinds(reading, coding="official"):
    return list(classify(reading.cohort, Analysis(cause=coding)))


@pytest.mark.parametrize(
    "words",
    [
        ["Cancer", "Other", "Unknown"],
        ["breast cancer", "other cancer", ""],
        ["cancer", "non-cancer", "not known"],
        ["Krebs", "andere", "unbekannt"],
        ["DOD", "DOC", "NA"],
    ],
)
def test_plain_words_need_no_options(words):
    assert kinds(read(sheet_of(cause=words))) == [CANCER, OTHER, UNKNOWN]


def test_a_status_in_words_gives_the_cause():
    reading = read(sheet_of(status=["Alive", "Dead: cancer", "Dead: other", "Dead: unknown"]))
    assert kinds(reading) == [ALIVE, CANCER, OTHER, UNKNOWN]


def test_a_non_cancer_death_is_a_death():
    reading = read(sheet_of(status=["Alive", "Cancer death", "Non-cancer death"]))
    assert kinds(reading) == [ALIVE, CANCER, OTHER]


def test_swedish_for_dead_is_not_dead_of_disease():
    assert not read(sheet_of(status=["levande", "död"])).cohort.causes


def test_cancer_without_a_cause_column_refers_to_the_status():
    reading = read(sheet_of(status=[0, 1, 2]), dead="1,2", cancer="1")
    assert kinds(reading) == [ALIVE, CANCER, OTHER]


def test_a_flag_for_cancer_death():
    assert kinds(read(sheet_of(cancer_death=[1, 0]))) == [CANCER, OTHER]


def test_seers_classification():
    labels = [
        "Dead (attributable to this cancer dx)",
        "Alive or dead of other cause",
        "Dead (missing/unknown COD)",
        "N/A not first tumor",
        "Alive or dead of other cause",
    ]
    columns = {"SEER cause-specific death classification": labels}
    reading = read(sheet_of(columns, status=["Dead"] * 4 + ["Alive"]))
    assert kinds(reading) == [CANCER, OTHER, UNKNOWN, UNKNOWN, ALIVE]
    assert not said(reading.warnings, "to the living")


def test_icd_codes_and_ranges():
    sheet = sheet_of(cause=ICD)
    assert kinds(read(sheet, cancer="C18-C20")) == [CANCER] * 3 + [OTHER] * 3 + [UNKNOWN] * 4
    assert kinds(read(sheet, cancer="c50", unknown="R99"))[3:] == [CANCER, OTHER] + [UNKNOWN] * 5


def test_icd_9_codes_stored_as_numbers():
    reading = read(sheet_of(cause=[174.9, 174.0, 410.0, 7777.0]), cancer="174")
    assert kinds(reading) == [CANCER, CANCER, OTHER, UNKNOWN]


@pytest.mark.parametrize(
    "causes",
    [
        ICD,
        [1, 2],
        ["Breast cancer", "Lung cancer"],
        ["Breast", "Diseases of Heart", "Miscellaneous Malignant Cancer"],
    ],
)
def test_the_cancer_is_not_guessed_and_relative_survival_still_works(causes):
    reading = read(sheet_of(cause=causes))
    assert reading.cohort.cause_codes.cancer == ()
    assert said(reading.cohort.notes, "--cancer")
    assert estimate(reading.cohort, make_table(0.0), times=[1])["estimate"][0] == 1
    assert cancer_question(reading).choices


def test_the_likely_site_and_any_cancer_are_offered():
    choices = cancer_question(read(sheet_of(cause=ICD))).choices
    assert [choice.flags for choice in choices] == ["--cancer C18-C21", "--cancer C00-C97"]


def test_each_code_for_death_is_offered_as_the_cancer():
    sheet = sheet_of(status=[0, 1, 2])
    reading = read(sheet, dead="1,2")
    answered = reading.options.answered(cancer_question(reading).choices[1].options)
    assert kinds(read(sheet, **vars(answered))) == [ALIVE, OTHER, CANCER]
    assert cancer_question(read(sheet_of())) is None


def test_cancer_values_that_never_occur():
    sheet = sheet_of(cause=["C50", "I21"])
    with pytest.raises(NetsurvError, match="No death has 'C61'"):
        read(sheet, cancer="C61")
    assert said(read(sheet, cancer="C50,C61").warnings, "No death has 'C61'")
    with pytest.raises(NetsurvError, match="both as the cancer and as an unknown"):
        read(sheet, cancer="C50", unknown="C50")


def test_official_and_reviewed_causes():
    reading = read(sheet_of(cause=["C50", "I21"], reviewed_cause=["I21", "C50.1"]), cancer="C50")
    assert kinds(reading) == [CANCER, OTHER]
    assert kinds(reading, "reviewed") == [OTHER, CANCER]


def test_a_cause_on_a_living_patient_is_pointed_out():
    sheet = sheet_of(status=["dead", "alive", "alive", "alive"], cause=["C50", "0000", "C50", ""])
    reading = read(sheet, cancer="C50")
    assert kinds(reading) == [CANCER, ALIVE, ALIVE, ALIVE]
    assert said(reading.cohort.notes, "to the living: 1 patient (row 4)")

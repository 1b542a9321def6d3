import pandas as pd
import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files import Source, read_sheet
from tests.reading.cohorts.files import days_between, read, reasons, said, sheet_of

FILE = """Registry extract

sex,birth_date,diagnosis_date,exit_date,status
f,1930-05-20,1977-09-07,1980-01-01,dead
,1930-05-20,,1980-01-01,dead

m,1930-05-20,1977-09-07,1980-01-01,
m,1930-05-20,NA,1980-01-01,dead
m,1930-05-20,1977-02-30,1980-01-01,dead
m,1990-05-20,1977-09-07,1980-01-01,dead
m,1830-05-20,1977-09-07,1980-01-01,dead
m,1930-05-20,1977-09-07,1977-09-06,dead
m,1930-05-20,1977-09-07,1977-09-07,alive
m,1930-05-20,1977-09-07,2177-09-07,alive
m,1930-05-20,1977-09-07,.,alive
"""


def test_every_row_is_accounted_for_once_by_its_number_in_the_file():
    reading = read(read_sheet(Source("extract.csv", FILE.encode())))
    assert reasons(reading) == {
        5: "Unknown sex",
        7: "Unknown vital status",
        8: "Missing date of diagnosis",
        9: "Impossible date of diagnosis",
        10: "Diagnosis before birth",
        11: "Impossible age at diagnosis",
        12: "Exit before diagnosis",
        14: "Follow-up longer than 120 years",
        15: "Missing date of exit",
    }
    assert list(reading.flow["remaining"]) == [*range(11, 1, -1), 2]
    assert list(reading.cohort.days) == [846, 1]
    assert said(reading.cohort.notes, "11 rows read, 2 patients analysed. Left out: 1 unknown sex;")
    assert said(reading.warnings, "82% of the rows")


def test_a_file_with_nobody_left_says_why():
    with pytest.raises(NetsurvError, match="2 exit before diagnosis"):
        read(sheet_of(exit_date="1970-01-01"))


def test_duplicate_ids_are_pointed_out_and_kept():
    reading = read(sheet_of(id=["a", "b", "a", "NA", "NA"]))
    assert len(reading.cohort) == 5
    assert said(reading.cohort.notes, "'a', are shared by 2 patients (rows 2 and 4)")


def test_no_rule_applies_unless_asked_for():
    sheet = sheet_of(birth_date=["1970-01-01", "1870-01-01"], sequence=2, dco=1, status="dead")
    assert read(sheet).excluded.empty


def test_ages_are_completed_years_by_the_calendar():
    births = ["1962-09-08", "1962-09-07", "1877-09-08", "1877-09-07"]
    assert list(reasons(read(sheet_of(birth_date=births), ages=(15, 99)))) == [2, 5]
    # Fifteen years with only three leap days are less than 15 × 365.241 days.
    short = sheet_of(birth_date="1960-03-01", diagnosis_date="1975-03-01")
    assert read(short, ages=(15, 99)).cohort.age.max() < 15
    whole = sheet_of(birth_date=None, age=[14, 15, 99, 100])
    assert list(read(whole, ages=(15, 99)).cohort.age) == [15.5, 99.5]


@pytest.mark.parametrize(
    "columns",
    [
        {"sequence": ["00", "02", "01"]},
        {"Sequence number": ["One primary only", "2nd of 2 or more", "1st of 2 or more primaries"]},
        {"First malignant primary indicator": ["Yes", "No", "Yes"]},
        {"first_primary": [1, 0, 1]},
        {"id": [7, 8, 8], "diagnosis_date": ["1980-01-01", "1985-01-01", "1982-01-01"]},
    ],
)
def test_first_primaries(columns):
    assert reasons(read(sheet_of(columns), first_primary=True)) == {3: "Not a first primary"}


@pytest.mark.parametrize(
    "columns",
    [
        {"dco": [0, 1]},
        {"DCO": ["not DCO", "DCO"]},
        {"basis_of_diagnosis": [1, 0]},
        {"Type of Reporting Source": ["Hospital inpatient", "Death certificate only"]},
        {"typeOfReportingSource": [1, 7]},
    ],
)
def test_death_certificate_only_cases(columns):
    assert list(reasons(read(sheet_of(columns), exclude_dco=True))) == [3]


@pytest.mark.parametrize("rule", ["first_primary", "exclude_dco"])
def test_a_rule_without_its_column_says_so(rule):
    with pytest.raises(NetsurvError, match="--map"):
        read(sheet_of(), **{rule: True})


def test_a_closing_date_censors_and_leaves_out():
    sheet = sheet_of(
        diagnosis_date=["1977-09-07", "1977-09-07", "1991-01-01"],
        exit_date=["1990-12-31", "1991-01-01", "1992-01-01"],
        cause="cancer",
    )
    reading = read(sheet, closing_date="1990-12-31")
    cohort = reading.cohort
    assert list(cohort.days) == [days_between("1977-09-07", "1990-12-31")] * 2
    assert list(cohort.dead) == [True, False]
    assert list(pd.isna(cohort.causes["official"])) == [False, True]
    assert cohort.closing_date == days_between("1970-01-01", "1990-12-31")
    assert reasons(reading) == {4: "Diagnosed after the closing date"}
    assert not said(reading.warnings, "to the living")

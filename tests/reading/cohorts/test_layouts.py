"""Registries' names and codes, lines that are not patients, and what is the same for everyone."""

import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import NetsurvError
from tests.reading.cohorts.clean import ALL, DEAD, dated, patients, reading, timed, written
from tests.reading.cohorts.files import assert_same_patients, said

# Nobody reaches the closing day, so only the registry's codes can say who died.
LOST = patients(seed=2, lost=1.0)
DIED, SEX = LOST["dead"] == 1, np.where(LOST["sex"] == "male", 1, 2)
BIRTH, DIAGNOSIS, EXIT = (LOST[f"{event}_date"] for event in ("birth", "diagnosis", "exit"))
DIGITS = [written(dates, "%Y%m%d") for dates in (BIRTH, DIAGNOSIS, EXIT)]
LOST_CODE = np.where(LOST.index % 9 == 0, 1, 0)


@pytest.mark.parametrize(
    ("names", "columns"),
    [
        (
            "sex dateOfBirth dateOfDiagnosis dateOfLastContact vitalStatus",
            [*DIGITS, np.where(DIED, 4, 1)],
        ),
        (
            "sex date_of_birth date_of_incidence end_of_followup vit_sta",
            [BIRTH, DIAGNOSIS, EXIT, np.where(DIED, 2, 1 + 2 * LOST_CODE)],
        ),
        ("SEX BIRTHD INCID DLC STAT AGE", [*DIGITS, np.where(DIED, 2, 1), LOST["age"]]),
        (
            "GENDER BIRTHDATEBEST DIAGNOSISDATEBEST VITALSTATUSDATE VITALSTATUS AGE",
            [
                BIRTH,
                DIAGNOSIS,
                EXIT,
                np.where(DIED, np.where(LOST_CODE, "D4", "D"), np.where(LOST_CODE, "X", "A")),
                LOST["age"],
            ],
        ),
    ],
)
def test_registries_with_dates(names, columns):
    found = reading(pd.DataFrame(dict(zip(names.split(), [SEX, *columns], strict=True))))
    assert_same_patients(found.cohort, reading(dated(LOST)).cohort)
    assert not found.warnings


def test_naaccr_codes_follow_the_evidence_and_are_asked_about_without_it():
    def naaccr(frame, status):
        return dated(
            frame,
            exit_date=None,
            status=None,
            dateOfLastContact=frame["exit_date"],
            vitalStatus=status,
        )

    for status in (ALL["dead"], 1 - ALL["dead"]):
        assert list(reading(naaccr(ALL, status)).cohort.dead) == list(DEAD)
    with pytest.raises(NetsurvError, match="--dead 0"):
        reading(naaccr(LOST, 1 - LOST["dead"]))


@pytest.mark.parametrize("with_time", [True, False])
def test_encr(with_time):
    table = pd.DataFrame({"Age": LOST["age"], "Sex": SEX, "Vit_stat": np.where(DIED, 2, 1)})
    for letter, dates in zip("BIF", (BIRTH, DIAGNOSIS, EXIT), strict=True):
        table[f"Mo{letter}"], table[f"Yo{letter}"] = dates.dt.month, dates.dt.year
    months = {
        name: written(LOST[name], "%Y-%m") for name in ("birth_date", "diagnosis_date", "exit_date")
    }
    if with_time:
        table["Surv_time"] = LOST["days"]
        months |= {"exit_date": None, "days": LOST["days"]}
    found = reading(table)
    assert_same_patients(found.cohort, reading(dated(LOST, **months)).cohort)
    assert not found.warnings


@pytest.mark.parametrize("form", ["{1}", "{0}.{1}", "{1}.{0}"])
def test_the_genomic_data_commons(form):
    fields = {
        ("demographic", "gender"): ALL["sex"],
        ("demographic", "age_at_index"): ALL["age"],
        ("demographic", "days_to_birth"): -ALL["age_days"],
        ("demographic", "year_of_birth"): ALL["birth_date"].dt.year,
        ("demographic", "vital_status"): ALL["status"].str.title(),
        ("demographic", "days_to_death"): ALL["days"].astype(object).where(DEAD, "'--"),
        ("diagnoses", "age_at_diagnosis"): ALL["age_days"],
        ("diagnoses", "year_of_diagnosis"): ALL["year_of_diagnosis"],
        ("diagnoses", "days_to_last_follow_up"): ALL["days"].astype(object).where(~DEAD, "'--"),
    }
    found = reading(pd.DataFrame({form.format(*name): cells for name, cells in fields.items()}))
    assert_same_patients(found.cohort, reading(timed(ALL, age=ALL["age_days"])).cohort)
    assert not found.warnings


ROWS = timed(ALL).to_csv(index=False, header=False)
NAMES = "sex,age,year_of_diagnosis,days,dead\n"


@pytest.mark.parametrize(
    "text",
    [
        f"#Sex,Age,Year,Days,Status\n#STRING,NUMBER,NUMBER,NUMBER,NUMBER\n#1,1,1,1,1\n{NAMES}{ROWS}",
        f"# exported by the registry, unit A, room B, floor C, wing D\n\n// draft\n{NAMES}{ROWS}",
        f"# a note\n#{NAMES}{ROWS}",
        f"{NAMES}# first centre\n" + ROWS.replace("\n", "\n# second centre, from here on\n", 1),
        f"{NAMES}gender,age_at_dx,dx_year,fu,vital\nCDE_ID:2200604,CDE_ID:1,CDE_ID:2,CDE_ID:3,CDE_ID:4\n{ROWS}",
        f"Patient,,Year of,Follow-up,\nSex,Age,diagnosis,days,dead\n{ROWS}",
        f"Sex,Age,Year of,Survival,Vital\n,,diagnosis,(days),status\n{ROWS}",
        f"v1,v2,v3,v4,v5\nSex,Age at diagnosis,Year of diagnosis,Survival days,Dead\n{ROWS}",
        f"{NAMES}{ROWS},,,{ALL['days'].sum()},{DEAD.sum()}\n",
        f"{NAMES}{ROWS},,,,{DEAD.sum()}\n,{ALL['age'].mean():.1f},,{ALL['days'].mean():.1f},\n",
        f"{NAMES},,,{ALL['days'].sum()},{DEAD.sum()}\n{ROWS}",
        NAMES + ROWS.replace("\n", "\nSubtotal,,,4500,17\n", 2) + "Mean,70.1,2003,1800.5,0.7\n",
        f"{NAMES}{ROWS}300,300,300,300,300\n",
    ],
    ids=range(13),
)
def test_comments_stacked_headings_and_totals_are_not_patients(text):
    assert_same_patients(reading(text).cohort, reading(timed(ALL)).cohort)


def test_a_last_patient_with_blanks_is_no_total():
    found = reading(f"{NAMES}{ROWS},70,2003,1200,1\n")
    assert list(found.excluded["reason"]) == ["Unknown sex"]


def test_a_sex_and_a_year_can_be_stated_for_everyone():
    alike = reading(timed(LOST, sex="female", year_of_diagnosis=2003)).cohort
    bare = timed(LOST, sex=None, year_of_diagnosis=None)
    assert_same_patients(reading(bare, sex="female", diagnosis_year=2003).cohort, alike)
    assert_same_patients(
        reading(bare.assign(sex=1), sex="female", diagnosis_year=2003).cohort, alike
    )
    with pytest.raises(NetsurvError, match=r"--sex male or --sex female.*--diagnosis-year YEAR"):
        reading(bare)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (timed(ALL), {"sex": "male"}),
        (timed(ALL, sex="F"), {"sex": "male"}),
        (timed(ALL), {"diagnosis_year": 2003}),
    ],
)
def test_a_statement_is_not_taken_for_a_filter(table, options):
    with pytest.raises(NetsurvError, match="use a filter"):
        reading(table, **options)


@pytest.mark.parametrize(
    ("cells", "words"), [("2003Q2", "values such as '2003Q2' are not dates"), ("", "it is empty")]
)
def test_a_column_with_the_right_name_is_blamed_for_its_values(cells, words):
    with pytest.raises(NetsurvError, match=f"'diagnosis_date' should hold .*{words}") as raised:
        reading(dated(ALL, diagnosis_date=cells))
    assert "recognised" not in str(raised.value)


def test_a_value_that_leaves_a_row_out_is_named_with_its_row():
    found = reading(timed(ALL, age=ALL["age"].astype(object).mask(ALL.index == 5, "sixty")))
    assert said(found.assumptions, "such as 'sixty', leaves out 1 patient (row 7)")

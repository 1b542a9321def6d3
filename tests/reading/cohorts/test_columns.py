import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.exports import to_csv
from netsurv_core.reading.cohorts import CohortOptions, read_cohort_source
from netsurv_core.reading.cohorts.template import template
from netsurv_core.reading.files import Source, read_sheet
from tests.reading.cohorts.files import (
    DEFAULTS,
    answers,
    assert_same_patients,
    read,
    sheet_of,
)

ROW = ",".join(DEFAULTS.values())


def with_header(header, row=ROW):
    return read_sheet(Source("patients.csv", f"{header}\n{row}\n{row}\n".encode()))


@pytest.mark.parametrize(
    "header",
    [
        "SEX, Birth Date ,DIAGNOSIS-DATE,Exit.Date,Status",
        "gender,dob,dateOfDiagnosis,dateOfLastContact,vitalStatus",
        "Geschlecht,Geburtsdatum,Diagnosedatum,Enddatum,Vitalstatus",
        "Sexe,Date de naissance,Date de diagnostic,Date des dernières nouvelles,État vital",
        "Sexo,Fecha de nacimiento,Fecha de diagnóstico,Fecha último contacto,Estado vital",
        "Sesso,Data di nascita,Data diagnosi,Data ultimo contatto,Stato in vita",
        "geslacht,geboortedatum,incidentiedatum,einddatum,vitale status",
    ],
)
def test_usual_names_need_no_mapping(header):
    assert_same_patients(read(with_header(header)).cohort, read(sheet_of()).cohort)


def test_a_repeated_name_matters_only_where_the_columns_differ():
    header, row = ",".join(DEFAULTS) + ",sex", ",".join(DEFAULTS.values())
    assert read(with_header(header, f"{row},female")).cohort.sex[0] == "female"
    found = answers(with_header(header, f"{row},male"))
    assert [cohort.sex[0] for cohort in found.values()] == ["female", "male"]


def test_a_named_column_beats_a_guess_in_any_letter_case():
    cohort = read(sheet_of({"Kön 2": "male"}), columns={"sex": "kon_2"}).cohort
    assert cohort.sex[0] == "male"


def test_a_role_can_be_switched_off():
    assert not read(sheet_of(cause="cancer"), columns={"cause": ""}).cohort.causes


def test_a_column_of_diagnoses_is_not_taken_for_their_dates():
    sheet = sheet_of(diagnosis_date=None, diagnosis=[1820, 1850], dx=["C50", "C61"], year=1980)
    assert read(sheet).options.mapped["diagnosis_year"] == "year"


def test_missing_and_misspelt_columns_say_what_to_try():
    with pytest.raises(NetsurvError, match=r"the sex and the vital status.*--map sex=COLUMN"):
        read(sheet_of(sex=None, status=None))
    with pytest.raises(NetsurvError, match="Did you mean 'status'"):
        read(sheet_of(), columns={"status": "staus"})
    with pytest.raises(NetsurvError, match="'gender' is not a role"):
        CohortOptions(columns={"gender": "sex"})


def test_an_expected_hazard_stands_in_for_demographics():
    columns = dict.fromkeys(DEFAULTS) | {"t": [1.5, 2, 3], "d": [0, 1, 1], "h": [0.01, 0.02, -1]}
    roles = {"time": "t", "status": "d", "expected_hazard": "h"}
    cohort = read(sheet_of(columns), columns=roles, time_unit="years").cohort
    assert list(cohort.expected_hazard) == [0.01, 0.02]
    assert not cohort.has_demographics


def test_the_files_columns_come_along_as_numbers_or_levels():
    sheet = sheet_of(
        size=["1,5", "NA", "2", "3"],
        grade=["1", "2", "Unknown", "1"],
        site=["Colon", "COLON", "Blank(s)", "Colon"],
        sex=["m", "f", "f", ""],
    )
    columns = read(sheet).cohort.columns
    np.testing.assert_array_equal(columns["size"], [1.5, np.nan, 2])
    assert list(columns["grade"]) == ["1", "2", "Unknown"]
    assert list(columns["site"].cat.categories) == ["Colon"]
    assert list(pd.isna(columns["site"])) == [False, False, True]


def test_another_column_lapses_its_codes_and_its_rivals():
    options = CohortOptions(columns={"exit_date": "end", "sex": "s"}, time_unit="days", male="1")
    assert options.with_column("time", "t") == CohortOptions(
        columns={"time": "t", "sex": "s"}, male="1"
    )


def test_the_template_reads_with_no_options():
    reading = read_cohort_source(Source("template.csv", to_csv(template()).encode("utf-8-sig")))
    assert len(reading.cohort) == len(template())
    assert set(reading.cohort.causes) == {"official", "reviewed"}
    assert reading.cohort.cause_codes.cancer == ("cancer",)
    assert not reading.warnings

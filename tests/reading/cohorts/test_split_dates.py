"""Dates spread over columns of years, months and days."""

import pytest

from netsurv_core.base.errors import NetsurvError
from tests.reading.cohorts.files import (
    assert_same_patients,
    diagnoses,
    read,
    reasons,
    said,
    sheet_of,
)

PARTS = {"birth": (1930, 5, 20), "diagnosis": (1977, 9, 7), "exit": (1995, 3, 25)}
NO_DATES = {"birth_date": None, "diagnosis_date": None, "exit_date": None}


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("{event}_{part}", ("year", "month", "day")),
        ("{part} of {event}", ("Year", "Month", "Day")),
        ("{event}{part}", ("yy", "mm", "dd")),
    ],
)
def test_three_columns_give_the_same_patients_as_one(form, words):
    split = {
        form.format(event=event, part=part): value
        for event, values in PARTS.items()
        for part, value in zip(words, values, strict=True)
    }
    reading = read(sheet_of({**NO_DATES, **split}))
    assert_same_patients(reading.cohort, read(sheet_of()).cohort)
    assert said(reading.assumptions, "are joined into one date")


def test_unknown_and_impossible_parts():
    months, days = [9, 9, 99, 2, *[9] * 8, 113], [7, "", 99, 30, *[7] * 9]
    reading = read(sheet_of(diagnosis_date=None, dx_year=1977, dx_month=months, dx_day=days))
    assert diagnoses(reading.cohort)[:3] == ["1977-09-07", "1977-09-15", "1977-07-02"]
    assert reasons(reading) == dict.fromkeys((5, 14), "Impossible year of diagnosis")


def test_a_month_alone_is_joined_only_where_dates_give_the_follow_up():
    split = {"diagnosis_date": None, "dx_year": 1977, "dx_month": 9}
    assert diagnoses(read(sheet_of(split)).cohort)[0] == "1977-09-15"
    timed = sheet_of(split, exit_date=None, survival_days=100)
    assert diagnoses(read(timed).cohort)[0] == "1977-07-02"


def test_a_column_that_holds_no_months_is_not_joined():
    reading = read(sheet_of(diagnosis_date=None, dx_year=1977, dx_month=[213, 214]))
    assert diagnoses(reading.cohort)[0] == "1977-07-02"
    assert said(reading.warnings, "dates that give only a year")


def test_a_year_of_exit_or_death_is_not_preferred_or_guessed():
    beside = read(sheet_of(death_year=1995, death_month=3))
    assert_same_patients(beside.cohort, read(sheet_of()).cohort)
    with pytest.raises(NetsurvError, match="a year alone is too coarse"):
        read(sheet_of(exit_date=None, exit_year=1995))

import pandas as pd
import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files import sheet_from_frame
from tests.reading.cohorts.files import (
    DEFAULTS,
    answers,
    days_between,
    diagnoses,
    question,
    read,
    reasons,
    said,
    sheet_of,
)

FORMS = [
    ("1977-09-07", "1984-12-25"),
    ("1977/9/7", "1984.12.25"),
    ("07/09/1977", "25/12/1984"),
    ("7.9.1977", "25. 12. 1984"),
    ("09/07/1977", "12/25/1984"),
    ("9-7-1977", "12-25-1984"),
    ("07/09/77", "25/12/84"),
    ("07sep1977", "25DEC1984"),
    ("07-Sep-77", "25-Dec-84"),
    ("September 7th, 1977", "Dec 25 1984"),
    ("7. September 1977", "25 décembre 1984"),
    ("7 de septiembre de 1977", "25 dicembre 1984"),
    ("1977-Sep-07", "1984 Dez 25"),
    ("19770907", "19841225"),
    ("19770907.0", "19841225.0"),
    ("07091977", "25121984"),
    ("7091977", "25121984"),
    ("070977", "251284"),
    ("28375", "31041"),
    ("28375.75", "31041.1"),
    ("1977.68219178082", "1984.98087431694"),
    ("1977,6822", "1984,9809"),
    (str(1970 + 2806 / 365.25), str(1970 + 5472 / 365.25)),
    (str(1977 + 249.5 / 365), str(1984 + 359.5 / 366)),
    ("1977-09-07 23:59:59", "1984-12-25T00:00:00.000Z"),
    ("1977-09-07T23:30:00-05:00", "1984-12-25 00:10:00 UTC"),
    ("9/7/1977 11:05 PM", "12/25/1984 0:00"),
    ("07SEP1977:13:45:00", "25dec1984 00:00:00"),
]


@pytest.mark.parametrize("written", FORMS, ids=lambda pair: pair[0])
def test_every_form_gives_the_same_dates(written):
    cohort = read(sheet_of(diagnosis_date=list(written))).cohort
    assert diagnoses(cohort) == ["1977-09-07", "1984-12-25"]
    assert cohort.days[0] == days_between("1977-09-07", "1995-03-25")
    assert cohort.age[0] == days_between("1930-05-20", "1977-09-07") / 365.241


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (["1977", "1984"], ["1977-07-02", "1984-07-02"]),
        (["1977-09", "12/1984"], ["1977-09-15", "1984-12-15"]),
        (["09.1977", "12.1984"], ["1977-09-15", "1984-12-15"]),
        (["197709", "198499"], ["1977-09-15", "1984-07-02"]),
        (["Sep 1977", "1984"], ["1977-09-15", "1984-07-02"]),
        (["1977-09-99", "1984-99-99"], ["1977-09-15", "1984-07-02"]),
        (["19770999", "19840000"], ["1977-09-15", "1984-07-02"]),
        (["19770907", "198412", "1980"], ["1977-09-07", "1984-12-15", "1980-07-02"]),
        (["99/09/1977", "25/12/1984"], ["1977-09-15", "1984-12-25"]),
        (["XX.XX.1977", "UN-DEC-1984"], ["1977-07-02", "1984-12-15"]),
    ],
)
def test_a_coarse_date_sits_at_its_middle(written, expected):
    reading = read(sheet_of(diagnosis_date=written))
    assert diagnoses(reading.cohort) == expected
    assert said(reading.assumptions, "taken as")


def test_true_dates_keep_their_own_calendar_day():
    frame = pd.DataFrame(DEFAULTS, index=[0])
    frame["diagnosis_date"] = pd.Timestamp("1977-09-07 23:30", tz="America/New_York")
    frame["birth_date"] = pd.Timestamp("1899-12-17 12:00")
    cohort = read(sheet_from_frame(frame, "frame")).cohort
    assert diagnoses(cohort) == ["1977-09-07"]
    assert cohort.age[0] == days_between("1899-12-17", "1977-09-07") / 365.241
    assert list(cohort.columns["birth_date"]) == ["1899-12-17"]


@pytest.mark.parametrize(
    ("birth", "expected"), [("20/05/1930", "1977-09-07"), ("05/20/1930", "1977-07-09")]
)
def test_another_column_settles_the_order(birth, expected):
    reading = read(sheet_of(birth_date=birth, diagnosis_date="07/09/1977"))
    assert diagnoses(reading.cohort) == [expected] * 2
    assert said(reading.assumptions, " first")


def test_dates_that_read_both_ways_are_asked_about():
    sheet = sheet_of(diagnosis_date=["07/09/1977", "01/01/1980"])
    assert "'diagnosis_date'" in question(sheet).question
    assert "07/09/1977" in question(sheet).question
    assert {flags: diagnoses(cohort)[0] for flags, cohort in answers(sheet).items()} == {
        "--date-order dmy": "1977-09-07",
        "--date-order mdy": "1977-07-09",
    }


def test_dates_that_read_the_same_both_ways_are_not():
    assert diagnoses(read(sheet_of(diagnosis_date="03/03/1980")).cohort)[0] == "1980-03-03"


def test_short_dates_may_also_be_year_first():
    found = answers(sheet_of(diagnosis_date="13/04/15", exit_date="2020-01-01"))
    assert {flags: diagnoses(cohort)[0] for flags, cohort in found.items()} == {
        "--date-order dmy": "2015-04-13",
        "--date-order ymd": "2013-04-15",
    }


def test_a_column_of_mixed_orders_is_never_read_in_silence():
    mixed = [f"{day}/05/1980" for day in (13, 14, 15)] + [f"05/{day}/1980" for day in (16, 17, 18)]
    assert (
        "mixes orders" in question(sheet_of(diagnosis_date=mixed, birth_date="20/05/1930")).question
    )


def test_one_slip_does_not_unsettle_a_column():
    dates = [f"{day}/05/1980" for day in range(13, 25)]
    reading = read(sheet_of(diagnosis_date=[*dates, "05/26/1980"]))
    assert reasons(reading) == {14: "Impossible date of diagnosis"}


def test_columns_in_different_orders_follow_their_own_evidence():
    reading = read(sheet_of(birth_date="05/20/1930", diagnosis_date=["25/12/1984", "07/09/1977"]))
    assert diagnoses(reading.cohort)[1] == "1977-09-07"
    assert said(reading.warnings, "not all written in one order")


def test_dates_that_a_spreadsheet_half_converted_are_pointed_out():
    skipped = ["13/05/1980", "20/06/1980", "28/07/1980"]
    converted = ["1980-01-05", "1980-07-06", "1980-11-07"]
    assert said(read(sheet_of(diagnosis_date=skipped + converted)).warnings, "swapped")
    assert not read(sheet_of(diagnosis_date=[*skipped, *converted, "1980-11-27"])).warnings


def test_a_stray_serial_is_not_read_as_a_short_date():
    reading = read(sheet_of(diagnosis_date=["25/12/1984", "07/09/1977", "31041"]))
    assert reasons(reading) == {4: "Impossible date of diagnosis"}


def test_an_order_that_the_file_contradicts_is_refused():
    with pytest.raises(NetsurvError, match=r"25/12/1984.*--date-order dmy"):
        read(sheet_of(diagnosis_date=["25/12/1984", "07/09/1977"]), date_order="mdy")


def test_counts_of_days_need_their_origin():
    found = answers(sheet_of(birth_date="1900-01-01", diagnosis_date=["6459", "7000"]))
    assert {flags: diagnoses(cohort)[0] for flags, cohort in found.items()} == {
        "--date-origin excel": "1917-09-06",
        "--date-origin stata": "1977-09-07",
        "--date-origin r": "1987-09-08",
    }


def test_a_lone_zero_among_serials_is_no_date():
    reading = read(sheet_of(birth_date=["11098", "0"], diagnosis_date="28375"))
    assert reasons(reading) == {3: "Missing date of birth"}


def test_two_digit_births_fall_before_diagnosis():
    reading = read(sheet_of(birth_date=["17/12/98", "20/05/30"]))
    expected = [days_between(born, "1977-09-07") for born in ("1898-12-17", "1930-05-20")]
    assert list(reading.cohort.age) == [days / 365.241 for days in expected]
    assert said(reading.assumptions, "Two-digit years")


def test_a_child_or_a_centenarian_is_asked_about():
    found = answers(sheet_of(birth_date=["17/12/75", "20/05/30"]))
    assert {flags: cohort.age.astype(int).tolist() for flags, cohort in found.items()} == {
        "--two-digit-years under-100": [1, 47],
        "--two-digit-years adults": [101, 47],
    }


def test_filling_in_a_coarse_date_leaves_nobody_out():
    exits = ["1977-09-99", "1977-99-99", "1977-08-99"]
    reading = read(sheet_of(diagnosis_date="1977-09-20", exit_date=exits))
    assert list(reading.cohort.days) == [1, 1]
    assert reasons(reading) == {4: "Exit before diagnosis"}


@pytest.mark.parametrize("cells", [["colon", "rectum"], ["77", "84"]])
def test_a_column_that_is_not_dates_is_named(cells):
    with pytest.raises(NetsurvError, match=f"'site' should hold the date.*'{cells[0]}'"):
        read(sheet_of(site=cells), columns={"diagnosis_date": "site"})


def test_a_date_of_death_in_its_own_column_ends_follow_up():
    sheet = sheet_of(
        exit_date=None,
        status=None,
        last_contact=["1977-09-17", "1977-09-17", ""],
        date_of_death=["1977-09-27", "9999-12-31", "1977-09-12"],
    )
    cohort = read(sheet).cohort
    assert list(cohort.days) == [20, 10, 5]
    assert list(cohort.dead) == [True, False, True]


@pytest.mark.parametrize("name", ["exit_date", "date_of_death"])
def test_the_living_are_not_dropped_for_having_no_date(name):
    dates = {"exit_date": None, name: ["1977-09-27", "", "", ""]}
    sheet = sheet_of(dates, status=["dead", "alive", "alive", "alive"])
    with pytest.raises(NetsurvError, match="blank for the living"):
        read(sheet)
    assert list(read(sheet, closing_date="1977-10-07").cohort.days) == [20, 30, 30, 30]


def test_the_dead_are_not_dropped_for_having_no_date():
    sheet = sheet_of(exit_date=["1990-01-01", "", "", ""], status=["alive", "dead", "dead", "dead"])
    with pytest.raises(NetsurvError, match="blank for the patients who died"):
        read(sheet)

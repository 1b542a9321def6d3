import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import day_at
from tests.reading.cohorts.files import answers, diagnoses, read, reasons, said, sheet_of


def timed(name, values):
    return sheet_of({name: values}, exit_date=None)


def aged(values, name="age"):
    return sheet_of({name: values}, birth_date=None)


@pytest.mark.parametrize(
    ("name", "values", "days"),
    [
        ("survival_days", [0, 400], [1, 400]),
        ("followUpDays", [7, 400], [7, 400]),
        ("Survival time (months)", [1.5, 24], [45, 730]),
        ("os_months", [12, 24], [365, 730]),
        ("fu_months", [0, 23], [15, 715]),
        ("Survival months", ["0008", "0023"], [259, 715]),
        ("surv_yy", ["0,5", "2,25"], [182, 821]),
        ("Suivi en jours", [10, 20], [10, 20]),
        ("time", ["1.5 years", "2 years"], [547, 730]),
        ("time", [10, 2000, 5565], [10, 2000, 5565]),
    ],
)
def test_units_come_from_the_name_or_the_values(name, values, days):
    assert list(read(timed(name, values)).cohort.days) == days


@pytest.mark.parametrize(("unit", "days_in_unit"), [("years", 365.25), ("months", 30.4375)])
def test_times_worked_out_from_dates_return_to_their_day(unit, days_in_unit):
    days = list(range(1, 9_000, 173))
    written = [round(day / days_in_unit, 3) for day in days]
    assert list(read(timed("time", written), time_unit=unit).cohort.days) == days


def test_a_death_at_exactly_t_years_counts_at_t_years():
    years = list(range(1, 13))
    assert list(read(timed("time", years), time_unit="years").cohort.days) == list(day_at(years))


def test_models_get_durations_as_given():
    cohort = read(timed("time", [0.001, 1.23456, 0]), time_unit="years").cohort
    assert list(cohort.years) == [0.001, 1.23456, 1 / 365.241]
    assert list(cohort.days) == [1, 450, 1]


def test_a_duration_with_no_clue_is_asked_about():
    found = answers(timed("time", [3, 30.5]))
    assert {flags: cohort.days[0] for flags, cohort in found.items()} == {
        "--time-unit days": 3,
        "--time-unit months": 91,
        "--time-unit years": 1095,
    }


def test_a_code_for_unknown_is_no_clue_to_the_unit():
    sheet = timed("time", [3, 30, 9999, 9999])
    assert len(answers(sheet)) == 3
    assert said(read(sheet, time_unit="days").warnings, "is 9999 for 2 patients")
    assert len(read(sheet, time_unit="months").excluded) == 2


def test_an_impossible_unit_is_refused():
    with pytest.raises(NetsurvError, match="cannot be in years"):
        read(timed("time", [10, 400, 900]), time_unit="years")


def test_a_unit_against_the_name_is_obeyed_and_pointed_out():
    reading = read(timed("survival_months", [10, 20]), time_unit="days")
    assert list(reading.cohort.days) == [10, 20]
    assert said(reading.warnings, "seems to be in months")


def test_follow_up_into_the_future_is_pointed_out():
    assert said(read(timed("time", [2.5, 110]), time_unit="years").warnings, "in the future")


@pytest.mark.parametrize("values", [["3 days", "2 months"], ["1-2 years", "3-4 years"]])
def test_mixed_units_and_ranges_are_refused(values):
    with pytest.raises(NetsurvError, match="'time'"):
        read(timed("time", values))


@pytest.mark.parametrize(
    ("values", "ages"),
    [
        ([67, 0], [67.5, 0.5]),
        ([67, 50.25], [67, 50.25]),
        (["67 years", "90+ years", "<1 year"], [67.5, 90.5, 0.5]),
        (["60-64 years", "01-04 years", "00 years"], [62.5, 3, 0.5]),
        ([20000, 25000], [20000 / 365.241, 25000 / 365.241]),
    ],
)
def test_ages(values, ages):
    assert list(read(aged(values)).cohort.age) == ages


def test_ages_that_may_be_months_need_a_unit():
    with pytest.raises(NetsurvError, match="--age-unit"):
        read(aged([700, 800]))
    assert read(aged([700, 800]), age_unit="days").cohort.age[0] == 700 / 365.241


def test_unusable_numbers_are_counted():
    reading = read(aged(["60", "61", "62", "Unknown", "NA", "999", "-1", "sixty"]))
    missing, impossible = "Missing age at diagnosis", "Impossible age at diagnosis"
    assert list(reasons(reading).values()) == [missing] * 2 + [impossible] * 3


def test_full_dates_win_unless_another_column_is_named():
    sheet = sheet_of(age=20, year=1990, survival_days=5)
    guessed = read(sheet).cohort
    assert (int(guessed.age[0]), guessed.days[0], diagnoses(guessed)[0]) == (47, 6408, "1977-09-07")
    columns = {"age": "age", "diagnosis_year": "year", "time": "survival_days"}
    named = read(sheet, columns=columns).cohort
    assert (named.age[0], named.days[0], diagnoses(named)[0]) == (20.5, 5, "1990-07-02")
    assert (
        read(sheet, columns={"time": "survival_days", "exit_date": "exit_date"}).cohort.days[0]
        == 6408
    )


def test_a_duration_beats_dates_that_are_only_years():
    sheet = sheet_of(diagnosis_date="1977", exit_date="1978", birth_date="1930", age=46, fu_days=99)
    cohort = read(sheet).cohort
    assert (cohort.age[0], cohort.days[0]) == (46.5, 99)

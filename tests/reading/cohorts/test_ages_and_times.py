"""Ages, dates and durations in their rarer spellings, and columns that contradict each other."""

import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR, day_at
from tests.reading.cohorts.clean import ALL, DEAD, dated, patients, reading, sheet, timed, written
from tests.reading.cohorts.files import assert_same_patients, question, read, said

BY_DATES, BY_TIMES = reading(dated(ALL)).cohort, reading(timed(ALL)).cohort
DATES = ("birth_date", "diagnosis_date", "exit_date")
MONTHS = ALL["age_days"] * 12 / DAYS_PER_YEAR


@pytest.mark.parametrize(
    ("contact", "death", "per_day"),
    [
        ("followup_days", "days_to_death", 1),
        ("days_to_last_follow_up", "Time to death (days)", 1),
        ("last_contact_days_to", "death_days_to", 1),
        ("followup_days", "months_to_death", 12 / DAYS_PER_YEAR),
    ],
)
@pytest.mark.parametrize("earlier", [0.5, np.nan])
def test_the_dead_leave_at_their_time_to_death(contact, death, per_day, earlier):
    times = {
        contact: (ALL["days"] * np.where(DEAD, earlier, 1)).round(),
        death: (ALL["days"] * per_day).where(DEAD),
    }
    for status in (ALL["dead"], None):
        cohort = reading(timed(ALL, days=None, dead=status, **times)).cohort
        np.testing.assert_allclose(cohort.days, ALL["days"], atol=2 if per_day < 1 else 0)
        assert list(cohort.dead) == list(DEAD)


def test_a_time_to_death_that_agrees_changes_nothing():
    months = timed(ALL, days=None, os_months=(ALL["days"] / 30.4375).round(2))
    both = months.assign(days_to_death=ALL["days"].where(DEAD))
    assert_same_patients(reading(both).cohort, reading(months).cohort)


def test_a_duration_or_a_date_of_death_that_contradicts_the_follow_up_is_pointed_out():
    assert not reading(dated(ALL, survival_months=ALL["days"] // 30.44)).warnings
    assert said(reading(dated(ALL, survival_days=ALL["days"] // 2)).warnings, "'survival_days' and")
    table = dated(ALL, exit_date=None, days=ALL["days"] // 2, dod=ALL["exit_date"].where(DEAD))
    assert said(reading(table, accept="late-deaths").warnings, "'dod' and 'days' give different")


@pytest.mark.parametrize("name", ["year_of_birth", "yob", "Geburtsjahr"])
@pytest.mark.parametrize("later", [ALL["exit_date"], pd.Timestamp("2015-06-30")])
def test_an_age_that_is_not_that_at_diagnosis_gives_way_to_the_year_of_birth(name, later):
    born = dated(ALL, birth_date=None, **{name: ALL["birth_date"].dt.year})
    table = born.assign(age=(later - ALL["birth_date"]).dt.days // 365.241)
    found = reading(table)
    assert_same_patients(found.cohort, reading(born).cohort)
    assert said(found.warnings, f"as '{name}' shows")
    assert said(reading(table, columns={"age": "age"}).warnings, "but it is used as")


def test_an_age_that_fits_nothing_is_pointed_out_and_a_capped_one_is_not():
    born = timed(ALL, yob=ALL["birth_date"].dt.year)
    assert said(
        reading(born.assign(age=ALL["age"].to_numpy()[::-1])).warnings, "does not fit 'yob'"
    )
    assert not reading(born.assign(age=ALL["age"].clip(upper=80))).warnings


@pytest.mark.parametrize(
    "top",
    [
        ">89",
        "> 89 years",
        ">=90",
        "≥90",
        "90 or older",
        "90 years and over",
        "over 89",
        "90 plus",
        "90-",
    ],
)
def test_an_open_ended_age_is_its_lowest(top):
    cohort = reading(timed(ALL, age=ALL["age"].astype(object).where(ALL["age"] < 90, top))).cohort
    assert list(cohort.age) == list(ALL["age"].clip(upper=90) + 0.5)


@pytest.mark.parametrize("name", ["age_months", "Age at diagnosis (months)", "AlterMonate"])
def test_ages_in_months(name):
    exact = reading(timed(ALL, age=None, **{name: MONTHS})).cohort
    np.testing.assert_allclose(exact.age, MONTHS / 12)
    whole = reading(timed(ALL, age=None, **{name: MONTHS // 1})).cohort
    np.testing.assert_allclose(whole.age, (MONTHS // 1 + 0.5) / 12)


def test_infants_in_months_among_ages_in_years():
    ages = [f"{age} years" for age in ALL["age"]]
    cohort = reading(timed(ALL, age=["7 months", "18 months", *ages[2:]])).cohort
    assert list(cohort.age) == [0.5, 1.5, *(ALL["age"][2:] + 0.5)]


@pytest.mark.parametrize("other", [ALL["age_days"], MONTHS.round(2)])
@pytest.mark.parametrize("share", [0.1, 0.85])
def test_ages_in_two_units_are_asked_about(other, share):
    cells = sheet(timed(ALL, age=ALL["age"].where(ALL.index < share * len(ALL), other)))
    assert "mix units" in question(cells).question
    (first, *_) = question(cells).choices
    np.testing.assert_allclose(read(cells, **first.options).cohort.age, ALL["age"] + 0.5, atol=0.51)


def test_days_mixed_with_years_are_asked_about():
    days = ALL["days"].where(ALL.index % 6 > 0, (ALL["days"] / 365).round(2))
    assert "mix units" in question(sheet(timed(ALL, days=days))).question


def test_whole_ages_and_months_can_be_said_to_be_exact():
    months = ALL["days"] // 30.44
    cohort = reading(timed(ALL, days=None, survival_months=months), exact="ages,months").cohort
    assert list(cohort.age) == list(ALL["age"])
    np.testing.assert_allclose(cohort.years[months > 0], months[months > 0] / 12)


@pytest.mark.parametrize(
    ("day", "form"),
    [("1900-01-01", "%d/%m/%Y"), ("1899-12-30", "%Y-%m-%d"), ("1901-01-01", "%Y%m%d")],
)
def test_a_stand_in_for_the_date_of_birth_is_no_date(day, form):
    unknown = ALL.index % 40 == 0
    table = dated(ALL, birth_date=written(ALL["birth_date"].mask(unknown, pd.Timestamp(day)), form))
    found = reading(table)
    assert_same_patients(found.cohort, reading(dated(ALL[~unknown])).cohort)
    assert len(found.warnings) == 1 and day[:4] in found.warnings[0]
    assert len(reading(table, accept="birth-dates").cohort) == len(ALL)


def test_any_other_heap_of_births_or_of_age_99_is_pointed_out():
    heap = ALL.index % 12 == 0
    births = ALL["birth_date"].mask(heap, pd.Timestamp("1940-06-15"))
    assert said(reading(dated(ALL, birth_date=births)).warnings, "15 June 1940")
    years = ALL["birth_date"].dt.year.mask(ALL.index % 60 == 0, 1900)
    assert said(reading(dated(ALL, birth_date=None, yob=years)).warnings, "1900")
    assert said(reading(timed(ALL, age=ALL["age"].mask(heap, 99))).warnings, "is 99 for 25")


@pytest.mark.parametrize(
    ("origin", "per_day", "options"),
    [
        ("1582-10-14", 86_400, {}),
        ("1970-01-01", 86_400, {"date_origin": "r"}),
        ("1960-01-01", 86_400_000, {"date_origin": "stata"}),
    ],
)
def test_dates_in_seconds(origin, per_day, options):
    days = {name: ALL[name].to_numpy("datetime64[D]") - np.datetime64(origin) for name in DATES}
    table = dated(ALL, **{name: count.astype(np.int64) * per_day for name, count in days.items()})
    assert_same_patients(reading(table, **options).cohort, BY_DATES)


@pytest.mark.parametrize(
    "spell",
    [
        lambda dates: written(dates, "%Y.%m"),
        lambda dates: written(dates, "%Y,%m"),
        lambda dates: written(dates, "%Y.%m").astype(float),
        lambda dates: dates.dt.year.astype(str) + "." + dates.dt.month.astype(str),
        lambda dates: written(dates, "%YM%m"),
        lambda dates: dates.dt.year.astype(str) + "m" + dates.dt.month.astype(str),
        lambda dates: written(dates, "%m.%Y"),
        lambda dates: written(dates, "%m%Y"),
        lambda dates: written(dates, "%m%Y").astype(int),
        lambda dates: written(dates, "%b %Y"),
    ],
)
def test_a_year_and_a_month(spell):
    expected = reading(dated(ALL, **{name: written(ALL[name], "%Y-%m") for name in DATES})).cohort
    assert_same_patients(
        reading(dated(ALL, **{name: spell(ALL[name]) for name in DATES})).cohort, expected
    )


def test_decimal_years_stay_decimal_and_january_or_october_is_refused():
    year, month = ALL["diagnosis_date"].dt.year, ALL["diagnosis_date"].dt.month
    for places in (1, 2):
        decimal = (year + ALL["diagnosis_date"].dt.day_of_year / 366).round(places)
        assert said(reading(timed(ALL, year_of_diagnosis=decimal)).assumptions, "decimal years")
    doubtful = (year.astype(str) + "." + month.astype(str)).astype(float)
    with pytest.raises(NetsurvError, match="January or October"):
        reading(timed(ALL, year_of_diagnosis=doubtful))


def serial(dates):
    return (dates - pd.Timestamp("1899-12-30")).dt.days.astype(object)


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%d %b %Y"])
@pytest.mark.parametrize("first_year", [1955, 1985])
def test_day_numbers_mixed_with_dates_before_1900(form, first_year):
    old = patients(years=(first_year, 6), closing=f"{first_year + 12}-12-31")
    births = serial(old["birth_date"]).where(
        old["birth_date"] >= "1900-03-01", written(old["birth_date"], form)
    )
    table = dated(old, birth_date=births, diagnosis_date=serial(old["diagnosis_date"]))
    assert_same_patients(reading(table).cohort, reading(dated(old)).cohort)


def test_the_year_9999_as_a_day_number_is_no_date():
    deaths = serial(ALL["exit_date"]).where(DEAD, 2958465)
    assert_same_patients(reading(dated(ALL, status=None, death_date=deaths)).cohort, BY_DATES)


def test_day_numbers_that_a_spreadsheet_made_with_day_and_month_swapped():
    dates = ALL["diagnosis_date"]
    swapped = pd.to_datetime(written(dates, "%Y-%d-%m"), format="%Y-%m-%d", errors="coerce")
    mixed = serial(swapped).where(dates.dt.day <= 12, written(dates, "%d/%m/%Y"))
    found = reading(dated(ALL, diagnosis_date=mixed))
    assert_same_patients(found.cohort, BY_DATES)
    assert said(found.warnings, "swapped back")


BIG = patients(3_000)
YEARS = (BIG["days"] - 1) // DAYS_PER_YEAR


@pytest.mark.parametrize(
    "column",
    [
        {"years": YEARS},
        {"years": YEARS + 0.5},
        {"years": YEARS + 1},
        {"months": YEARS * 12},
        {"days": YEARS * 365},
    ],
)
def test_whole_years_are_spread_evenly_within_their_year(column):
    cohort = reading(timed(BIG, **{"days": None, **column})).cohort
    first, last = day_at(YEARS), day_at(YEARS + 1)
    assert ((cohort.days > first) & (cohort.days <= last)).all()
    early = (YEARS == 0).to_numpy() & cohort.dead
    assert np.ptp(np.histogram(cohort.days[early], 4, (0.5, 365.5))[0]) <= 3
    assert abs(np.corrcoef(cohort.days[early], cohort.age[early])[0, 1]) < 0.03


def test_the_spread_does_not_depend_on_the_order_of_the_rows():
    def patients_of(table):
        cohort = reading(table).cohort
        return sorted(zip(cohort.age, cohort.diagnosis, cohort.dead, cohort.days, strict=True))

    table = timed(BIG, days=None, years=YEARS)
    assert patients_of(table) == patients_of(table.sort_values("age", ascending=False))
    assert set(reading(table, exact="years").cohort.years.round(2)) <= set(range(13))


@pytest.mark.parametrize(
    ("unit", "factor"), [("month", 1 / 12), ("per-1000", 1e3), ("per-100000", 1e5)]
)
def test_an_expected_hazard_in_another_unit_is_asked_about(unit, factor):
    cells = sheet(timed(ALL, bhazard=ALL["bhazard"] * factor))
    assert {"hazard_unit": unit} in [one.options for one in question(cells).choices]
    np.testing.assert_allclose(read(cells, hazard_unit=unit).cohort.expected_hazard, ALL["bhazard"])


def test_a_daily_hazard_is_shown_by_the_ages_or_the_name_and_otherwise_asked_about():
    daily = ALL["bhazard"] / DAYS_PER_YEAR
    bare = {"age": None, "year_of_diagnosis": None}
    for table in (timed(ALL, bhazard=daily), timed(ALL, bhazard_per_day=daily, **bare)):
        np.testing.assert_allclose(reading(table).cohort.expected_hazard, ALL["bhazard"])
    assert "per day" in str(question(sheet(timed(ALL, bhazard=daily, **bare))))


def test_survival_probabilities_and_swapped_sexes_among_expected_hazards():
    with pytest.raises(NetsurvError, match="probability"):
        reading(timed(ALL, bhazard=np.exp(-ALL["bhazard"])))
    swapped = timed(ALL, bhazard=ALL["bhazard"], sex=np.where(ALL["sex"] == "male", "f", "m"))
    assert said(reading(swapped).warnings, "sexes may have been swapped")


@pytest.mark.parametrize("mark", [",", ".", "\u00a0"])
def test_a_year_with_a_thousands_mark(mark):
    years = [f"{year:,}".replace(",", mark) for year in ALL["year_of_diagnosis"]]
    assert_same_patients(reading(timed(ALL, year_of_diagnosis=years)).cohort, BY_TIMES)

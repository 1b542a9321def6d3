import numpy as np
import pandas as pd
import pytest

from netsurv_core import read_life_table
from netsurv_core.base.exports import to_csv
from netsurv_core.engine.estimates import estimate
from netsurv_core.reading.files import Source, read_sheet
from netsurv_core.simulation.examples import example_cohort, example_frame
from tests.reading.cohorts.files import assert_same_patients, read


@pytest.fixture
def reading(reference_data):
    return lambda name, **options: read(
        read_sheet(Source.from_path(reference_data / name)), **options
    )


def test_a_seer_case_listing_gives_the_reference_values(reading, reference_data):
    found = reading("seer_style.csv")
    assert len(found.cohort) == 2_985
    assert set(found.excluded["reason"]) == {"Missing follow-up time"}
    table = read_life_table(reference_data / "popmort.csv")
    survival = estimate(found.cohort, table, times=(1, 5))["estimate"]
    np.testing.assert_allclose(survival, [0.691533, 0.477840], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "dates", "options"),
    [
        ("colrec.csv", ("birth_date", "diagnosis_date", "exit_date"), {}),
        ("colon.csv", ("bdate", "dx", "exit"), {}),
        ("sire.csv", ("bi_date", "dg_date", "ex_date"), {"dead": "1,2", "cancer": "1"}),
    ],
)
def test_dated_files_agree_with_pandas(reading, reference_data, name, dates, options):
    cohort = reading(name, **options).cohort
    frame = pd.read_csv(reference_data / name, parse_dates=list(dates))
    birth, diagnosis, end = (frame[column] for column in dates)
    np.testing.assert_array_equal(cohort.days, (end - diagnosis).dt.days.clip(lower=1))
    np.testing.assert_array_equal(cohort.age, (diagnosis - birth).dt.days / 365.241)


@pytest.mark.parametrize("name", ["colon.dta", "colon.rds"])
def test_twins_of_colon_give_the_same_curves(reading, reference_data, name):
    twin, original = reading(name).cohort, reading("colon.csv").cohort
    assert_same_patients(twin, original)
    assert twin.cause_codes == original.cause_codes


def test_colons_decimal_years_are_its_dates(reading):
    decimal = reading("colon.csv", columns={"diagnosis_date": "ydx", "exit_date": "yexit"})
    assert_same_patients(decimal.cohort, reading("colon.csv").cohort)


def test_odense_melanoma(reading):
    columns = {"status": "status", "cause": "status"}
    cohort = reading(
        "odense_melanoma.csv", columns=columns, dead="1,3", cancer="1", male="1"
    ).cohort
    assert (len(cohort), cohort.dead.sum(), (cohort.sex == "male").sum()) == (205, 71, 79)
    assert (cohort.days[0], cohort.age[0], cohort.diagnosis_year[0]) == (10, 76.5, 1972)


def test_a_file_with_its_own_expected_hazard(reading, reference_data):
    columns = {"time": "timesurv", "status": "vstat", "expected_hazard": "popmrate"}
    cohort = reading("simdatn1.csv", columns=columns, time_unit="years").cohort
    frame = pd.read_csv(reference_data / "simdatn1.csv", dtype=str).astype(float)
    np.testing.assert_array_equal(cohort.years, frame["timesurv"])
    np.testing.assert_array_equal(cohort.expected_hazard, frame["popmrate"])


def test_an_example_saved_as_a_file_reads_back():
    source = Source("melanoma.csv", to_csv(example_frame("melanoma")).encode())
    assert_same_patients(read(read_sheet(source)).cohort, example_cohort("melanoma"))

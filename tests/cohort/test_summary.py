from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.cohort import summary
from netsurv_core.data.analysis import Analysis, Filter
from netsurv_core.exhibits.cohort.checks import checks_exhibit
from netsurv_core.exhibits.cohort.flow import flow_exhibit
from netsurv_core.exhibits.cohort.patients import patients_exhibit
from netsurv_core.saved.privacy import cohort_notes
from tests.builders import make_cohort, validated
from tests.reading.cohorts.clean import ALL, dated, sheet
from tests.reading.cohorts.files import read, sheet_of

COHORT = make_cohort(
    [100, 400, 800, 1500],
    [True, True, True, False],
    age=[41, 44.9, 45, 57],
    sex=["male", "female", "female", "female"],
    cause=["cancer", "I21", None, None],
)


def test_the_sentence_and_the_table():
    found = patients_exhibit(COHORT, Analysis(inflate=20))
    assert found.sentence == (
        "Of 4 patients diagnosed in 2000 and followed for up to 4.1 years, 3 (75%) died, "
        "1 of the cancer."
    )
    facts = dict(found.printed[["Level", "Value"]].to_numpy())
    assert facts["Female"] == "3 (75.0%)"
    assert facts["Mean (range)"] == "47.0 (41.0 to 57.0)"
    assert facts["under 45"] == "2 (50.0%)"
    assert facts["Person-years"] == "8"
    assert facts["Died, cause unknown"] == "1 (25.0%)"


def test_bands_count_each_patient_by_outcome():
    found = patients_exhibit(COHORT, Analysis())
    ages = found.table[found.table["variable"] == summary.AGE].iloc[:, 1:7]
    assert list(ages)[2:] == [summary.ALIVE, summary.CANCER, summary.OTHER, summary.UNKNOWN]
    assert ages.to_numpy().tolist() == [
        [40, 45, 0, 1, 1, 0],
        [45, 50, 0, 0, 0, 1],
        [50, 55, 0, 0, 0, 0],
        [55, 60, 1, 0, 0, 0],
    ]
    assert len(validated(found.figure).data) == 3 * 4
    assert sum(sum(trace.y) for trace in found.figure.data) == 3 * len(COHORT)


def test_a_cohort_without_causes_or_demographics():
    nothing = np.full(4, np.nan)
    found = patients_exhibit(replace(COHORT, causes={}, age=nothing, diagnosis=nothing), Analysis())
    assert found.sentence == "Of 4 patients followed for up to 4.1 years, 3 (75%) died."
    assert [trace.name for trace in validated(found.figure).data] == [summary.DIED, summary.ALIVE]


def test_sex_appears_once_and_columns_that_name_patients_never():
    sheet = sheet_of(
        sex=None,
        v1=["m", "f"] * 10,
        Gender=["m", "f"] * 10,
        tumour_stage=["I", "II", "II", ""] * 5,
        surname=[f"name {n}" for n in range(20)],
    )
    reading = read(sheet, columns={"sex": "v1"})
    used = list(reading.options.mapped.values())
    counts = patients_exhibit(reading.cohort, Analysis(), used).sheet("Characteristics")
    named = list(pd.unique(counts["characteristic"]))
    assert named == ["Sex", "Age at diagnosis", "Tumour stage", "Outcome"]
    stage = counts[counts["characteristic"] == "Tumour stage"]
    assert dict(stage[["level", "patients"]].to_numpy()) == {"I": 5, "II": 10, "Not recorded": 5}


def test_the_flow_runs_from_the_rows_through_the_filters():
    reading = read(sheet_of(sex=["m", "f", "f", ""]), ages=(15, 99))
    women = reading.cohort.take(np.array([1, 2]))
    filters = (Filter(column="sex", values=("f",)),)
    found = flow_exhibit(reading.cohort, reading, women, filters)
    assert found.sentence == "Of 4 rows, 2 were left out."
    assert found.table["remaining"].tolist() == [4, 3, 2, 2]
    assert "2 patients (Sex is f). It is restricted to ages 15 to 99" in found.method


def test_the_checks_say_what_passed_and_can_be_told_without_patients():
    births = ALL["birth_date"].mask(ALL.index % 50 == 0, pd.Timestamp("1900-01-01"))
    reading = read(
        sheet(
            dated(
                ALL,
                birth_date=births,
                exit_date=ALL["exit_date"].astype(str).mask(ALL.index == 7, "32/13"),
            )
        )
    )
    whole = checks_exhibit(reading)
    assert whole.sentence.endswith("needs a look under ages.")
    assert dict(whole.table[["check", "result"]].to_numpy()) == {
        "Vital status": "Passed",
        "Rows left out": "Passed",
        "Ages": "Needs a look",
        "Dates and follow-up": "Passed",
    }
    shared = checks_exhibit(
        reading, partial(cohort_notes, cohort=reading.cohort, options=reading.options)
    )
    for private in ("1900", "32/13", "(row"):
        assert private in " ".join(whole.notes)
        assert private not in " ".join(shared.notes) + shared.table.to_csv()

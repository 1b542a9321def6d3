from dataclasses import replace

import numpy as np

from netsurv_core.analyses.cohort import summary
from netsurv_core.exhibits.cohort.figure import cohort_figure
from tests.builders import make_cohort, validated

COHORT = make_cohort(
    [100, 400, 800, 1500],
    [True, True, True, False],
    age=[41, 44.9, 45, 57],
    sex=["male", "female", "female", "female"],
    cause=["cancer", "I21", None, None],
)


def test_the_sentence_and_the_facts():
    found = summary.summarise(COHORT)
    assert found.sentence == (
        "Of 4 patients diagnosed in 2000 and followed for up to 4.1 years, 3 (75%) died, "
        "1 of the cancer."
    )
    facts = dict(found.facts.to_numpy())
    assert facts["Female"] == "3 (75.0%)"
    assert facts["Mean age at diagnosis (range)"] == "47.0 (41.0 to 57.0)"
    assert facts["Person-years"] == "8"
    assert facts[summary.UNKNOWN] == "1 (25.0%)"


def test_bands_count_each_patient_by_outcome():
    bands = summary.summarise(COHORT).bands
    ages = bands[bands["variable"] == summary.AGE].drop(columns="variable")
    assert list(ages)[2:] == [summary.ALIVE, summary.CANCER, summary.OTHER, summary.UNKNOWN]
    assert ages.to_numpy().tolist() == [
        [40, 45, 0, 1, 1, 0],
        [45, 50, 0, 0, 0, 1],
        [50, 55, 0, 0, 0, 0],
        [55, 60, 1, 0, 0, 0],
    ]
    figure = cohort_figure(bands)
    assert len(validated(figure).data) == 3 * 4
    assert sum(sum(trace.y) for trace in figure.data) == 3 * len(COHORT)


def test_a_cohort_without_causes_or_demographics():
    nothing = np.full(4, np.nan)
    found = summary.summarise(replace(COHORT, causes={}, age=nothing, diagnosis=nothing))
    assert found.sentence == "Of 4 patients followed for up to 4.1 years, 3 (75%) died."
    figure = validated(cohort_figure(found.bands))
    assert [trace.name for trace in figure.data] == [summary.DIED, summary.ALIVE]

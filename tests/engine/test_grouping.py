import numpy as np
import pandas as pd
import pytest

from netsurv_core import Analysis, Filter, NetsurvError, Split, estimate
from netsurv_core.base.units import new_year
from netsurv_core.engine.grouping import grouping_names
from tests.builders import make_cohort, make_table, random_cohort

COHORT = make_cohort(
    [900] * 6,
    False,
    age=[44.9, 45, 54.5, 60, 75, 99],
    diagnosis=new_year([1983, 1984, 1985, 1989, 1990, 1990]),
    size=[1.5, 2, 10, 10, np.nan, 30],
    stage=["II", "I", None, "I", "I", "II"],
)


def sizes(**settings):
    result = estimate(COHORT, None, "overall", [0], Analysis(**settings))
    return list(zip(result["group"], result["at_risk"], strict=True))


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        ("stage", {"I": 3, "II": 2, "(missing)": 1}),
        ("size", {"1.5": 1, "2": 1, "10": 2, "30": 1, "(missing)": 1}),
        ("age_group", {"under 45": 1, "45-54": 2, "55-64": 1, "75+": 2}),
        ("period", {"1983-1984": 2, "1985-1989": 2, "1990": 2}),
        (
            Split(column="size", cuts=(2, 20)),
            {"under 2": 1, "2 to <20": 3, "20+": 1, "(missing)": 1},
        ),
    ],
)
def test_every_patient_is_in_one_group(by, expected):
    column = getattr(by, "column", by)
    assert sizes(by=by) == [(f"{column}={level}", size) for level, size in expected.items()]


def test_several_splits_and_filters_combine():
    filters = [Filter(column="age_at_diagnosis", high=75), Filter(column="stage", values=["I"])]
    assert sizes(by=["stage", "period"], filters=filters) == [
        (f"stage=I; period={period}", 1) for period in ("1983-1984", "1985-1989", "1990")
    ]


def test_a_group_equals_the_same_patients_filtered():
    cohort, methods = random_cohort(1, 400), ["pohar-perme", "cause-specific"]
    split = estimate(cohort, make_table(), methods, [5], Analysis(by="stage"))
    only = Analysis(filters=[Filter(column="stage", values=["II"])])
    filtered = estimate(cohort, make_table(), methods, [5], only)
    assert list(split.query("group == 'stage=II'")["estimate"]) == list(filtered["estimate"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"by": "grade"}, "no column 'grade'"),
        ({"filters": [Filter(column="stage", values=["V"])]}, "No patients pass"),
        ({"filters": [Filter(column="stage", low=1)]}, "does not hold numbers"),
        ({"inflate": -200}, "'inflate' cannot be used"),
        ({"period": (2012, 2008)}, "same or a later"),
    ],
)
def test_bad_settings_get_a_clear_error(settings, message):
    with pytest.raises(NetsurvError, match=message):
        sizes(**settings)


def test_too_many_groups_are_refused():
    cohort = make_cohort([5] * 2001, False, id=range(2001))
    with pytest.raises(NetsurvError, match="2,001 groups"):
        estimate(cohort, None, "overall", [0], Analysis(by="id"))


def test_ids_and_dates_are_not_offered_for_a_split_and_sex_is_offered_once():
    row = np.arange(60)
    cohort = make_cohort(
        [500] * 60,
        False,
        Sex=pd.Categorical(["F"] * 60),
        record=pd.Categorical(row.astype(str)),
        serial=row + 1000.0,
        family_id=row // 2,
        dx=pd.Categorical(["1977-09-07", "1978-01-02"] * 30),
        seen=pd.Categorical(["7 Sep 1977", "02JAN1978"] * 30),
        packed=19940801 + row // 2,
        decimal=1977 + row / 7,
        band=pd.Categorical(["45-54", "55-64"] * 30),
        yydx=1975 + row // 3,
        size=row / 7,
    )
    derived = ["age_group", "period", "age_at_diagnosis", "year_of_diagnosis"]
    assert grouping_names(cohort) == [*derived, "Sex", "band", "yydx", "size"]

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cause_codes import CauseCodes
from netsurv_core.engine.fractions import (
    ALIVE,
    CANCER,
    OTHER,
    UNKNOWN,
    assign_deaths,
    classify,
    missing_cause,
    missing_review,
)
from tests.builders import make_cohort

# Year 1: three cancer deaths and one other. Year 2: one other. Year 3: none known.
KIND = np.array([CANCER, CANCER, CANCER, OTHER, UNKNOWN, OTHER, UNKNOWN, UNKNOWN, ALIVE])
DAYS = np.array([10, 20, 30, 40, 365, 400, 366, 900, 900])


def test_a_blank_is_unknown_and_the_living_have_no_cause():
    causes = ["cancer", "heart", "unknown", None, "cancer"]
    cohort = make_cohort([9] * 5, [1, 1, 1, 1, 0], cause=causes)
    assert classify(cohort, Analysis()).tolist() == [CANCER, OTHER, UNKNOWN, UNKNOWN, ALIVE]


def test_a_missing_coding_is_named():
    cohort = make_cohort([9], [1], cause=["cancer"])
    assert missing_cause(cohort) is None
    assert "reviewed cause" in missing_review(cohort)
    assert "no column with the cause" in missing_cause(make_cohort([9], [1]))
    with pytest.raises(NetsurvError, match="--map reviewed_cause"):
        classify(cohort, Analysis(cause="reviewed"))


@pytest.mark.parametrize(
    ("causes", "cancer", "coding", "flags"),
    [
        (["C50"], (), "official", "--cancer VALUES"),
        (["C50"], ("C50",), "reviewed", "--map reviewed_cause=COLUMN"),
        (None, (), "official", "--map cause=COLUMN and --cancer VALUES"),
    ],
)
def test_the_advice_names_only_what_is_missing(causes, cancer, coding, flags):
    cohort = replace(make_cohort([9], [1], cause=causes), cause_codes=CauseCodes(cancer=cancer))
    with pytest.raises(NetsurvError, match=f"or with {flags}.$"):
        classify(cohort, Analysis(cause=coding))


@pytest.mark.parametrize(
    ("rule", "cancer", "other"),
    [
        ("omit", [0, 0, 0], [0, 0, 0]),
        ("cancer", [1, 1, 1], [0, 0, 0]),
        ("other", [0, 0, 0], [1, 1, 1]),
        ("apportion", [0.75, 0, 0.6], [0.25, 1, 0.4]),
    ],
)
def test_the_four_rules(rule, cancer, other):
    deaths, unknown = assign_deaths(KIND, DAYS, rule), KIND == UNKNOWN
    assert deaths.cancer[unknown] == pytest.approx(cancer)
    assert deaths.other[unknown] == pytest.approx(other)
    assert np.array_equal(deaths.cancer[~unknown], KIND[~unknown] == CANCER)
    assert np.array_equal(~deaths.included, unknown & (rule == "omit"))
    assert deaths.notes[0].startswith("3 deaths of unknown cause")


def test_nothing_is_apportioned_where_no_cause_is_known():
    with pytest.raises(NoEstimate):
        assign_deaths(np.array([UNKNOWN, ALIVE]), np.array([5, 5]), "apportion")


@pytest.mark.parametrize(("percent", "cancer"), [(10, 930), (15, 972), (20, 1015), (25, 1058)])
def test_reallocation_gives_the_geneva_counts(percent, cancer):
    deaths = assign_deaths(np.repeat([CANCER, OTHER], [844, 856]), np.ones(1700, int), "omit")
    assert round(deaths.reallocated(percent).totals[0]) == cancer


@given(st.floats(-100, 100))
def test_reallocation_keeps_each_death_whole(percent):
    moved = assign_deaths(KIND, DAYS, "apportion").reallocated(percent)
    assert moved.cancer + moved.other == pytest.approx((KIND != ALIVE) * 1.0)
    assert min(moved.cancer.min(), moved.other.min()) >= 0

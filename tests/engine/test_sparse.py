"""Age standardisation of small groups."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from netsurv_core import Analysis, Filter, Standard, estimate, read_cohort, read_life_table
from netsurv_core.engine.estimates import each_group
from netsurv_core.estimators.standardise import age_groups
from tests.builders import make_cohort, make_table, random_cohort
from tests.commands import netsurv, reference_input

MERGED = Analysis(standardise=Standard(name="icss1", merge_sparse=True))
FIVE_AGES = [30, 50, 60, 70, 80]


@pytest.mark.parametrize(
    ("sizes", "cuts", "weights", "merged"),
    [
        ([3, 3, 3, 3, 3], (45, 55, 65, 75), [7, 12, 23, 29, 29], ()),
        ([0, 2, 9, 9, 9], (65, 75), [42, 29, 29], ("under 65",)),
        ([9, 9, 1, 5, 9], (45, 55, 75), [7, 12, 52, 29], ("55-74",)),
        ([9, 5, 1, 5, 9], (45, 65, 75), [7, 35, 29, 29], ("45-64",)),
        ([2, 2, 9, 9, 0], (55, 65), [19, 23, 58], ("under 55", "65+")),
    ],
)
def test_the_smallest_group_joins_its_smaller_neighbour(sizes, cuts, weights, merged):
    found = age_groups(MERGED.standardise, np.zeros(1)).without_sparse(np.array(sizes))
    assert (found.cuts, found.merged) == (cuts, merged)
    assert_allclose(100 * found.shares, weights)


def test_merging_equals_brenners_weights_on_the_merged_standard_and_names_the_rows():
    cohort = random_cohort(1, 300)
    cohort = cohort.take((cohort.age >= 45) | (cohort.columns["stage"] == "I").to_numpy())
    own = Standard(name="own", ages=(0, 55, 65, 75), weights=(19, 23, 29, 29), brenner=True)
    found = estimate(cohort, make_table(), times=5, analysis=MERGED.but(by="stage"))
    by_hand = estimate(
        cohort, make_table(), times=5, analysis=Analysis(standardise=own, by="stage")
    )
    assert found["estimate"][1] == pytest.approx(by_hand["estimate"][1])
    assert [note for note in found.attrs["notes"] if "merged" in note] == [
        "stage=II: Age groups with fewer than 3 patients were merged, into ages under 55."
    ]


def test_with_one_group_left_there_is_no_standardised_estimate():
    cohort = make_cohort([3000] * 22, False, age=[60] * 20 + [30, 80])
    found = estimate(cohort, None, "overall", 1, MERGED)
    assert found["estimate"].isna().all()
    assert "not two age groups of 3 or more in the 22 patients" in found.attrs["notes"][0]


def test_an_age_group_that_has_all_died_counts_as_zero():
    ages = np.repeat(FIVE_AGES, 20)
    cohort = make_cohort(np.where(ages == 80, 300, 3000), ages == 80, age=ages)
    found = estimate(cohort, None, "overall", [5, 9], Analysis(standardise="icss1"))
    assert_allclose(found["estimate"], [0.71, np.nan])
    assert not found["reliable"].any()


def test_the_prostate_standard_has_its_own_ages():
    ages = np.repeat([54, 55, 74, 84, 85], 10)
    cohort = make_cohort(np.where(ages == 84, 300, 3000), ages == 84, age=ages)
    found = estimate(cohort, None, "overall", 5, Analysis(standardise="prostate"))
    assert found["estimate"][0] == pytest.approx(0.77)


@pytest.mark.parametrize(
    ("youngest", "standard", "noted"),
    [(14.9, "icss3", True), (15, "icss3", False), (5, "internal", False)],
)
def test_children_under_an_adult_standard_are_noted(youngest, standard, noted):
    cohort = make_cohort([3000] * 6, False, age=[youngest, *FIVE_AGES])
    notes = estimate(cohort, None, "overall", 1, Analysis(standardise=standard)).attrs["notes"]
    assert any("children" in note for note in notes) == noted


def test_the_sparse_reference_values_are_met(reference_data):
    cohort = read_cohort(reference_data / "colrec.csv")
    table = read_life_table(reference_data / "slovenia.csv")
    early = Filter(column="year_of_diagnosis", high=1995)
    analysis = MERGED.but(filters=[early], by=["stage", "sex", "site"])
    wanted = pd.read_csv(reference_data / "reference_sparse.csv")
    found = estimate(cohort, table, times=[1, 5], analysis=analysis)
    both = wanted.merge(found, on=["group", "years"], how="left", suffixes=("", "_found"))
    assert_allclose(both["estimate_found"], both["estimate"], atol=0.001)
    assert_allclose(both["se_found"], both["se"], atol=0.001)
    starts = {
        group.label: " ".join(f"{cut:g}" for cut in (0, *group.age_groups(analysis).cuts))
        for group in each_group(cohort, table, analysis.filters, analysis.by)
    }
    assert list(wanted["group"].map(starts)) == list(wanted["age_groups"])


def test_colrecs_stage_3_men_agree_with_popepi_and_merging_lifts_the_marks(reference_data):
    flags = ["--by", "stage", "--by", "sex", "--times", "5", "--standardise", "icss1"]
    command = ["estimate", *reference_input(reference_data, "colrec"), *flags]
    plain = netsurv(*command).table.set_index("group")
    assert plain["estimate"]["stage=3; sex=male"] == pytest.approx(0.0353, abs=0.001)
    assert netsurv(*command, "--merge-sparse").table["reliable"].sum() > plain["reliable"].sum()


@pytest.mark.parametrize(
    ("flag", "needs"), [("--merge-sparse", "--standardise"), ("--hybrid", "--period")]
)
def test_a_flag_that_needs_another_says_so(flag, needs):
    outcome = netsurv("estimate", "patients.csv", flag)
    assert outcome.code != 0
    assert f"add {needs}" in outcome.err

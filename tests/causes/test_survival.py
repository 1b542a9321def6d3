import numpy as np
import pytest

from netsurv_core import estimate, example_cohort, read_life_table
from netsurv_core.analyses.causes.survival import (
    coding_difference,
    difference_by_subgroup,
    survival_by_coding,
)
from netsurv_core.analyses.causes.unknown import compare_rules
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis, Filter, Split
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.causes import survival_figures as figures
from netsurv_core.exhibits.causes import text
from tests.builders import make_cohort, make_table, validated


@pytest.fixture(scope="module")
def breast():
    return Group(example_cohort("breast"), read_life_table("finland"))


def test_the_paired_error_is_that_of_a_difference_of_paired_proportions():
    # With no censoring and no weights, survival is a proportion of the same 100 patients.
    official = ["cancer"] * 30 + ["other"] * 70
    reviewed = ["cancer"] * 25 + ["other"] * 5 + ["cancer"] * 15 + ["other"] * 55
    days, dead = [100] * 45 + [900] * 55, [1] * 45 + [0] * 55
    group = Group(make_cohort(days, dead, cause=official, reviewed=reviewed), make_table(0.0))
    before, after = coding_difference(group, Analysis(weights="life-table"), [0.1, 1]).itertuples()
    assert (after.official, after.reviewed, after.difference) == pytest.approx((0.7, 0.6, 0.1))
    assert after.difference_se == pytest.approx(np.sqrt((0.2 - 0.1**2) / 100))
    assert before.difference == 0 and np.isnan(before.difference_lower)


def test_the_paired_error_matches_a_bootstrap_that_refits_the_weights(breast):
    random, size = np.random.default_rng(1), len(breast.cohort)
    official, reviewed = Analysis(), Analysis(cause="reviewed")
    draws = []
    for _ in range(150):
        group = Group(breast.cohort.take(random.integers(size, size=size)), breast.table)
        one, other = (
            curve(group, "cause-specific", x).value([5, 15]) for x in (official, reviewed)
        )
        draws.append(one - other)
    ours = coding_difference(breast, official, [5, 15])["difference_se"].to_numpy()
    # 150 draws give a standard deviation to within about 12%.
    assert ours == pytest.approx(np.std(draws, axis=0, ddof=1), rel=0.15)


@pytest.mark.parametrize("design", [{}, {"standardise": "icss1"}, {"conditional": 2}])
def test_subgroups_are_those_of_the_other_pages(breast, design):
    analysis = Analysis(filters=[Filter(column="stage", values=["II", "III"])], **design)
    rows = difference_by_subgroup(
        breast.cohort, breast.table, analysis.but(reallocate=20), [Split(column="stage")], 5
    )
    assert rows["level"].tolist() == ["All patients", "II", "III"]
    for coding in ("official", "reviewed"):
        split = analysis.but(by="stage", cause=coding)
        theirs = estimate(breast.cohort, breast.table, "cause-specific", [5], split)["estimate"]
        assert rows[coding][1:].tolist() == pytest.approx(theirs.tolist())
    assert (rows["difference_se"] > 0).all()
    assert "III" in validated(figures.subgroup_difference_figure(rows, 5)).layout.yaxis.ticktext


def test_a_horizon_past_follow_up_is_shortened_and_said(breast):
    result = survival_by_coding(breast, Analysis(horizon=60))
    assert result.years == np.floor(breast.cohort.years.max())
    assert text.coding_sentence(result).startswith(f"At {result.years:g} years")
    assert validated(figures.coding_figure(result)).layout.xaxis.range[1] == result.years
    with pytest.raises(NetsurvError, match="too short"):
        survival_by_coding(breast, Analysis(horizon=60, conditional=50))


def test_the_rules_against_a_table_worked_by_hand():
    # Year 1: 12 cancer, 4 other and 4 unknown deaths of 100. Year 2: 10 cancer deaths of 80.
    causes = np.repeat(["cancer", "other", "unknown", "cancer", "other"], [12, 4, 4, 10, 70])
    days = np.repeat([100, 500, 1000], [20, 10, 70])
    group = Group(make_cohort(days, days < 1000, cause=causes), make_table(0.05))
    result = compare_rules(group, Analysis(horizon=2, inflate=80))
    relative = np.array([0.8, 0.7]) / np.exp(-0.05 * np.array([365, 730]) / 365.241)
    first_year = {"omit": 12 / 94, "cancer": 16 / 98, "other": 12 / 96, "apportion": 15 / 97.5}
    for rule, fatality in first_year.items():
        points = 100 * ((1 - fatality) * np.array([1, 70 / 80]) - relative)
        expected = [points[1], np.abs(points).mean(), (points**2).sum()]
        assert result.scores.loc[rule].tolist() == pytest.approx(expected)
    assert text.rule_sentence(result).startswith("4 of 30 deaths (13.3%)")
    assert "“Apportion them” is closest" in text.rule_sentence(result)
    assert text.rule_table(result, "")["Rule"][3] == "Apportion them (CS-4)"
    assert "Apportion them, in use" in [t.name for t in validated(figures.rule_figure(result)).data]


def test_the_rules_with_no_unknown_cause_and_with_no_known_one():
    def compared(cause):
        cohort = make_cohort([100] * 5 + [900] * 20, [1] * 5 + [0] * 20, cause=[cause] * 25)
        return compare_rules(Group(cohort, make_table()), Analysis())

    assert "give the same survival" in text.rule_sentence(compared("cancer"))
    assert compared("unknown").rules == ["omit", "cancer", "other"]

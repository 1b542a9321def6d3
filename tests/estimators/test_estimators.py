import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.duration.survfunc import SurvfuncRight

from netsurv_core import Analysis, estimate, read_cohort, read_life_table
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from tests.builders import make_cohort, make_table, random_cohort
from tests.estimators import literal

BY_TABLE = Analysis(weights="life-table")
seeds = st.integers(0, 10_000)


def kaplan_meier(cohort, events):
    fit = SurvfuncRight(cohort.days, events)
    return fit.surv_times, fit.surv_prob, fit.surv_prob_se


@given(seeds)
def test_a_life_table_of_zeros_gives_kaplan_meier(seed):
    cohort = random_cohort(seed, 60)
    group = Group(cohort, make_table(0.0))
    cancer = cohort.dead & (cohort.causes["official"] == "cancer")
    for method, events in (("pohar-perme", cohort.dead), ("cause-specific", cancer)):
        days, survival, _ = kaplan_meier(cohort, events)
        assert_allclose(curve(group, method, BY_TABLE).estimate[days], survival, atol=1e-12)


@given(seeds)
def test_kaplan_meier_and_greenwood_equal_statsmodels(seed):
    cohort = random_cohort(seed, 60, longest=40)  # short, so that many times are tied
    cancer = cohort.dead & (cohort.causes["official"] == "cancer")
    for method, events in (("overall", cohort.dead), ("cause-specific-km", cancer)):
        days, survival, se = kaplan_meier(cohort, events)
        found = curve(Group(cohort, None), method, Analysis())
        assert_allclose(found.estimate[days], survival, atol=1e-12)
        assert_allclose(found.se[days], se, atol=1e-12)


@given(seeds, st.sampled_from([-50, 0, 30, 100]), st.sampled_from([-40, 0, 20]))
def test_weighted_curves_equal_the_literal_ones(seed, inflate, reallocate):
    cohort, table = random_cohort(seed, 25, oldest=99), make_table()
    analysis = BY_TABLE.but(inflate=inflate, reallocate=reallocate)
    cancer = cohort.causes["official"] == "cancer"
    share = reallocate / 100
    fraction = cohort.dead * np.where(cancer, 1 + min(share, 0), max(share, 0))
    expected = {
        "pohar-perme": literal.weighted_curve(cohort, table, cohort.dead, True, 1 + inflate / 100),
        "cause-specific": literal.weighted_curve(cohort, table, fraction, False),
    }
    for method, (survival, se) in expected.items():
        found = curve(Group(cohort, table), method, analysis)
        assert_allclose(found.estimate[1:], survival, rtol=1e-7, atol=1e-12)
        assert_allclose(np.nan_to_num(found.se[1:]), se, rtol=1e-7, atol=1e-12)


def test_relative_survival_passes_one_and_is_not_clipped():
    result = estimate(make_cohort([4000] * 20, False), make_table(0.05), times=[10])
    assert result["estimate"][0] == pytest.approx(np.exp(0.05 * 3652 / 365.241))
    assert any("above 100%" in note for note in result.attrs["notes"])


def test_there_is_no_estimate_past_the_last_follow_up():
    result = estimate(make_cohort([100, 365], [True, False]), make_table(), times=[1, 1.01])
    assert list(result["estimate"].isna()) == [False, True]
    assert list(result["at_risk"]) == [1, 0]
    assert any("no estimate past 1.0 years" in note for note in result.attrs["notes"])


def test_intervals_use_the_log_scale_for_relative_and_log_log_for_the_rest():
    result = estimate(random_cohort(1, 200), make_table(), ["pohar-perme", "overall"], [5])
    relative, overall = result.itertuples()
    assert relative.upper == pytest.approx(
        relative.estimate * np.exp(1.959964 * relative.se / relative.estimate)
    )
    spread = 1.959964 * overall.se / (overall.estimate * np.log(overall.estimate))
    limits = np.exp(-np.exp(np.log(-np.log(overall.estimate)) + np.array([-spread, spread])))
    assert [overall.lower, overall.upper] == pytest.approx(limits)


def test_one_very_old_survivor_makes_the_curve_unreliable_for_good():
    cohort = make_cohort([3000] + [6000] * 50 + [1] * 10, np.arange(61) > 50, age=[95] + [40] * 60)
    table = make_table(lambda male, year, age: np.where(age > 90, 0.5, 0.0))
    found = curve(Group(cohort, table), "pohar-perme", Analysis())
    weight = np.exp(0.5 * np.arange(3000) / 365.241)
    effective = (50 + weight) ** 2 / (50 + weight**2)
    assert found.unreliable_from == np.argmax(effective < 9.999) / 365.241
    assert list(found.at([5, 7, 15])["reliable"]) == [True, False, False]


def test_colrec_loses_its_effective_patients_where_expected(reference_data):
    cohort = read_cohort(reference_data / "colrec.csv")
    result = estimate(cohort, read_life_table(reference_data / "slovenia.csv"), times=[10, 13, 15])
    assert list(result["effective_at_risk"][:2]) == pytest.approx([998, 3.3], rel=0.003)
    assert list(result.loc[2, ["estimate", "se"]]) == pytest.approx([0.70, 0.43], abs=0.005)


def test_overflowing_weights_give_no_estimate():
    result = estimate(make_cohort([20000, 20001], False), make_table(40.0), times=[50])
    assert result["estimate"].isna().all()


@pytest.mark.parametrize(
    ("old", "years", "warned"), [(5, 15, True), (5, 14, False), (1, 15, False)]
)
def test_a_horizon_that_the_oldest_cannot_reach_is_warned_of(old, years, warned):
    ages = np.where(np.arange(100) < old, 85.5, 60.0)
    dead = np.arange(100) < 10
    cohort = make_cohort(np.where(dead, 500, 6000), dead, age=ages)
    result = estimate(cohort, make_table(), times=[years])
    assert result["reliable"].all()
    assert any(note.startswith("By 15 years") for note in result.attrs["notes"]) == warned

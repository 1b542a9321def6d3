"""Period analysis, age standardisation and conditioning, which serve both settings alike."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.duration.survfunc import SurvfuncRight

from netsurv_core import Analysis, Standard, estimate
from netsurv_core.base.units import new_year
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from tests.builders import make_cohort, make_table, random_cohort

METHODS = ["pohar-perme", "cause-specific", "cause-specific-km", "overall"]
BY_TABLE = Analysis(weights="life-table")
ICSS1 = np.array([7, 12, 23, 29, 29]) / 100
COHORT, TABLE = random_cohort(3, 900), make_table()
AGE_GROUP = np.digitize(COHORT.age, [45, 55, 65, 75])


@pytest.mark.parametrize("method", METHODS)
def test_conditional_survival_is_a_ratio(method):
    plain = estimate(COHORT, TABLE, method, [2, 7], BY_TABLE)
    given = estimate(COHORT, TABLE, method, [1, 2, 7], BY_TABLE.but(conditional=2))
    assert_allclose(given["estimate"], [np.nan, 1, plain["estimate"][1] / plain["estimate"][0]])
    log_variance = (plain["se"] / plain["estimate"]) ** 2
    assert (given["se"][2] / given["estimate"][2]) ** 2 == pytest.approx(np.diff(log_variance)[0])


@pytest.mark.parametrize("method", METHODS)
def test_standardised_survival_is_the_weighted_mean_of_age_groups(method):
    parts = [estimate(COHORT.take(j == AGE_GROUP), TABLE, method, [5], BY_TABLE) for j in range(5)]
    values, errors = (np.array([part[name][0] for part in parts]) for name in ("estimate", "se"))
    own = Standard(name="own", ages=(15, 45, 55, 65, 75), weights=(1, 0, 0, 1, 2))
    for standard, shares in (
        ("icss1", ICSS1),
        ("internal", np.bincount(AGE_GROUP) / len(COHORT)),
        (own, np.array([0.25, 0, 0, 0.25, 0.5])),
    ):
        found = estimate(COHORT, TABLE, method, [5], BY_TABLE.but(standardise=standard))
        assert found["estimate"][0] == pytest.approx(shares @ values)
        assert found["se"][0] == pytest.approx(np.sqrt(shares**2 @ errors**2))


@pytest.mark.parametrize("method", METHODS)
def test_brenners_weights_equal_a_cohort_copied_to_the_standard(method):
    old = COHORT.age >= 65
    standard = Standard(
        name="own", ages=(0, 65), weights=((~old).sum(), 3 * old.sum()), brenner=True
    )
    copied = COHORT.take(np.repeat(np.arange(len(COHORT)), np.where(old, 3, 1)))
    found = estimate(COHORT, TABLE, method, [3, 8], BY_TABLE.but(standardise=standard))
    assert_allclose(
        found["estimate"], estimate(copied, TABLE, method, [3, 8], BY_TABLE)["estimate"]
    )


def test_period_analysis_is_left_truncation_at_the_window():
    entry = np.maximum(new_year(1998) - COHORT.diagnosis, 0)
    closes = new_year(2002) - COHORT.diagnosis
    leave = np.minimum(COHORT.days, closes)
    inside = entry < leave
    dead = COHORT.dead & (COHORT.days <= closes)
    expected = SurvfuncRight(leave[inside], dead[inside], entry=entry[inside] + 0.5)
    group, analysis = Group(COHORT, make_table(0.0)), Analysis(period=(1998, 2001))
    for method in ("overall", "pohar-perme"):
        found = curve(group, method, analysis).estimate[expected.surv_times.astype(int)]
        assert_allclose(found, expected.surv_prob, atol=1e-12)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"period": (1950, 1955)}, "Nobody was followed in 1950-1955"),
        ({"period": (2003, 2004)}, "nobody is at risk where the curve would start"),
        ({"standardise": "icss1"}, "nobody is aged under 45, 45-54, 65-74, 75+"),
        ({"conditional": 30}, "nobody is at risk where the curve would start"),
    ],
)
def test_an_empty_window_or_age_group_gives_a_message_and_no_number(settings, message):
    cohort = make_cohort([3000] * 20, False)
    result = estimate(cohort, TABLE, ["pohar-perme", "overall"], [1, 5], Analysis(**settings))
    assert result["estimate"].isna().all()
    assert any(message in note for note in result.attrs["notes"])


def test_a_standardised_curve_is_as_reliable_as_its_thinnest_age_group():
    ages = np.repeat([30, 50, 60, 70, 80, 80], [200, 200, 200, 200, 9, 30])
    cohort = make_cohort([500] * 10 + [3000] * 799 + [1000] * 30, np.arange(839) < 10, age=ages)
    found = estimate(cohort, None, "overall", [2, 3], Analysis(standardise="icss1"))
    assert list(found["reliable"]) == [True, False]


def test_follow_up_outside_the_life_table_is_noted():
    found = estimate(COHORT, make_table(years=[2020, 2021]))
    assert any("before the life table's first year" in note for note in found.attrs["notes"])


def test_hybrid_analysis_follows_the_last_years_of_diagnosis_from_the_start():
    # Diagnoses end in 1999, so the three years 1997-1999 count from diagnosis.
    entry = np.where(COHORT.diagnosis_year >= 1997, 0, new_year(2000) - COHORT.diagnosis)
    closes = new_year(2003) - COHORT.diagnosis
    leave = np.minimum(COHORT.days, closes)
    inside, dead = entry < leave, COHORT.dead & (COHORT.days <= closes)
    expected = SurvfuncRight(leave[inside], dead[inside], entry=entry[inside] + 0.5)
    analysis = Analysis(period=(2000, 2002), hybrid=True)
    for method in ("overall", "pohar-perme", "ederer1", "ederer2", "hakulinen"):
        found = curve(Group(COHORT, make_table(0.02)), method, analysis)
        days = expected.surv_times.astype(int)
        population = 1 if method == "overall" else np.exp(-0.02 * days / 365.241)
        assert_allclose(found.estimate[days], expected.surv_prob / population, atol=1e-8)


def test_hybrid_analysis_is_period_analysis_while_patients_are_still_diagnosed():
    period = Analysis(period=(1995, 1997), standardise="icss1")
    plain, hybrid = (
        estimate(COHORT, TABLE, analysis=period.but(hybrid=on))["estimate"] for on in (False, True)
    )
    assert plain.notna().any()
    assert_allclose(hybrid, plain)

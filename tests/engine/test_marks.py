"""Which estimates are marked, and the reason that is given."""

import numpy as np
import pytest

from netsurv_core import Analysis, Standard, estimate
from netsurv_core.engine.group import Group
from netsurv_core.engine.marks import why_marked
from netsurv_core.engine.methods import METHODS, curve
from tests.builders import make_cohort, make_table, random_cohort

TABLE = make_table()
FIVE_AGES = [30, 50, 60, 70, 80]


@pytest.mark.parametrize("standard", [None, "internal"])
@pytest.mark.parametrize("method", METHODS)
def test_before_the_first_death_there_is_no_interval(method, standard):
    cohort = make_cohort([2000] * 30, False, age=FIVE_AGES * 6, cause=[None] * 30)
    found = estimate(cohort, TABLE, method, [1], Analysis(standardise=standard))
    assert found["estimate"].notna().all()
    assert found[["se", "lower", "upper"]].isna().all(axis=None)
    assert not found["reliable"].any()
    assert any("has no interval" in note for note in found.attrs["notes"])


def test_an_estimate_is_marked_until_it_rests_on_ten_of_its_own_deaths():
    days = np.array([100] * 9 + [500] + [900] + [4000] * 50)
    causes = ["cancer"] * 9 + ["other", "cancer"] + [None] * 50
    cohort = make_cohort(days, days < 4000, cause=causes)
    found = estimate(cohort, TABLE, ["pohar-perme", "cause-specific"], [1, 2, 3])
    assert list(found["reliable"]) == [False, True, True, False, False, True]
    assert found["lower"].notna().all()
    notes = " ".join(found.attrs["notes"])
    assert "Pohar-Perme is unreliable up to 1 year, because it rests on 9 deaths" in notes
    assert "unreliable up to 2 years, because it rests on 9 cancer deaths" in notes
    given = estimate(cohort, TABLE, "overall", [3], Analysis(conditional=1))
    assert "rests on 2 deaths" in given.attrs["notes"][0]


@pytest.mark.parametrize("method", ["pohar-perme", "ederer1", "ederer2", "hakulinen", "overall"])
def test_once_everyone_has_died_survival_stays_zero(method):
    found = estimate(make_cohort([200] * 15, True), TABLE, method, [1, 30])
    assert list(found["estimate"]) == [0, 0]
    assert not found["reliable"].any()
    assert any("the last patients have died" in note for note in found.attrs["notes"])


def thin_cohort(ages):
    """Ten of the first patients die at once, so that few deaths are never the reason."""
    dead = np.arange(len(ages)) < 10
    return make_cohort(np.where(dead, 1, 3000), dead, age=ages)


@pytest.mark.parametrize(
    ("ages", "standard", "reason"),
    [
        ([60] * 17, None, "only 7 patients are followed"),
        ([60] * 200 + [99], None, "191 patients are followed but a few very old survivors"),
        (np.repeat(FIVE_AGES, [50, 4, 40, 40, 40]), {}, "the age group 45-54 has only 4 patients"),
        (
            np.repeat(FIVE_AGES, [50, 40, 40, 40, 1]),
            {"name": "own", "ages": (0, 75), "weights": (1, 1), "brenner": True},
            "the age standard gives so much weight",
        ),
    ],
)
def test_the_reason_for_a_thin_estimate_is_the_true_one(ages, standard, reason):
    table = make_table(lambda male, year, age: np.where(age > 95, 0.8, 0.0))
    chosen = None if standard is None else Standard(**{"name": "icss1", **standard})
    group, analysis = Group(thin_cohort(ages), table), Analysis(standardise=chosen)
    [said] = why_marked(group, "pohar-perme", analysis, [8])
    assert reason in said


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"standardise": "icss1"},
        {"standardise": {"name": "icss1", "merge_sparse": True}},
        {"period": (1995, 1999), "conditional": 1},
    ],
)
def test_every_mark_has_a_reason_and_nothing_else_has(settings):
    analysis = Analysis(**settings)
    for seed, size in enumerate((25, 60, 400)):
        group = Group(random_cohort(seed, size), TABLE)
        for method in METHODS:
            for years in (0.2, 2, 8, 15, 25):
                point = curve(group, method, analysis).point(years)
                marked = np.isfinite(point["estimate"]) and not point["reliable"]
                assert bool(why_marked(group, method, analysis, years)) == marked

import numpy as np
import pytest
from numpy.testing import assert_allclose

from netsurv_core import Analysis, example_cohort, read_life_table, tipping
from netsurv_core.analyses.sensitivity.surface import gap_map, tipping_intervals
from netsurv_core.analyses.sensitivity.tipping import tipping_points
from netsurv_core.engine.gap import gap, gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.simulate import simulate
from tests.builders import make_cohort, make_table

TABLE = make_table()


@pytest.fixture(scope="module")
def breast():
    return Group(example_cohort("breast"), read_life_table("finland"))


@pytest.mark.parametrize("slider", ["reallocate", "inflate"])
@pytest.mark.parametrize(
    "settings", [{}, {"weights": "life-table", "cause": "reviewed"}, {"standardise": "icss1"}]
)
def test_a_tipping_point_closes_the_gap(breast, slider, settings):
    analysis, years = Analysis(**settings), [5, 10, 15]
    for time, point in zip(years, tipping_points(breast, analysis, slider, years), strict=True):
        assert abs(gap(breast, analysis.but(**{slider: point}), time)) < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("percent", [30, 0, -20])
def test_a_planted_life_table_error_is_recovered(percent):
    design = SimulationDesign(patients=150_000, max_age=88, other_cause_ratio=1 + percent / 100)
    found = tipping(simulate(design, TABLE, 1).cohort, TABLE, [5, 10])
    assert_allclose(found["inflate"], percent, atol=3)


@pytest.mark.slow
def test_a_planted_misclassification_is_recovered():
    # The slider moves one share at every age and time, so plant the error in the same way.
    flat = SimulationDesign(
        patients=150_000,
        early_hazard=0,
        late_hazard=0.04,
        age_ratio=1,
        stage_ratio=1,
        grade_ratio=1,
        size_ratio=1,
        deprivation_ratio=1,
        year_ratio=1,
        marker_effects=False,
        region_sd=0,
    )
    table = make_table(0.03)
    # A quarter of cancer deaths missed is 0.01 a year among 0.04 certified as other causes.
    missed = simulate(flat.but(missed_cancer=0.25), table, 1).cohort
    assert_allclose(tipping(missed, table, [5, 10])["reallocate"], 25, atol=1.5)
    # A third of other deaths blamed on cancer is 0.01 among 0.05 certified as cancer.
    blamed = simulate(flat.but(false_cancer=1 / 3), table, 1).cohort
    assert_allclose(tipping(blamed, table, [5, 10])["reallocate"], -20, atol=1.5)


def test_there_is_none_out_of_range_or_past_follow_up():
    cohort = simulate(SimulationDesign(patients=3000, other_cause_ratio=4), TABLE, 1).cohort
    found = tipping(cohort, TABLE, [5, 60])
    assert found["gap"][0] > 0.1
    assert found[["reallocate", "inflate"]].isna().all(axis=None)


def test_the_map_equals_the_sliders(breast):
    found = gap_map(breast, Analysis(), 15)
    for row, column in [(0, 0), (3, 37), (13, 20), (27, 11), (40, 40)]:
        sliders = Analysis(reallocate=found.reallocate[column], inflate=found.inflate[row])
        exact = gap_with_interval(breast, sliders, 15)
        assert found.gap[row, column] == pytest.approx(exact["gap"][0], abs=1e-4)
        assert found.se[row, column] == pytest.approx(exact["gap_se"][0], rel=0.01)
        assert found.lower[row, column] == pytest.approx(exact["gap_lower"][0], abs=1e-3)
        assert found.upper[row, column] == pytest.approx(exact["gap_upper"][0], abs=1e-3)


@pytest.mark.parametrize("slider", ["reallocate", "inflate"])
def test_at_each_limit_of_a_tipping_point_the_gaps_own_interval_ends_at_zero(breast, slider):
    limits = tipping_intervals(breast, Analysis(), [10, 20])
    checked = 0
    for row in limits.to_dict("records"):
        for end in ("lower", "upper"):
            if np.isfinite(percent := row[f"{slider}_{end}"]):
                exact = gap_with_interval(breast, Analysis(**{slider: percent}), row["years"])
                assert exact[f"gap_{end}"][0] == pytest.approx(0, abs=1e-3)
                checked += 1
    assert checked >= 3


@pytest.mark.slow
def test_tipping_intervals_match_a_literal_bootstrap():
    design = SimulationDesign(patients=1500, max_age=88, closing_year=2002, other_cause_ratio=1.2)
    cohort, analysis = simulate(design, TABLE, 2).cohort, Analysis(weights="life-table")
    random = np.random.default_rng(1)
    groups = [Group(cohort.take(random.integers(0, 1500, 1500)), TABLE) for _ in range(200)]
    found = tipping_intervals(Group(cohort, TABLE), analysis, [8])
    for slider in ("reallocate", "inflate"):
        points = [tipping_points(group, analysis, slider, 8)[0] for group in groups]
        limits = np.quantile(points, [0.025, 0.975])
        ours = found[[f"{slider}_lower", f"{slider}_upper"]].iloc[0]
        assert_allclose(ours, limits, atol=0.15 * np.ptp(limits))


def test_an_empty_tipping_point_is_explained():
    # With no other-cause death, only a life table of zeros would agree with the causes.
    cohort = make_cohort([100] * 20 + [2200] * 80, np.arange(100) < 20, cause=["cancer"] * 100)
    found = tipping(cohort, make_table(0.006), [1, 5, 10])
    assert found["inflate"].isna().all()
    assert found["reallocate"][:2].notna().all()
    assert [note for note in found.attrs["notes"] if "closes" in note] == [
        "No value of 'inflate' from -50% to 100% closes the gap at year 1 or 5."
    ]

from dataclasses import replace

import numpy as np
import pytest

from netsurv_core.analyses.sensitivity.review import implied_reallocation, review_error_rates
from netsurv_core.analyses.sensitivity.tipping import tipping_point
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.group import Group
from netsurv_core.simulation.simulate import SimulationDesign, simulate
from tests.builders import make_cohort, make_table

# Geneva's 2×2 table in the first year, then 100 late deaths that only the review gives to cancer.
COUNTS = [2508, 2112, 254, 191, 100]
GENEVA = make_cohort(
    np.repeat([100, 100, 100, 100, 2000], COUNTS),
    True,
    cause=np.repeat(["cancer", "heart", "cancer", "heart", "heart"], COUNTS),
    reviewed=np.repeat(["cancer", "heart", "heart", "cancer", "cancer"], COUNTS),
)


def test_the_net_change_is_a_share_of_the_side_that_gives_up_to_the_horizon():
    group = Group(GENEVA, make_table())
    assert implied_reallocation(group, Analysis(), 1) == pytest.approx(-100 * 63 / 2762)
    assert implied_reallocation(group, Analysis(), 10) == pytest.approx(100 * 37 / 2403)
    assert implied_reallocation(group, Analysis(conditional=1), 10) == pytest.approx(100)
    rates = review_error_rates(group, Analysis(), 1)
    assert rates == pytest.approx((100 * 191 / 2699, 100 * 254 / 2366))


def test_nothing_is_implied_without_a_review_to_move_to_or_without_deaths():
    unreviewed = replace(GENEVA, causes={"official": GENEVA.causes["official"]})
    for cohort, analysis, years in [
        (unreviewed, Analysis(), 10),
        (GENEVA, Analysis(cause="reviewed"), 10),
        (GENEVA, Analysis(), 0.1),
    ]:
        assert np.isnan(implied_reallocation(Group(cohort, None), analysis, years))
        assert review_error_rates(Group(cohort, None), analysis, years) is None


def test_a_perfect_review_finds_the_planted_rates_and_lies_near_the_tipping_point():
    table = bundled_table("finland")
    design = SimulationDesign(
        patients=30_000, mean_age=72, age_sd=3, missed_cancer=0.2, false_cancer=0.05
    )
    group = Group(simulate(design.but(unknown_cause=0.05), table, 1).cohort, table)
    assert review_error_rates(group, Analysis(), 5) == pytest.approx((20, 5), abs=1.5)
    tipping = tipping_point(group, Analysis(), "reallocate", 5)
    assert implied_reallocation(group, Analysis(), 5) == pytest.approx(tipping, abs=3)

"""The nodes themselves. tests/browser/test_live.py tests the script that interpolates them."""

import numpy as np
import pytest

from netsurv_core import Analysis, example_cohort, read_life_table
from netsurv_core.analyses.comparison import sampled_influence
from netsurv_core.analyses.comparison.curves import CAUSE_SPECIFIC, RELATIVE
from netsurv_core.analyses.comparison.nodes import group_nodes
from netsurv_core.engine.gap import gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve

YEARS = np.array([1.0, 5, 10, 20])
METHODS = [CAUSE_SPECIFIC, RELATIVE]


def breast():
    return Group(example_cohort("breast"), read_life_table("finland"))


def reaches(group, analysis):
    """From the gap to its limits at the corners and the middle: by the nodes, and exactly."""
    found = group_nodes(group, analysis, METHODS, ["official"], YEARS, YEARS)
    coded = found.codings["official"]
    for reallocate, inflate in ((0, 0), (-50, 100), (50, -50)):
        at = (
            coded.sweeps[CAUSE_SPECIFIC].nodes.index(reallocate),
            found.sweeps[RELATIVE].nodes.index(inflate),
        )
        exact = gap_with_interval(
            group, analysis.but(reallocate=reallocate, inflate=inflate), YEARS
        )
        limits = [exact["gap"] - exact["gap_lower"], exact["gap_upper"] - exact["gap"]]
        yield np.array([coded.below[at], coded.above[at]]), np.array(limits)


@pytest.mark.parametrize("settings", [{}, {"standardise": "icss1", "horizon": 10}])
def test_a_small_cohorts_intervals_are_exact_at_the_nodes(settings):
    for by_nodes, exact in reaches(breast(), Analysis(**settings)):
        np.testing.assert_allclose(by_nodes, exact, rtol=1e-6)


def test_a_sample_of_the_influences_gives_nearly_the_same_intervals(monkeypatch):
    monkeypatch.setattr(sampled_influence, "PATIENTS_SAMPLED", 500)
    pairs = list(reaches(breast(), Analysis()))
    assert not np.allclose(*pairs[0], rtol=1e-6)
    for by_nodes, exact in pairs:
        np.testing.assert_allclose(by_nodes, exact, rtol=0.05)


def test_the_margin_is_positive_exactly_where_the_curve_is_reliable():
    group, years = breast(), np.linspace(0, 25, 301)
    sweep = group_nodes(group, Analysis(), [RELATIVE], [], years, years).sweeps[RELATIVE]
    exact = [curve(group, RELATIVE, Analysis(inflate=k)).points(years) for k in sweep.nodes]
    reliable = np.array([points["reliable"] for points in exact])
    assert 0 < reliable.mean() < 1
    assert ((sweep.rows("margin") > 0) == reliable).all()


def test_the_nodes_reach_a_value_beyond_the_usual_range():
    found = group_nodes(breast(), Analysis(inflate=150), [RELATIVE], [], YEARS, YEARS)
    nodes = found.sweeps[RELATIVE].nodes
    assert (nodes[0], nodes[-1]) == (-50, 150)

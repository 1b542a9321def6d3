import numpy as np
import pytest

from netsurv_core.exhibits.forest import HOLLOW, Series, forest
from netsurv_core.exhibits.style import GAP, RELATIVE
from tests.builders import validated


def test_rows_sit_beside_their_labels_under_their_headings():
    series = Series(GAP, [1, 2, 3], [0, 1, 2], [2, 3, 4], [True, False, True])
    drawn = validated(
        forest(["all", "<b>", "II"], [series], "Gap", sections=["", "S", "S"], remarks=list("xyz"))
    )
    markers = drawn.data[1]
    assert drawn.layout.yaxis.ticktext == ("all", "<b>S</b>", "&lt;b&gt;", "II")
    assert list(markers.marker.color) == [GAP.colour, HOLLOW, GAP.colour]
    assert drawn.layout.yaxis2.ticktext == ("x", "y", "z")


def test_series_share_a_row_without_overlapping():
    series = [Series(look, [1, 2], [0, 1], [2, 3]) for look in (GAP, RELATIVE)]
    _, first, _, second = forest(["a", "b"], series, "x", sections=["S", "S"]).data
    assert (first["y"] + second["y"]) / 2 == pytest.approx([1, 2])
    assert (first["y"] < second["y"]).all()


@pytest.mark.parametrize("far", [np.inf, 1e9])
def test_a_wild_limit_is_cut_with_an_arrowhead_and_leaves_the_axis_alone(far):
    series = Series(GAP, [1, 2, np.nan], [0.5, 1, np.nan], [4, far, np.nan], [True, False, False])
    drawn = forest(list("abc"), [series], "Ratio", reference=1, log=True)
    low, high = 10 ** np.array(validated(drawn).layout.xaxis.range)
    assert 0.4 < low < 0.5 and 4 < high < 5
    assert drawn.data[0]["x"][4] == pytest.approx(high)
    assert list(np.flatnonzero(drawn.data[0]["marker"]["size"])) == [4]

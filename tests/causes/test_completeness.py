import numpy as np
import pytest

from netsurv_core.analyses.causes.completeness import Completeness
from netsurv_core.base.errors import NetsurvError
from netsurv_core.exhibits.causes.survival_figures import completeness_figure
from tests.builders import validated


def test_the_published_example():
    result = Completeness(3429, 202, 93)
    assert np.round(result.missing).tolist() == [1579, 1349, 1808]
    assert "1,579 (1,349 to 1,808)" in result.sentence
    assert result.caution is None


def test_the_registered_cases_give_the_completeness():
    result = Completeness(1000, 1000, 250, registered=4750)
    assert result.missing == (250, 250, 250)
    assert result.to_frame().loc[0, "completeness"] == 0.95
    assert [bar.x[0] for bar in validated(completeness_figure(result)).data[:3]] == [4750, 250, 750]
    estimate, lower, upper = Completeness(3429, 202, 93, registered=40_000).complete
    assert lower < estimate < upper


def test_a_sample_with_few_on_one_side_is_flagged():
    none, one = Completeness(1000, 50, 0), Completeness(1000, 50, 1)
    assert np.isnan(none.missing[1:]).all() and "(" not in none.sentence
    assert one.missing[1] == 1  # the case that was seen
    assert none.caution and one.caution


@pytest.mark.parametrize("numbers", [(100, 101, 5), (100, 10, 11), (100, 1, 1), (100, 10, -1)])
def test_impossible_numbers_are_refused(numbers):
    with pytest.raises(NetsurvError):
        Completeness(*numbers)

import numpy as np
import pytest

from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.analyses.registry.completeness import Completeness
from netsurv_core.base.errors import NetsurvError
from netsurv_core.exhibits.registry.completeness import completeness_exhibit
from tests.builders import validated


def shown(result):
    return completeness_exhibit(CauseChoices(**vars(result)))


def test_the_published_example():
    result = Completeness(3429, 202, 93)
    assert np.round(result.missing).tolist() == [1579, 1349, 1808]
    assert "1,579 (1,349 to 1,808)" in shown(result).sentence
    [warning] = shown(result).warnings
    assert "published numbers" in warning


def test_the_registered_cases_give_the_completeness():
    result = Completeness(1000, 1000, 250, registered=4750)
    assert result.missing == (250, 250, 250)
    assert result.to_frame().loc[0, "completeness"] == 0.95
    assert [bar.x[0] for bar in validated(shown(result).figure).data[:3]] == [4750, 250, 750]
    estimate, lower, upper = Completeness(3429, 202, 93, registered=40_000).complete
    assert lower < estimate < upper
    assert "is 95.0% (" in shown(Completeness(3429, 202, 101, registered=32_576)).sentence


def test_a_sample_with_few_on_one_side_is_flagged():
    none, one = Completeness(1000, 50, 0), Completeness(1000, 50, 1)
    assert np.isnan(none.missing[1:]).all() and "(" not in shown(none).sentence
    assert one.missing[1] == 1  # the case that was seen
    for result in (none, one):
        assert "too few" in shown(result).warnings[0]
        assert not shown(result).table["reliable"].any()


@pytest.mark.parametrize("numbers", [(100, 101, 5), (100, 10, 11), (100, 1, 1), (100, 10, -1)])
def test_impossible_numbers_are_refused(numbers):
    with pytest.raises(NetsurvError):
        Completeness(*numbers)

import pickle

import pytest

from netsurv_core.analyses.models.failure import FitFailure
from netsurv_core.base.errors import AmbiguousInput, Choice, NetsurvError


@pytest.mark.parametrize(
    "error",
    [
        NetsurvError("Plain."),
        AmbiguousInput("Which unit?", [Choice("days", {"time_unit": "days"}, "--time-unit days")]),
        AmbiguousInput("Which sex?", [], about="life table"),
        FitFailure("separation", "Nobody in one level died."),
    ],
    ids=lambda error: type(error).__name__,
)
def test_an_error_crosses_between_processes_whole(error):
    again = pickle.loads(pickle.dumps(error))
    assert (type(again), str(again), vars(again)) == (type(error), str(error), vars(error))

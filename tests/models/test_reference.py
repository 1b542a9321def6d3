"""The four mexhaz 2.6 models of simdatn1.csv, through the command line and the predictions."""

import numpy as np
import pandas as pd
import pytest

from netsurv_core import read_cohort
from netsurv_core.analyses.models.prediction import survival
from netsurv_core.engine.group import Group
from tests.commands import netsurv
from tests.models.cohorts import fitted

INPUT = "--map time=timesurv --time-unit years --map status=vstat --map expected_hazard=popmrate"
MODELS = {
    "proportional": ("", {}),
    "time-dependent": ("--time-dependent agecr", {"time_dependent": ["agecr"]}),
    "random-effect": ("--cluster clust", {"cluster": "clust"}),
    "all-cause": ("--setting overall", {"setting": "overall"}),
}


@pytest.fixture
def expected(reference_data, name):
    table = pd.read_csv(reference_data / "reference_models.csv")
    table["quantity"] = table["quantity"].replace("clust [log(sd)]", "log-sd")
    return table[table["model"] == name].set_index("quantity")


@pytest.mark.parametrize("name", MODELS)
def test_coefficients_errors_and_likelihood(reference_data, expected, name):
    flags = f"{INPUT} --terms agecr,depindex,IsexH --knots 1,5 {MODELS[name][0]}"
    printed = netsurv("model", reference_data / "simdatn1.csv", *flags.split()).table
    assert list(printed.columns) == ["term", "estimate", "se"]
    wanted = expected[~expected.index.str.startswith("survival")]
    found = printed.set_index("term").loc[wanted.index]
    assert len(found) >= 3
    np.testing.assert_allclose(found["estimate"], wanted["value"], atol=1e-4, rtol=0)
    np.testing.assert_allclose(found["se"], wanted["se"], atol=1e-4, rtol=0)


@pytest.mark.parametrize("name", MODELS)
def test_survival(reference_data, expected, name):
    columns = {"time": "timesurv", "status": "vstat", "expected_hazard": "popmrate"}
    cohort = read_cohort(reference_data / "simdatn1.csv", columns=columns, time_unit="years")
    terms = ["agecr", "depindex", "IsexH"]
    fit = fitted(Group(cohort, None), terms=terms, knots=[1, 5], **MODELS[name][1])
    found = survival(fit, {"agecr": 0, "depindex": 0, "IsexH": 1}, np.array([1.0, 5.0, 10.0]))
    wanted = expected.loc[[f"survival at {years}" for years in (1, 5, 10)], "value"]
    np.testing.assert_allclose(found["estimate"], wanted, atol=1e-4, rtol=0)

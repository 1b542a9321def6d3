"""The public API keeps its names, and says what each parameter means."""

import inspect
import re

import pytest

import netsurv_core
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.settings import Settings
from netsurv_core.reading.cohorts import CohortOptions
from netsurv_core.reading.life_tables import LifeTableOptions

RELEASED = (
    *("Analysis", "Cohort", "Filter", "LifeTable", "NetsurvError", "Split", "Standard"),
    *("compare_groups", "concordance", "estimate", "example_cohort", "model", "read_cohort"),
    *("read_life_table", "tipping"),
)
BEHIND_OPTIONS = {
    "read_cohort": CohortOptions,
    "read_life_table": LifeTableOptions,
    "model": ModelSpec,
}


def test_every_released_name_is_still_there():
    assert set(RELEASED) <= set(netsurv_core.__all__)


@pytest.mark.parametrize(
    "name", sorted({*netsurv_core.__all__} - {"Cohort", "LifeTable", "NetsurvError"})
)
def test_every_parameter_is_documented(name):
    public = getattr(netsurv_core, name)
    is_settings = inspect.isclass(public) and issubclass(public, Settings)
    parameters = set(public.model_fields if is_settings else inspect.signature(public).parameters)
    if name in BEHIND_OPTIONS:
        parameters = parameters - {"options"} | set(BEHIND_OPTIONS[name].model_fields)
    assert not parameters - set(re.findall(r"\w+", public.__doc__))

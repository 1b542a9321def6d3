"""What the interactive page may hold, since it is handed on."""

import json
import re

import numpy as np
import pytest

from netsurv_core import Analysis, NetsurvError
from netsurv_core.engine.estimates import each_group
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.comparison.live.offline import interactive_page
from tests.builders import make_cohort, make_table

DAYS = np.arange(1, 104) * 30
WARDS = ["</script><b>east"] * 60 + ["west"] * 40 + ["Mrs-Smith"] * 3
COHORT = make_cohort(
    DAYS, np.arange(103) % 3 > 0, cause=["cancer", "other"] * 51 + ["other"], ward=WARDS
)


def page(analysis):
    groups = list(each_group(COHORT, make_table(), analysis.filters, analysis.by))
    text = interactive_page(groups, Group(groups[0].whole, make_table()), analysis)
    return text, json.loads(re.search(r'application/json">(.*?)</script>', text, re.DOTALL)[1])


def lists_of_years(value):
    if isinstance(value, dict):
        yield from [value["years"]] if "years" in value else []
        value = list(value.values())
    if isinstance(value, list):
        for part in value:
            yield from lists_of_years(part)


@pytest.mark.parametrize(
    "settings", [{"horizon": 1}, {"horizon": 2.3}, {"horizon": 30}, {"conditional": 0.55}]
)
def test_every_grid_is_monthly_or_coarser(settings):
    _, data = page(Analysis(**settings))
    grids = list(lists_of_years(data))
    assert len(grids) >= 4
    assert min(np.diff(grid).min() for grid in grids) > 1 / 12 - 1e-4
    assert data["extras"]["nodes"]["words"]["quoted"] in data["view"]["frames"][0]["years"]


def test_a_small_group_is_left_out_and_not_named():
    text, data = page(Analysis(by="ward", horizon=8))
    assert "Mrs-Smith" not in text
    assert "It leaves out 1 group" in text
    assert data["extras"]["nodes"]["titles"] == ["ward=</script><b>east", "ward=west"]
    assert "<b>east" not in text


def test_a_curve_stops_before_its_last_few_patients():
    _, data = page(Analysis(by="ward", horizon=8))
    east = data["extras"]["nodes"]["panels"][0]["years"]
    assert east[-1] == pytest.approx(DAYS[55] / 365.241, abs=1 / 12)
    assert (DAYS[:60] >= np.floor(east[-1] * 365.241)).sum() >= 5


@pytest.mark.parametrize(
    "settings", [{"filters": [{"column": "ward", "values": ["Mrs-Smith"]}]}, {"conditional": 7.5}]
)
def test_too_few_patients_give_no_page(settings):
    with pytest.raises(NetsurvError, match="at least 20 patients"):
        page(Analysis(**settings))

"""Every tab under awkward cohorts and settings: a result, or the refusal that is expected."""

from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.base.units import new_year
from netsurv_core.data.analysis import Analysis
from netsurv_ui.state import Workspace
from tests.builders import make_cohort, make_table

APP = Path(__file__).parents[2] / "app.py"
VIEWS = {
    "All sites": ("Summary", "Survival", "Trends", "Data quality", "Patients"),
    "By group": ("By group",),
    "Over time": ("Trends", "Cohort or period"),
    "Other methods": (
        "Estimators",
        "Actuarial table",
        "Of 100 patients",
        "Your own table",
        "Completeness",
    ),
}
SOME = make_cohort(
    np.linspace(30, 4000, 60),
    np.arange(60) % 3 > 0,
    age=np.linspace(90, 50, 60),
    diagnosis=new_year(1995 + np.arange(60) % 8) + 100,
    cause=["cancer", "heart", "unknown", "cancer"] * 15,
)
CASES = {
    "one patient": (make_cohort([1], True), {}),
    "no deaths": (make_cohort([4000] * 30, False, age=np.linspace(40, 99, 30)), {}),
    "no known cause": (make_cohort([400, 4000], True, age=[40, 80], cause=["unknown"] * 2), {}),
    "an empty window": (SOME, {"period": (2020, 2021)}),
    "an empty age group": (SOME, {"standardise": "icss1", "by": "period"}),
    "conditional past the horizon": (SOME, {"conditional": 10.5}),
    "sliders in a window": (SOME, {"inflate": 50, "reallocate": 20, "period": (1999, 2002)}),
}
# The only error boxes that may appear.
REFUSALS = {
    "one patient": {
        "By group": ["Splitting by age_group gives 1 group. A test compares from 2 to 200."]
    },
    "conditional past the horizon": {
        "By group": ["The test must end after 10.5 years and within 120."]
    },
}


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("case", CASES)
def test_each_tab_says_something_in_words(case):
    cohort, settings = CASES[case]
    work = Workspace(cohort, make_table(), Analysis(**settings), None, None)
    work.choose(RegistryChoices, method="cause-specific", crude_setting="cause-specific", group="x")
    app = AppTest.from_file(str(APP), default_timeout=120)
    app.session_state["workspace"] = work
    app.run().switch_page("pages/registry_estimates.py")
    refusals = {}
    for tab, views in VIEWS.items():
        for view in views:
            app.session_state["registry-tab"] = tab
            app.session_state[f"registry-view-{tab}"] = view
            app.run()
            assert not app.exception, (view, app.exception[0].stack_trace, app.exception[0].message)
            said = [
                one.proto.body for one in app.get("html") if 'class="netsurv-' in one.proto.body
            ]
            assert app.session_state["registry-tab"] == tab and "Registry estimates" in said[0]
            assert any("netsurv-lead" in text or "netsurv-table" in text for text in said), view
            assert "nan%" not in " ".join(said), view
            if app.error:
                refusals[view] = [box.value.replace("\\", "") for box in app.error]
    assert refusals == REFUSALS.get(case, {})

"""Every tab under awkward cohorts and settings: a result or a message, never a traceback."""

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
TABS = (
    *("Estimators", "Actuarial table", "Cohort or period", "Trends"),
    *("Of 100 patients", "Compare groups", "Publication table"),
)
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


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("case", CASES)
def test_each_tab_says_something_in_words(case):
    cohort, settings = CASES[case]
    work = Workspace(cohort, make_table(), Analysis(**settings), None, None)
    work.choose(RegistryChoices, method="cause-specific", crude_setting="cause-specific", group="x")
    app = AppTest.from_file(str(APP), default_timeout=120)
    app.session_state["workspace"] = work
    app.run().switch_page("pages/registry_estimates.py")
    for tab in TABS:
        app.session_state["registry-tab"] = tab
        app.run()
        assert not app.exception, (tab, app.exception[0].stack_trace, app.exception[0].message)
        said = [one.proto.body for one in app.get("html") if 'class="netsurv-' in one.proto.body]
        leads = [text for text in said if "netsurv-lead" in text]
        assert app.session_state["registry-tab"] == tab and "Registry estimates" in said[0]
        assert leads or app.error, tab
        assert "nan%" not in " ".join(said), tab

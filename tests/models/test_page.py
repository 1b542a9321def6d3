"""Every tab under awkward cohorts and models: a result, or the very message that is due."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from netsurv_core.analyses.models.choices import ModelChoices, first_model, offered_columns
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.analyses.models.stability import Resampling
from netsurv_core.data.analysis import Analysis, Filter
from netsurv_ui import display, exhibit_view
from netsurv_ui.state import Workspace
from tests.builders import make_cohort, make_table, validated
from tests.models.cohorts import POPULATION, draw, with_columns

APP = Path(__file__).parents[2] / "app.py"
TABS = ("Hazard ratios", "Adjusted survival", "Missing values", "Check the model")
FOLDS = (
    "One ratio over time, or across a covariate's values",
    "Clusters",
    "One patient's prognosis",
    "The baseline hazard",
    "The fit, its coefficients and its notes",
    "Second opinions from other models",
    "Select the effects",
    "Stability of the selection",
)
STABILITY = (TABS[-1], FOLDS[-1:])
GROUP = draw(600, cluster_sd=0.5, clusters=10)
SOME = GROUP.cohort
BARE = replace(SOME, age=np.full(600, np.nan), expected_hazard=np.full(600, POPULATION), causes={})
HOLED = with_columns(
    GROUP,
    arm=SOME.columns["arm"].mask(np.arange(600) % 5 == 0),
    score=SOME.columns["score"].mask(np.arange(600) % 7 == 0),
).cohort
MARKUP = "<b>*x*</b> $y$"
SMALL = {"baseline": "piecewise", "knots": [2]}
EVERYTHING = {
    "nonlinear": ["score"],
    "time_dependent": ["exposed", "score"],
    "interactions": [("score", "exposed")],
    "cluster": "hospital",
}
CASES = {
    "one patient": (make_cohort([1], True), {}, None),
    "no deaths": (make_cohort([4000] * 30, False, age=np.linspace(40, 99, 30)), {}, None),
    "no covariates": (SOME, {}, {}),
    "an expected hazard alone": (BARE, {}, {"terms": ["arm"], **SMALL}),
    "everything": (SOME, {"period": (2003, 2010), "reallocate": 20}, EVERYTHING | SMALL),
    "nobody from diagnosis": (
        SOME,
        {"period": (2011, 2011), "horizon": 1},
        {"terms": ["score"], "knots": []},
    ),
    "one setting fails": (SOME, {"inflate": 1000}, {"terms": ["exposed"], **SMALL}),
    "a reference filtered out": (
        SOME,
        {"filters": [Filter(column="arm", values=["a", "b"])]},
        {"terms": ["arm"], "references": [("arm", "c")]},
    ),
    "markup in a name": (
        with_columns(GROUP, **{MARKUP: np.where(SOME.columns["exposed"], MARKUP, "no")}).cohort,
        {},
        {"terms": [MARKUP], **SMALL},
    ),
    "imputed": (
        HOLED,
        {},
        {"terms": ["arm", "score"], "impute": ["arm", "score"], "log": ["score"], "imputations": 2}
        | SMALL,
    ),
    "kept as a level": (HOLED, {}, {"terms": ["arm", "score"], "keep_missing": ["arm"], **SMALL}),
}
NO_DEATHS, NO_START = "no deaths among these patients", "followed from diagnosis"
NO_REFERENCE = "None of these patients has 'c' in 'arm'"
# For each of TABS, what its error boxes say, in order. Every other case must have none.
ERRORS = {
    "one patient": (
        ["The model has no result"],
        [],
        [],
        ["The model has no result"] * 2 + ["at least one covariate"] * 2,
    ),
    "no deaths": ([NO_DEATHS], ["too few deaths to compare"], [], [NO_DEATHS] * 4),
    "no covariates": ([], [], [], ["Choose a covariate", *["at least one covariate"] * 2]),
    "nobody from diagnosis": ([NO_START], [NO_START], [], [NO_START]),
    "a reference filtered out": ([NO_REFERENCE], [NO_REFERENCE], [], [NO_REFERENCE] * 4),
    "one setting fails": ([], [], [], ["Selection failed in the relative setting"]),
}


def open_page(cohort, analysis, spec):
    work = Workspace(cohort, make_table(POPULATION), Analysis(**analysis), None, None)
    model = None if spec is None else ModelSpec(**spec)
    stale = [("score", "900"), ("arm", "z")]
    work.choose(ModelChoices, model=model, profile=stale, resampling=Resampling(samples=2))
    app = AppTest.from_file(str(APP), default_timeout=120)
    app.session_state["workspace"] = work
    return app.run().switch_page("pages/models.py"), work


def show(app, tab, folds=FOLDS):
    for fold in FOLDS:
        app.session_state[f"model-fold-{fold}"] = fold in folds
    app.session_state["models-tab"] = tab
    for popover in ("Baseline", "References", "Patients", "Options"):
        app.session_state[f"model-{popover}"] = tab == TABS[0]
    app.run()
    assert not app.exception, (tab, app.exception[0].stack_trace, app.exception[0].message)
    return " ".join(one.proto.body for one in app.get("html") if "<style>" not in one.proto.body)


def start(app):
    next(button for button in app.button if button.label == "Start").click()
    show(app, *STABILITY)
    return app.session_state["model-stability-run"]


@pytest.fixture(autouse=True)
def figures_are_valid_and_numbers_download(monkeypatch):
    figure = exhibit_view.figure

    def checked(exhibit):
        validated(exhibit.figure)
        figure(exhibit)

    monkeypatch.setattr(exhibit_view, "figure", checked)

    def download(numbers, *_):
        assert len(numbers() if callable(numbers) else numbers)

    monkeypatch.setattr(display, "download", download)


@pytest.fixture(autouse=True)
def visitor_stays(monkeypatch):
    """AppTest has a server only while its script runs."""
    monkeypatch.setattr(
        "netsurv_ui.models.stability.runtime", type("", (), {"exists": lambda: False})
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("case", CASES)
def test_each_tab_gives_a_result_or_the_message_that_is_due(case):
    app, _ = open_page(*CASES[case])
    for tab, due in zip(TABS, ERRORS.get(case, [[]] * len(TABS)), strict=True):
        said = show(app, tab)
        errors = [box.value.replace("\\", "") for box in app.error]
        assert len(errors) == len(due) and all(map(str.__contains__, errors, due)), (tab, errors)
        assert "netsurv-lead" in said or due or (case, tab) == ("one patient", TABS[1]), tab
        assert not re.search(r"\bnan\b", said) and MARKUP not in said, tab
    if any(button.label == "Start" for button in app.button):
        start(app).wait()
        assert "Did not converge" in show(app, *STABILITY)


def test_a_failed_fit_shows_no_numbers():
    twice = with_columns(GROUP, twice=2 * SOME.columns["score"]).cohort
    app, _ = open_page(twice, {}, {"terms": ["score", "twice"]})
    assert "netsurv-table" not in show(app, TABS[0])
    assert "Collinearity" in app.error[0].value and not app.get("plotly_chart")


def test_removing_a_covariate_removes_what_rests_on_it():
    app, work = open_page(SOME, {}, EVERYTHING | {"references": [("score", "55")]})
    show(app, TABS[0], ())
    app.multiselect(key="model-Covariates").set_value(["exposed"]).run()
    expected = ModelSpec(terms=["exposed"], time_dependent=["exposed"], cluster="hospital")
    assert work.choices(ModelChoices).model == expected


def test_a_run_ends_when_the_cohort_changes():
    app, work = open_page(SOME, {}, {"terms": ["score"]})
    work.choose(ModelChoices, resampling=Resampling(samples=2000))
    show(app, *STABILITY)
    run = start(app)
    assert run.running
    work.use_cohort(BARE)
    assert len(run.wait()[0].outcomes) < 2000
    assert "Did not converge" not in show(app, *STABILITY)


def test_the_first_model_and_the_columns_on_offer():
    outcome = {"days": SOME.days, "status": SOME.dead * 1, "name": [f"p{i}" for i in range(600)]}
    cohort = with_columns(GROUP, Stage=SOME.columns["hospital"] % 4, **outcome).cohort
    spec = first_model(cohort)
    assert (spec.terms, spec.categorical) == (("age_at_diagnosis", "sex", "Stage"), ("Stage",))
    covariates, clusters = offered_columns(cohort)
    assert {"score", "arm"} <= set(covariates) and not set(outcome) & set(covariates)
    assert "hospital" in clusters and not {"score", "exposed", "name"} & set(clusters)

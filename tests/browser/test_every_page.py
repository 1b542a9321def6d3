"""Every page in the menu, and its tabs, on ordinary cohorts and on awkward ones."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from netsurv_core.simulation.examples import EXAMPLES, example_frame

RESULT_OR_MESSAGE = (
    ".netsurv-lead, .netsurv-table, .js-plotly-plot, [data-testid=stAlert], "
    "[data-testid=stDataFrame], .netsurv-live, "
    "[data-testid=stMarkdown] strong"  # an entry of the glossary
)
PROGRAMMERS_WORDS = re.compile(r"\b(nan|NaN|inf|NaT|undefined)\b|<NA>")
NO_PATIENTS = "No patients pass the filters"
# Their tabs are the same whatever the cohort.
NO_COHORT = ("Learn",)
FIGURES_WITHOUT_ASSUMPTIONS = """() => [...document.querySelectorAll('.js-plotly-plot')].filter(
    plot => !plot.closest('[class*=st-key-exhibit-]')?.querySelector('.netsurv-export')).length"""


class Tour:
    """What each page or tab said, and which of them said it in an error box."""

    def __init__(self, visitor, tabs_of=lambda title: title not in NO_COHORT, unfolds=()):
        self.unfolds = unfolds  # the pages whose folded sections are opened too
        self.visitor, self.texts, self.refusals = visitor, {}, {}
        menu = visitor.page.get_by_test_id("stSidebarNav").get_by_role("link")
        titles = menu.locator("p").all_inner_texts()
        assert {"Compare", "Report"} < set(titles)
        main = visitor.page.get_by_test_id("stMain")
        for title in titles:
            visitor.go(title)
            self._look(title, title, main)
            unopened = main.get_by_role("tab", selected=False).all_inner_texts()
            for name in map(str.strip, unopened if tabs_of(title) else ()):
                main.get_by_role("tab", name=name, exact=True).click()
                self._look(title, f"{title}: {name}", main.get_by_role("tabpanel", name=name))

    def _look(self, title, where, part):
        page = self.visitor.page
        errors = page.locator("[data-testid=stAlertContentError], [data-testid=stException]")
        shown = part.locator(RESULT_OR_MESSAGE).or_(errors)
        expect(shown.locator("visible=true").first, f"{where} shows nothing").to_be_visible()
        self.visitor.settle(idle_ms=150)
        if title in self.unfolds:
            self._unfold(part)
        assert page.locator(".netsurv-heading h1").inner_text() == title
        assert not self.visitor.console_errors, where
        text = self.texts[where] = part.inner_text()
        assert part.get_by_test_id("stCode").count() or not PROGRAMMERS_WORDS.search(text), where
        assert page.evaluate(FIGURES_WITHOUT_ASSUMPTIONS) == 0, where
        if refusals := errors.locator("visible=true").all_inner_texts():
            self.refusals[where] = refusals

    def _unfold(self, part):
        folded = part.locator("details:not([open]) > summary").locator("visible=true")
        for _ in range(folded.count()):
            if folded.count():
                folded.first.click()
                self.visitor.settle()


def with_file(visit, path, table, *answers):
    visitor = visit()
    visitor.go("Data")
    visitor.upload("Cohort file", path)
    for answer in answers:
        visitor.click(answer)
    visitor.go("Life tables")
    visitor.choose("Life table", table)
    assert path.name in visitor.page.locator(".netsurv-in-use").inner_text()
    return visitor


def save(frame, path):
    frame.to_csv(path, index=False)
    return path


def filter_by(visitor, column):
    visitor.go("Compare")
    visitor.click("Patients")
    visitor.choose("Filter by", column)
    if not visitor.page.get_by_test_id("stPopoverBody").is_visible():
        visitor.click("Patients")


@pytest.fixture(params=["simulated", "real"])
def without_cause(request, tmp_path):
    if request.param == "real":
        return request.getfixturevalue("reference_data") / "colrec.csv"
    patients = example_frame("colorectal")
    patients = patients.assign(dead=(patients["status"] == "dead").astype(int))
    columns = ["id", "sex", "birth_date", "diagnosis_date", "exit_date", "dead", "stage"]
    return save(patients[columns], tmp_path / "no-cause.csv")


@pytest.fixture(params=["simulated", "real"])
def tiny_and_coded(request, tmp_path):
    """Status is 1 for the cancer, 2 for alive and 3 for another cause; sex is 1 for male."""
    if request.param == "real":
        return request.getfixturevalue("reference_data") / "odense_melanoma.csv"
    patients = example_frame("melanoma").head(60)
    born, diagnosed, left = (
        pd.to_datetime(patients[f"{event}_date"]) for event in ("birth", "diagnosis", "exit")
    )
    cause = patients["cause"].astype(str).str.startswith("C43").map({True: 1, False: 3})
    coded = {
        "time": (left - diagnosed).dt.days,
        "status": cause.where(patients["status"] == "dead", 2),
        "sex": patients["id"] % 2,
        "age": (diagnosed - born).dt.days // 365,
        "year": diagnosed.dt.year,
        "thickness": patients["size_mm"],
    }
    return save(pd.DataFrame(coded), tmp_path / "tiny.csv")


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example(visit, example):
    tour = Tour(visit(f"?example={example}"), tabs_of=lambda _: example == "geneva-breast")
    assert EXAMPLES[example].title in tour.texts["Compare"]
    assert not tour.refusals


def test_a_file_without_a_cause(visit, without_cause):
    tour = Tour(with_file(visit, without_cause, "Slovenia"))
    assert "by the life table" in tour.texts["Compare"]
    assert "no gap to explain" in tour.texts["Sensitivity"]
    assert not tour.refusals


def test_a_tiny_file_whose_codes_need_explaining(visit, tiny_and_coded):
    visitor = with_file(visit, tiny_and_coded, "Denmark", "dead is 1 and 3", "the cancer is 1")
    visitor.go("Data")
    visitor.click("0 is female, 1 is male")  # asked once there is a life table to match
    tour = Tour(visitor)
    assert "by cause of death" in tour.texts["Compare"]


def test_a_filter_that_leaves_no_deaths(visit, tmp_path):
    patients = example_frame("melanoma")
    alive = patients["status"] == "alive"
    column, value = "<b>**ward**</b>", "<i>_well_</i>"  # these must stay text
    patients = patients.assign(**{column: alive.map({True: value, False: "other"})})
    path = save(patients, tmp_path / "wards.csv")
    visitor = with_file(visit, path, "Denmark", "the commonest cancer site: C43")
    filter_by(visitor, column)
    visitor.choose(column, value)
    visitor.page.keyboard.press("Escape")
    tour = Tour(visitor, unfolds=["Sensitivity"])
    filtered = f"{alive.sum()} patients. Filters: {column} is {value}."
    assert filtered in tour.texts["Compare"]
    assert f"filtered to {alive.sum()} of" in tour.texts["Glossary"]
    assert (
        "No region is marked as compatible" in tour.texts["Sensitivity: What would close the gap?"]
    )
    assert not re.search(r"gap \S+ \(", tour.texts["Sensitivity: Correct for a known bias"])


def test_a_filter_that_leaves_no_patients(visit):
    visitor = visit()
    filter_by(visitor, "Age at diagnosis")
    visitor.type("Age at diagnosis from", 150)
    visitor.page.keyboard.press("Escape")
    tour = Tour(visitor)
    assert {"Compare", "Sensitivity", "Cause of death", "Models"} <= set(tour.refusals)
    for where, refusals in tour.refusals.items():
        assert all(NO_PATIENTS in refusal for refusal in refusals), where
    assert all("Clear the filters" in text for at, text in tour.texts.items() if ":" not in at)

    visitor.go("Sensitivity")
    visitor.click("Clear the filters")
    assert "Where does the gap arise?" in visitor.text and "points" in visitor.text
    assert "Clear the filters" not in visitor.text

import io

import pandas as pd
import pytest

from netsurv_core import Analysis, Filter, estimate, example_cohort, read_cohort, read_life_table
from netsurv_core.simulation.examples import example_frame
from tests.browser.driver import Visitor, serve

REALLOCATE, INFLATE = "Reallocate deaths to cancer", "Inflate the life table"
HEADINGS = {"cause-specific": "Cause-specific", "pohar-perme": "Relative"}
# Notes every frame's state: whether any curve shows, and where the figure and the table are.
WATCH_FRAMES = """() => {
    window.seen = new Set();
    const top = selector => document.querySelector(selector)?.getBoundingClientRect().top;
    const look = () => {
        const drawn = !!document.querySelector('.main-svg .scatterlayer .trace');
        seen.add([drawn, top('.st-key-compare-figure'), top('.netsurv-table')].join());
        requestAnimationFrame(look);
    };
    look();
}"""


def assert_shows(visitor, cohort, table, analysis, headings=HEADINGS):
    shown = visitor.table("compare")
    expected = estimate(cohort, table, list(headings), [1, 5, 10, 15, 20], analysis)
    for method, heading in headings.items():
        texts = [
            f"{row.estimate:.1%} ({100 * row.lower:.1f} to {100 * row.upper:.1f})"
            for row in expected[expected["method"] == method].itertuples()
        ]
        assert [row[heading].removesuffix(" †") for row in shown] == texts


def save(frame, folder):
    path = folder / "patients.csv"
    frame.to_csv(path, index=False)
    return path


@pytest.fixture
def plain_causes():
    frame = example_frame("colorectal")
    for column in ("cause", "reviewed_cause"):
        cancer = frame[column].astype(str).str.match("C(18|19|20)")
        frame[column] = cancer.map({True: "cancer", False: "other"}).where(frame[column].notna())
    return frame


def test_an_upload_a_table_the_toggle_and_both_sliders(visit, tmp_path, plain_causes):
    path = save(plain_causes, tmp_path)
    visitor = visit("data")
    visitor.upload("Cohort file", path)
    visitor.go("Life tables")
    visitor.choose("Bundled table", "Denmark")
    visitor.go("Compare")
    cohort, table = read_cohort(path), read_life_table("denmark")
    assert_shows(visitor, cohort, table, Analysis())

    visitor.click("Reviewed")
    visitor.nudge(REALLOCATE, 7)
    visitor.nudge(INFLATE, -4)
    moved = Analysis(cause="reviewed", reallocate=7, inflate=-4)
    assert_shows(visitor, cohort, table, moved)
    assert "other-cause deaths moved to cancer" in visitor.text
    assert "Before the sliders" in visitor.text

    visitor.go("Data")
    visitor.go("Compare")
    assert_shows(visitor, cohort, table, moved)
    visitor.click("Reset")
    assert_shows(visitor, cohort, table, moved.baseline())
    assert {url.split("/")[2].split(":")[0] for url in visitor.requests} == {"localhost"}


def test_the_first_screen_holds_the_figure_and_the_controls(visit):
    visitor = visit()
    assert "simulated" in visitor.text
    assert_shows(visitor, example_cohort("breast"), read_life_table("finland"), Analysis())
    for part in (visitor.page.locator(".js-plotly-plot"), visitor.page.get_by_text("Reset")):
        box = part.first.bounding_box()
        assert box["y"] + box["height"] <= 768


@pytest.mark.parametrize("slider", ["reallocate", "inflate"])
def test_a_tipping_button_closes_the_gap_and_it_stays_closed(visit, slider):
    visitor = visit()
    visitor.nudge(REALLOCATE, 2)
    visitor.page.locator(f".st-key-tip-{slider} button:visible").click()
    visitor.settle()
    visitor.click("Options")
    visitor.click("Overall survival")  # a further run must not round the slider to its step
    visitor.page.keyboard.press("Escape")
    numbers = pd.read_csv(io.BytesIO(visitor.download("Download the numbers")))
    assert abs(numbers.set_index("years").loc[20, "gap"]) < 1e-4
    assert "overall_estimate" in numbers


def test_splits_filters_and_options(visit):
    visitor = visit()
    visitor.click("Patients")
    visitor.choose("Split by", "period")
    visitor.choose("Filter by", "age_at_diagnosis")
    if not visitor.page.get_by_test_id("stPopoverBody").is_visible():
        visitor.click("Patients")
    visitor.type("age_at_diagnosis to", 74)
    visitor.page.keyboard.press("Escape")
    visitor.click("Options")
    visitor.click("The life table")
    visitor.click("Unweighted Kaplan-Meier")
    analysis = Analysis(
        by="period", filters=[Filter(column="age_at_diagnosis", high=74)], weights="life-table"
    )
    headings = HEADINGS | {"cause-specific-km": "Unweighted Kaplan-Meier"}
    assert_shows(visitor, example_cohort("breast"), read_life_table("finland"), analysis, headings)
    assert "age_at_diagnosis up to 74" in visitor.text


@pytest.mark.parametrize(
    ("dropped", "reason"),
    [(["reviewed_cause"], "reviewed cause of death"), (["cause", "reviewed_cause"], "no column")],
)
def test_the_toggle_is_off_and_says_why(visit, tmp_path, plain_causes, dropped, reason):
    visitor = visit("data")
    visitor.upload("Cohort file", save(plain_causes.drop(columns=dropped), tmp_path))
    visitor.go("Compare")
    assert reason in visitor.text
    assert visitor.page.get_by_role("radio", name="Reviewed").is_disabled()
    assert ("Cause-specific" in visitor.table("compare")[0]) == ("cause" not in dropped)


def test_a_link_to_a_page_works_as_a_servers_first_visit(browser):
    with serve() as (address, _):
        visitor = Visitor(browser, address, "life_tables")
        assert visitor.page.locator(".netsurv-heading h1").inner_text() == "Life tables"
        assert "Start" in visitor.page.get_by_test_id("stSidebarNav").inner_text()
        visitor.context.close()


def test_options_in_a_closed_popover_keep_their_values(visit):
    visitor = visit()
    visitor.click("Options")
    visitor.click("The life table")
    visitor.click("Overall survival")
    visitor.type("Conditional on surviving, years", 0.5)
    visitor.page.keyboard.press("Escape")
    visitor.go("Data")
    visitor.go("Compare")
    visitor.nudge(INFLATE, 1)
    visitor.click("Options")
    visitor.click("Unweighted Kaplan-Meier")
    analysis = Analysis(weights="life-table", conditional=0.5, inflate=1)
    headings = HEADINGS | {"overall": "Overall"}
    assert_shows(visitor, example_cohort("breast"), read_life_table("finland"), analysis, headings)


@pytest.mark.parametrize("copies", [1, 11])
def test_nothing_blinks_or_jumps_while_a_slider_moves(visit, tmp_path, plain_causes, copies):
    """Above 10,000 patients the gap's interval follows the curves."""
    visitor = visit("data")
    patients = pd.concat([plain_causes.drop(columns="id")] * copies)
    visitor.upload("Cohort file", save(patients, tmp_path))
    visitor.go("Compare")
    visitor.page.evaluate(WATCH_FRAMES)
    for _ in range(5):
        visitor.nudge(REALLOCATE, 1)
    (state,) = visitor.page.evaluate("[...seen]")
    assert state.startswith("true")
    assert "(" in visitor.table("compare")[0]["Gap, points"]
    assert not visitor.page.locator(".netsurv-stand-in").count()


def test_on_a_tablet_the_sliders_follow_the_figure_on_the_first_screen(visit):
    visitor = visit(width=820, height=1180)
    figure = visitor.page.locator(".js-plotly-plot").bounding_box()
    slider = visitor.page.locator(".st-key-setting-inflate").bounding_box()
    assert figure["width"] > 550
    assert figure["y"] + figure["height"] < slider["y"] < 1180 - slider["height"]


def test_a_table_that_misses_much_of_the_follow_up_gets_a_warning(visit, tmp_path, plain_causes):
    for column in ("birth_date", "diagnosis_date", "exit_date"):
        plain_causes[column] = pd.to_datetime(plain_causes[column]) - pd.DateOffset(years=40)
    visitor = visit("data")
    visitor.upload("Cohort file", save(plain_causes, tmp_path))
    visitor.go("Compare")
    warning = visitor.page.get_by_test_id("stAlertContentWarning").filter(has_text="person-time")
    assert "before the life table's first year" in warning.inner_text()

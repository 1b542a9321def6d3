import io
import json
import sys
from itertools import pairwise

import pandas as pd
import pytest
from playwright.sync_api import expect

from netsurv_core import Analysis, Filter, estimate, example_cohort, read_cohort, read_life_table
from netsurv_core.base.wording import percent_with_interval, points_with_interval
from netsurv_core.engine.grouping import variable_label
from netsurv_core.simulation.examples import example_frame
from tests.browser.driver import Visitor, serve
from tests.commands import netsurv

REALLOCATE, INFLATE = "Reallocate deaths to cancer", "Inflate the life table"
HEADINGS = {"cause-specific": "Cause-specific", "pohar-perme": "Relative"}
# Notes every frame's state: whether the curves show, and where the figure and the sliders are.
WATCH_FRAMES = """() => {
    window.seen = new Set();
    const top = selector => document.querySelector(selector)?.getBoundingClientRect().top;
    const look = () => {
        const drawn = !!document.querySelector('.survival path.bold')?.getAttribute('d');
        const parts = ['.netsurv-live .plot', '[data-control=inflate]', '.netsurv-table'];
        seen.add([drawn, ...parts.map(top)].join());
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


def compare_upload(visitor, path, table="Finland"):
    visitor.upload("Cohort file", path)
    visitor.go("Compare")
    visitor.choose("Life table", table)


@pytest.fixture
def plain_causes():
    frame = example_frame("colorectal")
    for column in ("cause", "reviewed_cause"):
        cancer = frame[column].astype(str).str.match("C(18|19|20)")
        frame[column] = cancer.map({True: "cancer", False: "other"}).where(frame[column].notna())
    return frame


@pytest.mark.journey
def test_page_csv_and_report_agree_after_a_slider_move(visit, browser, tmp_path):
    visitor = visit()
    visitor.nudge(INFLATE, 16)
    assert_shows(
        visitor, example_cohort("breast"), read_life_table("finland"), Analysis(inflate=16)
    )
    said, line = visitor.page.locator(".netsurv-lead").inner_text(), visitor.assumptions("compare")
    rows = visitor.table("compare")
    assert said.startswith("Suppose that background mortality is 16% above the life table.")
    assert "Life table: Finland, rates × 1.16" in line

    numbers = pd.read_csv(io.BytesIO(visitor.download("Download the numbers")))
    assumed = numbers[["life_table", "inflate", "reallocate", "cause", "simulated"]]
    assert assumed.drop_duplicates().to_numpy().tolist() == [["Finland", 16, 0, "official", True]]
    for row in rows:
        at = numbers.set_index("years").loc[float(row["Years"])]
        for method, heading in HEADINGS.items():
            limits = at.filter(regex=f"{method.replace('-', '_')}_(estimate|lower|upper)")
            assert row[heading] == percent_with_interval(*limits)
        assert row["Gap, points"] == points_with_interval(*at[["gap", "gap_lower", "gap_upper"]])

    visitor.click("Save")
    saved = json.loads(visitor.download("Save the analysis"))
    saved["pages"]["report"]["sections"] = []  # the findings alone, which is quicker
    (tmp_path / "saved.json").write_text(json.dumps(saved))
    assert netsurv("report", tmp_path / "saved.json", "--output", tmp_path / "r.html").code == 0
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((tmp_path / "r.html").as_uri())
        report = page.locator("article[data-name=compare]")
        for sentence in (".lead", ".netsurv-live .netsurv-lead"):
            assert report.locator(sentence).inner_text() == said
        assert report.locator(".assumptions").first.inner_text() == line
        cells = report.locator("tbody td").all_inner_texts()
        assert cells == [cell for row in rows for cell in row.values()]


def test_the_saved_figure_is_the_exact_one_and_its_titles_do_not_overprint(
    visit, tmp_path, plain_causes
):
    column = "Index of multiple deprivation, in quarters, AT THE ADDRESS OF DIAGNOSIS"
    plain_causes[column] = [f"QUARTER NUMBER {row % 4 + 1}" for row in range(len(plain_causes))]
    visitor = visit("data")
    compare_upload(visitor, save(plain_causes, tmp_path))
    visitor.choose("Split by", column)
    visitor.nudge(INFLATE, 3)
    picture = visitor.save_figure("compare", "SVG").decode()
    assert "rates × 1.03" in picture and "Unadjusted" in picture
    visitor.page.set_content(picture)
    titles = visitor.page.locator(".annotation-text").filter(has_text="QUARTER")
    boxes = [title.bounding_box() for title in titles.all()]
    assert len(boxes) == 4
    assert all(left["x"] + left["width"] < right["x"] for left, right in pairwise(boxes))
    legend = visitor.page.locator(".legend").bounding_box()
    assert legend["y"] + legend["height"] <= boxes[0]["y"] + 1


def test_one_click_leads_to_where_the_gap_arises(visit):
    visitor = visit()
    visitor.click("Where does the gap arise?")
    opened = visitor.page.get_by_role("tab", selected=True)
    expect(opened).to_have_text("Where does the gap arise?")


def test_an_upload_a_table_the_toggle_and_both_sliders(visit, tmp_path, plain_causes):
    path = save(plain_causes, tmp_path)
    visitor = visit("data")
    compare_upload(visitor, path, "Denmark")
    cohort, table = read_cohort(path), read_life_table("denmark")
    assert_shows(visitor, cohort, table, Analysis())

    visitor.click("Reviewed")
    visitor.nudge(REALLOCATE, 7)
    visitor.nudge(INFLATE, -4)
    moved = Analysis(cause="reviewed", reallocate=7, inflate=-4)
    assert_shows(visitor, cohort, table, moved)
    assert "other-cause deaths moved to cancer" in visitor.text
    assert "Unadjusted" in visitor.text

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
    for part in (visitor.page.locator(".netsurv-live"), visitor.page.get_by_text("Split by")):
        box = part.first.bounding_box()
        assert box["y"] + box["height"] <= 768


@pytest.mark.parametrize("slider", ["reallocate", "inflate"])
def test_a_tipping_button_closes_the_gap_and_it_stays_closed(visit, slider):
    visitor = visit()
    visitor.nudge(REALLOCATE, 2)
    visitor.page.locator(f"[data-control={slider}] .tipping:enabled").click()
    visitor.settle()
    visitor.click("Options")
    visitor.click("Overall survival")  # a further run must not round the slider to its step
    visitor.page.keyboard.press("Escape")
    numbers = pd.read_csv(io.BytesIO(visitor.download("Download the numbers")))
    assert abs(numbers.set_index("years").loc[20, "gap"]) < 1e-4
    assert "overall_estimate" in numbers


def test_splits_filters_and_options(visit):
    visitor = visit()
    visitor.choose("Split by", variable_label("period"))
    visitor.click("Patients")
    visitor.choose("Filter by", "Age at diagnosis")
    if not visitor.page.get_by_test_id("stPopoverBody").is_visible():
        visitor.click("Patients")
    visitor.type("Age at diagnosis to", 74)
    visitor.page.keyboard.press("Escape")
    visitor.click("Options")
    visitor.click("The life table")
    visitor.click("Unweighted Kaplan-Meier")
    analysis = Analysis(
        by="period", filters=[Filter(column="age_at_diagnosis", high=74)], weights="life-table"
    )
    headings = HEADINGS | {"cause-specific-km": "Unweighted Kaplan-Meier"}
    assert_shows(visitor, example_cohort("breast"), read_life_table("finland"), analysis, headings)
    assert visitor.slider(INFLATE).is_visible()
    assert "diagnosis up to 74" in visitor.assumptions("compare")


@pytest.mark.parametrize(
    ("dropped", "reason"),
    [(["reviewed_cause"], "reviewed cause of death"), (["cause", "reviewed_cause"], "no column")],
)
def test_the_toggle_is_off_and_says_why(visit, tmp_path, plain_causes, dropped, reason):
    visitor = visit("data")
    compare_upload(visitor, save(plain_causes.drop(columns=dropped), tmp_path))
    assert reason in visitor.text
    assert visitor.page.get_by_role("radio", name="Reviewed").is_disabled()
    assert ("Cause-specific" in visitor.table("compare")[0]) == ("cause" not in dropped)


def test_a_link_to_a_page_works_as_a_servers_first_visit(browser):
    with serve() as (address, _):
        visitor = Visitor(browser, address, "life_tables")
        assert visitor.page.locator(".netsurv-heading h1").inner_text() == "Life tables"
        assert "Start" in visitor.page.get_by_test_id("stSidebarNav").inner_text()
        visitor.context.close()


def test_the_commands_server_sends_both_themes_on_every_run(browser):
    """The command replaces the function of Streamlit's that builds them."""
    with serve([sys.executable, "-m", "netsurv_core.cli"]) as (address, _):
        for scheme, accent in (("light", "rgb(31, 111, 120)"), ("dark", "rgb(63, 163, 174)")):
            visitor = Visitor(browser, address, scheme=scheme)
            visitor.nudge(INFLATE, 1)
            expect(visitor.slider(INFLATE)).to_have_css("accent-color", accent)
            expect(visitor.page.locator("html")).to_have_css("font-size", "15px")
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
    compare_upload(visitor, save(patients, tmp_path))
    visitor.page.locator(".tipping:enabled").first.wait_for()
    visitor.page.evaluate(WATCH_FRAMES)
    for _ in range(5):
        visitor.nudge(REALLOCATE, 1)
    (state,) = visitor.page.evaluate("[...seen]")
    assert state.startswith("true")
    assert "(" in visitor.table("compare")[0]["Gap, points"]


def test_on_a_tablet_the_sliders_follow_the_figure_on_the_first_screen(visit):
    visitor = visit(width=820, height=1180)
    figure = visitor.page.locator(".netsurv-live").bounding_box()
    slider = visitor.page.locator("[data-control=inflate]").bounding_box()
    assert figure["width"] > 550
    assert figure["y"] + figure["height"] < slider["y"] < 1180 - slider["height"]


def test_a_table_that_misses_much_of_the_follow_up_gets_a_warning(visit, tmp_path, plain_causes):
    for column in ("birth_date", "diagnosis_date", "exit_date"):
        plain_causes[column] = pd.to_datetime(plain_causes[column]) - pd.DateOffset(years=40)
    visitor = visit("data")
    compare_upload(visitor, save(plain_causes, tmp_path))
    warning = visitor.page.locator(".netsurv-warning").filter(has_text="person-time")
    assert "before the life table's first year" in warning.inner_text()


def test_the_offered_age_limit_follows_the_slider_and_makes_the_curve_reliable(visit):
    visitor = visit(example="geneva-breast")
    offer = visitor.page.get_by_role("button", name="Keep patients aged up to")
    assert offer.count() == 0
    visitor.nudge(INFLATE, 1, key="End")
    assert "†" in visitor.table("compare")[-1]["Relative"]
    limit = offer.inner_text().split()[5]
    offer.click()
    expect(visitor.page.locator(".netsurv-in-use")).to_contain_text("filtered to")
    visitor.settle()
    assert f"diagnosis up to {limit}" in visitor.assumptions("compare")
    assert "†" not in visitor.table("compare")[-1]["Relative"]


def test_markup_stays_text_beneath_the_figure_and_a_long_table_is_whole(
    visit, tmp_path, plain_causes
):
    column, wards = "<u>ward</u>", [f"<button>{letter}</button>" for letter in "abcdefghijklmn"]
    plain_causes[column] = [wards[row % len(wards)] for row in range(len(plain_causes))]
    visitor = visit("data")
    compare_upload(visitor, save(plain_causes, tmp_path))
    visitor.choose("Split by", column)
    rows = visitor.table("compare")
    assert [row["Group"] for row in rows] == [
        f"{column}={ward}" for ward in wards for _ in range(5)
    ]
    details = visitor.page.locator(".netsurv-details")
    assert wards[0] in details.locator(".netsurv-notes").inner_text()
    assert details.locator("u, button:not([name])").count() == 0
    assert details.locator(".netsurv-table").bounding_box()["height"] < 500


def test_a_large_cohort_is_offered_an_age_limit_after_its_curve(visit, tmp_path):
    patients = pd.DataFrame({"age": [50] * 10_500 + [97], "sex": "female", "dead": 0})
    patients = patients.assign(diagnosis_date="1990-06-01", exit_date="2010-06-01")
    patients.loc[:500, ["dead", "exit_date"]] = 1, "1991-01-01"
    visitor = visit("data")
    compare_upload(visitor, save(patients, tmp_path))
    visitor.type("Horizon, years", 20)
    expect(visitor.page.get_by_role("button", name="Keep patients aged up to 94")).to_be_visible()

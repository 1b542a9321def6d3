import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from netsurv_core import Analysis, estimate, example_cohort, read_life_table
from netsurv_core.analyses.sensitivity.tipping import tipping
from netsurv_core.base.wording import signed
from netsurv_core.simulation.examples import example_frame


@pytest.fixture(scope="module")
def expected():
    return tipping(example_cohort("breast"), read_life_table("finland"), [20], Analysis()).iloc[0]


def scenarios(visitor):
    return {row["Scenario"].split(":")[0]: row for row in visitor.table("scenarios")}


def downloaded(visitor, index=0):
    """The main numbers of the tab's first result, or of its second."""
    return pd.read_csv(io.BytesIO(visitor.download("Download the numbers", index)))


def open_scenarios(visitor):
    visitor.click("Which setting is more robust?")
    visitor.click("Does any scenario close the gap? The gap over time")


def number(visitor, label):
    return float(visitor.page.get_by_role("spinbutton", name=label, exact=True).input_value())


def click_map(visitor, reallocate, inflate):
    """The plotting area runs half a cell past each end of the sliders' ranges."""
    plot = visitor.page.locator(".st-key-chart-gap-map .nsewdrag")
    plot.evaluate("area => area.scrollIntoView({block: 'center'})")
    area = plot.bounding_box()
    x = area["x"] + area["width"] * (reallocate + 51.25) / 102.5
    y = area["y"] + area["height"] * (101.875 - inflate) / 153.75
    visitor.page.mouse.move(x, y, steps=3)
    hover = f"Reallocation {reallocate:.1f}%, inflation {inflate:.1f}%".replace("-", "−")
    expect(visitor.page.locator(".hovertext")).to_contain_text(hover, timeout=20_000)
    visitor.page.mouse.click(x, y)
    visitor.settle()
    return number(visitor, "Reallocation, %"), number(visitor, "Inflation, %")


def test_the_page_opens_on_parts_that_add_up_to_the_gap_under_the_sliders(visit):
    visitor = visit("sensitivity?example=breast&inflate=16")
    assert "Suppose that background mortality is 16% above the life table." in visitor.text
    visitor.choose("Split the gap by", "stage")
    parts, analysis = downloaded(visitor), Analysis(inflate=16)
    methods = ["cause-specific", "pohar-perme"]
    both = estimate(example_cohort("breast"), read_life_table("finland"), methods, [20], analysis)
    gap = both["estimate"][0] - both["estimate"][1]
    assert parts["contribution"].sum() == pytest.approx(gap, abs=2e-5)
    assert f"the gap is {signed(100 * gap)} points" in visitor.text
    assert parts["part"][0] == "stage=I" and set(parts["inflate"]) == {16}


def test_the_four_geneva_examples_stand_side_by_side(visit):
    visitor = visit("sensitivity", example=None)
    visitor.click("Which setting is more robust?")
    visitor.choose("Side by side", "The four Geneva examples")
    assert list(visitor.table("robustness")[0])[1:3] == [
        "breast",
        "colorectal",
    ]
    assert set(downloaded(visitor)["cause"]) == {"reviewed"}


def test_the_scenarios_keep_their_edits(visit, expected):
    visitor = visit("sensitivity")
    open_scenarios(visitor)
    usual = scenarios(visitor)
    visitor.click("Official")
    before = scenarios(visitor)
    assert list(before) == ["Baseline", "A1", "A2", "B1", "B2", "B3", "B4"]
    assert before["Baseline"]["Gap, points"] == signed(100 * expected["gap"])
    assert "illustrative" in before["A1"]["Scenario"]

    visitor.click("Raw")  # a popover must show its values however many runs came before it
    visitor.click("Edit A: the life table")
    assert number(visitor, "Age under 60") == 0.77
    visitor.type("Age bands, cut at", "")
    assert number(visitor, "Ratio") == 0.77
    visitor.type("Ratio", 1.5)
    visitor.type("Age bands, cut at", "70")
    visitor.type("Age 70+", 2)
    visitor.type("Age bands, cut at", "old")
    assert visitor.page.get_by_role("textbox", name="Age bands, cut at").input_value() == "70"
    visitor.page.keyboard.press("Escape")
    visitor.settle()
    visitor.click("Edit B: the causes")
    visitor.type("B1, %", 25)
    visitor.page.keyboard.press("Escape")
    visitor.settle()
    visitor.go("Compare")
    visitor.go("Sensitivity")
    open_scenarios(visitor)
    after = scenarios(visitor)
    assert "× 1.50 to 2.00 for everyone" in after["A2"]["Scenario"]
    assert after["B1"]["Gap, points"] == before["B4"]["Gap, points"]
    curves = downloaded(visitor, 1).query("scenario == 'B1'")
    assert (curves["draws_lower"] <= curves["draws_upper"]).all()
    assert after["B1"]["Gap, points"].startswith(signed(100 * curves["gap"].iloc[-1]))

    visitor.click("Restore the defaults")
    assert scenarios(visitor) == usual


def test_a_point_on_the_map_sets_the_compare_sliders(visit, expected):
    visitor = visit("sensitivity")
    visitor.click("What would close the gap?")
    last = visitor.table("tipping-points")[-1]
    assert last["Reallocation, %"].startswith(signed(expected["reallocate"]) + " (")
    assert last["Inflation, %"].startswith(signed(expected["inflate"]) + " (")

    visitor.click("What if both errors are present? A map of the gap")
    assert "the cohort's own review amounts to" in visitor.text
    assert len(downloaded(visitor, 1)) == 41 * 41
    assert click_map(visitor, -20, 70) == (-20, 70)
    assert click_map(visitor, 10, 25) == (10, 25)
    visitor.click("Reset")
    assert click_map(visitor, 10, 25) == (10, 25)
    assert "which could be chance" in visitor.text
    visitor.type("Inflation, %", 40)
    visitor.go("Compare")
    sliders = ("Reallocate deaths to cancer", "Inflate the life table")
    assert [float(visitor.slider(label).input_value()) for label in sliders] == [10, 40]
    visitor.go("Sensitivity")
    visitor.click("Which setting is more robust?")
    assert "This starts from no reallocation and no inflation." in visitor.text


def test_corrections_are_flagged_and_subgroups_chosen(visit, expected):
    visitor = visit("sensitivity")
    visitor.click("Correct for a known bias")
    assert "Implausible:" not in visitor.text
    visitor.type("Cancer deaths missed, %", 50)
    assert "which is below overall survival" in visitor.text
    visitor.type("Other deaths blamed on it, %", 50)
    assert number(visitor, "Other deaths blamed on it, %") == 3
    assert "less than 100%" in visitor.page.get_by_test_id("stToast").inner_text()
    visitor.click("Use the review's rates")
    assert "Implausible:" not in visitor.text

    visitor.page.locator("summary", has_text="A shared cause of death").click()
    visitor.click("Use the cohort's share of heart disease")
    assert "ischaemic heart disease" in downloaded(visitor)["shared_cause"][0]

    visitor.click("Where does the gap arise?")
    visitor.click("Does the gap differ between subgroups?")
    visitor.choose("Subgroups by", "size_mm")
    table = downloaded(visitor, 1)
    assert table["gap"][0] == pytest.approx(expected["gap"], abs=1e-6)
    assert set(table.groupby("variable")["patients"].sum()) == {2489}
    assert (table["variable"] == "size_mm").sum() == 4


def test_cohorts_with_no_column_for_a1_or_no_cause(visit, tmp_path):
    frame = example_frame("melanoma").iloc[:, :7]
    frame["cause"] = np.where(frame["cause"].str.startswith("C43"), "cancer", "other")
    frame.to_csv(tmp_path / "bare.csv", index=False)
    frame.drop(columns="cause").to_csv(tmp_path / "no cause.csv", index=False)
    visitor = visit("data")
    visitor.upload("Cohort file", tmp_path / "bare.csv")
    visitor.go("Sensitivity")
    visitor.choose("Life table", "Finland")
    open_scenarios(visitor)
    assert list(scenarios(visitor)) == ["Baseline", "A2", "B1", "B2", "B3", "B4"]
    assert "no scenario A1, which needs a column" in visitor.text

    visitor.go("Data")
    visitor.upload("Cohort file", tmp_path / "no cause.csv")
    visitor.go("Sensitivity")
    visitor.choose("Life table", "Finland")
    assert "there is no gap to explain" in visitor.text
    assert list(downloaded(visitor)["setting"]) == ["relative"] * 3

import io

import pandas as pd
import pytest

from netsurv_core import concordance, example_cohort
from netsurv_core.simulation.examples import example_frame

TABS = (
    "Certificate against review",
    "Where they disagree",
    "Cancer or other cause",
    "Unknown causes",
)


def lead(visitor, position=0):
    return visitor.page.locator(".netsurv-lead:visible").nth(position).inner_text()


def use(visitor, option):
    """Not `click`, which would find the same words in the figure's legend."""
    visitor.page.get_by_test_id("stRadio").get_by_text(option).click()
    visitor.settle()


def survival_by_definition(visitor):
    return {row["Definition"]: list(row.values())[3] for row in visitor.table("definitions")}


def on_compare(visitor):
    """Cause-specific survival at the horizon, and back to this page."""
    visitor.go("Compare")
    shown = visitor.table("compare")[-1]["Cause-specific"]
    visitor.go("Cause of death")
    return shown


@pytest.fixture
def with_cohort(visit, tmp_path):
    def upload(frame):
        frame.to_csv(tmp_path / "cohort.csv", index=False)
        visitor = visit("data")
        visitor.upload("Cohort file", tmp_path / "cohort.csv")
        visitor.go("Compare")
        visitor.choose("Life table", "Finland")
        visitor.go("Cause of death")
        return visitor

    return upload


def test_the_concordance_tabs(visit):
    visitor = visit("cause_of_death")
    expected = concordance(example_cohort("breast")).iloc[0]
    assert f"kappa is {expected['kappa']:.3f}" in lead(visitor)
    assert f"{expected['unknown']} deaths of unknown cause" in visitor.text
    by_coding = lead(visitor, 1)

    visitor.click("Where they disagree")
    visitor.choose("Factors", "size_mm")
    assert visitor.table("kappa")[-1]["Factor"] == "size_mm"
    numbers = pd.read_csv(io.BytesIO(visitor.download("Download the numbers")))
    assert set(numbers.groupby("factor")["deaths"].sum()) == {expected["deaths"]}

    assert set(numbers["cause"]) == {"official and reviewed"}

    visitor.click("Kappa within follow-up")
    assert visitor.table("kappa-within-follow-up")[0]["0-4 years"].split()[0] in lead(visitor)

    visitor.click("Odds of disagreement")
    assert "size_mm" in visitor.text and "allowing for the other factors" in lead(visitor)
    visitor.click("Adjust for each other")
    assert "allowing for" not in lead(visitor)

    assert f"{on_compare(visitor).split()[0]} by the official cause" in by_coding


def test_the_definition_and_the_rule_hold_on_compare(visit):
    visitor = visit("cause_of_death")
    visitor.click("Cancer or other cause")
    counted = visitor.table("deaths")[0]["All"]
    assert "version 1.3" in visitor.text
    visitor.type("Own codes", "c50, c77-c80")
    use(visitor, "Own codes")
    visitor.type("Own codes", "C50, I20-I25")
    visitor.type("Own codes", "C50, breast")
    assert "'BREAST' is not an ICD" in visitor.text
    assert visitor.page.get_by_role("textbox", name="Own codes").input_value() == "C50, breast"
    shown = survival_by_definition(visitor)
    assert visitor.table("deaths")[0]["All"] != counted
    assert on_compare(visitor) == shown["Own codes"] != shown["As read with the file"]

    visitor.click("Unknown causes")
    use(visitor, "Count them as cancer")
    assert on_compare(visitor) < shown["Own codes"]


def test_icd_codes_with_no_cancer_named_and_a_loaded_list(with_cohort, tmp_path):
    visitor = with_cohort(example_frame("melanoma").drop(columns="reviewed_cause"))
    visitor.click("Load a list")
    path = tmp_path / "list.csv"
    path.write_bytes(visitor.download("Template").replace(b"C50", b"C43"))
    visitor.upload("List of codes", path)
    use(visitor, "List in list.csv")
    shown = survival_by_definition(visitor)["List in list.csv"]
    visitor.go("Compare")
    assert shown in [row["Cause-specific"] for row in visitor.table("compare")]


def test_causes_in_words_and_one_coding(with_cohort):
    frame = example_frame("melanoma").drop(columns="reviewed_cause")
    frame["cause"] = frame["cause"].map(
        lambda code: "cancer" if "C43" in code else "other", "ignore"
    )
    visitor = with_cohort(frame)
    assert "not ICD-10 or ICD-9 codes" in visitor.text
    visitor.click("Unknown causes")
    assert lead(visitor).startswith("No death is of unknown cause")
    visitor.click(TABS[0])
    assert "no column with the reviewed cause" in visitor.text


def test_with_no_cause_every_tab_says_what_it_lacks(with_cohort):
    visitor = with_cohort(example_frame("melanoma").drop(columns=["cause", "reviewed_cause"]))
    for tab in TABS:
        visitor.click(tab)
        assert "no column with the cause of death" in visitor.text and "Go to Data" in visitor.text


def test_a_second_split_and_the_order_of_groups(visit):
    visitor = visit()
    visitor.choose("Split by", "stage")
    visitor.choose("And by", "node_positive")
    visitor.click("Order of the groups")
    visitor.choose("stage", "III")
    assert visitor.table("compare")[0]["Group"] == "stage=III; node_positive=no"

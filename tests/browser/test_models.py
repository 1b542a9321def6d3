import io
import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from netsurv_core import example_cohort, read_life_table
from netsurv_core.base.wording import signed
from netsurv_core.exhibits.models.public import contrast, model

FIT = "The fit, its coefficients and its notes"


def test_a_model_is_built_with_the_controls_and_matches_the_script_s(visit):
    visitor = visit("models")
    assert "confounding by indication" in visitor.text
    assert visitor.text.index("117 patients (4.7%) lack grade") < visitor.text.index("The clearest")
    assert "Clusters" not in visitor.text
    visitor.choose("Covariates", "node_positive")
    visitor.choose("Time-dependent", "node_positive")
    visitor.choose("Random effect for", "region")
    visitor.click("References")
    expect(visitor.page.get_by_test_id("stPopoverBody").get_by_role("spinbutton")).to_have_value(
        "62"
    )
    visitor.choose("stage", "II")
    visitor.page.keyboard.press("Escape")
    visitor.go("Compare")
    visitor.go("Models")
    expected = model(
        example_cohort("breast"),
        read_life_table("finland"),
        ["age_at_diagnosis", "stage", "grade"],
        time_dependent=["node_positive"],
        references={"stage": "II"},
        cluster="region",
    ).set_index("term")["estimate"]
    ratios = {row["Comparison"]: row["Relative"] for row in visitor.table("hazard-ratios")}
    assert ratios["IV vs II"].startswith(f"{np.exp(expected['stage=IV']):.2f} (")
    assert "yes vs no, at 5 years" in ratios
    assert "Clusters" in visitor.text
    visitor.click(FIT)
    downloaded = pd.read_csv(io.BytesIO(visitor.download("Download the numbers", 1)))
    relative = downloaded[downloaded["setting"] == "relative"]
    np.testing.assert_allclose(relative["estimate"], expected, atol=1e-5)


def test_a_patient_s_prognosis_follows_their_stage(visit):
    visitor = visit("models")
    visitor.click("One patient's prognosis")

    def survival():
        return float(visitor.table("patient-survival")[1]["Net survival"].split("%")[0])

    early = survival()
    visitor.choose("stage", "IV")
    assert survival() < early - 10


def test_a_contrast_after_imputation_matches_the_script_s(visit):
    visitor = visit("models")
    visitor.click("Missing values")
    visitor.page.get_by_text("Impute", exact=True).last.click()
    visitor.type("Imputations", 3)
    assert visitor.table("imputed-survival-grade")[0]["Information missing"].endswith("%")
    visitor.click("Adjusted survival")
    visitor.choose("Compare by", "screen_detected")
    visitor.choose("Against", "yes")
    expected = contrast(
        example_cohort("breast"),
        read_life_table("finland"),
        "screen_detected",
        ["age_at_diagnosis", "stage", "grade"],
        times=5,
        references={"screen_detected": "yes"},
        impute="grade",
        imputations=3,
    )
    assert visitor.table("contrast")[0]["Difference"].startswith(
        signed(100 * expected["difference"][0])
    )
    downloaded = pd.read_csv(io.BytesIO(visitor.download("Download the numbers")))
    rows = downloaded.query("setting == 'relative' and years == 5")
    np.testing.assert_allclose(rows["avoidable_deaths"], expected["avoidable_deaths"], atol=1e-3)
    assert set(rows["missing_values"]) == {"grade imputed 3 times, seed 1"}


def test_selection_then_a_stability_run_that_is_stopped(visit):
    visitor = visit("models")
    visitor.click("Check the model")
    visitor.click("Select the effects")
    assert visitor.table("selection-relative")[0]["Decision"].startswith("Dropped")
    visitor.click("Use this model")
    visitor.click("Stability of the selection")
    visitor.page.get_by_role("button", name="Start").click()
    expect(visitor.page.get_by_text(re.compile(r"^([2-9]|\d\d+) of 300 samples"))).to_be_visible()
    assert visit("models").table("hazard-ratios")  # another visitor is served meanwhile
    visitor.page.get_by_role("button", name="Stop", exact=True).last.click()
    relative, _ = visitor.table("inclusion")
    visitor.settle()
    assert f"Stopped after {relative['Samples']} of 300 samples" in visitor.text
    assert "Every fitted shape" in visitor.text


def test_sliders_left_on_compare_are_named_first_and_can_be_reset(visit):
    visitor = visit("models?example=breast&inflate=30")
    assert visitor.text.index("30% above the life table") < visitor.text.index(
        "The clearest association"
    )
    visitor.click(FIT)
    inflated = visitor.table("fit")[0]["AIC"]
    visitor.click("Reset the Compare page's sliders")
    assert "30% above" not in visitor.text
    assert visitor.table("fit")[0]["AIC"] != inflated

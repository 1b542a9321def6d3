import io
import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from netsurv_core import example_cohort, read_life_table
from netsurv_core.exhibits.models.public import model


def test_a_model_is_built_with_the_controls_and_matches_the_script_s(visit):
    visitor = visit("models")
    assert "confounding by indication" in visitor.text
    assert "Dropped for missing covariates: 117 patients" in visitor.text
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
    downloaded = pd.read_csv(io.BytesIO(visitor.download("Download the coefficients")))
    relative = downloaded[downloaded["setting"] == "relative"]
    np.testing.assert_allclose(relative["estimate"], expected, atol=1e-5)


def test_a_patient_s_prognosis_follows_their_stage(visit):
    visitor = visit("models")
    visitor.click("One patient")

    def survival():
        return float(visitor.table("patient")[1]["Net survival"].split("%")[0])

    early = survival()
    visitor.choose("stage", "IV")
    assert survival() < early - 10


def test_selection_then_a_stability_run_that_is_stopped(visit):
    visitor = visit("models")
    visitor.click("Selection")
    assert visitor.table("trail-relative")[0]["Decision"].startswith("Dropped")
    visitor.click("Use this model")
    visitor.click("Stability")
    visitor.page.get_by_role("button", name="Start").click()
    expect(visitor.page.get_by_text(re.compile(r"^([2-9]|\d\d+) of 300 samples"))).to_be_visible()
    assert visit("models").table("hazard-ratios")  # another visitor is served meanwhile
    visitor.page.get_by_role("button", name="Stop", exact=True).last.click()
    relative, _ = visitor.table("convergence")
    visitor.settle()
    assert f"Stopped after {relative['Samples']} of 300 samples" in visitor.text
    assert "Every fitted shape" in visitor.text


def test_sliders_left_on_compare_are_named_first_and_can_be_reset(visit):
    visitor = visit("models?example=breast&inflate=30")
    assert visitor.text.index("changed by +30.0%") < visitor.text.index("The clearest association")
    inflated = visitor.table("fit")[0]["AIC"]
    visitor.click("Reset the Compare page's sliders")
    assert "+30.0%" not in visitor.text
    assert visitor.table("fit")[0]["AIC"] != inflated

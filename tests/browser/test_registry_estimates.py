"""The Registry estimates page, walked as its user would."""

import io

import pandas as pd
import pytest

from netsurv_core import Analysis, Filter, Standard, estimate, example_cohort, read_life_table
from netsurv_core.analyses.registry.group_tests import compare_groups
from netsurv_core.base.wording import percent
from netsurv_core.simulation.examples import example_frame


def expected(method, years, **settings):
    inputs = example_cohort("breast"), read_life_table("finland")
    return percent(estimate(*inputs, method, [years], Analysis(**settings))["estimate"].iloc[-1])


def lead(visitor):
    return visitor.page.locator(".netsurv-lead").locator("visible=true").all_inner_texts()


def estimators(visitor):
    return {row["Estimator"]: row for row in visitor.table("estimators")}


def test_estimators_follow_the_standard_and_the_window(visit, tmp_path):
    visitor = visit("registry_estimates")
    visitor.click("Other methods")
    assert estimators(visitor)["Hakulinen"]["10 years"].startswith(expected("hakulinen", 10))
    assert "2011-12-31: the closing date" in visitor.text

    visitor.choose("Age standard", "Your own weights")
    visitor.click("Merge thin age groups")
    box = visitor.page.get_by_label("Age groups and weights").and_(visitor.page.locator("textarea"))
    box.fill("<60 3\n60+ 1")
    box.press("Control+Enter")
    visitor.settle()
    own = Standard(name="own", ages=(0, 60), weights=(3, 1))
    found = estimators(visitor)["Ederer II"]["5 years"]
    assert found.startswith(expected("ederer2", 5, standardise=own))

    (tmp_path / "weights.csv").write_text("age,weight\n0-9,1\n10-69,2\n70+,1\n")
    visitor.upload("Or a file of 'age' and 'weight'", tmp_path / "weights.csv")
    assert lead(visitor) == [
        "There is no age-standardised estimate: nobody is aged under 10 among the patients."
    ]
    assert [row["Share in the standard"] for row in visitor.table("age-groups")][1] == "50.0%"

    visitor.choose("Age standard", "ICSS 1: most cancers")
    visitor.click("Period analysis")
    settings = {"standardise": "icss1", "period": (1987, 1991)}
    found = estimators(visitor)["Pohar-Perme"]["5 years"]
    assert found.startswith(expected("pohar-perme", 5, **settings))
    visitor.nudge("Calendar window", 1)
    visitor.click("Actuarial table")
    assert "follow-up in 1988-1991" in visitor.text
    assert "Late entries" in visitor.table("actuarial")[0]
    assert "so it is not age-standardised" in visitor.text


def test_every_other_tab(visit):
    visitor = visit("registry_estimates")
    visitor.click("Other methods")
    visitor.click("Actuarial table")
    assert visitor.table("actuarial")[0]["At risk"] == "2,489"

    visitor.click("Completeness")
    assert "1,579 (1,349 to 1,808)" in visitor.text
    visitor.type("Should have been registered", 300)
    assert "cannot be more of them" in visitor.text

    visitor.click("Over time")
    visitor.click("Cohort or period")
    assert visitor.table("approaches")[2]["Uses"] == "Follow-up in 1989-1991"
    period = expected("pohar-perme", 5, period=(1989, 1991))
    assert f"period analysis {period}" in lead(visitor)[0]
    visitor.click("See it on a simulated registry whose survival improves")
    assert lead(visitor)[1].startswith("In 25 years tested, period analysis came closest")

    visitor.click("Trends")
    visitor.click("5 years")
    assert visitor.table("trend")[0]["Diagnosed"] == "1981-1985"

    visitor.click("Other methods")
    visitor.click("Of 100 patients")
    visitor.click("The recorded cause")
    dead = round(float(expected("crude-cancer-by-cause", 5)[:-1]))
    assert f"{dead} die of the cancer" in lead(visitor)[0]

    visitor.click("By group")
    visitor.choose("Split by", "stage")
    visitor.choose("Stratify the tests by", "Age group")
    inputs = example_cohort("breast"), read_life_table("finland")
    tests = compare_groups(*inputs, "stage", "age_group", 20)
    shown = [float(row["χ²"]) for row in visitor.table("tests")]
    assert shown == pytest.approx(list(tests["chi_square"]), abs=0.005)

    first = visitor.table("groups")[0]
    standard, stage_1 = (
        Standard(name="icss1", merge_sparse=True),
        Filter(column="stage", values=["I"]),
    )
    assert first["5 years"].startswith(
        expected("pohar-perme", 5, standardise=standard, filters=[stage_1])
    )

    visitor.click("Other methods")
    visitor.click("Your own table")
    visitor.choose("Rows by", "stage")
    visitor.choose("Rows by", "Age at diagnosis")
    visitor.type("Cut age at diagnosis at", 70)
    visitor.type("Suppress counts below", 10)
    rows = visitor.table("publication")
    assert (rows[0]["period"], rows[0]["age_at_diagnosis"]) == ("1981-1984", "under 70")
    assert any(row["Pohar-Perme, 10 years"] == "‡" for row in rows)
    book = pd.read_excel(
        io.BytesIO(visitor.download("xlsx")),
        "Publication table as printed",
        dtype=str,
        engine="calamine",
    )
    as_csv = pd.read_csv(io.BytesIO(visitor.download("as printed")), dtype=str)
    assert (
        list(book["Pohar-Perme, 5 years"])
        == list(as_csv["Pohar-Perme, 5 years"])
        == [row["Pohar-Perme, 5 years"] for row in rows]
    )


def test_a_group_without_deaths_is_marked_and_a_note_comes_once(visit, tmp_path):
    patients = example_frame("melanoma").drop(columns=["cause", "reviewed_cause"])
    patients = patients.assign(ward=patients["status"].map({"alive": "a well"}).fillna("b ill"))
    # Thirty years earlier, so that some follow-up falls before the life table.
    for column in ("birth_date", "diagnosis_date", "exit_date"):
        patients[column] = (pd.to_datetime(patients[column]) - pd.DateOffset(years=30)).dt.date
    patients.to_csv(tmp_path / "wards.csv", index=False)
    visitor = visit("data", width=820, height=1180)
    visitor.upload("Cohort file", tmp_path / "wards.csv")
    visitor.go("Registry estimates")
    visitor.choose("Life table", "Denmark")
    visitor.click("Other methods")
    assert "has no interval, because there is no death" not in visitor.text
    visitor.choose("Split by", "ward")
    assert "has no interval, because there is no death" in visitor.text
    visitor.click("Your own table")
    assert visitor.text.count("falls before the life table's first year") == 1


def test_a_registry_is_tried_with_one_click_and_its_report_has_the_same_numbers(visit):
    visitor = visit("registry_estimates")
    visitor.click("Try a simulated registry of 20 sites")
    assert lead(visitor)[0].endswith("Survival is clearly lower in Area 17.")
    visitor.click("Age standards")
    visitor.choose("Lung", "ICSS 2")
    visitor.page.keyboard.press("Escape")
    visitor.click("Survival")
    [lung] = [row for row in visitor.table("all-sites-survival") if row["Site"] == "Lung"]
    adults = Filter(column="age_at_diagnosis", low=15, high=99)
    analysis = Analysis(
        filters=[adults, Filter(column="site", values=["C34.1"])],
        standardise=Standard(name="icss2", merge_sparse=True),
    )
    found = estimate(
        example_cohort("registry"), read_life_table("finland"), times=[5], analysis=analysis
    )
    assert lung["5 years"].startswith(f"{100 * found['estimate'][0]:.1f}")
    assert lung["5 years"] in visitor.download("Report (HTML)").decode()

import io

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.life_tables.comparability import comparability
from netsurv_core.analyses.life_tables.examples import example_counts, example_shares
from netsurv_core.analyses.life_tables.smoothing import smooth
from netsurv_core.analyses.life_tables.without_cancer import without_cancer
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import BUNDLED, bundled_table
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.life_tables.comparability import comparability_exhibit
from netsurv_core.exhibits.life_tables.overview import coverage_exhibit
from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables import read_life_table_sources
from netsurv_core.reading.life_tables.counts import read_counts, read_shares
from netsurv_core.simulation.examples import example_cohort
from tests.builders import make_table

TABLE = make_table(years=range(1980, 1990), ages=range(101))
UPLOAD = "Life table files"


@pytest.fixture
def written(tmp_path):
    def write(name, frame):
        frame.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return write


def in_use(visitor):
    return read_life_table_sources([Source("saved", visitor.download("Download this life table"))])


def pick(visitor, label, option):
    """Without the Escape that `Visitor.choose` ends on, which empties a box that began empty."""
    box = visitor.page.get_by_test_id("stSelectbox").filter(has_text=label).locator("input")
    box.click()
    box.fill(option)
    visitor.page.get_by_role("option", name=option, exact=True).click()
    visitor.settle()


def test_a_bundled_table_shows_its_credit_coverage_and_rates(visit):
    visitor, denmark = visit("life_tables"), bundled_table("denmark")
    visitor.choose("Life table", "Denmark")
    assert BUNDLED["denmark"].source in visitor.text and BUNDLED["denmark"].terms in visitor.text
    assert (
        coverage_exhibit(Group(example_cohort("breast"), denmark), Analysis()).sentence
        in visitor.text
    )
    shown = pd.read_csv(io.BytesIO(visitor.download("Download the numbers")))
    rates = denmark.hazard[:, shown["year"][0] - denmark.years[0]].ravel()
    np.testing.assert_allclose(shown["deaths_per_1000"], 1000 * rates, atol=1e-6)
    visitor.go("Data")
    visitor.go("Life tables")
    np.testing.assert_array_equal(in_use(visitor).hazard, denmark.hazard)


def test_questions_are_answered_in_place_and_a_bad_file_changes_nothing(visit, written):
    visitor, frame = visit("life_tables"), TABLE.to_frame()
    coded = frame.assign(sex=(frame["sex"] == "male") * 1, value=1 - np.exp(-frame["hazard"]))
    visitor.upload(UPLOAD, written("coded.csv", coded.drop(columns="hazard")))
    visitor.click("probabilities of dying (qx)")
    visitor.click("0 is female, 1 is male")
    np.testing.assert_allclose(in_use(visitor).hazard, TABLE.hazard)

    visitor.upload(UPLOAD, written("holed.csv", frame.drop(57)))
    assert "no rate for sex male, year 1980, age 57" in visitor.text
    assert in_use(visitor).name == "coded.csv"


def test_a_country_is_picked_from_a_long_list(visit, written):
    visitor, frame = visit("life_tables"), TABLE.to_frame()
    lands = [
        frame.assign(country=f"Land {number}", hazard=frame["hazard"] * (1 + number / 10))
        for number in range(12)
    ]
    visitor.upload(UPLOAD, written("world.csv", pd.concat(lands)))
    pick(visitor, "Your answer", "Land 5")
    np.testing.assert_allclose(in_use(visitor).hazard, 1.5 * TABLE.hazard)
    pick(visitor, "Life table", "Slovenia")
    assert in_use(visitor).name == "Slovenia"


def test_one_file_a_sex_and_a_stratum_matched_to_a_column(visit, written):
    visitor = visit("life_tables")
    regions = example_cohort("breast").columns["region"].unique()
    frame = pd.concat([TABLE.to_frame().assign(area=region) for region in regions])
    for sex, rows in frame.groupby("sex"):
        visitor.upload(UPLOAD, written(f"{sex}.csv", rows))
    assert "split by area" in visitor.text
    pick(visitor, "Cohort column for area", "region")
    assert "'area' is matched to the cohort's column 'region'" in visitor.text
    table = in_use(visitor)
    assert (table.strata["sex"], table.matched_columns) == (("male", "female"), {"area": "region"})


def test_the_mortality_ratio_sets_the_inflation_slider(visit):
    visitor = visit("life_tables")
    visitor.click("Does it fit the patients?")
    group = Group(example_cohort("breast"), bundled_table("finland"))
    found = comparability(group, Analysis(horizon=20))
    assert visitor.table("mortality-ratio") == comparability_exhibit(
        group, Analysis(horizon=20)
    ).printed.to_dict("records")
    visitor.click(f"Inflate the table by +{found.inflation}%")
    visitor.go("Compare")
    assert f"background mortality is {found.inflation:g}% above the life table" in visitor.text


def test_built_tables_stack_and_can_be_undone(visit):
    visitor, finland = visit("life_tables"), bundled_table("finland")
    visitor.click("Build a table")
    visitor.click("Without the cancer")
    visitor.click("Use this table everywhere")
    less = without_cancer(finland, read_shares([example_shares()]))
    np.testing.assert_array_equal(in_use(visitor).hazard, less.hazard)
    visitor.click("By deprivation")
    visitor.click("Edit the ratios")
    visitor.type("Ratio", 0.5)
    visitor.page.keyboard.press("Escape")
    visitor.click("Use this table everywhere")
    visitor.click("Does it fit the patients?")
    assert "with Finland (" in visitor.text
    visitor.click("Rates and coverage")
    np.testing.assert_allclose(in_use(visitor).hazard[:, 0], 0.5 * less.hazard)
    visitor.click(f"Go back to {less.name}")
    visitor.click("Go back to Finland")
    assert BUNDLED["finland"].terms in visitor.text


def test_ones_own_counts_are_smoothed_and_used_on_compare(visit, written):
    visitor = visit("life_tables")
    visitor.click("Build a table")
    frame = pd.read_csv(io.BytesIO(visitor.download("Download the template")))
    path = written("ours.csv", frame.assign(sex=(frame["sex"] == "male") * 1))
    visitor.upload("Deaths and person-years", path)
    visitor.click("0 is female, 1 is male")
    visitor.choose("Model", "Lowest BIC")
    visitor.click("Use this table everywhere")
    expected = smooth(read_counts([example_counts()])).table("bic")
    np.testing.assert_allclose(in_use(visitor).hazard, expected.hazard)
    visitor.go("Compare")
    assert "Life table: ours.csv, smoothed" in visitor.text


def test_a_comparison_cohort_asks_what_it_must(visit, written):
    visitor = visit("life_tables")
    visitor.click("Build a table")
    visitor.click("From a comparison cohort")
    example = visitor.table("healthy-cohort")
    frame = pd.read_csv(io.BytesIO(visitor.download("Download the template")))
    renamed = frame.rename(columns={"entry_date": "seen", "cancer_date": "ill"})
    visitor.upload("Comparison cohort", written("ours.csv", renamed))
    visitor.click("seen")
    assert "no date of cancer diagnosis is used" in visitor.text
    assert visitor.table("healthy-cohort") == example  # all follow-up counts here
    uncensored = in_use(visitor).hazard
    visitor.click("Change how it is read")
    visitor.choose("Date of cancer diagnosis", "ill")
    visitor.page.keyboard.press("Escape")
    assert in_use(visitor).hazard[..., 40].mean() < uncensored[..., 40].mean()
    visitor.choose("Rates", "Raw, in 5-year cells")
    assert (in_use(visitor).name, in_use(visitor).simulated) == ("ours.csv, raw rates", False)


def test_an_upload_waits_for_its_table_on_whichever_page(visit, tmp_path):
    visitor, path = visit("data"), tmp_path / "patients.csv"
    rows = (f"female,{50 + n % 30},2001-03-04,{9 * n + 30},{n % 2}" for n in range(400))
    path.write_text("\n".join(["sex,age,diagnosis_date,survival_days,dead", *rows]))
    visitor.upload("Cohort file", path)
    for title in ("Models", "Report", "Life tables", "Compare"):
        visitor.go(title)
        assert "Life table: not chosen yet" in visitor.text and "Which population" in visitor.text
        assert not visitor.page.locator(".js-plotly-plot, iframe").count()
    box = visitor.page.get_by_test_id("stSelectbox").locator("input")
    box.fill("Deutschland")
    box.press("Enter")
    visitor.settle()
    assert "Life table: Germany (UN)" in visitor.assumptions("compare")
    assert "interpolated from UN estimates" in visitor.text
    visitor.go("Life tables")
    visitor.click("Build a table")
    assert "Use this table everywhere" not in visitor.text and "made-up figures" in visitor.text

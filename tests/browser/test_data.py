import io

import pandas as pd
import pytest

from netsurv_core.simulation.examples import example_frame, example_menu
from tests.reading.cohorts.clean import ALL, DEAD, dated, timed

LUNG = example_menu()["geneva-lung"]

PATIENTS = """sex,birth_date,diagnosis_date,exit_date,status,<b>**site**</b>
1,01/02/1930,07/09/1977,03/04/1980,1,colon
0,01/02/1970,05/06/1978,03/04/1990,0,rectum
1,01/02/1940,07/09/1979,03/04/1985,2,colon
1,01/02/1940,,03/04/1985,2,colon
"""


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


def facts(visitor):
    return {row["Level"] or row["Characteristic"]: row["Value"] for row in visitor.table("cohort")}


def checks(visitor):
    return {row["Check"]: row["Result"] for row in visitor.table("checks")}


def in_use(visitor):
    return visitor.page.locator(".netsurv-in-use").inner_text()


def test_an_example_is_labelled_and_the_template_reads_back(visit, saved):
    visitor = visit("data")
    visitor.click(LUNG)
    assert facts(visitor)["Patients"] == "500"
    assert "simulated" in in_use(visitor)

    visitor.upload("Cohort file", saved("mine.csv", visitor.download("Download a template")))
    assert facts(visitor)["Died of the cancer"] == "2 (28.6%)"
    assert "simulated" not in in_use(visitor)
    assert "Which population do the patients in mine.csv come from?" in visitor.text

    visitor.click(LUNG)
    visitor.click("Back to mine.csv")
    assert facts(visitor)["Patients"] == "7"


def test_questions_are_answered_and_the_answers_survive_other_pages(visit, saved):
    visitor = visit("data")
    visitor.upload("Cohort file", saved("coded.csv", PATIENTS))
    assert "simulated" in in_use(visitor)
    visitor.click("day first: 01/02/1930 is 1 February 1930")
    visitor.click("dead is 1 and 2")
    visitor.choose("Life table", "Slovenia")
    visitor.click("0 is female, 1 is male")
    visitor.click("the cancer is 1")
    shown = facts(visitor)
    assert (shown["Male"], shown["Died of the cancer"]) == ("2 (66.7%)", "1 (33.3%)")

    visitor.click("Rows left out and registry rules")
    visitor.click("Limit the age at diagnosis, usually to 15–99")
    visitor.go("Life tables")
    visitor.go("Data")
    visitor.click("Rows left out and registry rules")
    assert visitor.page.get_by_role("checkbox", name="Limit the age").is_checked()
    assert [row["Remaining"] for row in visitor.table("flow")] == ["4", "3", "2", "2"]
    left_out = pd.read_csv(io.BytesIO(visitor.download("Download the rows left out")))
    assert left_out.to_numpy().tolist() == [
        [3, "Age at diagnosis outside 15-99"],
        [5, "Missing date of diagnosis"],
    ]

    visitor.click("Columns and codes")
    visitor.choose("Male", "0")
    visitor.click("Summary")
    assert facts(visitor)["Female"] == "2 (100.0%)"


def test_a_bad_file_or_a_bad_choice_keeps_what_was_loaded(visit, saved):
    visitor = visit("data")
    patients = example_frame("melanoma").assign(**{"<b>**site**</b>": "skin"})
    visitor.upload("Cohort file", saved("skin.csv", patients.to_csv(index=False)))
    visitor.click("the commonest cancer site: C43")
    before = facts(visitor)
    assert "Died of the cancer" in before

    visitor.upload("Cohort file", saved("picture.csv", b"\x89PNG\r\n\x1a\n" + bytes(99)))
    assert "The cohort is still skin.csv" in visitor.text
    assert facts(visitor) == before

    visitor.click("Columns and codes")
    visitor.choose("Date of diagnosis", "<b>**site**</b>")
    assert "'<b>**site**</b>' should hold the date of diagnosis" in visitor.text
    visitor.click("Undo the change")
    visitor.click("Summary")
    assert facts(visitor) == before


def test_a_sheet_is_chosen_and_its_columns_are_mapped(visit, tmp_path):
    patients = example_frame("melanoma").rename(columns={"sex": "v1"})
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        patients.head(20).to_excel(book, sheet_name="Pilot", index=False)
        patients.head(50).to_excel(book, sheet_name="Main", index=False)
    visitor = visit("data")
    visitor.upload("Cohort file", tmp_path / "book.xlsx")
    visitor.choose("Sheet", "Main")
    assert "recognised as the sex" in visitor.text
    visitor.choose("Sex", "v1")
    assert facts(visitor)["Female"] == "50 (100.0%)"


def test_a_laboratory_cohort_is_described_and_the_file_comes_back_with_its_table(visit, saved):
    visitor = visit("data")
    visitor.upload("Cohort file", saved("mine.csv", visitor.download("Download a template")))
    visitor.choose("Life table", "Denmark")
    visitor.go("Learn")
    visitor.click("Laboratory")
    visitor.click("Use a cohort on the other pages")
    visitor.go("Data")
    assert facts(visitor)["Patients"] == "1,000"
    assert "simulated in the laboratory" in visitor.text

    visitor.click(LUNG)
    visitor.click("Back to mine.csv")
    assert facts(visitor)["Patients"] == "7"
    assert "Denmark" in in_use(visitor)


def test_three_troubled_files_go_through_their_questions_with_nothing_lost(visit, saved):
    visitor = visit("data")

    def upload(name, table):
        visitor.upload("Cohort file", saved(name, table.to_csv(index=False)))

    def assert_everyone_is_there():
        shown = facts(visitor)
        assert shown["Patients"] == "300"
        assert shown["Alive at exit"].startswith(f"{(~DEAD).sum()} ")
        assert set(checks(visitor).values()) == {"Passed"}
        return shown

    # The status is the wrong way round, and some of the living have no date.
    undated = ~DEAD & (ALL.index % 3 == 0)
    upload(
        "reversed.csv", dated(ALL, status=1 - ALL["dead"], exit_date=ALL["exit_date"].mask(undated))
    )
    assert "may be the wrong way round" in visitor.text
    visitor.click("dead is 0")
    visitor.click("they were alive on 31 December 2012, when the last of the living left")
    visitor.choose("Life table", "Slovenia")
    assert assert_everyone_is_there()["Person-years"] == f"{ALL['days'].sum() / 365.241:,.0f}"

    # There is no column for sex, and the ages are in two units.
    upload(
        "men.csv", timed(ALL, sex=None, age=ALL["age_days"].where(ALL.index % 6 > 0, ALL["age"]))
    )
    assert "The cohort is still reversed.csv" in visitor.text
    visitor.choose("Or everyone's sex", "male")
    visitor.click("years up to 125, and days above that")
    assert assert_everyone_is_there()["Male"] == "300 (100.0%)"

    # The early deaths are in ICD-9, and some dates of birth are a stand-in.
    early = (ALL["cause"] == "C18.9") & (ALL["exit_date"] < "2004")
    births = ALL["birth_date"].mask(ALL.index % 50 == 0, pd.Timestamp("1900-01-01"))
    upload("old.csv", dated(ALL, birth_date=births, cause=ALL["cause"].mask(early, "153.9")))
    visitor.choose("Life table", "Denmark")
    visitor.click("the commonest cancer site: C18-C21 and 153-154")
    visitor.go("Compare")
    visitor.go("Data")
    of_cancer = ((ALL["cause"] == "C18.9") & (ALL.index % 50 > 0)).sum()
    assert facts(visitor)["Died of the cancer"].startswith(f"{of_cancer} ")
    assert checks(visitor)["Ages"] == "Needs a look"
    assert "Denmark" in in_use(visitor)

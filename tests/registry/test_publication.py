import io

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.base.exports import to_csv
from netsurv_core.data.analysis import Analysis, Filter, Split
from netsurv_core.engine.estimates import each_group, estimate
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.registry.own_table import own_table_exhibit
from netsurv_core.report.document import Section, document_of
from netsurv_core.report.workbook import workbook
from tests.builders import make_cohort, make_table

TABLE = make_table()
SIZES = {("lung", "male"): 200, ("lung", "female"): 150, ("=rare()", "female"): 7}


def cohort():
    site, sex = np.repeat(list(SIZES), list(SIZES.values()), axis=0).T
    random = np.random.default_rng(0)
    return make_cohort(
        np.concatenate([np.linspace(10, 3750, size) for size in SIZES.values()]),
        random.random(len(site)) < 0.5,
        age=np.where(site == "lung", random.uniform(30, 85, len(site)), 60),
        sex=sex,
        cause=random.choice(["cancer", "heart", "unknown"], len(site)),
        site=site,
        deaths=sex,
    )


def publish(analysis=None, by=("site", "sex"), **choices):
    splits = [Split(column=column) for column in by]
    chosen = RegistryChoices(table_by=splits, **choices)
    analysis = analysis or Analysis()
    [everyone] = each_group(cohort(), TABLE, analysis.filters, ())
    return own_table_exhibit(everyone, analysis, chosen)


def test_the_numbers_are_those_of_estimate():
    analysis = Analysis(by=["site", "sex"], conditional=0.5, inflate=10)
    made = publish(analysis, table_methods=["ederer2", "cause-specific"])
    for method, rows in made.table.groupby("method"):
        expected = estimate(cohort(), TABLE, method, [1, 5, 10], analysis)
        for column in ("estimate", "lower", "at_risk", "reliable"):
            np.testing.assert_array_equal(rows[column].astype(float), expected[column])
    assert "Ederer II, 5 years" in made.printed
    assert "Conditional on surviving 0.5 years." in made.notes[0]


def test_unreliable_estimates_and_empty_combinations_are_marked():
    made = publish()
    marked = made.printed.filter(like="Pohar-Perme").map(lambda text: "†" in text)
    # There are under ten deaths by 1 year, and hardly anyone is followed for 10.
    assert marked.to_numpy().tolist() == [[True] * 3, [True, False, True], [True, False, True]]
    assert made.sentence == "The table has 3 groups and 9 estimates: 7 unreliable."
    assert "1 combination has no patients, and so no row." in made.notes


def test_an_empty_age_group_gives_a_message_and_no_number():
    made = publish(Analysis(standardise="icss1"))
    rare = made.sheet("Publication table as printed").iloc[0]
    assert made.remarks[0] == f"1 group: {rare['Note']}"
    assert rare["Pohar-Perme, 5 years"] == "–"
    assert "nobody is aged under 45" in rare["Note"]


def test_suppression_reaches_every_download():
    made = publish(suppress_below=10, table_methods=["cause-specific"])
    written = workbook(document_of("", [Section("", [made])]))
    book = pd.read_excel(io.BytesIO(written), sheet_name=None, engine="calamine")
    printed = book["Publication table as printed"]
    assert list(printed.iloc[0, :7]) == ["=rare()", "female", *"‡" * 5]
    assert list(printed["Weighted cause-specific, 10 years"]) == ["‡"] * 3
    assert "‡" not in set(printed["Weighted cause-specific, 5 years"][1:])
    for numbers in (book["Publication table"], pd.read_csv(io.StringIO(to_csv(made.table)))):
        counts = numbers[["patients", "deaths", "at_risk"]]
        assert not (counts < 10).any(axis=None)
        assert numbers["suppressed"].sum() == 5
        hidden = numbers[numbers["suppressed"]]
        assert hidden[["estimate", "se", "lower", "upper", "at_risk"]].isna().all(axis=None)
    assert "unknown cause" in " ".join(publish(table_methods=["cause-specific"]).notes)
    assert "unknown cause" not in " ".join(book["About"]["Text"].dropna())


def test_the_note_on_filters_does_not_give_a_small_count_away():
    analysis = Analysis(filters=[Filter(column="site", values=["=rare()"])])
    assert "7 patients" in publish(analysis).notes[0]
    notes = publish(analysis, suppress_below=10).notes
    assert "Filters: site is =rare()." in notes[0] and "7 patients" not in " ".join(notes)


@pytest.mark.parametrize("deaths", [3, 97])
def test_few_deaths_or_few_survivors_hide_the_count_of_deaths(deaths):
    patients = make_cohort([2000] * 100, np.arange(100) < deaths)
    choices = RegistryChoices(table_by=(), table_years=[5], suppress_below=5)
    [row] = own_table_exhibit(Group(patients, TABLE), Analysis(), choices).printed.to_dict(
        "records"
    )
    assert (row["Patients"], row["Deaths"]) == ("100", "‡")


def test_a_grouping_column_may_be_named_like_one_of_the_tables_own():
    assert list(publish(by=["deaths"]).table["deaths (group)"].unique()) == ["female", "male"]


def test_the_choices_survive_json():
    chosen = RegistryChoices(strata=[Split(column="age", cuts=[60])], table_years=[2.5])
    assert hash(RegistryChoices.model_validate_json(chosen.model_dump_json())) == hash(chosen)

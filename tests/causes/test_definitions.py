from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core import estimate, example_cohort, read_cohort, read_life_table
from netsurv_core.analyses.causes.candidates import candidates
from netsurv_core.analyses.causes.choices import CauseChoices, CodeList
from netsurv_core.analyses.causes.survival import survival_by_definition
from netsurv_core.analyses.comparison.curves import compare
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cause_codes import CauseCodes
from netsurv_core.data.cause_definition import Definition
from netsurv_core.engine.fractions import CANCER, OTHER, UNKNOWN, classify, missing_cause
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.causes import text
from netsurv_core.exhibits.causes.survival_figures import definition_figure
from tests.builders import make_cohort, make_table, validated

LETTERS = {CANCER: "C", OTHER: "o", UNKNOWN: "?"}
SEER_COLUMN = "SEER cause-specific death classification"


def deaths_coded(causes, cancer=(), **columns):
    cohort = make_cohort(np.arange(len(causes)) + 100, True, cause=causes, **columns)
    return replace(cohort, cause_codes=CauseCodes(cancer=cancer, unknown=("7777",)))


def verdicts(cohort, key, **choices):
    definition = candidates(cohort, CauseChoices(**choices)).definitions[key]
    return "".join(LETTERS[kind] for kind in classify(cohort, Analysis(definition=definition)))


# The site, another cancer, an unknown primary, a benign tumour elsewhere, a disorder of the
# breast, HIV with cancer, the heart, and no certificate.
@pytest.mark.parametrize(
    "causes",
    [
        ["C50.9", "C34.9", "C80", "D32.0", "N63", "B21.0", "I21", "7777"],
        ["1749", "1629", "199.1", "2252", "611.7", "0422", "410", "7777"],
    ],
    ids=["ICD-10", "ICD-9"],
)
def test_each_definition_for_the_breast(causes):
    cohort = deaths_coded(causes * 2, sequence=[0] * 8 + [1] * 8)
    assert verdicts(cohort, "site", site="Breast") == "Coooooo?" * 2
    assert verdicts(cohort, "any") == "CCCoooo?" * 2
    assert verdicts(cohort, "seer", site="Breast") == "CCCCCCo?" + "CoCoCoo?"
    assert verdicts(cohort, "own", own_codes=("I20-I25", "410")) == "ooooooC?" * 2


def test_sequences_that_seer_does_not_classify_leave_the_cause_unknown():
    words = ["One primary only", "1st of 2 or more primaries", "Unknown seq num", None]
    for sequence in ([0, 2, 60, np.nan], pd.Categorical(words)):
        cohort = deaths_coded(["C34"] * 4, **{"Sequence number": sequence})
        assert verdicts(cohort, "seer", site="Breast") == "Co??"


def test_assumptions_about_the_sequence_are_stated_and_can_be_changed():
    counted_from_one = deaths_coded(["C50", "C50", "C50", "C34", "C34"], sequence=[1, 1, 1, 1, 2])
    assert verdicts(counted_from_one, "seer") == "CCCCo"
    assert "has no 0" in candidates(counted_from_one, CauseChoices()).notes[0]
    assert verdicts(counted_from_one, "seer", only_tumour=()) == "CCCoo"
    assert verdicts(counted_from_one, "seer", sequence_column="") == "CCCCC"
    assert "no tumour sequence" in candidates(deaths_coded(["C50"]), CauseChoices()).notes[0]


def test_a_loaded_list_follows_the_sequence():
    cohort = deaths_coded(["C91", "C80"] * 2, sequence=[0, 0, 1, 1])
    own = CodeList(name="mine.csv", only=("C91", "C80"), several=("C91",))
    assert verdicts(cohort, "list", code_list=own) == "CCCo"


def test_a_site_is_suggested_only_where_most_cancer_deaths_have_it():
    assert candidates(example_cohort("colorectal"), CauseChoices()).site == "Colon and rectum"
    leukaemia = candidates(deaths_coded(["C91", "C92", "C50"]), CauseChoices())
    assert (leukaemia.site, list(leukaemia.definitions)) == ("", ["any"])


def test_words_get_no_icd_definition_and_stray_words_are_counted():
    words = candidates(make_cohort([5, 6], True, cause=["cancer", "heart"]), CauseChoices())
    assert (words.has_icd, words.definitions) == (False, {"read": None})
    stray = candidates(deaths_coded(["C91", "I21", "breast ca"]), CauseChoices())
    assert "'breast ca'" in stray.notes[-1]


def test_a_seer_column_beside_icd_codes_is_a_definition():
    column = ["Dead (attributable to this cancer dx)", "Alive or dead of other cause"]
    column += ["Dead (missing/unknown COD)", "N/A not first tumor"]
    for values in (pd.Categorical(column), [1.0, 0.0, 8.0, 9.0]):
        assert verdicts(deaths_coded(["I21"] * 4, **{SEER_COLUMN: values}), "column") == "Co??"


def test_a_seer_export_classifies_alike_as_read_and_by_its_column(reference_data):
    cohort = read_cohort(reference_data / "seer_style.csv")
    assert list(candidates(cohort, CauseChoices()).definitions) == ["read"]
    unmapped = replace(cohort, causes={}, cause_codes=CauseCodes())
    definition = candidates(unmapped, CauseChoices()).definitions["column"]
    by_column = classify(unmapped, Analysis(definition=definition))
    assert np.array_equal(by_column, classify(cohort, Analysis()))
    assert (by_column == UNKNOWN).sum() == 131


def test_a_definition_supplies_the_codes_that_the_file_lacked():
    cohort = deaths_coded(["C50", "I21"] * 10)
    definition = Definition(label="Breast", codes=("C50",))
    assert missing_cause(cohort) and not missing_cause(cohort, "official", definition)
    group = Group(cohort, make_table())
    assert not compare(group, Analysis()).has_gap
    assert compare(group, Analysis(definition=definition)).has_gap


def test_a_definition_survives_saving_and_refuses_another_cohort():
    seer = candidates(example_cohort("breast"), CauseChoices()).definitions["seer"]
    analysis = Analysis(definition=seer)
    assert Analysis.model_validate_json(analysis.model_dump_json()) == analysis
    with pytest.raises(NetsurvError, match="needs the column 'tumour_sequence'"):
        classify(deaths_coded(["C50"]), analysis)
    for wrong in ({}, {"codes": ("C20-C18",)}):
        with pytest.raises(NetsurvError):
            Definition(label="wrong", **wrong)


def test_survival_by_definition_equals_reading_the_file_with_those_codes():
    cohort, table = example_cohort("breast"), read_life_table("finland")
    group, offered = Group(cohort, table), candidates(cohort, CauseChoices()).definitions
    as_read = curve(group, "cause-specific", Analysis()).value(10)
    result = survival_by_definition(group, Analysis(inflate=50), list(offered.values()))
    found = result.summary.set_index("definition")

    reread = replace(cohort, cause_codes=cohort.cause_codes.but(cancer=("C00-C97",)))
    any_cancer, relative = estimate(reread, table, ["cause-specific", "pohar-perme"], [10])[
        "estimate"
    ]
    assert found.loc["Any cancer", "estimate"] == pytest.approx(any_cancer)
    assert found.loc["Any cancer", "gap"] == pytest.approx(any_cancer - relative)
    assert found.loc["Site alone (breast)", "estimate"] == pytest.approx(as_read)
    assert any_cancer < found.loc["SEER (breast)", "estimate"] < as_read
    assert f"runs from {any_cancer:.1%} to {as_read:.1%}" in text.definition_sentence(result)
    assert len(text.definition_table(result)) == 5
    drawn = definition_figure(result, "Any cancer")
    validated(drawn)
    assert next(t.y[-1] for t in drawn.data if t.name == "Any cancer, in use") == any_cancer

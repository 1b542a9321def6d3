import numpy as np
import pandas as pd
import pytest

from netsurv_core import Analysis, NetsurvError, example_cohort, read_life_table
from netsurv_core.exhibits.models.public import contrast, model
from netsurv_core.simulation.examples import example_frame
from tests.commands import netsurv, reference_input
from tests.models.cohorts import POPULATION, draw

BARE = ["--map", "time=t", "--time-unit", "years", "--map", "status=dead"]
AWKWARD = "=__import__('os') + I(x):y"


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """No age, sex or date."""
    cohort, path = draw().cohort, tmp_path_factory.mktemp("models") / "bare.csv"
    frame = cohort.columns.assign(t=cohort.years, dead=cohort.dead * 1, rate=POPULATION)
    frame.assign(**{AWKWARD: frame["score"] * 1e6}, twice=2 * frame["score"]).to_csv(
        path, index=False
    )
    return [path, *BARE, "--map", "expected_hazard=rate"]


def test_an_expected_hazard_stands_in_for_a_life_table(bare):
    printed = netsurv("model", *bare, "--terms", "Exposed, score").table
    group = draw()
    expected = model(group.cohort, group.table, ["exposed", "score"])
    pd.testing.assert_frame_equal(printed, expected, rtol=1e-6)
    assert list(printed["term"][[0, 1, 2, 3, 8]]) == [
        "(intercept)",
        "exposed",
        "score",
        "(time 1)",
        "log-likelihood",
    ]


def test_a_column_s_name_stays_text_and_a_small_coefficient_keeps_its_digits(bare):
    awkward, plain = (netsurv("model", *bare, "--terms", one).table for one in (AWKWARD, "score"))
    assert awkward["term"][1] == f"'{AWKWARD}"
    assert awkward["estimate"][1] * 1e6 == pytest.approx(plain["estimate"][1], rel=1e-6)


def test_every_flag_reaches_the_model(tmp_path):
    example_frame("breast").to_csv(tmp_path / "breast.csv", index=False)
    flags = (
        "--life-table finland --cancer C50 --terms stage,tumour_sequence --reference stage=II "
        "--categorical tumour_sequence --nonlinear age_at_diagnosis --time-dependent node_positive "
        "--interaction size_mm,radiotherapy --cluster region --baseline natural --knots 5 "
        "--period 1985-2000 --inflate 10"
    )
    printed = netsurv("model", tmp_path / "breast.csv", *flags.split()).table
    expected = model(
        example_cohort("breast"),
        read_life_table("finland"),
        ["stage", "tumour_sequence"],
        analysis=Analysis(period=(1985, 2000), inflate=10),
        references={"stage": "II"},
        categorical=["tumour_sequence"],
        nonlinear=["age_at_diagnosis"],
        time_dependent=["node_positive"],
        interactions=[("size_mm", "radiotherapy")],
        cluster="region",
        baseline="natural",
        knots=[5],
    )
    pd.testing.assert_frame_equal(printed, expected, atol=1e-6)
    named = {"stage=I", "tumour_sequence=2", "size_mm:radiotherapy=yes", "log-sd"}
    assert named | {"node_positive=yes:(time 2)", "age_at_diagnosis:(bend 2)"} <= set(
        printed["term"]
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--terms score,twice", "Collinearity"),
        ("--inflate 1000", "tends to zero"),
        ("--knots one", "such as 1,5"),
        ("--knots nan", "finite number"),
        ("--interaction score", "two columns"),
        ("--setting cause-specific", "cause of death"),
        ("--period 2005-2008", "date of diagnosis"),
    ],
)
def test_a_failure_is_one_message_and_no_table(bare, flags, words):
    outcome = netsurv("model", *bare, *flags.split())
    assert (outcome.code, outcome.out) == (1, "")
    (error,) = [line for line in outcome.err.splitlines() if not line.startswith("Note:")]
    assert error.startswith("Error:") and words in error


def test_the_relative_setting_asks_for_a_population(reference_data):
    outcome = netsurv("model", reference_data / "colrec.csv")
    assert outcome.code == 1 and "--life-table" in outcome.err and "expected_hazard" in outcome.err


def test_stage_codes_in_colrec_are_not_taken_as_a_quantity_in_silence(reference_data):
    inputs = ["model", *reference_input(reference_data, "colrec"), "--terms", "stage"]
    assert "holds only 1, 2, 3, 99" in netsurv(*inputs).err
    coded = netsurv(*inputs, "--categorical", "stage").table.set_index("term")["estimate"]
    assert np.all(np.diff([0, coded["stage=2"], coded["stage=3"]]) > 0)


def test_a_script_s_split_is_refused_not_ignored():
    group = draw(100)
    with pytest.raises(NetsurvError, match="not split"):
        model(group.cohort, group.table, "score", analysis=Analysis(by="arm"))


@pytest.fixture(scope="module")
def breast(tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "breast.csv"
    example_frame("breast").to_csv(path, index=False)
    return [path, "--life-table", "finland", "--cancer", "C50"]


def test_contrast_prints_its_columns_with_or_without_imputation(breast):
    flags = "--exposure receptor_positive --terms stage,size_mm --log size_mm --times 1,5"
    imputing = "--impute size_mm --imputations 2 --seed 3 --keep-missing receptor_positive"
    options = {
        "impute": "size_mm",
        "imputations": 2,
        "seed": 3,
        "keep_missing": "receptor_positive",
    }
    for more, chosen in (("", {}), (imputing, options)):
        outcome = netsurv("contrast", *breast, *flags.split(), *more.split())
        assert outcome.out.startswith(
            "level,years,estimate,se,lower,upper,difference,difference_lower,difference_upper,"
            "avoidable_deaths\nno,1,"
        )
        patients, finland = example_cohort("breast"), read_life_table("finland")
        terms = ["stage", "size_mm"]
        expected = contrast(
            patients, finland, "receptor_positive", terms, "1,5", log="size_mm", **chosen
        )
        pd.testing.assert_frame_equal(outcome.table, expected, check_dtype=False, atol=1e-5)
        assert "Unadjusted difference for yes" in outcome.err
    assert "of the information on the difference for yes is missing" in outcome.err


def test_estimate_and_model_impute_a_declared_value(breast):
    flags = ["--impute", "stage", "--missing", "stage=III,IV", "--imputations", "2"]
    by_stage = netsurv("estimate", *breast, *flags, "--times", "5").table
    assert list(by_stage["group"]) == ["stage=I", "stage=II"] * 2
    assert by_stage["missing_information"].between(0, 1, "neither").all()
    fit = netsurv("model", *breast, "--terms", "stage", *flags).table
    assert list(fit["term"][1:3]) == ["stage=II", "(time 1)"] and fit["missing_information"][1] > 0
    assert "add --impute" in netsurv("estimate", *breast, "--missing", "stage=IV").err

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core import Analysis, Filter, NetsurvError, estimate
from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.models.contrasts import contrast_levels
from netsurv_core.analyses.models.prediction import survival
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE
from netsurv_core.exhibits.models.contrasts import contrast_exhibit, contrast_sentence
from netsurv_core.exhibits.models.public import contrast
from tests.builders import validated
from tests.models.cohorts import POPULATION, confounded, draw, fitted, with_columns

YEARS = np.array([1.0, 5.0])
SMALL = draw(150)
TRUTH = confounded(4000)
COHORT, TABLE = TRUTH.group.cohort, TRUTH.group.table


def said(table):
    return " ".join(table.attrs["notes"])


@pytest.mark.parametrize(
    "shapes",
    [
        {},
        {"time_dependent": ["arm"]},
        {"time_dependent": ["score"], "interactions": [("arm", "score")]},
    ],
)
def test_each_number_is_a_sum_over_single_patients(shapes):
    analysis = Analysis(inflate=50)
    fit = fitted(
        SMALL,
        "relative",
        analysis,
        terms=["arm", "score"],
        baseline="piecewise",
        knots=[2],
        **shapes,
    )
    found = contrast_levels(SMALL, analysis, fit, "arm", YEARS).table.set_index("level")
    columns = SMALL.cohort.columns
    at_a, at_c = (
        np.array(
            [
                survival(fit, {"arm": level, "score": one}, YEARS)["estimate"]
                for one in columns["score"]
            ]
        )
        for level in (0, 2)
    )
    np.testing.assert_allclose(found.loc["c", "estimate"], at_c.mean(axis=0))
    np.testing.assert_allclose(found.loc["c", "difference"], (at_c - at_a).mean(axis=0))
    spared = (at_a - at_c)[columns["arm"] == "c"].sum(axis=0) * np.exp(-1.5 * POPULATION * YEARS)
    np.testing.assert_allclose(found.loc["c", "avoidable_deaths"], spared)
    assert not found.loc["a", ["difference", "difference_upper", "avoidable_deaths"]].any(axis=None)


@pytest.mark.parametrize("varying", ["exposed", "score"])
def test_the_intervals_follow_the_numerical_delta_method(varying):
    options = {"categorical": ["exposed"], "time_dependent": [varying], "knots": [2]}
    fit = fitted(
        SMALL, "cause-specific", terms=["exposed", "score"], baseline="piecewise", **options
    )

    def at(parameters):
        moved = replace(fit, parameters=parameters)
        return contrast_levels(SMALL, Analysis(), moved, "exposed", YEARS).table.iloc[-1]

    keys = ["estimate", "difference", "avoidable_deaths"]
    nudges = 1e-6 * np.eye(len(fit.parameters))
    gradient = np.array(
        [at(fit.parameters + one)[keys] - at(fit.parameters - one)[keys] for one in nudges], float
    ).T
    errors = np.sqrt(np.diag(gradient @ fit.covariance @ gradient.T)) / 2e-6
    row = at(fit.parameters)
    margins = (
        row["difference_upper"] - row["difference"],
        row["avoidable_upper"] - row["avoidable_deaths"],
    )
    np.testing.assert_allclose([row["se"], *np.divide(margins, 1.959964)], errors, rtol=1e-5)


def test_the_exhibit_has_both_settings_and_the_public_function_s_numbers():
    spec = ModelSpec(terms=[AGE, "stage"])
    exhibit = contrast_exhibit(TRUTH.group, Analysis(), spec, "Deprived", 5)
    at_five = exhibit.table[exhibit.table["years"] == 5].set_index(["setting", "level"])
    for setting, method in (("relative", "pohar-perme"), ("cause-specific", "cause-specific")):
        public = contrast(COHORT, TABLE, "deprived", spec.terms, 5, setting).set_index("level")
        pd.testing.assert_frame_equal(at_five.loc[setting, list(public)], public, atol=1e-7)
        crude = estimate(COHORT, TABLE, method, 5, Analysis(by="deprived"))["estimate"]
        row = at_five.loc[setting, "yes"]
        assert row["unadjusted_difference"] == pytest.approx(crude[1] - crude[0])
        assert f"{-100 * row['difference']:.1f} points lower" in exhibit.sentence
        assert f"{row['avoidable_deaths']:.0f}" in exhibit.sentence
    assert "adjusted for age at diagnosis and stage" in exhibit.sentence
    assert "not effects of a cause" in " ".join(exhibit.notes) and not exhibit.warnings
    assert len(validated(exhibit.figure).data) == 12


def test_the_sentence_says_when_the_conclusion_depends_on_the_setting():
    fit = fitted(TRUTH.group, terms=["deprived", AGE, "stage"])
    clear = contrast_levels(TRUTH.group, Analysis(), fit, "deprived", YEARS)
    doubtful = replace(clear, table=clear.table.assign(difference_upper=0.01))
    assert contrast_sentence([clear, clear], 5).endswith("patients.")
    assert contrast_sentence([clear, doubtful], 5).endswith("depends on the setting.")
    assert contrast_sentence([doubtful, doubtful], 5).endswith("could be chance.")


def test_groups_that_barely_overlap_are_warned_of():
    noise = np.random.default_rng(0).normal(0, 2, len(COHORT))
    cohort = with_columns(
        TRUTH.group, operated=np.where(COHORT.age + noise < 70, "yes", "no")
    ).cohort
    assert "barely overlap" in said(contrast(cohort, TABLE, "operated", [AGE, "stage"]))
    assert "barely overlap" not in said(contrast(cohort, TABLE, "deprived", [AGE, "stage"]))


def test_a_ratio_that_fades_is_warned_of_until_the_model_lets_it():
    group = draw(20_000, fading=1.5)
    assert "fits poorly" in said(contrast(group.cohort, group.table, "exposed", "score"))
    varying = contrast(group.cohort, group.table, "exposed", "score", time_dependent="exposed")
    assert "fits poorly" not in said(varying)


def test_times_keep_their_rows_past_the_end_of_follow_up():
    table = contrast(COHORT, TABLE, "deprived", times="30,0,5")
    assert list(table["years"]) == [0, 5, 30] * 2 and "no estimate past 12.0 years" in said(table)
    assert list(table["estimate"].isna()) == [False, False, True] * 2
    assert table["estimate"][0] == pytest.approx(1)


def test_without_demographics_there_are_differences_but_no_avoidable_deaths():
    group = draw()
    bare = replace(
        group.cohort, age=np.full(1500, np.nan), expected_hazard=np.full(1500, POPULATION)
    )
    table, full = (
        contrast(bare, None, "exposed", "score", 5),
        contrast(group.cohort, group.table, "exposed", "score", 5),
    )
    np.testing.assert_allclose(table["difference"], full["difference"])
    assert table["avoidable_deaths"].isna().all() and "Avoidable deaths need" in said(table)


@pytest.mark.parametrize(
    ("exposure", "arguments", "words"),
    [
        (
            "deprived",
            {"analysis": Analysis(filters=[Filter(column="deprived", values=["no"])])},
            "only one level, 'no'",
        ),
        (AGE, {}, "Group them into levels"),
        ("deprived", {"follow_up": 0.003}, "too few deaths"),
        ("deprived", {"times": 40}, "Follow-up ends at 12.0 years"),
        ("deprived", {"references": {"deprived": "maybe"}}, "Choose from: no, yes"),
        ("income", {}, "no column 'income'"),
    ],
)
def test_what_cannot_be_compared_gets_a_clear_message(exposure, arguments, words):
    with pytest.raises(NetsurvError, match=words):
        contrast(COHORT, TABLE, exposure, **arguments)


def test_a_level_with_few_deaths_is_marked_and_not_featured():
    kind = np.where(COHORT.columns["deprived"] == "yes", "b", "a")
    kind[np.argsort(COHORT.years)[:3]] = "c"
    group = with_columns(TRUTH.group, kind=kind)
    exhibit = contrast_exhibit(group, Analysis(), ModelSpec(terms=[AGE]), "kind", 5)
    assert "for kind “b” than for “a”" in exhibit.sentence
    assert "too few deaths for kind “c”" in " ".join(exhibit.warnings)
    assert not exhibit.table.query("level == 'c'")["reliable"].any()


def test_the_page_s_reference_level_reaches_the_contrast():
    choices = ModelChoices(model=ModelSpec(terms=[AGE]), exposure_reference="yes")
    spec = choices.contrast_model(COHORT, "deprived")
    exhibit = contrast_exhibit(Group(COHORT, TABLE), Analysis(), spec, "deprived", 5)
    assert "higher for deprived “no” than for “yes”" in exhibit.sentence
    assert "avoidable" not in exhibit.sentence


def test_the_table_behind_avoidable_deaths_is_named_beside_a_cohorts_own_hazards():
    own = replace(COHORT, expected_hazard=np.full(len(COHORT), 0.01))
    exhibit = contrast_exhibit(Group(own, TABLE), Analysis(), ModelSpec(terms=[AGE]), "deprived", 5)
    assert f"Life table for avoidable deaths: {TABLE.name}." in exhibit.assumptions.line
    assert "Population hazard: the cohort file's own" in exhibit.assumptions.line

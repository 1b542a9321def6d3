"""Reference levels, the log transform, and which columns the page offers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core import NetsurvError, read_cohort
from netsurv_core.analyses.models.choices import ModelChoices, first_model, offered_columns
from netsurv_core.analyses.models.ratios import forest_pairs, hazard_ratios
from netsurv_core.engine.grouping import AGE, YEAR
from netsurv_core.exhibits.models.public import model
from tests.models.cohorts import draw, fitted, with_columns

GROUP = draw(600)
SOME = GROUP.cohort


def with_levels(*levels):
    """The levels in turn, but the last is twice as common."""
    return with_columns(GROUP, kind=pd.Categorical(np.resize([*levels, levels[-1]], 600)))


@pytest.mark.parametrize(
    ("levels", "released", "natural"),
    [
        (("Localised", "Regional", "Distant"), ["Distant", "Localised", "Regional"], "Localised"),
        (("high", "low", "medium"), ["high", "low", "medium"], "low"),
        (("caecum", "rectum", "sigmoid"), ["caecum", "rectum", "sigmoid"], "sigmoid"),
        (("white", "white", "asian", "Not known"), ["asian", "Not known", "white"], "white"),
        (("no", "yes"), ["no", "yes"], "no"),
    ],
)
def test_scripts_keep_the_alphabet_and_the_page_takes_the_natural_reference(
    levels, released, natural
):
    group = with_levels(*levels)
    terms = model(group.cohort, group.table, "kind")["term"]
    assert list(terms[1 : len(released)]) == [f"kind={level}" for level in released[1:]]
    of_version_1 = ModelChoices.model_validate({"model": {"terms": ["kind"]}}).model_for(SOME)
    covariate = fitted(group, **dict(of_version_1)).design.covariates["kind"]
    assert (list(covariate.levels), covariate.reference) == (released, 0)
    on_the_page = first_model(group.cohort).with_terms(["kind"])
    covariate = fitted(group, **dict(on_the_page)).design.covariates["kind"]
    assert covariate.written(covariate.reference) == natural


@pytest.mark.parametrize("curved", [False, True])
def test_a_logged_covariate_is_its_logarithm(curved):
    group = with_columns(
        GROUP, size=np.exp(SOME.columns["score"] / 10), logged=SOME.columns["score"] / 10
    )
    ours = model(
        group.cohort, group.table, "size", log="size", nonlinear=["size"] if curved else []
    )
    by_hand = model(group.cohort, group.table, "logged", nonlinear=["logged"] if curved else [])
    np.testing.assert_allclose(ours["estimate"], by_hand["estimate"], atol=1e-6)
    assert ours["term"][1] == "log(size)"
    if not curved:
        fit = fitted(group, terms=["size"], log=["size"])
        (row,) = hazard_ratios(fit, forest_pairs(fit.design, 5)).itertuples()
        assert (row.comparison, row.estimate) == (
            "per doubling",
            pytest.approx(2 ** ours["estimate"][1]),
        )


@pytest.mark.parametrize(
    ("column", "words"), [("noise", "zero or negative"), ("arm", "has levels")]
)
def test_only_positive_numbers_are_logged(column, words):
    with pytest.raises(NetsurvError, match=words):
        fitted(GROUP, terms=[column], log=[column])


def test_the_cause_of_death_and_second_copies_are_not_offered():
    cancer = SOME.dead & (SOME.causes["official"] == "cancer")
    hidden = {
        "Gender": np.where(SOME.sex == "male", 1, 2),
        "Age": np.floor(SOME.age),
        "died_of_cancer": np.where(cancer, "yes", "no"),
        "icd": np.where(SOME.dead & (np.arange(600) % 9 > 0), np.where(cancer, "C50", "I21"), None),
        "whole_years": np.floor(SOME.years),
    }
    cohort = with_columns(GROUP, **hidden).cohort
    covariates, _ = offered_columns(cohort)
    assert {"sex", "exposed", "arm", "score"} <= set(covariates) and not set(hidden) & set(
        covariates
    )
    named = replace(cohort, columns=cohort.columns.rename(columns={"Gender": "Sex"}))
    assert first_model(named).terms == ("age_at_diagnosis", "sex")


@pytest.mark.parametrize(
    ("name", "own"),
    [
        ("seer_style", ["sex", "Stage"]),
        ("colon", ["sex", "stage", "mmdx", "subsite", "year8594", "agegrp"]),
    ],
)
def test_the_public_files_offer_only_what_is_known_at_diagnosis(reference_data, name, own):
    covariates, _ = offered_columns(read_cohort(reference_data / f"{name}.csv"))
    assert set(covariates) - {"age_group", "period", AGE, YEAR, "ybdate"} == set(own)

"""Missing covariates: who lacks them, the three treatments, and Rubin's rules."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from netsurv_core import Analysis, Filter, NetsurvError, estimate
from netsurv_core.analyses.models.imputation import nelson_aalen
from netsurv_core.analyses.models.pooling import pool, pool_survival
from netsurv_core.analyses.models.ratios import forest_pairs, hazard_ratios
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.engine.grouping import AGE
from netsurv_core.exhibits.models.missing import imputed_survival_exhibit, missing_exhibit
from netsurv_core.exhibits.models.public import contrast, estimate_imputed, model
from tests.builders import validated
from tests.models.cohorts import confounded, fitted, with_columns

SEEN = confounded(1500).group
BLANK = SEEN.cohort.columns["stage_seen"].isna().to_numpy()
STAGE = SEEN.cohort.columns["stage"].astype(str)
GROUP = with_columns(
    SEEN,
    worded=np.where(BLANK, "Unknown", STAGE),
    coded=np.where(BLANK, 99.0, STAGE.map({"distant": 1, "localised": 2, "regional": 3})),
    size=np.where(
        np.arange(1500) % 4, np.exp(np.random.default_rng(0).normal(3, 0.5, 1500)), np.nan
    ),
    scarce=STAGE.where(np.arange(1500) < 30),
)
COHORT, TABLE = GROUP.cohort, GROUP.table
QUICK = {"imputations": 3, "baseline": "natural"}


def said(table):
    return " ".join(table.attrs["notes"])


def completed(fit, column):
    """The cohort under each of a fit's imputations."""
    imputations = fit.problem.imputations
    for number in range(imputations.count):
        yield with_columns(GROUP, **{column: imputations.filled(COHORT.columns[column], number)})


def test_rubin_s_rules_in_a_worked_example():
    # Within 0.25 and between 1, so the total is 0.25 + (4/3) and r is 16/3.
    pooled = pool([1.0, 2.0, 3.0], [0.5, 0.5, 0.5])
    r = 16 / 3
    freedom = 2 * (1 + 1 / r) ** 2
    assert (pooled.estimate, pooled.se**2) == pytest.approx((2, 0.25 + 4 / 3))
    assert pooled.margin == pytest.approx(stats.t.ppf(0.975, freedom) * pooled.se)
    assert pooled.missing_information == pytest.approx((r + 2 / (freedom + 3)) / (r + 1))


def test_survival_is_pooled_on_the_log_log_scale_wherever_that_exists():
    values = np.array([[0.2, 0.98, 0.0, 0.0, np.nan], [0.6, 1.04, 0.1, 0.0, 0.5]])
    found = pool_survival(values, np.full((2, 5), 0.02), may_pass_one=True)
    expected = [np.exp(-np.sqrt(np.log(0.2) * np.log(0.6))), np.sqrt(0.98 * 1.04), 0.05, 0, np.nan]
    np.testing.assert_allclose(found["estimate"], expected)
    assert found["upper"][0] < 1 < found["upper"][1] and np.isnan(found["upper"][3:]).all()


def test_nelson_aalen_counts_ties_together():
    found = nelson_aalen(np.array([2, 2, 3, 5]), np.array([True, False, True, False]))
    np.testing.assert_allclose(found, [1 / 4, 1 / 4, 3 / 4, 3 / 4])


def test_the_pooled_model_is_rubin_s_rules_on_separate_fits():
    terms = ["stage_seen", AGE]
    fit = fitted(GROUP, terms=terms, impute=["stage_seen"], **QUICK)
    each = [model(one.cohort, TABLE, terms, **QUICK)[:-1] for one in completed(fit, "stage_seen")]
    expected = pool([one["estimate"] for one in each], [one["se"] for one in each])
    found = model(COHORT, TABLE, terms, impute="stage_seen", **QUICK)[:-1]
    np.testing.assert_allclose(found["estimate"], expected.estimate, atol=1e-5)
    np.testing.assert_allclose(found["se"], expected.se, rtol=1e-4)
    np.testing.assert_allclose(
        found["missing_information"], expected.missing_information, atol=1e-4
    )
    ratio = hazard_ratios(fit, forest_pairs(fit.design, 10)).iloc[0]
    assert np.log(ratio["upper"] / ratio["estimate"]) == pytest.approx(expected.margin[1], rel=1e-3)
    assert len(fit.problem.records) == 1500 and "missing at random" in said(found)


def test_the_pooled_contrast_and_curves_are_those_of_the_completed_cohorts():
    fit = fitted(
        GROUP, terms=["stage_seen"], categorical=["stage_seen"], impute=["stage_seen"], **QUICK
    )
    cohorts = [one.cohort for one in completed(fit, "stage_seen")]
    by_stage = Analysis(by="stage_seen")
    pairs = [
        (
            estimate_imputed(COHORT, TABLE, "stage_seen", times=5, imputations=3),
            [estimate(one, TABLE, times=5, analysis=by_stage) for one in cohorts],
        ),
        (
            contrast(COHORT, TABLE, "stage_seen", times=5, impute="stage_seen", **QUICK),
            [contrast(one, TABLE, "stage_seen", times=5, **QUICK) for one in cohorts],
        ),
    ]
    for found, each in pairs:
        logs = np.mean([np.log(-np.log(one["estimate"])) for one in each], axis=0)
        np.testing.assert_allclose(found["estimate"], np.exp(-np.exp(logs)), atol=1e-5)
        assert (found["se"] > np.mean([one["se"] for one in each], axis=0)).all()


def test_imputation_is_seeded_and_leaves_known_values_alone():
    def sizes(seed):
        group = with_columns(GROUP)  # a group remembers its imputations
        columns = ["size", "stage_seen"]
        fit = fitted(group, terms=columns, impute=columns, log=["size"], seed=seed, **QUICK)
        return np.array([one.cohort.columns["size"] for one in completed(fit, "size")])

    first, known = sizes(1), COHORT.columns["size"].dropna()
    assert (first == sizes(1)).all() and (first != sizes(2)).any() and (first[0] != first[1]).any()
    assert (first[:, known.index] == known.to_numpy()).all() and np.isin(first, known).all()


def test_a_word_or_a_declared_code_is_missing_just_as_a_blank_is():
    def estimates(column, **options):
        return model(COHORT, TABLE, column, categorical=column, **QUICK, **options)

    for treatment in ("impute", "keep_missing"):
        blank = estimates("stage_seen", **{treatment: "stage_seen"})
        worded = estimates("worded", **{treatment: "worded"})
        coded = estimates("coded", missing={"coded": [99.0]}, **{treatment: "coded"})
        for other in (worded, coded):
            np.testing.assert_allclose(other["estimate"], blank["estimate"], atol=1e-5)
        assert "'Unknown' counts as missing" in said(worded)
    assert blank["term"][3] == "stage_seen=unknown" and "1,500 patients" in said(blank)
    left_out = estimates("worded", missing={"worded": "unknown"})
    np.testing.assert_allclose(left_out["estimate"], estimates("stage_seen")["estimate"])


def test_a_number_is_never_guessed_to_be_missing():
    table = estimate_imputed(COHORT, TABLE, "coded", times=5)
    assert "coded=99" in set(table["group"]) and "--missing coded=99" in said(table)


def test_those_who_lack_a_covariate_are_described_before_any_fit():
    spec = ModelSpec(terms=["size", "stage_seen", "coded", "worded"], impute=["size"])
    exhibit = missing_exhibit(GROUP, Analysis(), spec, 5)
    theirs, others = (
        estimate(COHORT.take(part), TABLE, times=5)["estimate"][0] for part in (BLANK, ~BLANK)
    )
    rows = exhibit.table.set_index(["covariate", "group"])
    assert list(rows.loc["stage_seen", "estimate"]) == pytest.approx([theirs, others])
    assert list(rows.loc["stage_seen", "patients"]) == [BLANK.sum(), (~BLANK).sum()]
    assert list(
        exhibit.printed.set_index("Covariate").loc[["size", "stage_seen"], "Treatment"]
    ) == ["Imputed", "Left out"]
    assert "In coded, '99' (" in exhibit.sentence
    assert "In worded, 'Unknown' (" in exhibit.sentence


def test_the_exhibit_sets_imputed_survival_beside_the_complete_cases():
    spec = ModelSpec(terms=["worded"], impute=["worded"], imputations=3)
    exhibit = imputed_survival_exhibit(GROUP, Analysis(), spec, "worded", 5)
    rows = exhibit.table.query("years == 5 and setting == 'relative'")
    public = estimate_imputed(COHORT, TABLE, "worded", times=5, imputations=3)
    complete = estimate(COHORT.take(~BLANK), TABLE, times=5, analysis=Analysis(by="worded"))
    assert list(rows["level"]) == ["localised", "regional", "distant"]
    np.testing.assert_allclose(rows["estimate"], public["estimate"])
    np.testing.assert_allclose(rows["complete_case_estimate"], complete["estimate"])
    assert set(rows["missing_values"]) == {"worded imputed 3 times, seed 1"}
    assert validated(exhibit.figure).data


def test_imputation_works_with_clusters_a_window_and_patients_who_are_left_out():
    group = with_columns(GROUP, region=np.arange(1500) % 12)
    options = {"impute": ["stage_seen"], "cluster": "region", "impute_from": ["deprived"], **QUICK}
    fit = fitted(
        group, analysis=Analysis(period=(2004, 2011)), terms=["stage_seen", "size"], **options
    )
    problem = fit.problem
    assert len(problem.records) + problem.dropped + problem.outside_window == 1500
    assert list(problem.missing) == ["size"] and "deprived" in problem.imputations.predictors
    assert np.isfinite(fit.covariance).all() and fit.log_sd < -1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {"terms": "scarce", "impute": "scarce"},
            "missing for 98% of the patients, and known for only 30",
        ),
        ({"terms": "size", "keep_missing": "size"}, "is a quantity"),
        ({"terms": "size", "impute": "worded"}, "not one of the model's terms"),
        ({"terms": "worded", "impute": "worded", "keep_missing": "worded"}, "not both"),
        ({"terms": "worded", "impute": "worded", "imputations": 1}, "imputations"),
        (
            {"terms": ["scarce", "coded", "worded"]},
            "Only 30 patients can be used, because 1,470 lack 'scarce'",
        ),
        (
            {
                "terms": "worded",
                "impute": "worded",
                "analysis": Analysis(
                    filters=[Filter(column="worded", values=["distant", "Unknown"])]
                ),
            },
            "while a filter selects on it",
        ),
    ],
)
def test_what_cannot_be_done_gets_a_clear_message(options, words):
    with pytest.raises(NetsurvError, match=words):
        model(COHORT, TABLE, **options)


def test_leaving_out_most_patients_is_warned_of():
    cohort = replace(COHORT, columns=COHORT.columns.assign(size=COHORT.columns["size"][:400]))
    assert "80% of the patients are left out" in said(model(cohort, TABLE, "size"))

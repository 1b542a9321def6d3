import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit

from netsurv_core.analyses.causes import odds
from netsurv_core.analyses.causes.concordance import pair_up
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.exhibits.causes import text
from netsurv_core.exhibits.causes.agreement_figures import odds_figure
from tests.builders import make_cohort, validated

pytestmark = pytest.mark.filterwarnings("error")


def deaths(*cells):
    """Each cell is a level of `a`, a level of `b`, its discordant deaths and all its deaths."""
    rows = [(a, b, number < wrong) for a, b, wrong, size in cells for number in range(size)]
    return pd.DataFrame(rows, columns=["a", "b", "wrong"])


def fitted(frame, factors="ab", adjusted=True):
    cohort = make_cohort(
        [9] * len(frame),
        True,
        cause=np.where(frame["wrong"], "other", "cancer"),
        reviewed=["cancer"] * len(frame),
        a=frame["a"].to_numpy(),
        b=frame["b"].to_numpy(),
    )
    splits = [Split(column=name) for name in factors]
    rows = odds.odds_of_disagreement(pair_up(cohort, Analysis()), splits, adjusted)
    return rows.set_index("level", drop=False)


def by_logit(frame, levels):
    design = pd.get_dummies(frame[["a", "b"]], prefix="", prefix_sep="", dtype=float)[levels]
    fit = sm.Logit(frame["wrong"], sm.add_constant(design)).fit(disp=0)
    return np.exp(np.column_stack([fit.params, fit.conf_int()]))[1:]


def numbers(rows, levels):
    return rows.loc[levels, ["odds_ratio", "lower", "upper"]].to_numpy()


ORDINARY = [("x", "p", 10, 200), ("x", "q", 9, 60), ("y", "p", 12, 80), ("y", "q", 30, 90)]


def test_an_unadjusted_ratio_is_the_cross_product_with_woolfs_interval():
    rows = fitted(deaths(*ORDINARY), adjusted=False)
    ratio, se = (42 / 128) / (19 / 241), np.sqrt(1 / 42 + 1 / 128 + 1 / 19 + 1 / 241)
    assert numbers(rows, "y") == pytest.approx(ratio * np.exp(np.array([0, -1, 1]) * 1.959964 * se))
    assert rows.loc["x", "remark"] == odds.REFERENCE


def test_adjusted_ratios_match_a_fit_to_single_deaths():
    frame = deaths(*ORDINARY)
    rows = fitted(frame)
    assert numbers(rows, ["y", "q"]) == pytest.approx(by_logit(frame, ["y", "q"]), rel=1e-6)
    assert "allowing for the other factors" in text.odds_sentence(rows, True)


def test_a_level_with_one_outcome_is_explained_and_leaves_the_rest_intact():
    rows = fitted(deaths(*ORDINARY, ("none", "p", 0, 500), ("all", "q", 4, 4)))
    assert rows.loc[["none", "all"], "remark"].tolist() == [odds.NONE_DISAGREE, odds.ALL_DISAGREE]
    assert np.isnan(numbers(rows, ["none", "all"])).all()
    assert numbers(rows, ["y", "q"]) == pytest.approx(by_logit(deaths(*ORDINARY), ["y", "q"]))
    assert len(text.why_no_odds(rows)) == 2
    assert "none disagree · 0 of 500" in validated(odds_figure(rows)).layout.yaxis2.ticktext


@pytest.mark.parametrize(
    "cells",
    [
        [("x", "p", 0, 50), ("x", "q", 9, 30), ("y", "p", 8, 30), ("y", "q", 20, 20)],
        [("x", "p", 5, 50), ("y", "q", 9, 30)],
    ],
    ids=["separated jointly", "the same factor twice"],
)
def test_ratios_that_only_the_joint_model_lacks_are_not_printed(cells):
    rows = fitted(deaths(*cells))
    assert rows.loc[["y", "q"], "remark"].tolist() == [odds.ENTANGLED] * 2
    assert text.odds_sentence(rows, True).startswith("No odds ratio")
    assert np.isfinite(numbers(fitted(deaths(*cells), adjusted=False), ["y", "q"])).all()


def test_an_empty_cell_alone_is_not_separation():
    frame = deaths(("x", "p", 6, 90), ("x", "q", 0, 20), ("y", "p", 0, 20), ("y", "q", 7, 30))
    assert numbers(fitted(frame), ["y", "q"]) == pytest.approx(by_logit(frame, ["y", "q"]))


def test_complete_separation_and_complete_agreement():
    rows = fitted(deaths(("x", "p", 0, 9), ("y", "p", 9, 9)), "a")
    assert rows["odds_ratio"].isna().all()
    with pytest.raises(NetsurvError, match="agree on every death"):
        fitted(deaths(("x", "p", 0, 9)))


@pytest.mark.parametrize("seed", range(8))
def test_sparse_designs_print_only_ratios_that_a_vanishing_penalty_leaves_in_place(seed):
    random = np.random.default_rng(seed)
    factors = [np.eye(levels)[random.integers(levels, size=90), 1:] for levels in (4, 5, 12)]
    design = np.column_stack([np.ones(90), *factors])
    events = (random.random(90) < 0.15).astype(float)

    def penalised(penalty):
        beta = np.zeros(design.shape[1])
        for _ in range(200):
            chance = expit(design @ beta)
            curvature = design.T * chance * (1 - chance) @ design + penalty * np.eye(len(beta))
            step = np.linalg.solve(curvature, design.T @ (events - chance) - penalty * beta)
            beta += step / max(1, np.abs(step).max())
        return beta, np.sqrt(np.diag(np.linalg.inv(curvature)))

    (beta, se), (slow, slow_se) = odds.fit_logistic(design, events, np.ones(90)), penalised(1e-9)
    assert np.array_equal(np.isnan(beta), slow_se > 100)
    assert beta[slow_se < 100] == pytest.approx(slow[slow_se < 100], abs=1e-4)
    assert se[slow_se < 100] == pytest.approx(slow_se[slow_se < 100], rel=1e-4)

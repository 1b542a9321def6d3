"""Odds ratios of disagreement between the two codings, by logistic regression."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsurv_core.analyses.causes.concordance import Pairs
from netsurv_core.analyses.causes.factors import Factor, factor
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Z_95, Bools, Floats
from netsurv_core.data.analysis import Split

REFERENCE = "reference"
NONE_DISAGREE = "none disagree"
ALL_DISAGREE = "all disagree"
ENTANGLED = "not separable"
_MAX_DESIGN_CELLS = 10_000_000
_ZERO = 1e-8
_NO_FIT = "The logistic regression did not converge. Choose fewer factors."


def odds_of_disagreement(pairs: Pairs, splits: Sequence[Split], adjusted: bool) -> pd.DataFrame:
    """One row a level. Where there is no finite odds ratio, `remark` says why.

    The reference is the level with most deaths, of those with both agreement and disagreement.
    """
    if not splits:
        raise NetsurvError("Choose at least one factor.")
    disagree = (pairs.official != pairs.reviewed)[pairs.compared]
    if disagree.all() or not disagree.any():
        raise NetsurvError(
            f"The codings {'differ' if disagree.any() else 'agree'} on every death, so there are "
            "no odds to compare."
        )
    factors = [factor(pairs.cohort, split) for split in splits]
    models = [factors] if adjusted else [[one] for one in factors]
    return pd.concat([_model(one, pairs.compared, disagree) for one in models], ignore_index=True)


def _model(factors: Sequence[Factor], compared: Bools, disagree: Bools) -> pd.DataFrame:
    codes = pd.DataFrame({at: one.levels.codes[compared] for at, one in enumerate(factors)})
    rows = pd.concat(
        [_levels(one, at, codes[at], disagree) for at, one in enumerate(factors)], ignore_index=True
    )
    # Deaths that share every level are one binomial row, so the fit does not grow with the cohort.
    patterns = pd.Series(disagree).groupby([codes[at] for at in codes]).agg(["sum", "size"])
    terms = rows[rows["remark"] != REFERENCE]
    if len(patterns) * len(terms) > _MAX_DESIGN_CELLS:
        raise NetsurvError("These factors have too many combinations for one model. Remove some.")
    indicators = [
        patterns.index.get_level_values(at) == code
        for at, code in zip(terms["position"], terms["code"], strict=True)
    ]
    design = np.column_stack([np.ones(len(patterns)), *indicators])
    log_odds, se = fit_logistic(design, *patterns.to_numpy(dtype=float).T)
    rows[["odds_ratio", "lower", "upper"]] = np.nan
    for name, multiple in (("odds_ratio", 0), ("lower", -Z_95), ("upper", Z_95)):
        rows.loc[terms.index, name] = np.exp(log_odds + multiple * se)[1:]
    rows.loc[rows["odds_ratio"].isna() & (rows["remark"] == ""), "remark"] = ENTANGLED
    rows.loc[rows["remark"] == REFERENCE, "odds_ratio"] = 1.0
    columns = ["factor", "level", "deaths", "discordant", "odds_ratio", "lower", "upper", "remark"]
    return rows[columns]


def _levels(by: Factor, position: int, codes: pd.Series, disagree: Bools) -> pd.DataFrame:
    counts = pd.Series(disagree).groupby(codes).agg(["sum", "size"])
    discordant, deaths = counts.to_numpy().T
    pure = [discordant == 0, discordant == deaths]
    remarks = np.select(pure, [NONE_DISAGREE, ALL_DISAGREE], "").astype(object)
    if (mixed := remarks == "").any():
        remarks[np.argmax(deaths * mixed)] = REFERENCE
    return pd.DataFrame(
        {
            "factor": by.title,
            "level": by.levels.categories[counts.index],
            "deaths": deaths,
            "discordant": discordant,
            "remark": remarks,
            "position": position,
            "code": counts.index,
        }
    )


def fit_logistic(design: Floats, events: Floats, trials: Floats) -> tuple[Floats, Floats]:
    """Coefficients and standard errors; NaN for any that has no finite, unique estimate.

    Rows that some combination of terms predicts perfectly add nothing at the likelihood's
    maximum, so the other coefficients are those of a fit without them.
    """
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    kept = ~_separated(design, events, trials)
    if not kept.any():
        return np.full(design.shape[1], np.nan), np.full(design.shape[1], np.nan)
    basis, undetermined = _row_and_null_space(design[kept])
    outcomes = np.column_stack([events, trials - events])[kept]
    # Newton's method, as the default takes a saturated model's exact fit for separation.
    fit = GLM(outcomes, design[kept] @ basis, family=Binomial()).fit(
        method="newton", start_params=_start(design[kept] @ basis, outcomes), maxiter=100, disp=0
    )
    if not fit.mle_retvals["converged"]:
        raise NetsurvError(_NO_FIT)
    known = np.where(np.abs(undetermined).sum(axis=1) < _ZERO, 1.0, np.nan)
    variance = np.einsum("ij,jk,ik->i", basis, fit.cov_params(), basis)
    return known * (basis @ fit.params), known * np.sqrt(np.maximum(variance, 0))


def _start(design: Floats, outcomes: Floats) -> Floats:
    """Weighted least squares on the observed log odds."""
    yes, no = (outcomes + 0.5).T
    root = np.sqrt(yes * no / (yes + no))
    return np.linalg.lstsq(design * root[:, None], np.log(yes / no) * root, rcond=None)[0]


def _separated(design: Floats, events: Floats, trials: Floats) -> Bools:
    """The rows whose fitted probability can be driven to 0 or 1 at no cost to any other."""
    from scipy import sparse
    from scipy.optimize import linprog

    mixed = (events > 0) & (events < trials)
    # A row that the mixed rows already pin down cannot be separated.
    suspect = np.abs(design @ _row_and_null_space(design[mixed])[1]).sum(axis=1) > _ZERO
    separated = np.zeros(len(design), bool)
    if not suspect.any():
        return separated
    rows, terms = int(suspect.sum()), design.shape[1]
    losses = (np.where(events == 0, 1, -1)[:, None] * design)[suspect]
    # Find a direction that leaves the mixed rows alone, in which most rows gain and none loses.
    best = linprog(
        np.r_[np.zeros(terms), -np.ones(rows)],
        A_ub=sparse.hstack([sparse.csr_array(losses), sparse.identity(rows)]),
        b_ub=np.zeros(rows),
        A_eq=sparse.hstack(
            [sparse.csr_array(design[mixed]), sparse.csr_array((mixed.sum(), rows))]
        ),
        b_eq=np.zeros(mixed.sum()),
        bounds=[(None, None)] * terms + [(0, 1)] * rows,
    )
    if not best.success:
        raise NetsurvError(_NO_FIT)
    separated[suspect] = best.x[terms:] > 0.5
    return separated


def _row_and_null_space(design: Floats) -> tuple[Floats, Floats]:
    sizes, directions = np.linalg.eigh(design.T @ design)
    spanned = sizes > 1e-11 * max(sizes.max(), 1)
    return directions[:, spanned], directions[:, ~spanned]

"""Regressions of one covariate on the others, to impute it or to see whether groups overlap.

The likelihoods are statsmodels'. A weak normal prior keeps every fit finite, even where a predictor
separates the levels or repeats another, and lets a small cohort carry many predictors.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.optimiser import Evaluation, StoppingRule, maximise, penalised
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.labels import as_levels
from netsurv_core.base.splines import restricted_cubic
from netsurv_core.base.units import Bools, Floats, Ints
from netsurv_core.engine.grouping import is_number

# Prior standard deviations, for an indicator or for two standard deviations of a number.
WIDE_PRIOR, NARROW_PRIOR = 5.0, 1.0
_KNOT_QUANTILES = (0.05, 0.275, 0.5, 0.725, 0.95)
_FEWEST_FOR_A_CURVE = 13  # different values
_DONORS = 5
_CLOSE_ENOUGH = StoppingRule(tolerance=1e-4, parameter_limit=1000.0)


@dataclass(frozen=True, eq=False)
class Predictors:
    """A row for each patient, and the standard deviation of each column's prior."""

    matrix: Floats
    prior_sd: Floats

    @classmethod
    def of(cls, wide: list[Floats], narrow: list[Floats]) -> Self:
        """An intercept, and blocks of columns under the wide and the narrow prior."""
        matrix = np.column_stack([np.ones(len(wide[0])), *wide, *narrow])
        prior_sd = np.full(matrix.shape[1], NARROW_PRIOR)
        prior_sd[: 1 + sum(block.shape[1] for block in wide)] = WIDE_PRIOR
        return cls(matrix, prior_sd)

    def take(self, which: Bools | Ints) -> "Predictors":
        return Predictors(self.matrix[which], self.prior_sd)


def main_columns(values: pd.Series, categorical: bool) -> Floats:
    """Centred indicators of the levels, or the scaled number. Blanks get an indicator too."""
    blank = values.isna().to_numpy()
    if is_number(values) and not categorical and not blank.all():
        numbers = values.to_numpy(np.float64)
        columns = scaled(np.where(blank, np.nanmean(numbers), numbers)[:, None])
    else:
        # Every level has an indicator, so that the prior treats them all alike.
        coded = as_levels(values)
        count = len(coded.categories)
        columns = coded.codes[:, None] == np.arange(count if count > 2 else 1)
    columns = np.column_stack([columns, blank] if blank.any() else [columns]).astype(np.float64)
    return np.asarray(columns - columns.mean(axis=0))


def curve_columns(values: pd.Series, categorical: bool) -> Floats:
    """The non-linear part of a restricted cubic spline. Levels and few values have none."""
    if categorical or not is_number(values) or values.nunique() < _FEWEST_FOR_A_CURVE:
        return np.zeros((len(values), 0))
    knots = np.unique(values.quantile(list(_KNOT_QUANTILES)))
    if len(knots) < 3:
        return np.zeros((len(values), 0))
    columns = restricted_cubic(values.fillna(values.mean()).to_numpy(np.float64), knots)
    # Uncorrelated columns, so that the prior shrinks the curve towards the line and no further.
    return scaled(np.linalg.qr(columns - columns.mean(axis=0))[0][:, 1:])


def scaled(columns: Floats) -> Floats:
    """Centred, with a standard deviation of a half, as an indicator has at most."""
    spread = columns.std(axis=0)
    return np.asarray((columns - columns.mean(axis=0)) / np.where(spread > 0, 2 * spread, 1.0))


class LevelModel:
    """Multinomial logistic regression. Every code from 0 to the largest must occur."""

    def __init__(self, predictors: Predictors, codes: Ints, earlier: Self | None = None) -> None:
        from statsmodels.discrete.discrete_model import MNLogit

        self.codes = codes
        model = MNLogit(codes, predictors.matrix, check_rank=False, hasconst=True)

        def likelihood(at: Floats) -> Evaluation:
            return Evaluation(at, float(model.loglike(at)), model.score(at), model.hessian(at))

        precision = np.tile(predictors.prior_sd**-2.0, int(codes.max()))
        start = earlier.maximum.parameters if earlier else np.zeros(len(precision))
        search = maximise(penalised(likelihood, precision), [start], _CLOSE_ENOUGH)
        if search.outcome != "maximum":
            raise NoEstimate("The regression on the other covariates did not converge.")
        self.maximum: Evaluation = search.point

    def probabilities(self, matrix: Floats, parameters: Floats | None = None) -> Floats:
        """Of each level, for each row."""
        from scipy.special import softmax

        chosen = self.maximum.parameters if parameters is None else parameters
        logits = matrix @ chosen.reshape(-1, matrix.shape[1]).T
        return np.asarray(softmax(np.column_stack([np.zeros(len(matrix)), logits]), axis=1))

    def draw_donors(self, matrix: Floats, random: np.random.Generator) -> Ints:
        """Draw the parameters, then each row's level, and name a fitted patient who has it."""
        parameters = _draw_normal(self.maximum.parameters, self.maximum.covariance, random)
        below = np.cumsum(self.probabilities(matrix, parameters), axis=1)[:, :-1]
        drawn = (random.random(len(matrix))[:, None] > below).sum(axis=1)
        return np.unique(self.codes, return_index=True)[1][drawn]


class NumberModel:
    """Linear regression with predictive mean matching, which draws only values that were seen."""

    def __init__(self, predictors: Predictors, values: Floats) -> None:
        from statsmodels.regression.linear_model import OLS

        # The prior enters as one further row for each coefficient.
        prior = np.diag(1 / predictors.prior_sd)
        outcome = np.append(scaled(values[:, None]), np.zeros(len(prior)))
        self.fit = OLS(outcome, np.vstack([predictors.matrix, prior]), hasconst=True).fit()
        means = predictors.matrix @ self.fit.params
        self.order = np.argsort(means, kind="stable")
        self.means = means[self.order]

    def draw_donors(self, matrix: Floats, random: np.random.Generator) -> Ints:
        """Draw the parameters, then for each row one of the patients with the nearest means."""
        variance = self.fit.ssr / random.chisquare(self.fit.df_resid)
        parameters = _draw_normal(
            self.fit.params, variance * self.fit.normalized_cov_params, random
        )
        wanted = matrix @ parameters
        first = np.searchsorted(self.means, wanted) - _DONORS
        around = np.clip(first, 0, len(self.means) - 2 * _DONORS)[:, None] + np.arange(2 * _DONORS)
        nearest = np.argsort(np.abs(self.means[around] - wanted[:, None]), axis=1)
        rows = np.arange(len(matrix))
        return self.order[around[rows, nearest[rows, random.integers(_DONORS, size=len(rows))]]]


def _draw_normal(mean: Floats, covariance: Floats, random: np.random.Generator) -> Floats:
    return mean + np.linalg.cholesky(covariance) @ random.standard_normal(len(mean))

"""How often each effect survives when the selection is repeated on bootstrap samples."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pydantic import Field

from netsurv_core.analyses.models.failure import FitFailure, Reason
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.ratios import PatientPair, ratio_rows
from netsurv_core.analyses.models.selection import Rule, select
from netsurv_core.analyses.models.specification import Effect
from netsurv_core.base.settings import Settings
from netsurv_core.base.units import Floats

MAX_SAMPLES = 2000
LARGEST_RATIO = 100.0


class Resampling(Settings):
    samples: int = Field(default=300, ge=1, le=MAX_SAMPLES)
    seed: int = Field(default=1, ge=0)


@dataclass(frozen=True, eq=False)
class Replicate:
    effects: tuple[Effect, ...]
    parameters: Floats  # the fullest design's, with zeros for what was dropped
    prior_in_a_step: bool
    prior_in_final_model: bool


@dataclass(frozen=True, eq=False)
class Shapes:
    """Hazard ratios, a row for each sample that kept the covariate and stayed within bounds."""

    ratios: Floats
    left_out: int

    @property
    def mean(self) -> Floats:
        """Taken on the log scale, on which the effects are estimated."""
        if not len(self.ratios):
            return np.full(self.ratios.shape[1], np.nan)
        return np.exp(np.log(self.ratios).mean(axis=0))

    def to_frame(self, x: Floats) -> pd.DataFrame:
        curves = {f"curve_{number}": row for number, row in enumerate(self.ratios, start=1)}
        return pd.DataFrame({"x": x, "mean": self.mean, **curves})


@dataclass(frozen=True, eq=False)
class Stability:
    problem: Problem
    outcomes: tuple[Replicate | Reason, ...]  # one a sample: its model, or why it has none

    @property
    def converged(self) -> list[Replicate]:
        return [one for one in self.outcomes if isinstance(one, Replicate)]

    @property
    def failures(self) -> Counter[str]:
        return Counter(one for one in self.outcomes if isinstance(one, str))

    def frequency(self, effect: Effect) -> float:
        """The share of the converged samples that kept the effect."""
        kept = [effect in one.effects for one in self.converged]
        return sum(kept) / len(kept) if kept else np.nan

    @property
    def effects(self) -> list[Effect]:
        """Every effect that selection starts with, covariate by covariate."""
        design = self.problem.design
        return sorted(design.effects, key=lambda one: design.terms.index(one.columns[0]))

    def inclusion(self) -> pd.DataFrame:
        effects, converged = self.effects, self.converged
        return pd.DataFrame(
            {
                "setting": self.problem.setting,
                "effect": [effect.label for effect in effects],
                "frequency": [self.frequency(effect) for effect in effects],
                "converged": len(converged),
                "samples": len(self.outcomes),
            }
        )

    def shapes(self, pairs: Sequence[PatientPair]) -> Shapes:
        main = Effect("main", (pairs[0].covariate,))
        kept = [one.parameters for one in self.converged if main in one.effects]
        parameters = np.reshape(kept, (len(kept), self.problem.design.size))
        logs = parameters @ ratio_rows(self.problem.design, pairs).T
        within = (np.abs(logs) <= np.log(LARGEST_RATIO)).all(axis=1)
        return Shapes(np.exp(logs[within]), int((~within).sum()))


def replicate(
    problem: Problem, rule: Rule, seed: int, sample: int, before_fit: Callable[[], None]
) -> Replicate | Reason:
    """Each sample has its own random numbers, so the order of the work changes nothing."""
    try:
        chosen = select(resample(problem, np.random.default_rng([seed, sample])), rule, before_fit)
    except FitFailure as failure:
        return failure.reason
    effects, parameters = chosen.fit.design.effects, np.zeros(problem.design.size)
    parameters[problem.design.owned_by(effects)] = chosen.fit.parameters
    on_the_way = any(step.with_prior for step in chosen.steps)
    return Replicate(effects, parameters, on_the_way, chosen.with_prior)


def resample(problem: Problem, random: np.random.Generator) -> Problem:
    """Patients drawn with replacement or, under a random effect, whole clusters. Knots stay."""
    records, clusters = problem.records, len(problem.clusters)
    if not clusters:
        draws = np.bincount(
            random.integers(len(records), size=len(records)), minlength=len(records)
        )
        weighted = replace(problem, records=replace(records, weight=draws.astype(np.float64)))
        return weighted.take(np.flatnonzero(draws))
    draws = np.bincount(random.integers(clusters, size=clusters), minlength=clusters)
    copies = draws[records.cluster]
    drawn = problem.take(np.repeat(np.arange(len(records)), copies))
    # Each copy of a cluster is a cluster of its own.
    copy = np.arange(copies.sum()) - np.repeat(np.cumsum(copies) - copies, copies)
    renumbered = (np.cumsum(draws) - draws)[drawn.records.cluster] + copy
    return replace(drawn, records=replace(drawn.records, cluster=renumbered))

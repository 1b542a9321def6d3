"""Many cohorts under chosen biases, and how each estimator fares against the truth."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from cachetools.func import lru_cache
from pydantic import Field, field_validator

from netsurv_core.analyses.causes.kappa import wilson_interval
from netsurv_core.analyses.teaching.cohorts import WOMEN, draw, estimate, life_table
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.settings import Settings
from netsurv_core.base.units import Z_95, Floats
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.simulation.design import SimulationDesign

ESTIMATORS = ("cause-specific", "pohar-perme", "cause-specific-km", "ederer2")
MAX_COHORTS = 200
MAX_PATIENTS = 2000
_TRIALS_KEPT = 6000

# One thread serves every visitor, a cohort at a time and in turn, so that however many experiments
# are running they take at most one core from the other pages.
_BENCH = ThreadPoolExecutor(1, thread_name_prefix="laboratory")


class LaboratoryCohort(Settings):
    """Enough to draw the same cohort again."""

    design: SimulationDesign
    seed: int = Field(ge=0)

    @field_validator("design")
    @classmethod
    def _check_size(cls, design: SimulationDesign) -> SimulationDesign:
        """A saved analysis may ask for no more than the page can."""
        if design.patients > MAX_PATIENTS:
            raise NetsurvError(f"A laboratory cohort has at most {MAX_PATIENTS:,} patients.")
        return design


class Experiment(Settings):
    """Shares and changes are in percent."""

    missed: int = Field(default=0, ge=0, le=50)  # of cancer deaths, certified as something else
    blamed: int = Field(default=0, ge=0, le=50)  # of other deaths, certified as the cancer
    other_deaths: int = Field(default=0, ge=-50, le=150)  # beyond the life table
    age_effect: int = Field(default=50, ge=0, le=100)  # on the excess hazard, for ten years of age
    oldest: int = Field(default=85, ge=75, le=100)  # at diagnosis
    years: int = Field(default=10, ge=1, le=20)
    patients: int = Field(default=1000, ge=100, le=MAX_PATIENTS)
    cohorts: int = Field(default=100, ge=20, le=MAX_COHORTS)
    seed: int = Field(default=1, ge=0, le=999_999)

    def cohort(self, index: int) -> LaboratoryCohort:
        design = WOMEN.but(
            patients=self.patients,
            # The mean and the spread follow the limit, so that the ages keep their shape.
            mean_age=WOMEN.min_age + (WOMEN.mean_age - WOMEN.min_age) * self._age_span,
            age_sd=WOMEN.age_sd * self._age_span,
            max_age=self.oldest,
            age_ratio=1 + self.age_effect / 100,
            other_cause_ratio=1 + self.other_deaths / 100,
            missed_cancer=self.missed / 100,
            false_cancer=self.blamed / 100,
        )
        return LaboratoryCohort(design=design, seed=self.seed * MAX_COHORTS + index)

    @property
    def _age_span(self) -> float:
        return (self.oldest - WOMEN.min_age) / (WOMEN.max_age - WOMEN.min_age)


def rebuild(recipe: LaboratoryCohort) -> tuple[Cohort, LifeTable]:
    """The cohort, and the life table that it is analysed with."""
    return replace(draw(recipe.design, recipe.seed).cohort, name="Laboratory"), life_table()


@dataclass(frozen=True, eq=False)
class Results:
    experiment: Experiment
    own_truths: Floats  # by cohort, for its own mix of patients
    # By cohort and estimator; NaN where there is none.
    estimates: Floats
    lower: Floats
    upper: Floats
    reliable: Floats  # 1 or 0

    @property
    def truth(self) -> float:
        """Of the population that the cohorts are drawn from, which is what an interval aims at."""
        return float(self.own_truths.mean())

    def summary(self) -> pd.DataFrame:
        """One row an estimator. The limits are the 95% limits of the simulation's own error."""
        return pd.DataFrame([self._summarise(column) for column in range(len(ESTIMATORS))])

    def _summarise(self, column: int) -> dict[str, object]:
        errors = pd.Series(self.estimates[:, column] - self.truth).dropna()
        count, margin = len(errors), Z_95 * errors.sem()
        hits = int(((self.lower <= self.truth) & (self.truth <= self.upper))[:, column].sum())
        limits = wilson_interval(hits, count - hits)
        return {
            "method": ESTIMATORS[column],
            "cohorts_with_estimate": count,
            "true_net_survival": self.truth,
            "bias": errors.mean(),
            "bias_lower": errors.mean() - margin,
            "bias_upper": errors.mean() + margin,
            "spread": errors.std(),
            "coverage": hits / count if count else np.nan,
            "coverage_lower": limits[0],
            "coverage_upper": limits[1],
        }

    def each_cohort(self) -> pd.DataFrame:
        cohorts = len(self.estimates)
        return pd.DataFrame(
            {
                "cohort": np.repeat(np.arange(1, cohorts + 1), len(ESTIMATORS)),
                "method": np.tile(ESTIMATORS, cohorts),
                "years": self.experiment.years,
                "true_net_survival": self.truth,
                "estimate": self.estimates.ravel(),
                "lower": self.lower.ravel(),
                "upper": self.upper.ravel(),
                "reliable": self.reliable.ravel() == 1,
            }
        )


def run(experiment: Experiment, progress: Progress = silent) -> Results:
    """A run that is interrupted resumes where it stopped, and leaves no work queued."""
    first, trials = experiment.cohort(0), []
    for index in range(experiment.cohorts):
        trials.append(_queued(first.design, first.seed + index, experiment.years).result())
        progress((index + 1) / experiment.cohorts)
    truths, points = zip(*trials, strict=True)
    return Results(experiment, np.array(truths), *np.moveaxis(np.array(points), -1, 0))


@lru_cache(_TRIALS_KEPT)
def _queued(design: SimulationDesign, seed: int, years: int) -> Future[tuple[float, Floats]]:
    """Keeping the future lets a class that runs one experiment together share the work."""
    return _BENCH.submit(_trial, design, seed, years)


def _trial(design: SimulationDesign, seed: int, years: int) -> tuple[float, Floats]:
    """The truth, and by estimator the estimate, its limits and whether it is reliable."""
    simulation = draw(design, seed)
    points = [found.points(years) for found in estimate(simulation, ESTIMATORS).values()]
    values = [[at[key][0] for key in ("estimate", "lower", "upper", "reliable")] for at in points]
    return float(simulation.true_net_survival(years)), np.array(values, float)

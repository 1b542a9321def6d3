"""Cohorts with a known excess hazard, drawn without any of the models' code."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.fitting import fit_model
from netsurv_core.analyses.models.problem import prepare
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.base.units import DAYS_PER_YEAR, new_year
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from tests.builders import make_cohort, make_table

POPULATION = 0.03
TRUTH = {"exposed": 0.6, "score": 0.04, "noise": 0.0}
DECAY = 0.25


def true_survival(years, log_ratio=0.0):
    return np.exp(-0.2 * np.exp(log_ratio) * (1 - np.exp(-DECAY * np.asarray(years))) / DECAY)


def draw(patients=1500, seed=0, fading=0.0, bend=0.0, cluster_sd=0.0, clusters=30):
    """The excess hazard is 0.2·exp(−DECAY·t), times the ratios in TRUTH with score centred at 50.

    The log ratio of `exposed` falls by `fading` a year. Diagnoses run from 2000 to 2009, and
    follow-up ends with 2011.
    """
    random = np.random.default_rng(seed)
    exposed, noise = random.integers(2, size=patients), random.normal(size=patients)
    score, hospital = random.normal(50, 10, patients), random.integers(clusters, size=patients)
    effects = cluster_sd * random.normal(size=clusters)
    log_ratio = TRUTH["exposed"] * exposed + TRUTH["score"] * (score - 50) + effects[hospital]
    log_ratio += bend * ((score - 50) / 10) ** 2
    decay = DECAY + fading * exposed
    left = 1 - random.exponential(size=patients) * decay / (0.2 * np.exp(log_ratio))
    cancer = np.where(left > 0, -np.log(np.abs(left)) / decay, np.inf)
    other = random.exponential(1 / POPULATION, patients)
    diagnosis = np.floor(random.uniform(new_year(2000), new_year(2010), patients))
    closing = (new_year(2012) - diagnosis) / DAYS_PER_YEAR
    years = np.minimum.reduce([cancer, other, closing])
    cohort = make_cohort(
        np.ceil(years * DAYS_PER_YEAR),
        years < closing,
        age=random.uniform(40, 80, patients),
        diagnosis=diagnosis,
        sex=random.choice(["male", "female"], patients),
        cause=np.where(years == cancer, "cancer", "heart"),
        exposed=exposed,
        score=score,
        noise=noise,
        hospital=hospital,
        true_effect=effects[hospital],
        arm=random.choice(["a", "b", "c"], patients),
    )
    return Group(replace(cohort, years=years), make_table(POPULATION))


def with_columns(group, **columns):
    cohort = replace(group.cohort, columns=group.cohort.columns.assign(**columns))
    return Group(cohort, group.table)


def fitted(group, setting="relative", analysis=None, **spec):
    return fit_model(group, analysis or Analysis(), ModelSpec(**spec), setting)


def prepared(group, setting="relative", analysis=None, **spec):
    return prepare(group, analysis or Analysis(), ModelSpec(**spec), setting)


STAGES = {"localised": 0.0, "regional": 1.1, "distant": 2.5}  # log excess hazard ratios
DEPRIVED = 0.3
_AGEING = 0.09


@dataclass
class Confounded:
    """The deprived are older and have later stages. `stage_seen` is stage with some left blank."""

    group: Group
    log_ratio: np.ndarray

    def survival(self, years, deprived=None):
        """Each patient's true net survival, as they are or with their deprivation set."""
        own = self.group.cohort.columns["deprived"].to_numpy() == "yes"
        change = 0.0 if deprived is None else DEPRIVED * (deprived - own.astype(float))
        return true_survival(years, self.log_ratio + change)

    def avoidable(self, years):
        cohort = self.group.cohort
        expected = np.exp(-_population(cohort.age) * np.expm1(_AGEING * years) / _AGEING)
        return (expected * (self.survival(years, deprived=0) - self.survival(years))).sum()


def _population(age):
    return np.exp(-10 + _AGEING * age)


def confounded(patients=2000, seed=0):
    """Stage is blank for 60% of those who die within a year, and 15% of the others."""
    random = np.random.default_rng([7, seed])
    age = random.uniform(45, 85, patients)
    deprived = random.random(patients) < 1 / (1 + np.exp(0.3 - 0.04 * (age - 65)))
    lateness = 0.8 * deprived + 0.02 * (age - 65) + random.logistic(size=patients)
    code = np.searchsorted([0.2, 1.7], lateness)
    log_ratio = -1 + 0.025 * (age - 65) + DEPRIVED * deprived + np.array([*STAGES.values()])[code]
    left = 1 - random.exponential(size=patients) * DECAY / (0.2 * np.exp(log_ratio))
    cancer = np.where(left > 0, -np.log(np.abs(left)) / DECAY, np.inf)
    other = np.log1p(_AGEING * random.exponential(size=patients) / _population(age)) / _AGEING
    diagnosis = np.floor(random.uniform(new_year(2000), new_year(2008), patients))
    closing = (new_year(2012) - diagnosis) / DAYS_PER_YEAR
    years = np.minimum.reduce([cancer, other, closing])
    blank = random.random(patients) < np.where(years < 1, 0.6, 0.15)
    stage = np.array(list(STAGES), dtype=object)[code]
    cohort = make_cohort(
        np.ceil(years * DAYS_PER_YEAR),
        years < closing,
        age=age,
        diagnosis=diagnosis,
        sex=random.choice(["male", "female"], patients),
        cause=np.where(years == cancer, "cancer", "heart"),
        deprived=pd.Categorical(np.where(deprived, "yes", "no")),
        stage=pd.Categorical(stage),
        stage_seen=pd.Categorical(np.where(blank, None, stage)),
    )
    table = make_table(lambda male, year, age: _population(age + 0.5), years=range(2000, 2013))
    return Confounded(Group(replace(cohort, years=years), table), log_ratio)

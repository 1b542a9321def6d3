"""The estimators by name, and one group's curve under an analysis."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.units import iso_dates
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group, Sample
from netsurv_core.estimators.cause_specific import weighted_cause_specific
from netsurv_core.estimators.crude import crude_by_cause, crude_excess, crude_population
from netsurv_core.estimators.curve import Curve
from netsurv_core.estimators.ederer1 import ederer1
from netsurv_core.estimators.ederer2 import ederer2
from netsurv_core.estimators.hakulinen import hakulinen, potential_follow_up
from netsurv_core.estimators.kaplan_meier import kaplan_meier
from netsurv_core.estimators.pohar_perme import pohar_perme
from netsurv_core.estimators.population_hazard import mean_hazard
from netsurv_core.estimators.standardise import weighted_mean
from netsurv_core.estimators.weighted import WeightedProduct


@dataclass(frozen=True)
class Method:
    label: str
    # What it trusts, which is also which slider moves it: the life table, the cause, or neither.
    setting: Literal["relative", "cause-specific", "overall"]
    estimate: Callable[[Sample], Curve]


# One curve's parts: each sample, with its share in the age standard and its fitted product.
Parts = Sequence[tuple[float, Sample, WeightedProduct]]


def fitted_parts(
    group: Group, analysis: Analysis, product: Callable[[Sample], WeightedProduct]
) -> Parts:
    return [(share, sample, product(sample)) for share, sample in group.samples(analysis)]


def relative_product(sample: Sample) -> WeightedProduct:
    return pohar_perme(sample.risk_set, sample.population, sample.inflation)


def cause_specific_product(sample: Sample) -> WeightedProduct:
    return weighted_cause_specific(
        sample.cause_risk_set, sample.cancer, sample.other_causes, sample.other_cause_scale
    )


def _pohar_perme(sample: Sample) -> Curve:
    return relative_product(sample).curve


def _cause_specific(sample: Sample) -> Curve:
    return cause_specific_product(sample).curve.noting(*sample.other_causes.notes)


def _cause_specific_km(sample: Sample) -> Curve:
    return kaplan_meier(sample.cause_risk_set, sample.cancer)


def _overall(sample: Sample) -> Curve:
    return kaplan_meier(sample.risk_set)


def _ederer1(sample: Sample) -> Curve:
    weight, period = sample.case_weight, sample.analysis.period
    return ederer1(sample.risk_set, sample.population, sample.inflation, weight, period)


def _ederer2(sample: Sample) -> Curve:
    return ederer2(sample.risk_set, sample.population, sample.inflation)


def _hakulinen(sample: Sample) -> Curve:
    population, cohort, closing = sample.population, sample.group.cohort, sample.group.closing_date
    potential = sample.pick(
        potential_follow_up(cohort.diagnosis, cohort.days, cohort.dead, closing)
    )
    weight, period = sample.case_weight, sample.analysis.period
    found = hakulinen(sample.risk_set, population, sample.inflation, weight, period, potential)
    given = cohort.closing_date is not None
    source = "the closing date" if given else "the last exit, since no closing date is given"
    return found.noting(
        f"Hakulinen's method follows the dead patients' matches to {iso_dates(closing)}: {source}."
    )


def _crude_cancer_relative(sample: Sample) -> Curve:
    hazard = mean_hazard(sample.risk_set, sample.population, sample.inflation)
    return crude_excess(sample.risk_set, hazard)


def _crude_other_relative(sample: Sample) -> Curve:
    hazard = mean_hazard(sample.risk_set, sample.population, sample.inflation)
    return crude_population(sample.risk_set, hazard)


def _crude_cancer_by_cause(sample: Sample) -> Curve:
    return crude_by_cause(sample.cause_risk_set, sample.cancer)


def _crude_other_by_cause(sample: Sample) -> Curve:
    return crude_by_cause(sample.cause_risk_set, 1 - sample.cancer)


METHODS = {
    "pohar-perme": Method("Pohar-Perme", "relative", _pohar_perme),
    "cause-specific": Method("Weighted cause-specific", "cause-specific", _cause_specific),
    "cause-specific-km": Method("Unweighted Kaplan-Meier", "cause-specific", _cause_specific_km),
    "overall": Method("Overall survival", "overall", _overall),
    "ederer1": Method("Ederer I", "relative", _ederer1),
    "ederer2": Method("Ederer II", "relative", _ederer2),
    "hakulinen": Method("Hakulinen", "relative", _hakulinen),
    "crude-cancer-relative": Method(
        "Cancer death by the life table", "relative", _crude_cancer_relative
    ),
    "crude-other-relative": Method(
        "Other death by the life table", "relative", _crude_other_relative
    ),
    "crude-cancer-by-cause": Method(
        "Cancer death by recorded cause", "cause-specific", _crude_cancer_by_cause
    ),
    "crude-other-by-cause": Method(
        "Other death by recorded cause", "cause-specific", _crude_other_by_cause
    ),
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise NetsurvError(f"There is no method '{name}'. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]


def curve(group: Group, name: str, analysis: Analysis) -> Curve:
    """Where the group's data allow no estimate, the curve is empty and its notes say why."""
    method = method_named(name)
    key = (name, analysis.design_settings, _settings_that_move(method, analysis))
    return group.remembered(key, lambda: fresh_curve(group, name, analysis))


def _settings_that_move(method: Method, analysis: Analysis) -> Hashable:
    if method.setting == "cause-specific":
        return analysis.cause_settings, analysis.weights, analysis.reallocate
    return analysis.inflate if method.setting == "relative" else None


def fresh_curve(group: Group, name: str, analysis: Analysis) -> Curve:
    """The same curve, not remembered: for searches that would crowd out what a page needs."""
    method = method_named(name)
    try:
        shares, samples = zip(*group.samples(analysis), strict=True)
        curves = [method.estimate(sample) for sample in samples]
    except NoEstimate as reason:
        nothing = np.full(1, np.nan)
        return Curve(nothing, nothing, np.zeros(1), nothing, "log", notes=(str(reason),))
    found = curves[0] if len(curves) == 1 else weighted_mean(curves, shares)
    if method.setting == "relative":
        return found.noting(*group.population.notes)
    if method.setting == "cause-specific":
        return found.noting(*group.deaths(analysis).notes)
    return found

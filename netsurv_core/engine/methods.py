"""The estimators by name, and one group's curve under an analysis."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Literal

from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.units import iso_dates
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.apportioning import with_share_variance
from netsurv_core.engine.group import Group, Parts, Sample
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
    return _curve_of(relative_product(sample))


def _cause_specific(sample: Sample) -> Curve:
    return _curve_of(cause_specific_product(sample))


def _curve_of(product: WeightedProduct) -> Curve:
    return replace(product.curve, leverage=product.leverage)


def _cause_specific_km(sample: Sample) -> Curve:
    return kaplan_meier(sample.cause_risk_set, sample.cancer)


def _overall(sample: Sample) -> Curve:
    return kaplan_meier(sample.risk_set)


def _ederer1(sample: Sample) -> Curve:
    weight, window = sample.case_weight, sample.window
    return ederer1(sample.risk_set, sample.population, sample.inflation, weight, window)


def _ederer2(sample: Sample) -> Curve:
    return ederer2(sample.risk_set, sample.population, sample.inflation)


def _hakulinen(sample: Sample) -> Curve:
    population, cohort, closing = sample.population, sample.group.cohort, sample.group.closing_date
    potential = sample.pick(
        potential_follow_up(cohort.diagnosis, cohort.days, cohort.dead, closing)
    )
    weight, window = sample.case_weight, sample.window
    found = hakulinen(sample.risk_set, population, sample.inflation, weight, window, potential)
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
_PRODUCTS = {"pohar-perme": relative_product, "cause-specific": cause_specific_product}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise NetsurvError(f"There is no method '{name}'. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]


def curve(group: Group, name: str, analysis: Analysis) -> Curve:
    """Where the group's data allow no estimate, the curve is empty and its notes say why."""
    return group.remembered(
        curve_key(name, analysis), lambda: _estimate(group, name, analysis, name in _PRODUCTS)
    )


def fresh_curve(group: Group, name: str, analysis: Analysis) -> Curve:
    """The same curve, not remembered: for searches that would crowd out what a page needs."""
    return _estimate(group, name, analysis, keep_parts=False)


def remembered_parts(group: Group, name: str, analysis: Analysis) -> Parts:
    """The fits behind `curve` for Pohar-Perme or the weighted cause-specific estimator."""
    shares, samples = zip(*group.samples(analysis), strict=True)
    # A sample refers to its group, so remembering it too would keep a discarded group in memory.
    fits = group.remembered(
        curve_key(name, analysis), lambda: list(map(_PRODUCTS[name], samples)), bulky=True
    )
    return list(zip(shares, samples, fits, strict=True))


def curve_key(name: str, analysis: Analysis) -> Hashable:
    """The method, with only those settings that move its curve."""
    setting = method_named(name).setting
    moving: Hashable = analysis.inflate if setting == "relative" else None
    if setting == "cause-specific":
        moving = analysis.cause_settings, analysis.weights, analysis.reallocate
    return name, analysis.design_settings, moving


def _estimate(group: Group, name: str, analysis: Analysis, keep_parts: bool) -> Curve:
    method = method_named(name)
    try:
        if keep_parts:
            fits = remembered_parts(group, name, analysis)
            parts = [(share, sample, _curve_of(fit)) for share, sample, fit in fits]
        else:
            parts = [(share, one, method.estimate(one)) for share, one in group.samples(analysis)]
    except NoEstimate as reason:
        return Curve.empty(str(reason))
    shares, _, curves = zip(*parts, strict=True)
    found = curves[0] if len(curves) == 1 else weighted_mean(curves, shares)
    notes = group.notes_on_standard(analysis)
    if method.setting == "relative":
        notes += group.population.notes
    if name == "cause-specific":
        notes += group.other_causes(analysis).notes
    if method.setting == "cause-specific":
        found = with_share_variance(found, parts)
        notes += group.deaths(analysis).notes
    return replace(found, leverage=None).noting(*notes)

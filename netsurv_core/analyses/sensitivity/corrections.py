"""Three published corrections (Bright and others 2020). Fatality is 1 − survival."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from netsurv_core.analyses.comparison.curves import CAUSE_SPECIFIC, RELATIVE
from netsurv_core.analyses.life_tables.adjust import scaled_by_sex
from netsurv_core.analyses.sensitivity.choices import (
    ErrorRates,
    SensitivityChoices,
    SharedCause,
    Smoking,
)
from netsurv_core.analyses.sensitivity.horizon import compared_years
from netsurv_core.analyses.sensitivity.review import review_error_rates
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Z_95, Floats, day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import BOTH_SEXES
from netsurv_core.engine.apportioning import ShareInfluence
from netsurv_core.engine.fractions import has_cause
from netsurv_core.engine.gap import has_interval
from netsurv_core.engine.group import Group, Sample
from netsurv_core.engine.methods import (
    Parts,
    cause_specific_product,
    curve,
    fitted_parts,
    relative_product,
)
from netsurv_core.estimators.weighted import WeightedProduct

# Each correction is a mix of these four fatalities, so their covariance gives every interval.
_RELATIVE, _OVERALL, _SMOKING, _CAUSE_SPECIFIC = np.eye(4)
_ROUNDING = 1e-9

Setting = Literal["cause-specific", "relative"]


def certificate_corrected(
    cause_specific: ArrayLike,
    all_cause: ArrayLike,
    false_negative: float | Floats,
    false_positive: float | Floats,
) -> Floats:
    """Cause-specific fatality after allowing for certificate errors; all are proportions."""
    informative = 1 - false_negative - false_positive
    if np.any(informative <= 0):
        raise NetsurvError("The two error rates must add up to less than 100%.")
    return (np.asarray(cause_specific) - np.asarray(all_cause) * false_positive) / informative


def shared_cause_factor(cause: SharedCause) -> float:
    """What multiplies relative fatality."""
    share = cause.share / 100
    return 1 - share + share / cause.relative_risk


def smoking_ratio(smoking: Smoking) -> float:
    """What multiplies the life table."""
    excess = (smoking.rate_ratio - 1) / 100
    return (1 + smoking.patients * excess) / (1 + smoking.population * excess)


def possible_sexes(cohort: Cohort) -> set[str]:
    """Those that the cohort has, or both while its codes are unexplained."""
    present, both = set(cohort.sex.unique()), {"male", "female"}
    return present if present <= both else both


def why_implausible(survival: float, overall: float) -> str:
    """Empty if it is plausible."""
    if survival > 1 + _ROUNDING:
        return "above 100%"
    if survival < -_ROUNDING:
        return "below 0%"
    return "below overall survival" if survival < overall - _ROUNDING else ""


@dataclass(frozen=True)
class Estimate:
    """Each triple is a value and its 95% limits, which take the correction's inputs as known."""

    setting: Setting
    correction: str  # empty for the estimate as it stands
    survival: tuple[float, float, float]
    gap: tuple[float, float, float]  # against the other setting as it stands
    implausible: str
    reliable: bool


@dataclass(frozen=True, eq=False)
class Corrections:
    years: float
    estimates: tuple[Estimate, ...]  # only the relative ones where there is no cause of death
    cause_specific: float
    relative: float
    overall: float
    rates: ErrorRates
    review_rates: tuple[float, float] | None


def corrections(group: Group, analysis: Analysis, choices: SensitivityChoices) -> Corrections:
    """Each correction alone, at the horizon, with both sliders at zero."""
    baseline, rates = analysis.baseline(), choices.certificates
    years = compared_years(group, baseline)
    known = _Fatalities(group, _under_smoking(group, choices), baseline, years)
    estimates = []
    if known.with_cause:
        errors = rates.false_negative / 100, rates.false_positive / 100
        corrected = certificate_corrected(_CAUSE_SPECIFIC, _OVERALL, *errors)
        estimates += [
            known.estimate("cause-specific", "", _CAUSE_SPECIFIC),
            known.estimate("cause-specific", "Certificate errors", corrected),
        ]
    shared = shared_cause_factor(choices.shared_cause) * _RELATIVE
    estimates += [
        known.estimate("relative", "", _RELATIVE),
        known.estimate("relative", "A shared cause of death", shared),
        known.estimate("relative", "Smoking", _SMOKING),
    ]
    uncorrected = (known.survival(mix)[0] for mix in (_CAUSE_SPECIFIC, _RELATIVE, _OVERALL))
    cause_specific, relative, overall = uncorrected
    review = review_error_rates(group, baseline, years)
    return Corrections(years, tuple(estimates), cause_specific, relative, overall, rates, review)


class _Fatalities:
    """The four estimates at one time, with their paired sampling error."""

    def __init__(self, group: Group, smokers: Group, baseline: Analysis, years: float) -> None:
        self.with_cause = has_cause(group.cohort, baseline)
        sources = [
            (group, RELATIVE, relative_product),
            (group, "overall", _overall_product),
            (smokers, RELATIVE, relative_product),
        ]
        if self.with_cause:
            sources.append((group, CAUSE_SPECIFIC, cause_specific_product))
        self._limits, self._reliable = np.full((4, 3), np.nan), np.ones(4, bool)
        self._gap_has_interval = self.with_cause and has_interval(group, baseline, years)[0]
        influence = []
        for row, (whose, name, product) in enumerate(sources):
            point = curve(whose, name, baseline).point(years)
            self._limits[row] = [1 - point[key] for key in ("estimate", "lower", "upper")]
            self._reliable[row] = point["reliable"]
            parts = fitted_parts(whose, baseline, product)
            influence.append(_influence(parts, years, by_cause=name == CAUSE_SPECIFIC))
        self._covariance = np.full((4, 4), np.nan)
        self._covariance[: len(sources), : len(sources)] = np.inner(influence, influence)

    def estimate(self, setting: Setting, correction: str, mix: Floats) -> Estimate:
        survival = self.survival(mix)
        contrast = mix - _CAUSE_SPECIFIC if setting == "relative" else _RELATIVE - mix
        flag = why_implausible(survival[0], self.survival(_OVERALL)[0]) if correction else ""
        reliable = bool(self._reliable[contrast != 0].all())
        gap = self._wald(contrast)
        if not self._gap_has_interval:
            gap = (gap[0], np.nan, np.nan)
        return Estimate(setting, correction, survival, gap, flag, reliable)

    def survival(self, mix: Floats) -> tuple[float, float, float]:
        used = mix != 0
        if used.sum() == 1:  # a multiple of one fatality keeps that curve's own kind of interval
            value, lower, upper = 1 - mix[used] @ self._limits[used]
            return value, lower, upper
        value, lower, upper = self._wald(mix)
        return 1 - value, 1 - upper, 1 - lower

    def _wald(self, mix: Floats) -> tuple[float, float, float]:
        used = mix != 0
        value = float(mix[used] @ self._limits[used, 0])
        variance = mix[used] @ self._covariance[np.ix_(used, used)] @ mix[used]
        spread = Z_95 * np.sqrt(variance) if variance > 0 else np.nan
        return value, value - spread, value + spread


def _influence(parts: Parts, years: float, by_cause: bool) -> Floats:
    days = day_at([years])
    values = [share * product.influence(days, slice(None)) for share, _, product in parts]
    if by_cause:
        shares = ShareInfluence(parts, days)
        values = [own + shares.of(part[1]) for own, part in zip(values, parts, strict=True)]
    return np.concatenate(values)[:, 0]


def _overall_product(sample: Sample) -> WeightedProduct:
    """Kaplan-Meier is the weighted product with no weights, and that has influence values."""
    deaths = sample.risk_set.dead.astype(np.float64)
    return WeightedProduct(sample.risk_set, sample.population, 0.0, deaths, relative=False)


def _under_smoking(group: Group, choices: SensitivityChoices) -> Group:
    table = group.life_table
    ratios = {
        "male": smoking_ratio(choices.male_smoking),
        "female": smoking_ratio(choices.female_smoking),
    }
    sexes = table.strata["sex"]
    named = group.cohort.sex.categories if sexes == (BOTH_SEXES,) else sexes
    if ratios["male"] == ratios["female"]:
        adjusted = table.scaled(ratios["male"], table.name)
    elif set(named) <= set(ratios):
        adjusted = scaled_by_sex(table, {sex: ratios[sex] for sex in named})
    else:
        raise NetsurvError(
            "The smoking correction differs by sex, but nothing says which sex each code stands "
            "for. Say so on the Data and Life tables pages, or give both sexes the same values."
        )
    return group.under(adjusted)

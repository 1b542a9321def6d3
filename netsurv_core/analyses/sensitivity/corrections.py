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
from netsurv_core.data.cause_codes import covered, icd_code
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import BOTH_SEXES
from netsurv_core.engine.apportioning import ShareInfluence
from netsurv_core.engine.fractions import ALIVE, OTHER, UNKNOWN, classify, has_cause
from netsurv_core.engine.gap import gap_limits, has_interval
from netsurv_core.engine.group import Group, Sample
from netsurv_core.engine.methods import (
    curve,
    fitted_parts,
    remembered_parts,
)
from netsurv_core.engine.unrepresented import unrepresented_share
from netsurv_core.estimators.cause_specific import weighted_cause_specific
from netsurv_core.estimators.weighted import WeightedProduct

# Each correction is a mix of these five fatalities, so their covariance gives every interval.
_FATALITIES = 5
_RELATIVE, _OVERALL, _SMOKING, _CAUSE_SPECIFIC, _KAPLAN_MEIER = np.eye(_FATALITIES)
_ISCHAEMIC_HEART_DISEASE = ("I20-I25", "410-414")
_MOSTLY_ICD = 0.9  # of the deaths from other causes
_ROUNDING = 1e-9

UNWEIGHTED = "Unweighted Kaplan-Meier"  # listed with the corrections, as where one of them starts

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


def heart_disease_share(group: Group, analysis: Analysis, years: float) -> float | None:
    """Ischaemic heart disease in percent of the deaths of known cause up to this time.

    None unless the other causes are ICD codes: words such as "other" would count as no heart
    disease at all.
    """
    cohort = group.cohort
    if analysis.cause not in cohort.causes or not has_cause(cohort, analysis):
        return None
    kind = np.where(group.followed(analysis).until(years).dead, classify(cohort, analysis), ALIVE)
    others = cohort.causes[analysis.cause][kind == OTHER].value_counts()
    is_icd = np.array([icd_code(cause) is not None for cause in others.index], bool)
    if others[is_icd].sum() < _MOSTLY_ICD * max((kind == OTHER).sum(), 1):
        return None
    of_heart_disease = others[covered(others.index, _ISCHAEMIC_HEART_DISEASE)].sum()
    return 100 * float(of_heart_disease / np.isin(kind, (ALIVE, UNKNOWN), invert=True).sum())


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
    before_correction: float  # the cause-specific survival that is corrected for certificates
    relative: float
    overall: float
    rates: ErrorRates
    review_rates: tuple[float, float] | None
    shared_cause: SharedCause  # with the share that was used


def corrections(group: Group, analysis: Analysis, choices: SensitivityChoices) -> Corrections:
    """Each correction alone, at the horizon, with both sliders at zero."""
    baseline, rates = analysis.baseline(), choices.certificates
    years = compared_years(group, baseline)
    known = _Fatalities(group, _under_smoking(group, choices), baseline, years)
    start = _KAPLAN_MEIER if rates.start == "kaplan-meier" else _CAUSE_SPECIFIC
    estimates = []
    if known.with_cause:
        estimates.append(known.estimate("cause-specific", "", _CAUSE_SPECIFIC))
        if start is _KAPLAN_MEIER:
            estimates.append(known.estimate("cause-specific", UNWEIGHTED, _KAPLAN_MEIER))
        errors = rates.false_negative / 100, rates.false_positive / 100
        corrected = certificate_corrected(start, _OVERALL, *errors)
        estimates.append(known.estimate("cause-specific", "Certificate errors", corrected))
    cause = _with_its_share(group, baseline, years, choices.shared_cause)
    estimates += [
        known.estimate("relative", "", _RELATIVE),
        known.estimate(
            "relative", "A shared cause of death", shared_cause_factor(cause) * _RELATIVE
        ),
        known.estimate("relative", "Smoking", _SMOKING),
    ]
    before, relative, overall = (known.survival(mix)[0] for mix in (start, _RELATIVE, _OVERALL))
    review = review_error_rates(group, baseline, years)
    return Corrections(years, tuple(estimates), before, relative, overall, rates, review, cause)


def _with_its_share(
    group: Group, baseline: Analysis, years: float, cause: SharedCause
) -> SharedCause:
    if not cause.heart_disease_share:
        return cause
    share = heart_disease_share(group, baseline, years)
    if share is None:
        raise NetsurvError(
            "The share of heart disease needs deaths from other causes that are recorded as ICD "
            "codes, and these patients have too few. Enter the share yourself."
        )
    return cause.but(share=share)


class _Fatalities:
    """The five estimates at one time, with their paired sampling error."""

    def __init__(self, group: Group, smokers: Group, baseline: Analysis, years: float) -> None:
        self.with_cause = has_cause(group.cohort, baseline)
        sources = [(group, RELATIVE), (group, "overall"), (smokers, RELATIVE)]
        if self.with_cause:
            sources += [(group, CAUSE_SPECIFIC), (group, "cause-specific-km")]
        self._limits = np.full((_FATALITIES, 3), np.nan)
        self._reliable = np.ones(_FATALITIES, bool)
        self._gap_has_interval = self.with_cause and has_interval(group, baseline, years)[0]
        # How much too high each fatality may be for want of very old survivors.
        self._shortfall = np.zeros(_FATALITIES)
        influence = []
        for row, (whose, name) in enumerate(sources):
            point = curve(whose, name, baseline).point(years)
            self._limits[row] = [1 - point[key] for key in ("estimate", "lower", "upper")]
            self._reliable[row] = point["reliable"]
            if name == RELATIVE and self._gap_has_interval:
                share = unrepresented_share(whose, baseline, years)[0]
                self._shortfall[row] = share * curve(group, CAUSE_SPECIFIC, baseline).value(years)
            influence.append(_influence(whose, name, baseline, years))
        self._covariance = np.full((_FATALITIES, _FATALITIES), np.nan)
        self._covariance[: len(sources), : len(sources)] = np.inner(influence, influence)

    def estimate(self, setting: Setting, correction: str, mix: Floats) -> Estimate:
        survival = self.survival(mix)
        contrast = mix - _CAUSE_SPECIFIC if setting == "relative" else _RELATIVE - mix
        flag = why_implausible(survival[0], self.survival(_OVERALL)[0]) if correction else ""
        reliable = bool(self._reliable[contrast != 0].all())
        gap, se = self._with_error(contrast)
        se = se if self._gap_has_interval else np.nan
        lower, upper = gap_limits(np.array(gap), np.array(se), contrast @ self._shortfall)
        return Estimate(
            setting, correction, survival, (gap, float(lower), float(upper)), flag, reliable
        )

    def survival(self, mix: Floats) -> tuple[float, float, float]:
        used = mix != 0
        if used.sum() == 1:  # a multiple of one fatality keeps that curve's own kind of interval
            value, lower, upper = 1 - mix[used] @ self._limits[used]
            return value, lower, upper
        value, se = self._with_error(mix)
        return 1 - value, 1 - value - Z_95 * se, 1 - value + Z_95 * se

    def _with_error(self, mix: Floats) -> tuple[float, float]:
        used = mix != 0
        value = float(mix[used] @ self._limits[used, 0])
        variance = mix[used] @ self._covariance[np.ix_(used, used)] @ mix[used]
        return value, float(np.sqrt(variance)) if variance > 0 else np.nan


def _influence(group: Group, method: str, baseline: Analysis, years: float) -> Floats:
    """By patient. Kaplan-Meier is the weighted product with no weights, which has such values."""
    if method == "overall":
        parts = fitted_parts(group, baseline, _overall_product)
    elif method == "cause-specific-km":
        parts = fitted_parts(group, baseline, _kaplan_meier_product)
    else:
        parts = remembered_parts(group, method, baseline)
    days = day_at([years])
    values = [product.influence(days, slice(None), share) for share, _, product in parts]
    if method.startswith(CAUSE_SPECIFIC):
        shares = ShareInfluence(parts, days)
        values = [own + shares.of(part[1]) for own, part in zip(values, parts, strict=True)]
    return np.concatenate(values)[:, 0]


def _overall_product(sample: Sample) -> WeightedProduct:
    deaths = sample.risk_set.dead.astype(np.float64)
    return WeightedProduct(sample.risk_set, sample.population, 0.0, deaths, relative=False)


def _kaplan_meier_product(sample: Sample) -> WeightedProduct:
    return weighted_cause_specific(sample.cause_risk_set, sample.cancer, sample.population, 0.0)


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
            "for. Name the cohort's and the life table's sexes, or give both sexes the same values."
        )
    return group.under(adjusted)

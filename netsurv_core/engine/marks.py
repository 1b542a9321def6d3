"""Why an estimate is marked as unreliable: the one account that every page and command gives."""

import numpy as np
from numpy.typing import ArrayLike

from netsurv_core.base.units import day_at
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group, Sample
from netsurv_core.engine.methods import curve, method_named
from netsurv_core.estimators.curve import MIN_DEATHS, MIN_EFFECTIVE_AT_RISK, Curve

# With fewer patients than this, it takes no unusual weights to bring the effective number under
# the limit, so their number is the reason.
_FEW = 2 * MIN_EFFECTIVE_AT_RISK


def why_marked(
    group: Group, method: str, analysis: Analysis, years: ArrayLike, label: str = ""
) -> list[str]:
    """A sentence for each reason that holds at any of these times. `label` is their subject."""
    found, label = curve(group, method, analysis), label or method_named(method).label
    times = np.atleast_1d(np.asarray(years, dtype=float))
    times = times[np.isfinite(found.value(times))]
    said = []
    if len(early := times[found.has_few_deaths(day_at(times))]):
        said.append(f"{label} is unreliable {_few_deaths(found, method, early.max())}")
    if found.unreliable_from is not None and found.is_thin(day_at(times)).any():
        start = found.unreliable_from
        since = "the start" if day_at(start) == found.start_day + 1 else f"{start:.1f} years"
        reason = _why_thin(group, method, analysis, int(day_at(start)))
        said.append(f"{label} is unreliable from {since}, {reason}")
    return said


def _few_deaths(found: Curve, method: str, years: float) -> str:
    noun = "death"
    if method_named(method).setting == "cause-specific":
        noun = "other-cause death" if method == "crude-other-by-cause" else "cancer death"
    deaths, until = float(found.deaths_by(day_at(years))), f"up to {counted(years, 'year')}"
    if deaths == 0:
        return f"{until}, and has no interval, because there is no {noun} by then."
    number = counted(np.floor(deaths * 10) / 10, noun)
    return f"{until}, because it rests on {number} by then, fewer than {MIN_DEATHS}."


def _why_thin(group: Group, method: str, analysis: Analysis, day: int) -> str:
    """What takes the effective number at risk under its limit on this day."""
    by_cause = method_named(method).setting == "cause-specific"
    samples = [sample for _, sample in group.samples(analysis)]
    weights = [_weights_at_risk(sample, by_cause, day) for sample in samples]
    followed = sum(map(len, weights))
    below = f"the effective number at risk is below {MIN_EFFECTIVE_AT_RISK}"
    if followed == 0:
        return "when the last patients have died."
    if followed < MIN_EFFECTIVE_AT_RISK or (followed < _FEW and len(samples) == 1):
        return f"when only {counted(followed, 'patient is', 'patients are')} followed and {below}."
    effective = [one.sum() ** 2 / (one**2).sum() if len(one) else 0 for one in weights]
    thinnest = int(np.argmin(effective))
    if effective[thinnest] >= _FEW - 1e-3:
        return (
            f"when {followed:,} patients are followed but a few very old survivors, each standing "
            "in for the many like them who died of other causes, carry so much weight that "
            f"{below}."
        )
    if len(samples) == 1:
        return (
            f"when {followed:,} patients are followed but the age standard gives so much weight "
            f"to an age group with few of them that {below}."
        )
    ages = group.age_groups(analysis)
    name = ages.labels[np.flatnonzero(ages.shares)[thinnest]]
    left = f"only {counted(len(weights[thinnest]), 'patient')}"
    return (
        f"when the age group {name} has {left} followed. "
        "A mean of age groups is only as reliable as the thinnest. Merging thin age groups, with "
        "Brenner's weights, judges them together."
    )


def _weights_at_risk(sample: Sample, by_cause: bool, day: int) -> np.ndarray:
    """The age standard's weights, of the patients at risk on this day."""
    risk_set = sample.cause_risk_set if by_cause else sample.risk_set
    return risk_set.weight[(risk_set.entry < day) & (day <= risk_set.exit) & (risk_set.weight > 0)]

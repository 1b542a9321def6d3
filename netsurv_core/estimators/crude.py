"""Crude probabilities of death, F = Σ S_overall(t−1)·h(t), with delta-method variances.

In the relative setting h is the population or the excess hazard (Cronin and Feuer 2000). By cause
it is that cause's share of the day's risk set (Aalen and Johansen 1978). With those still alive,
either pair sums to 1.
"""

from dataclasses import replace

import numpy as np

from netsurv_core.base.units import DAYS_PER_YEAR, Floats, day_at
from netsurv_core.estimators.curve import Curve, Scale
from netsurv_core.estimators.kaplan_meier import kaplan_meier
from netsurv_core.estimators.risk_set import RiskSet


def crude_excess(risk_set: RiskSet, population_hazard: Floats) -> Curve:
    """Death from the cancer: every death, less those that the population's hazard explains."""
    return _incidence(risk_set, 1.0, -population_hazard, "log of complement")


def crude_population(risk_set: RiskSet, population_hazard: Floats) -> Curve:
    """Death from other causes. Only the chance of being alive to die of them is uncertain."""
    return _incidence(risk_set, 0.0, population_hazard, "log of complement")


def crude_by_cause(risk_set: RiskSet, fraction: Floats) -> Curve:
    """`fraction` is the part of each patient's death that is from this cause."""
    return _incidence(risk_set, fraction, 0.0, "log-log of complement")


def years_lost(crude: Curve, years: float) -> float:
    """The area under a crude probability: years of life lost to its cause, for each patient."""
    last = int(day_at(years))
    if np.isnan(crude.value(years)):
        return np.nan
    return float(crude.on(np.arange(crude.start_day, last)).sum()) / DAYS_PER_YEAR


def _incidence(
    risk_set: RiskSet, fraction: Floats | float, known_hazard: Floats | float, scale: Scale
) -> Curve:
    """The hazard is a counted fraction of each death, plus a part that has no sampling error."""
    overall = kaplan_meier(risk_set)
    weight, start = risk_set.weight, risk_set.start_day
    total = risk_set.sum_at_risk(weight)
    estimate, se = np.full((2, len(overall.estimate)), np.nan)
    if start < risk_set.last_day and np.isfinite(overall.estimate[start]):
        after = slice(start + 1, None)
        alive = np.where(np.isfinite(overall.estimate[after]), overall.estimate[start:-1], np.nan)
        died = weight * risk_set.dead
        with np.errstate(all="ignore"):
            hazards = [risk_set.sum_at_exit(died * part) / total for part in (fraction, 1.0)]
            squares = [
                risk_set.sum_at_exit(weight * died * part) / total**2 for part in (fraction, 1.0)
            ]
            daily = np.where(alive == 0, 0.0, alive * (hazards[0] + known_hazard)[after])
            gained = np.cumsum(daily)
            variance = _variance(gained, alive, *(part[after] for part in (*hazards, *squares)))
        estimate[start:], se[start:] = np.append(0.0, gained), np.sqrt(np.append(0.0, variance))

    def leverage() -> Floats:
        return risk_set.share_at_death(weight * overall.estimate[risk_set.exit - 1], total)

    # The population's part varies with every death, and a recorded cause with its own deaths.
    deaths = risk_set.deaths_so_far(fraction) if np.ndim(fraction) else overall.deaths
    return replace(overall, estimate=estimate, se=se, deaths=deaths, scale=scale, leverage=leverage)


def _variance(
    gained: Floats,
    alive: Floats,
    own_hazard: Floats,
    any_hazard: Floats,
    own_squares: Floats,
    any_squares: Floats,
) -> Floats:
    """Day u adds to F(t) directly, and takes from it the F(t) − F(u) that its dead cannot give.

    The variance is Σ a − 2·b·(F(t) − F(u)) + c·(F(t) − F(u))², expanded into running sums.
    """
    direct = alive**2 * own_squares * (1 - own_hazard)
    cross = alive * own_squares
    later = np.where(any_hazard < 1 - 1e-12, any_squares / (1 - any_hazard), 0.0)
    variance = (
        np.cumsum(direct + 2 * cross * gained + later * gained**2)
        - 2 * gained * np.cumsum(cross + later * gained)
        + gained**2 * np.cumsum(later)
    )
    return np.maximum(variance, 0.0)  # rounding can leave −1e-17

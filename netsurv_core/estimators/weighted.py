"""What the two weighted estimators share: a daily product of surviving weight over a base."""

import numpy as np

from netsurv_core.base.units import Floats, Ints
from netsurv_core.data.matching import Background
from netsurv_core.estimators.curve import Scale, product_curve
from netsurv_core.estimators.influence import log_influence
from netsurv_core.estimators.kernel import weight_sums
from netsurv_core.estimators.risk_set import RiskSet


class WeightedProduct:
    """Π (W − D)/W⁻ in the relative setting, and Π (W − D)/W in the other.

    `power` multiplies every hazard in the weights, and `events` is the fraction of each patient's
    exit that counts in D.
    """

    def __init__(
        self,
        risk_set: RiskSet,
        background: Background,
        power: float,
        events: Floats,
        relative: bool,
    ) -> None:
        self.risk_set = risk_set
        self.background = background
        self.power = power
        self.events = events
        self.relative = relative
        self.sums = weight_sums(risk_set, background, power)
        self._base = self.sums.previous if relative else self.sums.total
        sums = self.sums
        # Not W − D, which the death of one huge weight would reduce to rounding.
        self._surviving = sums.staying + risk_set.sum_at_exit((1 - events) * sums.at_exit)
        with np.errstate(all="ignore"):
            factor = self._surviving / self._base
            variance = risk_set.sum_at_exit(events * sums.at_exit**2) / sums.total**2
        scale: Scale = "log" if relative else "log-log"
        effective = sums.effective_at_risk
        self.curve = product_curve(risk_set, events, factor, variance, effective, scale)

    def estimate_on(self, days: Ints) -> Floats:
        return self.curve.on(days)

    def influence(self, days: Ints, patients: slice | Ints, share: float = 1.0) -> Floats:
        """By patient and increasing day, the estimate's derivative in that patient's frequency.

        `share` is what this estimate counts for in an age standard.
        """
        values = log_influence(
            self.risk_set.take(patients),
            self.background.take(patients),
            self.power,
            self.events[patients],
            self._surviving,
            self._base,
            self.relative,
            days,
        )
        with np.errstate(all="ignore"):
            values *= share * self.estimate_on(days)
        return values

    def leverage(self) -> Floats:
        """By patient, how fast log survival falls with their `events`, from their exit on."""
        return self.risk_set.share_at_death(self.sums.at_exit, self._surviving)

"""How many cases a registry lacks, from a reviewed sample (Barlow and others 2009)."""

import math
from dataclasses import dataclass

import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Z_95

FEW_CASES = 5


@dataclass(frozen=True)
class Completeness:
    """`sampled` of the `unregistered` cases were reviewed, and `eligible` of those belonged."""

    unregistered: int
    sampled: int
    eligible: int
    registered: int | None = None

    def __post_init__(self) -> None:
        if not 2 <= self.sampled <= self.unregistered:
            raise NetsurvError("Review at least 2 cases, and no more than are unregistered.")
        if not 0 <= self.eligible <= self.sampled:
            raise NetsurvError(
                "The cases that should have been registered are among those reviewed, so there "
                "cannot be more of them."
            )

    @property
    def missing(self) -> tuple[float, float, float]:
        """The estimate and its Wald limits, with the finite-population correction."""
        share = self.eligible / self.sampled
        unseen = 1 - self.sampled / self.unregistered
        spread = Z_95 * math.sqrt(unseen * share * (1 - share) / (self.sampled - 1))
        limits = (share - spread, share + spread)
        if unseen and not spread:
            limits = (math.nan, math.nan)
        # The cases that were reviewed are certain, whichever way they fell.
        fewest, most = self.eligible, self.unregistered - (self.sampled - self.eligible)
        lower, upper = (min(max(self.unregistered * one, fewest), most) for one in limits)
        return self.unregistered * share, lower, upper

    @property
    def complete(self) -> tuple[float, ...] | None:
        """The registered share of all cases, with its limits."""
        if self.registered is None:
            return None
        estimate, lower, upper = self.missing
        return tuple(self.registered / (self.registered + n) for n in (estimate, upper, lower))

    @property
    def reliable(self) -> bool:
        """A Wald interval needs a few cases on each side, unless every case was reviewed."""
        fewer = min(self.eligible, self.sampled - self.eligible)
        return fewer >= FEW_CASES or self.sampled == self.unregistered

    def to_frame(self) -> pd.DataFrame:
        row: dict[str, float | None] = dict(vars(self))
        for name, values in (("missing", self.missing), ("completeness", self.complete or ())):
            row |= zip((name, f"{name}_lower", f"{name}_upper"), values, strict=False)
        return pd.DataFrame([row]).assign(reliable=self.reliable)

"""A fit that has no result."""

from typing import Literal

from netsurv_core.base.errors import NoEstimate

Reason = Literal["non-convergence", "separation", "collinearity", "zero excess hazard"]


class FitFailure(NoEstimate):
    """The message explains it, and says what to try."""

    def __init__(self, reason: Reason, explanation: str) -> None:
        super().__init__(explanation)
        self.reason = reason

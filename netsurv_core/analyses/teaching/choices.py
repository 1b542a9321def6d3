"""Every choice on the Learn page."""

from collections.abc import Mapping, Sequence
from typing import Self

from pydantic import model_validator

from netsurv_core.analyses.teaching.laboratory import Experiment, LaboratoryCohort
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.settings import Settings

# The values that each of the lessons' controls may take.
LESSON_VALUES: Mapping[str, Sequence[float]] = {
    "age": range(45, 90, 5),
    "severity": (0.3, 1.0, 3.0),
    "age_ratio": (1.0, 1.25, 1.5, 1.75, 2.0),
    "weights": (False, True),
    "missed": range(0, 51, 10),
    "blamed": range(0, 51, 10),
    "smokers_extra": range(0, 151, 25),
    "healthy_fewer": range(0, 51, 10),
    "old_age": range(60, 91, 5),
    "registry_size": (200, 1000, 3000),
    "indirect": (0, 50, 100),
    "oldest_analysed": (74, 84, 95),
}


class LearnChoices(Settings):
    age: int = 75
    severity: float = 1.0
    age_ratio: float = 1.75
    weights: bool = True
    missed: int = 30
    blamed: int = 0
    smokers_extra: int = 50
    healthy_fewer: int = 30
    old_age: int = 90
    registry_size: int = 3000
    indirect: int = 100
    oldest_analysed: int = 95

    planned: Experiment = Experiment()  # what the laboratory's controls show
    shown: Experiment = Experiment()  # what was last run
    in_use: LaboratoryCohort | None = None  # set while the other pages use a laboratory cohort

    @model_validator(mode="after")
    def _check_controls(self) -> Self:
        for field, values in LESSON_VALUES.items():
            if getattr(self, field) not in values:
                allowed = ", ".join(map(str, values))
                raise NetsurvError(f"The setting '{field}' must be one of: {allowed}.")
        return self

"""Every choice on the Learn page."""

from typing import Self

from pydantic import model_validator

from netsurv_core.analyses.teaching.laboratory import Experiment, LaboratoryCohort
from netsurv_core.analyses.teaching.lessons import LESSONS
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.settings import Settings


class LearnChoices(Settings):
    # The lessons' controls, which list the values that each may take.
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

    planned: Experiment = Experiment()  # what the laboratory's controls show
    shown: Experiment = Experiment()  # what was last run
    in_use: LaboratoryCohort | None = None  # set while the other pages use a laboratory cohort

    @model_validator(mode="after")
    def _check_controls(self) -> Self:
        for control in (control for lesson in LESSONS for control in lesson.controls):
            if getattr(self, control.field) not in control.options:
                allowed = ", ".join(map(str, control.options))
                raise NetsurvError(f"The setting '{control.field}' must be one of: {allowed}.")
        return self

"""A file as it has been read, before any registry rule."""

from dataclasses import dataclass

from netsurv_core.base.units import Bools
from netsurv_core.reading.cohorts.evidence import Evidence
from netsurv_core.reading.cohorts.options import CohortOptions
from netsurv_core.reading.cohorts.roles import Roles
from netsurv_core.reading.cohorts.timeline import Timeline
from netsurv_core.reading.files import Sheet


@dataclass(frozen=True, eq=False)
class Parts:
    """Each array has a value for every row of the file, the rows left out too."""

    sheet: Sheet
    roles: Roles
    options: CohortOptions
    timeline: Timeline
    dead: Bools
    living: Bools  # a row of unknown status is neither
    evidence: Evidence

"""What a lesson or an experiment rests on."""

from collections.abc import Mapping

from netsurv_core.data.life_table import LifeTable
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import slug


class _Simulated(Assumptions):
    """For a result whose simulated patients are not kept, so that no cohort can say so."""

    @property
    def simulated(self) -> bool:
        return True


def simulated(patients: str, table: LifeTable, settings: Mapping[str, str]) -> Assumptions:
    """`settings` holds what was planted, in words, by its label."""
    named = {slug(label).replace("-", "_"): value for label, value in settings.items()}
    return _Simulated(life_table=table, further={"cohort": patients, **named}, notes=table.caveats)

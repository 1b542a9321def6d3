"""Without a death the variance is zero, and an interval of no width would pass for certainty."""

import pandas as pd

from netsurv_core.engine.group import Group


def warnings_for(group: Group) -> list[str]:
    if group.cohort.dead.any():
        return []
    return [
        "None of these patients died, so the intervals have no width and do not show the "
        "uncertainty. Relative survival here reflects only the life table."
    ]


def notes_on_table(numbers: pd.DataFrame) -> list[str]:
    if not ((numbers["lower"] == numbers["upper"]) & (numbers["upper"] > 0)).any():
        return []
    return ["An interval has no width until a death is counted. That does not mean certainty."]

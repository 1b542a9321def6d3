"""Survival by year of diagnosis, in moving windows."""

from collections.abc import Sequence

import pandas as pd

from netsurv_core.analyses.registry.approaches import Approach, SurvivalMeasure, estimate_by
from netsurv_core.base.errors import NoEstimate
from netsurv_core.base.units import day_at, new_year
from netsurv_core.base.wording import year_span
from netsurv_core.engine.group import Group


def trends(groups: Sequence[Group], measure: SurvivalMeasure) -> pd.DataFrame:
    """One row a group and window. A calendar window of follow-up does not apply.

    `fully_followed` is false where the closing date cuts some patients' follow-up short.
    """
    diagnosed = groups[0].whole.diagnosis_year
    first, last, width = int(diagnosed.min()), int(diagnosed.max()), measure.window
    if last - first + 1 < width:
        raise NoEstimate(
            f"The patients were diagnosed in {year_span(first, last)}, which is too short for "
            f"a window of {width} years. Choose a narrower one."
        )
    asked = (measure.method, measure.years, measure.analysis)
    latest = groups[0].closing_date - day_at(measure.years) + 2
    return pd.DataFrame(
        {
            "group": group.label,
            "first_year": start,
            "last_year": start + width - 1,
            **estimate_by(group, Approach((start, start + width - 1)), *asked),
            "fully_followed": bool(new_year(start + width) <= latest),
        }
        for group in groups
        for start in range(first, last - width + 2)
    )

"""The gap in subgroups, and whether they differ by more than chance."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsurv_core.analyses.comparison.curves import compare
from netsurv_core.analyses.sensitivity.horizon import compared_years
from netsurv_core.analyses.sensitivity.ratios import DEPRIVATION
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.units import Z_95
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.gap import gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import EVERYONE, MISSING, partition, variable, variable_names
from netsurv_core.estimators.heterogeneity import heterogeneity_p

MAX_LEVELS = 40
_USUAL = re.compile(r"^(age_group|period|sex)$|stage", re.IGNORECASE)
_USUAL_LEVELS = 12


def usual_subgroups(cohort: Cohort) -> tuple[Split, ...]:
    """Age, period, sex, stage and deprivation, where the cohort has them and they vary."""
    return tuple(
        Split(column=name)
        for name in variable_names(cohort)
        if (_USUAL.search(name) or DEPRIVATION.search(name))
        and 2 <= variable(cohort, name).nunique() <= _USUAL_LEVELS
    )


def subgroup_gaps(
    group: Group, analysis: Analysis, splits: Sequence[Split], progress: Progress = silent
) -> pd.DataFrame:
    """Everyone, then each level of each split, at one horizon with both sliders at zero.

    `heterogeneity_p` tests whether a split's gaps differ, among its reliable, known levels.
    """
    baseline = analysis.baseline()
    years = compared_years(group, baseline)
    rows = [{"variable": "", "level": EVERYONE, **_row(group, baseline, years)}]
    everyone = np.ones(len(group.cohort), bool)
    for index, split in enumerate(splits):
        members = list(partition(group.cohort, [split], everyone))
        if len(members) > MAX_LEVELS:
            raise NetsurvError(
                f"'{split.column}' has {len(members):,} values, and the plot has room for "
                f"{MAX_LEVELS}. Choose a column with fewer."
            )
        section = []
        for done, (levels, positions) in enumerate(members):
            progress((index + done / len(members)) / len(splits))
            subgroup = group.take(positions)
            names = {"variable": split.column, "level": levels[split.column]}
            section.append(names | _row(subgroup, baseline, years))
        found = pd.DataFrame(section)
        tested = found[found["reliable"] & (found["gap_se"] > 0) & (found["level"] != MISSING)]
        # From the wider limit, or the estimator's shortfall in the old would pass for a difference.
        errors = (tested["gap"] - tested["gap_lower"]) / Z_95
        p_value = heterogeneity_p(tested["gap"].to_numpy(), errors.to_numpy())
        rows += [row | {"heterogeneity_p": p_value} for row in section]
    table = pd.DataFrame(rows)
    return table if splits else table.assign(heterogeneity_p=np.nan)


def _row(group: Group, baseline: Analysis, years: float) -> dict[str, object]:
    comparison = compare(group, baseline)
    found = gap_with_interval(group, baseline, years).iloc[0]
    other = np.nan
    if np.isfinite(found["gap"]):
        other = group.deaths(baseline).other[group.followed(baseline).until(years).dead].sum()
    return {
        "patients": len(group.cohort),
        "other_cause_deaths": other,
        **{
            name.replace("-", "_"): one.point(years)["estimate"]
            for name, one in comparison.settings.items()
        },
        **found,
        "reliable": bool(np.isfinite(found["gap_se"])) and comparison.reliable_at(years),
    }

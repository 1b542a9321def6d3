"""The cohort's other-cause deaths against those that the life table expects."""

from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.life_tables.comparability import Comparability, comparability
from netsurv_core.base.wording import NO_VALUE, counted, p_value
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.life_tables.building_figures import ratio_figure

_CAUTION = (
    "Cancer deaths certified as something else raise the ratio just as a poor table does. The "
    "table's own deaths from this cancer lower it a little."
)
_METHOD = (
    "The life table was checked by the ratio of the cohort's other-cause deaths to those that it "
    "expects, by attained age, with exact Poisson intervals."
)


def comparability_exhibit(
    group: Group, analysis: Analysis, found: Comparability | None = None
) -> Exhibit:
    """`found` spares the work for a caller that already has it."""
    found = found or comparability(group, analysis)
    return Exhibit(
        "mortality-ratio",
        "Other-cause deaths against the life table",
        Assumptions.of(
            group, analysis.baseline().but(standardise=None, weights=Analysis().weights)
        ),
        _sentence(found),
        draw=partial(ratio_figure, found),
        printed=_table(found),
        numbers={"Mortality ratio": found.by_age},
        remarks=[_age_pattern(found), _CAUTION, *found.notes],
        method=_METHOD,
    )


def _sentence(found: Comparability) -> str:
    overall = found.overall
    if overall.lower > 1:
        verdict = "If the causes are right, the table's rates are too low for these patients."
    elif overall.upper < 1:
        verdict = "If the causes are right, the table's rates are too high for these patients."
    else:
        verdict = "Chance could explain the difference."
    when = f"Within {counted(found.years, 'year')} of"
    if found.from_years:
        when = f"From {found.from_years:g} to {counted(found.years, 'year')} after"
    return (
        f"{when} diagnosis the cohort had "
        f"{counted(round(overall.observed), 'other-cause death')} where the life table expects "
        f"{overall.expected:,.1f}: a standardised mortality ratio of {overall}. {verdict}"
    )


def _age_pattern(found: Comparability) -> str:
    p = found.p_same_at_all_ages
    if np.isnan(p):
        return "There are too few deaths to tell whether the ratio varies with age."
    written = p_value(p)
    if p < 0.05:
        return f"The ratio varies with age ({written}), so one inflation is right only on average."
    return f"There is no clear sign that the ratio varies with age ({written})."


def _table(found: Comparability) -> pd.DataFrame:
    total = {"age": "All", "person_years": found.by_age["person_years"].sum()}
    rows = [*found.by_age.to_dict("records"), total | asdict(found.overall)]
    return pd.DataFrame(
        {
            "Age reached": row["age"],
            "Person-years": f"{row['person_years']:,.0f}",
            "Other-cause deaths": f"{row['observed']:,.1f}",
            "Expected": f"{row['expected']:,.1f}",
            "Ratio (95% interval)": (
                "{ratio:.2f} ({lower:.2f} to {upper:.2f})".format_map(row)
                if row["expected"]
                else NO_VALUE
            ),
        }
        for row in rows
    )

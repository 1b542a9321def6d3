"""The gap within each subgroup."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from netsurv_core.analyses.sensitivity.subgroups import subgroup_gaps
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.wording import joined, signed
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import variable_label
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.sensitivity.common import curve_warnings, in_a_sentence, what_is_ignored
from netsurv_core.exhibits.sensitivity.forests import subgroup_figure
from netsurv_core.exhibits.sentences import (
    DAGGER_NOTE,
    at_years,
    reliability_warning,
    why_no_interval,
)


def subgroups_exhibit(
    group: Group,
    analysis: Analysis,
    splits: tuple[Split, ...],
    remarks: Sequence[str] = (),
    progress: Progress = silent,
) -> Exhibit:
    baseline = analysis.baseline()
    table = group.remembered(
        ("subgroups", baseline, splits), lambda: subgroup_gaps(group, baseline, splits, progress)
    )
    titles = {split.column: variable_label(split.column) for split in splits}
    return Exhibit(
        "subgroups",
        "The gap within subgroups",
        Assumptions.of(group, baseline),
        _sentence(table),
        draw=partial(subgroup_figure, table, titles),
        numbers={"Gap by subgroup": table},
        caption=_caption(table),
        remarks=[*remarks, *what_is_ignored(analysis), *why_no_interval(table)],
        warnings=curve_warnings(group, baseline, table["years"].iloc[0]),
        method="Gaps are compared between subgroups by Cochran's Q." if splits else "",
        wide=True,
    )


def _sentence(table: pd.DataFrame) -> str:
    everyone, parts = table.iloc[0], table.iloc[1:]
    opening = (
        f"{at_years(everyone['years'])} the gap is {signed(100 * everyone['gap'])} points overall."
    )
    opening += reliability_warning(everyone["reliable"])
    trusted = parts[parts["reliable"]]
    if parts.empty:
        return opening
    if len(trusted) < 2:
        return f"{opening} Too few subgroups have a reliable estimate at this horizon."
    low, high = (
        f"{signed(100 * row['gap'])} ({in_a_sentence(row['variable'])} {row['level']})"
        for row in (trusted.loc[trusted["gap"].idxmin()], trusted.loc[trusted["gap"].idxmax()])
    )
    sentence = f"{opening} In subgroups with a reliable estimate it runs from {low} to {high}."
    if differing := list(parts.loc[parts["heterogeneity_p"] < 0.05, "variable"].unique()):
        names = joined(map(in_a_sentence, differing))
        return f"{sentence} It varies by more than chance with {names}."
    tested = parts["heterogeneity_p"].notna().any()
    return sentence + (" The differences between those could be chance." if tested else "")


def _caption(table: pd.DataFrame) -> str:
    said = [
        "Each subgroup has its own gap, with a 95% interval, so these do not add up to the whole. "
        "Each p-value asks whether the gap differs between that column's reliable subgroups; none "
        "allows for the number of columns tried."
    ]
    if (table["gap"].notna() & ~table["reliable"]).any():
        said.append(f"{DAGGER_NOTE} A gap with no interval is marked too.")
    if table["gap"].isna().any():
        said.append(
            "A subgroup has no estimate when its follow-up ends before the horizon, or when it "
            "lacks an age group of the standard."
        )
    return " ".join(said)

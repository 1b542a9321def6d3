"""The life table in use: its rates and its source, and how well it covers the follow-up."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.base.wording import percent
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import catalogue
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import WARNING, LifeTable
from netsurv_core.engine.coverage import coverage, lexis_grid, remarks_on_table, share_in_words
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.life_tables import figures
from netsurv_core.exhibits.references import cite

_EDGES = {
    "before": "Before its first year",
    "after": "After its last year",
    "too_young": "Below its first age",
    "too_old": "Beyond its last age",
    "outside": "Outside it on any count",
}


def typical_year(cohort: Cohort, table: LifeTable) -> int:
    """The table's year that holds for the cohort's middle year of diagnosis."""
    if not cohort.has_demographics:
        return int(table.years[-1])
    return figures.year_in_force(table, int(np.median(cohort.diagnosis_year)))


def rates_exhibit(
    table: LifeTable,
    bundled: str | None,
    year: int,
    levels: Mapping[str, str] | None = None,
    matching: Sequence[str] = (),
) -> Exhibit:
    """One year's rates, for one level of each stratum: by default its first.

    `matching` says how the table's sexes and strata are matched to the patients.
    """
    levels = levels or {name: names[0] for name, names in list(table.strata.items())[1:]}
    shown = ", ".join([str(year), *(f"{name} {level}" for name, level in levels.items())])
    warnings, notes = remarks_on_table(None, table)
    about = catalogue()[bundled] if bundled else None
    source = f" (source: {table.source})" if table.source else ""
    if about and about.country:
        source = f", interpolated from the World Population Prospects {cite('un2024')}"
    return Exhibit(
        "life-table-rates",
        "The life table",
        Assumptions(None, table, further={"rates_in": shown}, warnings=warnings, notes=notes),
        draw=partial(figures.rates_figure, table, year, levels),
        numbers={"Rates": lambda: figures.rates_by_age(table, year, levels).assign(year=year)},
        remarks=[*matching, *describe_table(table, bundled)],
        method=f"Population mortality is from the life table “{table.name}”, by "
        f"{', '.join(table.strata)}, attained age and calendar year{source}.",
    )


def describe_table(table: LifeTable, bundled: str | None = None) -> list[str]:
    """Its extent, its source and terms, and what was assumed in reading or building it."""
    years = " to ".join(dict.fromkeys(str(year) for year in table.years[[0, -1]]))
    ages = f"{table.ages[0]:g} to {table.ages[-1]:g}{'+' if table.open_ended else ''}"
    lines = [f"{table.name}: years {years}; ages {ages}; by {', '.join(table.strata)}."]
    if table.source:
        lines.append(f"Source: {table.source}.")
    if bundled:
        lines += [f"Terms: {catalogue()[bundled].terms}.", catalogue()[bundled].remarks]
    if not table.hazard.any():
        lines.append("Every rate is zero, so net survival equals the Kaplan-Meier estimate.")
    shown_as_warnings = {one for one in table.caveats if one.startswith(WARNING)}
    return [*lines, *(note for note in table.notes if note not in shown_as_warnings)]


def coverage_exhibit(group: Group, analysis: Analysis) -> Exhibit:
    cohort, table = group.cohort, group.life_table
    shares = group.remembered("coverage", lambda: coverage(cohort, table))
    grid = partial(group.remembered, "follow-up by year and age", partial(lexis_grid, cohort))
    outside = pd.DataFrame({"where": _EDGES.values(), "share": asdict(shares).values()})
    printed = pd.DataFrame(
        {"Follow-up outside the table": outside["where"], "Share": outside["share"].map(percent)}
    )
    return Exhibit(
        "follow-up",
        "Follow-up against the life table's years and ages",
        Assumptions.of(group, Analysis(filters=analysis.filters), uses_cause=False),
        _covered(shares.outside),
        draw=lambda: figures.coverage_figure(grid(), table),
        printed=printed[outside["share"] > 0],
        numbers={
            "Follow-up by year and age": lambda: figures.follow_up_table(grid()),
            "Coverage": outside,
        },
    )


def _covered(outside: float) -> str:
    if outside == 0:
        return "The life table covers all of the cohort's follow-up."
    if outside == 1:
        return "The life table covers none of the cohort's follow-up: its nearest rates stand in."
    return (
        f"The life table covers {share_in_words(1 - outside)} of the cohort's follow-up; "
        "its nearest rates stand in for the rest."
    )

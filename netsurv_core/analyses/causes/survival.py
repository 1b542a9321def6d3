"""Cause-specific survival under each coding and under each definition of a cancer death."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from netsurv_core.analyses.causes.candidates import label
from netsurv_core.analyses.causes.factors import check_room, title
from netsurv_core.base.units import Z_95, Floats
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cause_definition import Definition
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.estimates import each_group, merge_notes, quoted_years
from netsurv_core.engine.fractions import CANCER, UNKNOWN, classify, missing_cause
from netsurv_core.engine.gap import Scenarios
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import levels, select
from netsurv_core.engine.methods import curve
from netsurv_core.estimators.curve import Curve

CODINGS = ("official", "reviewed")
RELATIVE_SURVIVAL = "Relative survival"
_STEPS = 120


def _grid(analysis: Analysis, years: float) -> Floats:
    return np.linspace(analysis.conditional, years, _STEPS + 1)


def _coding_curves(group: Group, analysis: Analysis) -> list[Curve]:
    return [curve(group, "cause-specific", analysis.but(cause=coding)) for coding in CODINGS]


def coding_difference(group: Group, analysis: Analysis, years: ArrayLike) -> pd.DataFrame:
    """Both codings' survival, and official minus reviewed with its paired interval."""
    times = np.atleast_1d(np.asarray(years, dtype=float))
    official, reviewed = (found.points(times) for found in _coding_curves(group, analysis))
    difference = official["estimate"] - reviewed["estimate"]
    se = np.full(len(times), np.nan)
    # Until the codings first differ, and once nobody survives, there is no spread to estimate.
    known = (np.abs(difference) > 0) & (official["estimate"] * reviewed["estimate"] > 0)
    if known.any():
        codings = Scenarios(group, [analysis.but(cause=coding) for coding in CODINGS])
        se[known] = codings.difference_se(times[known])
    columns: dict[str, np.ndarray] = {"years": times}
    for name, points in zip(CODINGS, (official, reviewed), strict=True):
        columns[name] = points["estimate"]
        columns |= {f"{name}_{limit}": points[limit] for limit in ("lower", "upper")}
    return pd.DataFrame(
        {
            **columns,
            "difference": difference,
            "difference_se": se,
            "difference_lower": difference - Z_95 * se,
            "difference_upper": difference + Z_95 * se,
            "reliable": official["reliable"] & reviewed["reliable"],
        }
    )


@dataclass(frozen=True, eq=False)
class ByCoding:
    analysis: Analysis
    over_time: pd.DataFrame  # `coding_difference`, up to the time that is quoted
    notes: tuple[str, ...]

    @property
    def years(self) -> float:
        return float(self.over_time["years"].iloc[-1])


def coding_years(group: Group, analysis: Analysis) -> float:
    """The time at which the two codings are compared."""
    return quoted_years(_coding_curves(group, analysis.baseline()), analysis)


def survival_by_coding(group: Group, analysis: Analysis) -> ByCoding:
    analysis = analysis.baseline()
    curves = _coding_curves(group, analysis)
    over_time = coding_difference(group, analysis, _grid(analysis, coding_years(group, analysis)))
    notes = {name.title(): list(found.notes) for name, found in zip(CODINGS, curves, strict=True)}
    return ByCoding(analysis, over_time, merge_notes(notes))


def difference_by_subgroup(
    cohort: Cohort,
    table: LifeTable | None,
    analysis: Analysis,
    splits: Sequence[Split],
    years: float,
) -> pd.DataFrame:
    """`coding_difference` at one time, by `factor` and `level`, with all patients first."""
    analysis, rows = analysis.baseline(), []
    for split in splits:
        check_room(split, levels(cohort, split).codes[select(cohort, analysis.filters)])
    for by in [(), *((split,) for split in splits)]:
        for group in each_group(cohort, table, analysis.filters, by):
            name, level = next(iter(group.levels.items()), ("", "All patients"))
            [numbers] = coding_difference(group, analysis, years).to_dict("records")
            keys = {"factor": title(cohort, name), "level": level, "patients": len(group.cohort)}
            rows.append(keys | numbers)
    return pd.DataFrame(rows)


@dataclass(frozen=True, eq=False)
class ByDefinition:
    analysis: Analysis
    years: float
    # By `definition` and `years`, the columns of `Curve.at`; relative survival comes last.
    curves: pd.DataFrame
    # One row a definition at `years`, with its deaths and its gap to relative survival.
    summary: pd.DataFrame
    notes: tuple[str, ...]


def survival_by_definition(
    group: Group, analysis: Analysis, definitions: Sequence[Definition | None]
) -> ByDefinition:
    analysis = analysis.baseline()
    curves, deaths = {}, {}
    for definition in definitions:
        if missing_cause(group.cohort, analysis.cause, definition) is None:
            own = analysis.but(definition=definition)
            kind = classify(group.cohort, own)
            deaths[label(definition)] = (kind == CANCER).sum(), (kind == UNKNOWN).sum()
            curves[label(definition)] = curve(group, "cause-specific", own)
    named = {definition.note for definition in definitions if definition}  # the table does that
    notes = {name: [n for n in found.notes if n not in named] for name, found in curves.items()}
    curves[RELATIVE_SURVIVAL] = relative = curve(group, "pohar-perme", analysis)
    estimable = [found for found in curves.values() if found.last_years > 0]
    years = quoted_years([relative, *estimable], analysis)
    grid = _grid(analysis, years)
    stacked = pd.concat({name: found.at(grid) for name, found in curves.items()})
    stacked = stacked.droplevel(1).rename_axis("definition").reset_index()
    summary = stacked[stacked["years"] == years].reset_index(drop=True)
    summary[["cancer_deaths", "unknown_deaths"]] = np.array([*deaths.values(), (np.nan, np.nan)])
    summary["gap"] = summary["estimate"].iloc[:-1] - summary["estimate"].iloc[-1]
    said = (*(merge_notes(notes) if notes else ()), *relative.notes)
    return ByDefinition(analysis, years, stacked, summary, said)

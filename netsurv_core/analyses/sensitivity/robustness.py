"""The two questions of Schaffar's thesis, for one cohort or for several sites.

How far does each setting's curve move under the Geneva scenarios, and how far did reviewing the
causes of death move the cause-specific one?
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.causes.survival import coding_difference
from netsurv_core.analyses.comparison.curves import CAUSE_SPECIFIC, RELATIVE
from netsurv_core.analyses.sensitivity.choices import GenevaChoices
from netsurv_core.analyses.sensitivity.geneva import Geneva, geneva_scenarios
from netsurv_core.analyses.sensitivity.horizon import compared_years
from netsurv_core.analyses.sensitivity.ratios import Ratios
from netsurv_core.analyses.sensitivity.review import review_counts
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.progress import Progress, silent
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.engine.estimates import merge_notes, notes_on
from netsurv_core.engine.fractions import missing_review
from netsurv_core.engine.gap import gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import EVERYONE, partition

MAX_SITES = 24
NEITHER = "neither"
# A setting is the more robust if its largest move is under this share of the other's.
_CLEARLY_SMALLER = 0.8
_COLUMNS = (
    *("site", "patients", "years", "cause_specific", "relative", "gap", "gap_lower", "gap_upper"),
    *(f"move_{name}" for name in ("A1", "A2", "B1", "B2", "B3", "B4")),
    *("relative_move", "cause_specific_move", "more_robust"),
    *("reviewed_deaths", "review_to_cancer", "review_from_cancer"),
    *("review_move", "review_move_lower", "review_move_upper", "reliable"),
)


@dataclass(frozen=True, eq=False)
class Robustness:
    table: pd.DataFrame  # a row for each site; survival and its moves are proportions
    notes: tuple[str, ...]


def robustness(
    group: Group,
    start: Analysis,
    ratios: Ratios,
    choices: GenevaChoices,
    sites: Split | None = None,
    progress: Progress = silent,
) -> Robustness:
    """Every site at the same time since diagnosis. `start` comes from `starting_point`."""
    years = compared_years(group, start)
    members = _sites(group, sites)
    rows: list[dict[str, object]] = []
    notes = {}

    def advance(within_site: float) -> None:
        progress((len(rows) + within_site) / len(members))

    for name, site in members.items():
        row = {"site": name, "patients": len(site.cohort), "reliable": False}
        gap = gap_with_interval(site, start, years).iloc[0]
        row |= gap.to_dict()
        if np.isfinite(gap["gap"]):
            at_this_time = start.but(horizon=years)
            row |= _moves(geneva_scenarios(site, at_this_time, ratios, choices, advance))
            row |= _review(site, start, years)
        rows.append(row)
        notes[name] = [
            note
            for method in (CAUSE_SPECIFIC, RELATIVE)
            for note in notes_on(site, method, start, np.array([years]))
        ]
    return Robustness(pd.DataFrame(rows, columns=_COLUMNS), merge_notes(notes))


def more_robust(relative_move: float, cause_specific_move: float) -> str:
    if relative_move < _CLEARLY_SMALLER * cause_specific_move:
        return "relative"
    return "cause-specific" if cause_specific_move < _CLEARLY_SMALLER * relative_move else NEITHER


def _sites(group: Group, sites: Split | None) -> dict[str, Group]:
    if sites is None:
        return {EVERYONE: group}
    members = list(partition(group.cohort, [sites], np.ones(len(group.cohort), bool)))
    if len(members) > MAX_SITES:
        raise NetsurvError(
            f"'{sites.column}' has {len(members):,} values, and the table has room for "
            f"{MAX_SITES}. Choose a column with fewer, or filter the patients."
        )
    return {levels[sites.column]: group.take(positions) for levels, positions in members}


def _moves(geneva: Geneva) -> dict[str, object]:
    """At the horizon, how far each scenario moves the one curve that it changes."""
    baseline, *others = geneva.scenarios.values()
    relative = {
        one.name: one.relative[-1] - baseline.relative[-1]
        for one in others
        if one.reallocate is None
    }
    cause_specific = {
        one.name: one.cause_specific[-1] - baseline.cause_specific[-1]
        for one in others
        if one.reallocate is not None
    }
    largest = [max(map(abs, moves.values())) for moves in (relative, cause_specific)]
    return {
        "cause_specific": baseline.cause_specific[-1],
        "relative": baseline.relative[-1],
        **{f"move_{name}": move for name, move in (relative | cause_specific).items()},
        "relative_move": largest[0],
        "cause_specific_move": largest[1],
        "more_robust": more_robust(*largest),
        "reliable": all(one.reliable[-1] for one in geneva.scenarios.values()),
    }


def _review(group: Group, start: Analysis, years: float) -> dict[str, object]:
    """Reviewed minus official. It is empty for a cohort without both causes."""
    if missing_review(group.cohort, start.definition):
        return {}
    counts = review_counts(group, start, years)
    found = coding_difference(group, start, years).iloc[0]
    return {
        "reviewed_deaths": np.sum(counts),
        "review_to_cancer": counts[0][1],
        "review_from_cancer": counts[1][0],
        "review_move": -found["difference"],
        "review_move_lower": -found["difference_upper"],
        "review_move_upper": -found["difference_lower"],
    }

"""A table for publication over several grouping columns, with small counts hidden on request."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.exports import to_xlsx
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.coverage import coverage_notes
from netsurv_core.engine.estimates import above_one, each_group, merge_notes
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import METHODS, fresh_curve
from netsurv_core.exhibits.comparison.text import describe_selection
from netsurv_core.exhibits.registry import phrases
from netsurv_core.exhibits.sentences import DAGGER_NOTE

SUPPRESSED = "‡"
_ESTIMATES = ("estimate", "se", "lower", "upper")
_COLUMNS = (
    *("method", "years", "patients", "deaths", "at_risk"),
    *(*_ESTIMATES, "reliable", "suppressed", "note"),
)


@dataclass(frozen=True, eq=False)
class Publication:
    printed: pd.DataFrame  # finished text, one row a group
    numbers: pd.DataFrame  # one row a group, method and time; empty where suppressed
    notes: tuple[str, ...]

    @property
    def sentence(self) -> str:
        rows = self.numbers
        shown, hidden = rows["estimate"].notna(), rows["suppressed"]
        kinds = {
            "unreliable": (shown & ~rows["reliable"]).sum(),
            "suppressed": hidden.sum(),
            "missing": (~shown & ~hidden).sum(),
        }
        flawed = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
        return (
            f"The table has {counted(len(self.printed), 'group')} and "
            f"{counted(len(rows), 'estimate')}: {flawed or 'all reliable'}."
        )

    @property
    def reasons(self) -> list[str]:
        """The table's last column in brief: why estimates are missing, and for how many groups."""
        said = self.printed["Note"].value_counts(sort=False) if "Note" in self.printed else {}
        return [f"{counted(count, 'group')}: {note}" for note, count in said.items() if note]

    def to_xlsx(self) -> bytes:
        notes = pd.DataFrame({"Notes": self.notes})
        return to_xlsx({"Table": self.printed, "Numbers": self.numbers, "Notes": notes})


def publication_table(
    cohort: Cohort, table: LifeTable, analysis: Analysis, choices: RegistryChoices
) -> Publication:
    if not choices.table_methods or not choices.table_years:
        raise NetsurvError("Choose at least one estimator and one time for the table.")
    printed, numbers, said, levels, kept = [], [], {}, [], 0
    for group in each_group(cohort, table, analysis.filters, choices.table_by):
        rows, said[group.label] = _group_rows(group, analysis, choices)
        keys = {_heading(name): level for name, level in group.levels.items()}
        numbers += [keys | row for row in rows]
        printed.append(keys | _printed_row(rows))
        levels.append(group.levels)
        kept += len(group.cohort)
    frame = pd.DataFrame(numbers).astype(dict.fromkeys(("patients", "deaths", "at_risk"), "Int64"))
    selection = describe_selection(analysis, kept, len(cohort))
    if selection and choices.suppress_below:  # how many the filters keep may be a small count
        selection = f"Filtered: {selection.partition(': ')[2]}"
    notes = (
        _source(cohort, table, choices),
        selection,
        *phrases.describe_design(analysis),
        *_key(frame, choices),
        _empty_combinations(levels),
        *merge_notes(said),
        *coverage_notes(cohort, table),
    )
    text = pd.DataFrame(printed)
    text = text if any(text["Note"]) else text.drop(columns="Note")
    return Publication(text, frame, tuple(filter(None, notes)))


def _group_rows(
    group: Group, analysis: Analysis, choices: RegistryChoices
) -> tuple[list[dict], list[str]]:
    seen = group.followed(analysis).until()
    counts = {"patients": int((seen.weight > 0).sum()), "deaths": int(seen.dead.sum())}
    rows: list[dict] = []
    notes: list[str] = []
    for method in dict.fromkeys(choices.table_methods):
        found = fresh_curve(group, method, analysis)
        # The notes on causes of death hold counts, which may be small.
        discreet = choices.suppress_below and METHODS[method].setting == "cause-specific"
        notes += () if discreet or found.why_empty else found.notes
        times = found.points(choices.table_years)
        notes += above_one(found, METHODS[method].label, times["years"][times["reliable"]])
        for years in sorted(set(choices.table_years)):
            row = {"method": method, **counts, **found.point(years), "suppressed": False}
            row["note"] = phrases.why_missing(found, years) if np.isnan(row["estimate"]) else ""
            row = _suppress(row, choices.suppress_below)
            rows.append({column: row[column] for column in _COLUMNS})
    return rows, notes


def _suppress(row: dict, limit: int) -> dict:
    """Hide each count from 1 to below the limit, and an estimate that rests on such a count."""

    def small(count: int) -> bool:
        return 0 < count < limit

    hidden = []
    if small(row["patients"]):
        hidden += ["patients", "deaths", "at_risk"]
    if small(row["deaths"]) or small(row["patients"] - row["deaths"]):
        hidden += ["deaths"]
    if small(row["at_risk"]) or small(row["patients"] - row["at_risk"]):
        hidden += ["at_risk"]
    if small(row["patients"]) or small(row["at_risk"]):
        hidden += _ESTIMATES
        row = row | {"suppressed": True, "reliable": False, "note": ""}
    return row | dict.fromkeys(hidden, np.nan)


def _printed_row(rows: list[dict]) -> dict[str, str]:
    cells = {
        count.capitalize(): SUPPRESSED if np.isnan(rows[0][count]) else f"{rows[0][count]:,}"
        for count in ("patients", "deaths")
    }
    for row in rows:
        text = SUPPRESSED if row["suppressed"] else phrases.cell(row)
        cells[f"{METHODS[row['method']].label}, {counted(row['years'], 'year')}"] = text
    return cells | {"Note": next((row["note"] for row in rows if row["note"]), "")}


def _heading(column: str) -> str:
    """A grouping column may share its name with one of the table's own."""
    return f"{column} (group)" if column.casefold() in _COLUMNS else column


def _source(cohort: Cohort, table: LifeTable, choices: RegistryChoices) -> str:
    methods = ", ".join(METHODS[name].label for name in choices.table_methods)
    return (
        f"{methods}, with 95% intervals. Cohort: {_named(cohort)}. Life table: {_named(table)}. "
        "Deaths are from any cause, over all the follow-up used."
    )


def _named(source: Cohort | LifeTable) -> str:
    return f"{source.name} (simulated)" if source.simulated else source.name


def _key(numbers: pd.DataFrame, choices: RegistryChoices) -> list[str]:
    hidden = (
        f"{SUPPRESSED} Suppressed: a count below {choices.suppress_below}, one from which such a "
        "count follows, or an estimate that rests on fewer patients at risk than that."
    )
    doubtful = (numbers["estimate"].notna() & ~numbers["reliable"]).any()
    return [DAGGER_NOTE if doubtful else "", hidden if choices.suppress_below else ""]


def _empty_combinations(levels: list[dict[str, str]]) -> str:
    possible = math.prod(len({one[name] for one in levels}) for name in levels[0])
    empty = counted(possible - len(levels), "combination has", "combinations have")
    return f"{empty} no patients, and so no row." if possible > len(levels) else ""

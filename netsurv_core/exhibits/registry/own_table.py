"""A table over any grouping columns that the user picks, with small counts hidden on request."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.approaches import why_missing
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import above_one, each_group, merge_notes
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import METHODS, fresh_curve
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.registry import phrases
from netsurv_core.exhibits.registry.estimators import net_methods
from netsurv_core.exhibits.registry.phrases import SUPPRESSED

_ONLY_HERE = (
    "Small counts are suppressed in the publication table only. Totals elsewhere may give "
    "them away."
)
_ESTIMATES = ("estimate", "se", "lower", "upper")
_COLUMNS = (
    *("method", "years", "patients", "deaths", "at_risk"),
    *(*_ESTIMATES, "reliable", "suppressed", "note"),
)


def own_table_exhibit(everyone: Group, analysis: Analysis, choices: RegistryChoices) -> Exhibit:
    """One printed row for each combination of `choices.table_by`."""
    allowed = net_methods(everyone, analysis)
    methods = [name for name in dict.fromkeys(choices.table_methods) if name in allowed]
    if not methods or not choices.table_years:
        raise NetsurvError("Choose at least one estimator and one time for the table.")
    choices = choices.but(table_methods=methods)
    printed, numbers, said, levels = [], [], {}, []
    for group in each_group(everyone.cohort, everyone.table, (), choices.table_by):
        rows, said[group.label] = _group_rows(group, analysis, choices)
        keys = {_heading(name): level for name, level in group.levels.items()}
        numbers += [keys | row for row in rows]
        printed.append(keys | _printed_row(rows))
        levels.append(group.levels)
    frame = pd.DataFrame(numbers).astype(dict.fromkeys(("patients", "deaths", "at_risk"), "Int64"))
    text = pd.DataFrame(printed)
    reasons = text["Note"].value_counts(sort=False).drop("", errors="ignore")
    assumptions = Assumptions.of(
        everyone,
        analysis,
        uses_life_table=methods != ["cause-specific"],
        uses_cause="cause-specific" in methods,
    )
    caption = "Brackets are 95% intervals. Deaths are from any cause, over all the follow-up used."
    if choices.suppress_below:
        assumptions = replace(assumptions, shows_count=False)
        caption += (
            f" {SUPPRESSED} Suppressed: a count below {choices.suppress_below}, one from which "
            "such a count follows, or an estimate that rests on fewer patients at risk than that."
        )
    return Exhibit(
        "publication",
        "Publication table",
        assumptions,
        _sentence(frame, len(levels)),
        printed=text.drop(columns="Note"),
        numbers={"Publication table": frame, "Publication table as printed": text},
        caption=caption,
        remarks=[
            *(f"{counted(count, 'group')}: {reason}" for reason, count in reasons.items()),
            _empty_combinations(levels),
            *merge_notes(said),
        ],
        warnings=[_ONLY_HERE] if choices.suppress_below else [],
    )


def _sentence(rows: pd.DataFrame, groups: int) -> str:
    shown, hidden = rows["estimate"].notna(), rows["suppressed"]
    kinds = {
        "unreliable": (shown & ~rows["reliable"]).sum(),
        "suppressed": hidden.sum(),
        "missing": (~shown & ~hidden).sum(),
    }
    flawed = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
    return (
        f"The table has {counted(groups, 'group')} and {counted(len(rows), 'estimate')}: "
        f"{flawed or 'all reliable'}."
    )


def _group_rows(
    group: Group, analysis: Analysis, choices: RegistryChoices
) -> tuple[list[dict], list[str]]:
    seen = group.followed(analysis).until()
    counts = {"patients": int((seen.weight > 0).sum()), "deaths": int(seen.dead.sum())}
    rows: list[dict] = []
    notes: list[str] = []
    for method in choices.table_methods:
        found = fresh_curve(group, method, analysis)
        # The notes on causes of death hold counts, which may be small.
        discreet = choices.suppress_below and METHODS[method].setting == "cause-specific"
        notes += () if discreet or found.why_empty else found.notes
        times = found.points(choices.table_years)
        notes += above_one(found, METHODS[method].label, times["years"][times["reliable"]])
        for years in sorted(set(choices.table_years)):
            row = {"method": method, **counts, **found.point(years), "suppressed": False}
            row["note"] = why_missing(found, years) if np.isnan(row["estimate"]) else ""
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


def _empty_combinations(levels: list[dict[str, str]]) -> str:
    possible = math.prod(len({one[name] for one in levels}) for name in levels[0])
    empty = counted(possible - len(levels), "combination has", "combinations have")
    return f"{empty} no patients, and so no row." if possible > len(levels) else ""

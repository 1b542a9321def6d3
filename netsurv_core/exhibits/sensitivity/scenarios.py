"""The Geneva scenarios: the gap over time if the life table or the causes of death are wrong."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.sensitivity.choices import GenevaChoices
from netsurv_core.analyses.sensitivity.draws import DRAWS
from netsurv_core.analyses.sensitivity.geneva import BASELINE, Geneva, Scenario, geneva_scenarios
from netsurv_core.analyses.sensitivity.ratios import Ratios
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.wording import joined, points_with_interval, signed
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.gap import gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.sensitivity.common import curve_notes, curve_warnings, what_is_ignored
from netsurv_core.exhibits.sensitivity.figures import Lines, geneva_figure
from netsurv_core.exhibits.sentences import (
    at_years,
    chance_verdict,
    reliability_mark,
    reliability_warning,
)

_NOTABLE_GAP = 0.02


def scenarios_exhibit(
    group: Group,
    analysis: Analysis,
    ratios: Ratios,
    choices: GenevaChoices,
    lines: Lines = "both",
    progress: Progress = silent,
) -> Exhibit:
    found = geneva_scenarios(group, analysis, ratios, choices, progress)
    whole = gap_with_interval(group, found.analysis, found.years[-1]).iloc[0]
    return Exhibit(
        "scenarios",
        "The gap under the Geneva scenarios",
        Assumptions.of(group, found.analysis, mortality_ratios=describe_ratios(ratios)),
        _sentence(found, chance_verdict(whole["gap_lower"], whole["gap_upper"])),
        draw=partial(geneva_figure, found, lines),
        printed=_printed(found),
        numbers={"Scenario curves": found.to_frame, "Scenario deaths": _deaths_frame(found)},
        caption=_caption(found, lines),
        remarks=[
            *scenario_remarks(analysis, found.analysis, ratios),
            *found.notes,
            *curve_notes(group, found.analysis),
        ],
        warnings=curve_warnings(group, found.analysis, found.years[-1]),
        method=scenarios_method(found.analysis, ratios, choices),
        wide=True,
    )


def describe_scenarios(ratios: Ratios, percents: Sequence[float]) -> dict[str, str]:
    """What each scenario supposes, by its name."""
    rates = "illustrative death rates" if ratios.illustrative else "death rates"
    said = {BASELINE: "as recorded"}
    if ratios.column:
        every = [ratio for _, row in ratios.rows for ratio in row]
        said["A1"] = f"{rates} × {_spread(every)} by {ratios.column}"
    said["A2"] = f"{rates} × {_spread(ratios.highest)} for everyone"
    for number, share in enumerate(percents, start=1):
        moved = "other deaths counted as cancer" if share >= 0 else "cancer deaths counted as other"
        said[f"B{number}"] = f"{abs(share):g}% of {moved}"
    return said


def describe_ratios(ratios: Ratios) -> str:
    """Every ratio, such as "by grade (1: 0.8, 0.9; 2: 1.2, 1.1) at attained ages under 70, 70+"."""
    rows = {level: ", ".join(f"{ratio:g}" for ratio in row) for level, row in ratios.rows}
    said = "; ".join(rows.values())
    if ratios.column:
        said = f"by {ratios.column} ({'; '.join(f'{level}: {row}' for level, row in rows.items())})"
    if ratios.age_cuts:
        said += f" at attained ages {', '.join(ratios.bands)}"
    return f"illustrative, {said}" if ratios.illustrative else said


def scenario_remarks(analysis: Analysis, start: Analysis, ratios: Ratios) -> list[str]:
    said = what_is_ignored(analysis)
    if start.cause != analysis.cause:
        said.append(
            f"The scenarios start from the {start.cause} cause of death, while the other results "
            f"use the {analysis.cause} one."
        )
    if ratios.illustrative:
        said.append(
            "The mortality ratios of the A scenarios are illustrative defaults, not published "
            "values. Replace them before quoting those scenarios."
        )
    if not ratios.column:
        said.append("There is no scenario A1, which needs a column such as deprivation.")
    return said


def scenarios_method(start: Analysis, ratios: Ratios, choices: GenevaChoices) -> str:
    moves = {
        "other-cause deaths are counted as cancer deaths": [p for p in choices.percents if p >= 0],
        "cancer deaths are counted as other-cause deaths": [-p for p in choices.percents if p < 0],
    }
    reallocations = ", or ".join(
        f"{joined(f'{share:g}%' for share in shares)} of {move}"
        for move, shares in moves.items()
        if shares
    )
    return (
        f"Following the Geneva studies {cite('schaffar2015')} {cite('schaffar2017')}, and starting "
        f"from the {start.cause} cause of death, population mortality is multiplied by "
        f"{'illustrative' if ratios.illustrative else 'given'} ratios, and {reallocations}, chosen "
        f"at random ({DRAWS} draws, seed {choices.seed})."
    )


def _caption(geneva: Geneva, lines: Lines) -> str:
    said = ["A scenario explains the gap if it brings the line to zero at all times."]
    if lines != "raw":
        said.append(f"Bold lines are lowess-smoothed over {geneva.span:g}% of each curve.")
    said.append(
        f"Bands and brackets hold the central 95% of {DRAWS} random draws: they show how much it "
        "matters which deaths move, and are not confidence intervals. Deaths are counted over all "
        "follow-up, and the life table's figure is for deaths from other causes."
    )
    if not all(one.enough_at_risk.all() for one in geneva.scenarios.values()):
        said.append("Once too few are at risk, only a faint raw line goes on.")
    return " ".join(said)


def _assumption(geneva: Geneva, scenario: Scenario) -> str:
    percents = [one.reallocate for one in geneva.scenarios.values() if one.reallocate is not None]
    return describe_scenarios(geneva.ratios, percents)[scenario.name]


def _sentence(geneva: Geneva, chance: str) -> str:
    baseline, *others = geneva.scenarios.values()
    opening = (
        f"{at_years(geneva.years[-1])} the gap is {signed(100 * baseline.gap[-1])} points{chance}."
    )
    candidates = [one for one in others if one.reliable[-1] or not baseline.reliable[-1]]
    best = min([baseline, *candidates], key=lambda one: abs(round(100 * one.gap[-1], 1)))
    verdict = "None of these scenarios narrows it."
    if baseline.gap[-1] < 0:
        verdict += " A negative gap needs ratios below 1 or percentages below zero."
    if best.name != BASELINE:
        verdict = (
            f"Scenario {best.name} ({_assumption(geneva, best)}) comes nearest to closing it, "
            f"and leaves {signed(100 * best.gap[-1])}{_wider_earlier(geneva, best)}."
        )
    return f"{opening} {verdict}" + reliability_warning(baseline.reliable[-1])


def _printed(geneva: Geneva) -> pd.DataFrame:
    """Finished text: the deaths under each scenario, and its gap at the horizon."""
    rows = []
    for one in geneva.scenarios.values():
        cancer, other, expected = one.deaths
        gap = signed(100 * one.gap[-1])
        if one.band is not None:
            gap = points_with_interval(one.gap[-1], *one.band[:, -1])
        rows.append(
            {
                "Scenario": f"{one.name}: {_assumption(geneva, one)}",
                "Cancer deaths": f"{cancer:,.0f}",
                # What is left of the total, so that two halves are not both rounded up.
                "Other deaths": f"{round(cancer + other) - round(cancer):,}",
                "Life table expects": f"{expected:,.0f}",
                "Gap, points": gap + reliability_mark(one.reliable[-1]),
            }
        )
    return pd.DataFrame(rows)


def _deaths_frame(geneva: Geneva) -> pd.DataFrame:
    """The same deaths as numbers."""
    rows = [(one.name, _assumption(geneva, one), *one.deaths) for one in geneva.scenarios.values()]
    columns = ["scenario", "assumption", "cancer_deaths", "other_deaths", "expected_deaths"]
    return pd.DataFrame(rows, columns=columns)


def _wider_earlier(geneva: Geneva, scenario: Scenario) -> str:
    """A scenario that fits one horizon can miss the others, and then explains little."""
    size = np.where(scenario.reliable, np.abs(scenario.gap), 0)
    widest = np.argmax(size)
    if size[widest] < abs(scenario.gap[-1]) + _NOTABLE_GAP:
        return ""
    return f", but {signed(100 * scenario.gap[widest])} at {geneva.years[widest]:.1f} years"


def _spread(ratios: Sequence[float]) -> str:
    low, high = min(ratios), max(ratios)
    return f"{low:.2f}" if low == high else f"{low:.2f} to {high:.2f}"

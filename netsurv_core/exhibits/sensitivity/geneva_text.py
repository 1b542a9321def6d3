"""The Geneva scenarios in words: their sentence and their table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsurv_core.analyses.sensitivity.geneva import BASELINE, Geneva, Scenario
from netsurv_core.base.wording import points_with_interval, signed
from netsurv_core.exhibits.sentences import at_years, reliability_mark, reliability_warning

_NOTABLE_GAP = 0.02


def assumption(geneva: Geneva, scenario: Scenario) -> str:
    if scenario.reallocate is not None:
        moved = "other deaths to cancer" if scenario.reallocate >= 0 else "cancer deaths to other"
        return f"{abs(scenario.reallocate):g}% of {moved}"
    ratios = geneva.ratios
    rates = "illustrative rates" if ratios.illustrative else "rates"
    if scenario.name == "A1":
        every = [ratio for _, row in ratios.rows for ratio in row]
        return f"{rates} × {_spread(every)} by {ratios.column}"
    if scenario.name == "A2":
        return f"{rates} × {_spread(ratios.highest)} for everyone"
    return "as recorded"


def geneva_sentence(geneva: Geneva) -> str:
    baseline, *others = geneva.scenarios.values()
    opening = f"{at_years(geneva.years[-1])} the gap is {signed(100 * baseline.gap[-1])} points."
    candidates = [one for one in others if one.reliable[-1] or not baseline.reliable[-1]]
    best = min([baseline, *candidates], key=lambda one: abs(round(100 * one.gap[-1], 1)))
    verdict = "None of these scenarios narrows it."
    if baseline.gap[-1] < 0:
        verdict += " A negative gap needs ratios below 1 or percentages below zero."
    if best.name != BASELINE:
        verdict = (
            f"Scenario {best.name} ({assumption(geneva, best)}) comes nearest to closing it, "
            f"and leaves {signed(100 * best.gap[-1])}{_wider_earlier(geneva, best)}."
        )
    return f"{opening} {verdict}" + reliability_warning(baseline.reliable[-1])


def deaths_table(geneva: Geneva) -> pd.DataFrame:
    """Finished text: the deaths under each scenario, and its gap at the horizon."""
    rows = []
    for one in geneva.scenarios.values():
        cancer, other, expected = one.deaths
        gap = signed(100 * one.gap[-1])
        if one.band is not None:
            gap = points_with_interval(one.gap[-1], *one.band[:, -1])
        rows.append(
            {
                "Scenario": f"{one.name}: {assumption(geneva, one)}",
                "Cancer deaths": f"{cancer:,.0f}",
                # What is left of the total, so that two halves are not both rounded up.
                "Other deaths": f"{round(cancer + other) - round(cancer):,}",
                "Life table expects": f"{expected:,.0f}",
                "Gap, points": gap + reliability_mark(one.reliable[-1]),
            }
        )
    return pd.DataFrame(rows)


def deaths_frame(geneva: Geneva) -> pd.DataFrame:
    """The same deaths as numbers."""
    rows = [(one.name, assumption(geneva, one), *one.deaths) for one in geneva.scenarios.values()]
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

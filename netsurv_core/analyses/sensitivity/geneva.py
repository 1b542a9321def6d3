"""The Geneva scenarios (Schaffar and others 2015, 2017).

A1 and A2 change the life table, and B1 to B4 the causes of death. Each gives a gap over time
against the other setting's baseline.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.comparison.curves import CAUSE_SPECIFIC, RELATIVE
from netsurv_core.analyses.life_tables.adjust import stratum_for
from netsurv_core.analyses.sensitivity.choices import GenevaChoices
from netsurv_core.analyses.sensitivity.draws import drawn_survival
from netsurv_core.analyses.sensitivity.horizon import compared_years
from netsurv_core.analyses.sensitivity.ratios import Ratios, under_highest_ratio, under_level_ratios
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.units import Bools, Floats, day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.fractions import has_cause
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve, fresh_curve
from netsurv_core.estimators.curve import Curve
from netsurv_core.estimators.lexis import cumulative_hazard

BASELINE = "Baseline"
_STEPS = 240
_FEWEST_TO_SMOOTH = 10


@dataclass(frozen=True, eq=False)
class Scenario:
    """Arrays are by time. Under reallocation, `cause_specific` is the mean of the draws."""

    name: str
    cause_specific: Floats
    relative: Floats
    reliable: Bools
    enough_at_risk: Bools  # unlike `reliable`, this holds before the tenth death too
    # Over all follow-up: cancer deaths, other deaths, and those that the life table expects.
    deaths: tuple[float, float, float]
    reallocate: float | None = None
    band: Floats | None = None  # the ends of the central 95% of the draws' gaps

    @property
    def gap(self) -> Floats:
        return self.cause_specific - self.relative


@dataclass(frozen=True, eq=False)
class Geneva:
    analysis: Analysis  # what the scenarios start from
    years: Floats  # the last is the horizon
    scenarios: dict[str, Scenario]  # the baseline first; A1 only where the ratios have a column
    ratios: Ratios
    span: float
    notes: tuple[str, ...]

    def smoothed(self, values: Floats, kept: Bools) -> Floats:
        """Lowess of the stretch that is kept, which a wild tail would otherwise drag along."""
        from statsmodels.nonparametric.smoothers_lowess import lowess

        smooth = np.where(kept, values, np.nan)
        if (count := int(kept.sum())) >= _FEWEST_TO_SMOOTH:
            share = max(self.span / 100, _FEWEST_TO_SMOOTH / 2 / count)
            # No robust passes: a step in a survival curve is a death, not an outlier.
            smooth[kept] = lowess(values[kept], self.years[kept], share, it=0, return_sorted=False)
        return smooth

    def to_frame(self) -> pd.DataFrame:
        """One row a scenario and time, as proportions."""
        parts = []
        for one in self.scenarios.values():
            raw = {"gap": one.gap}
            if one.band is not None:
                raw |= {"draws_lower": one.band[0], "draws_upper": one.band[1]}
            smooth = {f"{key}_smoothed": self.smoothed(raw[key], one.enough_at_risk) for key in raw}
            columns = {"scenario": one.name, "years": self.years, "reliable": one.reliable}
            survival = {"cause_specific": one.cause_specific, "relative": one.relative}
            parts.append(pd.DataFrame(columns | survival | raw | smooth))
        return pd.concat(parts, ignore_index=True)


def starting_point(group: Group, analysis: Analysis, choices: GenevaChoices) -> Analysis:
    """Both sliders at zero, and the chosen cause of death where the cohort has it."""
    baseline = analysis.baseline()
    chosen = baseline.but(cause=choices.cause or baseline.cause)
    return chosen if has_cause(group.cohort, chosen) else baseline


def geneva_scenarios(
    group: Group,
    analysis: Analysis,
    ratios: Ratios,
    choices: GenevaChoices,
    progress: Progress = silent,
) -> Geneva:
    """All of them, remembered by the group. `ratios` come from `chosen_ratios`."""
    baseline = starting_point(group, analysis, choices)
    return group.remembered(
        ("scenarios", baseline, ratios, choices),
        lambda: _run_scenarios(group, baseline, ratios, choices, progress),
    )


def _run_scenarios(
    group: Group, baseline: Analysis, ratios: Ratios, choices: GenevaChoices, progress: Progress
) -> Geneva:
    table = group.life_table
    years = np.linspace(baseline.conditional, compared_years(group, baseline), _STEPS + 1)
    tables = {BASELINE: group}
    if ratios.column:
        tables["A1"] = under_level_ratios(group, table, ratios)
    tables["A2"] = under_highest_ratio(group, table, ratios)
    steps = len(tables) + len(choices.percents)
    scenarios: dict[str, Scenario] = {}

    def advance(within_step: float) -> None:
        progress((len(scenarios) + within_step) / steps)

    for name, adjusted in tables.items():
        advance(0)
        scenarios[name] = _life_table_scenario(name, group, adjusted, baseline, years)
    reallocated = partial(_reallocation_scenario, group, years, scenarios[BASELINE], choices.seed)
    for number, percent in enumerate(choices.percents, start=1):
        name = f"B{number}"
        scenarios[name] = reallocated(name, baseline.but(reallocate=percent), advance)
    notes = []
    if ratios.column and stratum_for(table, ratios.column):
        notes.append(
            f"The life table is already split by {ratios.column}: the ratios multiply those rates."
        )
    return Geneva(baseline, years, scenarios, ratios, choices.span, tuple(notes))


def _life_table_scenario(
    name: str, group: Group, adjusted: Group, baseline: Analysis, years: Floats
) -> Scenario:
    cause_specific = curve(group, CAUSE_SPECIFIC, baseline)
    relative = curve(adjusted, RELATIVE, baseline)
    expected = float(cumulative_hazard(adjusted.population, group.cohort.days)[0].sum())
    return Scenario(
        name,
        cause_specific.value(years),
        relative.value(years),
        *_marks([cause_specific, relative], years),
        (*group.deaths(baseline).totals, expected),
    )


def _marks(curves: list[Curve], years: Floats) -> tuple[Bools, Bools]:
    """Where both curves are reliable, and where both have enough patients at risk."""
    reliable = [one.reliable_on(day_at(years)) for one in curves]
    enough = [np.isfinite(one.value(years)) & ~one.is_thin(day_at(years)) for one in curves]
    return reliable[0] & reliable[1], enough[0] & enough[1]


def _reallocation_scenario(
    group: Group,
    years: Floats,
    before: Scenario,
    seed: int,
    name: str,
    analysis: Analysis,
    progress: Progress,
) -> Scenario:
    drawn = drawn_survival(group, analysis, years, seed, progress=progress)
    curves = [fresh_curve(group, CAUSE_SPECIFIC, analysis), curve(group, RELATIVE, analysis)]
    return Scenario(
        name,
        drawn.mean(axis=0),
        before.relative,
        *_marks(curves, years),
        (*group.deaths(analysis).reallocated(analysis.reallocate).totals, before.deaths[2]),
        analysis.reallocate,
        np.quantile(drawn, [0.025, 0.975], axis=0) - before.relative,
    )

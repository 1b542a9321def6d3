"""How well each approach foretold the survival of new patients (Talbäck and others 2004)."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.approaches import APPROACHES, Approach, approaches, estimate_by
from netsurv_core.base.units import calendar_year
from netsurv_core.base.wording import counted, percent, signed
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.registry import phrases
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.examples import EXAMPLE_TABLE
from netsurv_core.simulation.simulate import simulate

OUTCOME = "outcome"
IMPROVING_REGISTRY = SimulationDesign(
    site="breast",
    patients=60_000,
    first_year=1975,
    last_year=2004,
    closing_year=2010,
    early_hazard=0.3,
    year_ratio=0.965,
)
# With fewer years than this, the ranking of the approaches says little.
_FEW_YEARS = 8


@dataclass(frozen=True)
class Question:
    """Which survival is to be foretold, and from how many years of patients or of follow-up."""

    method: str
    years: int
    window: int
    analysis: Analysis

    @property
    def measure(self) -> str:
        return phrases.measure(self.method, self.years, self.analysis)


@cache
def improving_registry() -> Group:
    """A simulated registry, long and large enough for the approaches to be told apart."""
    table = bundled_table(EXAMPLE_TABLE)
    return Group(simulate(IMPROVING_REGISTRY, table, seed=1).cohort, table)


def describe_improving_registry(analysis: Analysis) -> str:
    design = IMPROVING_REGISTRY
    story = (
        f"Simulated, in place of the cohort in use: {design.patients:,} women diagnosed in "
        f"{design.first_year}-{design.last_year}, whose excess hazard falls by "
        f"{percent(1 - design.year_ratio)} with each year of diagnosis, under Finland's life table."
    )
    return " ".join([story, *phrases.describe_design(analysis)])


def approaches_in(group: Group, question: Question, year: int) -> dict[str, Approach]:
    first_year = int(group.cohort.diagnosis_year.min())
    return approaches(year, question.years, question.window, first_year)


def predictions(group: Group, question: Question, year: int) -> pd.DataFrame:
    """What each approach says with the data at hand at the end of `year`, a row each.

    A last row has what that year's patients went on to show, if they were followed long enough.
    """
    asked = (question.method, question.years, question.analysis)
    rows = [
        {"approach": name, "uses": str(approach), **estimate_by(group, approach, *asked, year)}
        for name, approach in approaches_in(group, question, year).items()
    ]
    if year + question.years <= _last_full_year(group):
        own = Approach((year, year))
        rows.append({"approach": OUTCOME, "uses": str(own), **estimate_by(group, own, *asked)})
    return pd.DataFrame({"year": year, **row} for row in rows)


def back_test(group: Group, question: Question) -> pd.DataFrame:
    """`predictions` for every year that has a full follow-up both behind it and ahead of it."""
    diagnosed = group.cohort.diagnosis_year
    last = min(int(diagnosed.max()), _last_full_year(group) - question.years)
    years = range(int(diagnosed.min()) + question.years, last + 1)
    if not years:
        return pd.DataFrame(columns=["year", "approach", "estimate", "reliable"])
    return pd.concat([predictions(group, question, year) for year in years], ignore_index=True)


def scores(tested: pd.DataFrame) -> pd.DataFrame:
    """Prediction less outcome in points, over the years in which all four are reliable."""
    reliable = tested[tested["reliable"].astype(bool)]
    wide = reliable.pivot(index="year", columns="approach", values="estimate")
    wide = wide.reindex(columns=[*APPROACHES, OUTCOME]).dropna()
    points = 100 * wide[list(APPROACHES)].sub(wide[OUTCOME], axis=0)
    return pd.DataFrame(
        {
            "approach": APPROACHES,
            "years_tested": len(wide),
            "mean_difference": points.mean().to_numpy(dtype=float),
            "mean_squared_difference": (points**2).mean().to_numpy(dtype=float),
        }
    )


def too_few_years(scored: pd.DataFrame) -> bool:
    return bool(scored["years_tested"].iloc[0] < _FEW_YEARS)


def predictions_sentence(predicted: pd.DataFrame, question: Question) -> str:
    rows = predicted.set_index("approach")
    year, values = predicted["year"].iloc[0], rows["estimate"]
    if values[list(APPROACHES)].isna().all():
        return f"The data at hand at the end of {year} are not enough. {rows['note']['period']}"
    cohort, complete, period = (
        percent(values[name]) if np.isfinite(values[name]) else "no estimate" for name in APPROACHES
    )
    outcome = values.get(OUTCOME, np.nan)
    sentence = (
        f"For {question.measure} at the end of {year}, cohort analysis gives {cohort}, "
        f"complete analysis {complete} and period analysis {period}."
    )
    if np.isfinite(outcome):
        sentence += f" That year's patients went on to show {percent(outcome)}."
    if (values.notna() & ~rows["reliable"]).any():
        sentence += " Some of these rest on too few patients."
    return sentence


def predictions_table(predicted: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Approach": row["approach"].capitalize(),
            "Uses": row["uses"],
            "Estimate": row["note"] or phrases.cell(row),
        }
        for row in predicted.to_dict("records")
    )


def back_test_sentence(scored: pd.DataFrame, question: Question) -> str:
    tested = int(scored["years_tested"].iloc[0])
    if tested == 0:
        return (
            f"No year can be tested. A year needs {counted(question.years, 'year')} of diagnoses "
            f"before it, {counted(question.years, 'year')} of follow-up after it, and enough "
            "patients for reliable estimates."
        )
    ranked = scored.sort_values("mean_squared_difference")
    best, worst = ranked["approach"].iloc[[0, -1]]
    least, most = np.sqrt(ranked["mean_squared_difference"].iloc[[0, -1]])
    return (
        f"In {counted(tested, 'year')} of diagnosis tested, {best} analysis came closest to what "
        f"new patients went on to show: typically {least:.1f} points out, against {most:.1f} for "
        f"{worst} analysis."
        + (" With so few years, chance may decide this." if too_few_years(scored) else "")
    )


def scores_table(scored: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Approach": scored["approach"].str.capitalize(),
            "Mean difference, points": scored["mean_difference"].map(signed),
            "Mean squared difference": scored["mean_squared_difference"].map("{:.1f}".format),
        }
    )


def _last_full_year(group: Group) -> int:
    """Follow-up that closes on 31 December has covered its year."""
    return int(calendar_year(group.closing_date + 1)) - 1

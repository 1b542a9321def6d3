"""Where the gap comes from: exact parts, by the levels of a column and by time since diagnosis.

If both settings use the same weights, the gap is other-cause deaths observed minus expected. On
each day, the difference of their logs grows by A − B, where A = log((W − D_cancer)/(W − D)) and
B = log(W/W⁻). A is shared among that day's other-cause deaths by their weights, and B among those
at risk by the growth of their weights. One factor then turns the logs into survival.

Whatever else sets the cause-specific curve apart is a further part, with its own name.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.comparison.curves import CAUSE_SPECIFIC, RELATIVE
from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.units import Floats, Ints, day_at
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.estimates import (
    Times,
    checked_times,
    each_group,
    merge_notes,
    notes_on,
    with_coverage,
)
from netsurv_core.engine.gap import gap
from netsurv_core.engine.group import Group, Sample
from netsurv_core.engine.grouping import group_label, levels
from netsurv_core.engine.methods import curve
from netsurv_core.estimators.curve import on_days
from netsurv_core.estimators.kernel import weight_sums
from netsurv_core.estimators.population_hazard import mean_hazard

CHOICE_OF_WEIGHTS = "choice of weights"
UNKNOWN_LEFT_OUT = "unknown causes left out"
MAX_LEVELS = 120  # enough for single years of age
COLUMNS = ("years", "part", "from_years", "to_years", "contribution", "observed", "expected")
_BAND_ENDS = (1, 5, 10, 15, 20, 30, 40, 50)


@dataclass(frozen=True, eq=False)
class GapParts:
    """The arrays are by level (rows) and band of follow-up (columns)."""

    column: str
    levels: tuple[str, ...]
    edges: Floats  # of the bands, in years; the last is the time of the gap
    contribution: Floats  # as proportions, which add up to the gap with `further`
    # Other-cause deaths as plain counts, without the weights.
    observed: Floats
    expected: Floats
    expected_part: Floats  # what the expected deaths alone take off each contribution
    further: dict[str, float]

    @property
    def years(self) -> float:
        return float(self.edges[-1])

    @property
    def gap(self) -> float:
        return float(self.contribution.sum()) + sum(self.further.values())

    def to_frame(self) -> pd.DataFrame:
        cells = np.stack([self.contribution, self.observed, self.expected], axis=-1)
        rows = [
            (self.years, group_label({self.column: level}), *self.edges[band : band + 2], *cell)
            for level, row in zip(self.levels, cells, strict=True)
            for band, cell in enumerate(row)
        ]
        rows += [
            (self.years, name, self.edges[0], self.years, size, np.nan, np.nan)
            for name, size in self.further.items()
        ]
        return pd.DataFrame(rows, columns=COLUMNS)


class GapSplitter:
    """One group's gap in parts. The work is done once, and can then be read off at any time."""

    def __init__(self, group: Group, analysis: Analysis, split: Split) -> None:
        self._group, self._analysis, self._column = group, analysis, split.column
        self._level = levels(group.cohort, split).remove_unused_categories()
        if (count := len(self._level.categories)) > MAX_LEVELS:
            raise NetsurvError(
                f"'{split.column}' has {count:,} values, and the gap can be split into at most "
                f"{MAX_LEVELS}. Choose a column with fewer."
            )
        # Relative survival keeps the deaths of unknown cause, so the parts have to keep them too.
        omits = not group.deaths(analysis).included.all()
        self._keeping_all = analysis.but(unknown_rule="apportion") if omits else analysis
        self._samples = [
            (share, _RunningTotals(sample, sample.pick(self._level.codes), count))
            for share, sample in group.samples(self._keeping_all)
        ]

    def at(self, years: float) -> GapParts:
        group, analysis = self._group, self._analysis
        if np.isnan(gap(group, analysis, years)):
            raise NoEstimate(f"There is no gap to split at {counted(years, 'year')}.")
        start = analysis.conditional
        edges = np.array([start, *(end for end in _BAND_ENDS if start < end < years), years])
        cells = np.zeros((4, len(self._level.categories), len(edges) - 1))
        for share, totals in self._samples:
            contribution, observed, expected, expected_part = totals.in_bands(day_at(edges))
            cells += [share * contribution, observed, expected, share * expected_part]
        chosen, keeping_all, relative = (
            float(curve(group, method, one).value(years))
            for method, one in (
                (CAUSE_SPECIFIC, analysis),
                (CAUSE_SPECIFIC, self._keeping_all),
                (RELATIVE, analysis),
            )
        )
        further = {}
        # Inflation changes the relative setting's weights, and not the other setting's.
        if analysis.weights != "life-table" or analysis.inflate:
            further[CHOICE_OF_WEIGHTS] = keeping_all - (relative + float(cells[0].sum()))
        if self._keeping_all != analysis:
            further[UNKNOWN_LEFT_OUT] = chosen - keeping_all
        contribution, observed, expected, expected_part = cells
        names = tuple(self._level.categories)
        return GapParts(
            self._column, names, edges, contribution, observed, expected, expected_part, further
        )


class _RunningTotals:
    """One sample's A − B, observed and expected other-cause deaths, and B, by level and day."""

    def __init__(self, sample: Sample, level: Ints, count: int) -> None:
        risk_set = sample.risk_set
        daily = np.zeros((7, count, risk_set.last_day + 1))
        for one in np.unique(level):
            sums = _daily_sums(sample.take(level == one))
            daily[:, one, : sums.shape[1]] = sums
        daily[..., : risk_set.start_day + 1] = 0.0
        dying_otherwise, growth, observed, expected = daily[:4]
        yesterday, surviving, dying_of_cancer = daily[4:].sum(axis=1)
        other_deaths = dying_otherwise.sum(axis=0)
        with np.errstate(all="ignore"):
            by_life_table = _shared_out(growth, yesterday)
            surplus = _shared_out(dying_otherwise, surviving) - by_life_table
            spared = 1 - dying_of_cancer / (surviving + other_deaths + dying_of_cancer)
        # Cause-specific survival under the relative setting's weights.
        self._cause_specific = np.cumprod(np.nan_to_num(spared, nan=1.0))
        self._totals = np.cumsum([surplus, observed, expected, by_life_table], axis=-1)

    def in_bands(self, edges: Ints) -> Floats:
        """Those four between these days, with the logs as parts of the gap on the last day."""
        with np.errstate(invalid="ignore"):
            cells = np.diff(self._totals[..., np.minimum(edges, self._totals.shape[-1] - 1)])
        survival = float(on_days(self._cause_specific, edges[-1], self._cause_specific[-1]))
        log_ratio = cells[0].sum()
        if survival == 0:
            scale = 0.0  # the last patient died of the cancer, so both curves are at zero
        elif np.isfinite(log_ratio):
            # This is the gap over the difference of the logs, in a form that holds at zero too.
            scale = survival * (-np.expm1(-log_ratio) / log_ratio if log_ratio else 1.0)
        else:
            raise NoEstimate(
                "The gap cannot be split into parts once everyone, or everyone in one age group "
                "of the standard, has died: relative survival is then zero. Choose an earlier time."
            )
        cells[[0, 3]] *= scale
        return cells


def _daily_sums(sample: Sample) -> Floats:
    """By day, the seven sums that `_RunningTotals` unpacks, for the patients of one level."""
    risk_set, population, inflation = sample.risk_set, sample.population, sample.inflation
    weights = weight_sums(risk_set, population, inflation)
    cancer = sample.cancer * risk_set.dead
    other = risk_set.dead - cancer
    unweighted = risk_set.weighted(1 / np.where(risk_set.weight > 0, risk_set.weight, 1))
    hazard = np.nan_to_num(mean_hazard(unweighted, population, inflation))
    return np.array(
        [
            risk_set.sum_at_exit(other * weights.at_exit),
            weights.total - weights.previous,
            risk_set.sum_at_exit(other * unweighted.weight),
            hazard * risk_set.at_risk,
            weights.previous,
            weights.staying + risk_set.sum_at_exit(~risk_set.dead * weights.at_exit),
            risk_set.sum_at_exit(cancer * weights.at_exit),
        ]
    )


def _shared_out(amounts: Floats, base: Floats) -> Floats:
    """Each day's log(1 + total/base), divided among the levels in proportion to their amounts."""
    total = amounts.sum(axis=0)
    return amounts * np.where(total != 0, np.log1p(total / base) / total, 0.0)


def gap_parts(
    cohort: Cohort,
    life_table: LifeTable | None,
    parts: str | Split = "age_group",
    times: Times = (1, 5, 10),
    analysis: Analysis | None = None,
) -> pd.DataFrame:
    """Where the gap between the two settings comes from, in parts that add up to it exactly.

    Args:
        cohort: The patients, with their causes of death.
        life_table: The population's mortality.
        parts: The column whose levels are the parts, or a `Split` that cuts a number into bands.
            It may also be `age_group`, `period` or `sex`.
        times: The years since diagnosis at which the gap is split.
        analysis: The filters, groups, cause, sliders and design. By default, `Analysis()`.

    Returns:
        A row for each `group`, time (`years`), `part` and band of follow-up (`from_years` to
        `to_years`). `contribution` is a proportion. `observed` and `expected` count the deaths from
        other causes there. The parts "choice of weights" and "unknown causes left out" have no
        deaths of their own. A gap that cannot be split has one empty row, and `attrs["notes"]`
        says why.

    >>> from netsurv_core import example_cohort, read_life_table
    >>> table = gap_parts(example_cohort("breast"), read_life_table("finland"), "stage", [1])
    >>> list(table["part"])
    ['stage=I', 'stage=II', 'stage=III', 'stage=IV', 'choice of weights']
    """
    analysis, years = analysis or Analysis(), checked_times(times)
    split = parts if isinstance(parts, Split) else Split(column=parts)
    tables, notes = {}, {}
    for group in each_group(cohort, life_table, analysis.filters, analysis.by):
        said = [
            note
            for method in (CAUSE_SPECIFIC, RELATIVE)
            for note in notes_on(group, method, analysis, years)
        ]
        frames, reasons = zip(*_at_each_time(group, analysis, split, years), strict=True)
        tables[group.label] = pd.concat(frames)
        notes[group.label] = [*said, *filter(None, reasons)]
    table = pd.concat(tables, names=["group", None]).reset_index("group").reset_index(drop=True)
    table.attrs["notes"] = merge_notes(notes)
    return with_coverage(table, cohort, life_table, analysis)


def _at_each_time(
    group: Group, analysis: Analysis, split: Split, years: Floats
) -> Iterator[tuple[pd.DataFrame, str]]:
    """The rows for each time, or else one empty row and the reason."""
    splitter = None
    for time in years:
        try:
            splitter = splitter or GapSplitter(group, analysis, split)
            yield splitter.at(time).to_frame(), ""
        except NoEstimate as reason:
            yield pd.DataFrame([(time, "", *[np.nan] * 5)], columns=COLUMNS), str(reason)

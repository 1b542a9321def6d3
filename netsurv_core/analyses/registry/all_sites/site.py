"""One site's patients by sex, period and area, and the standardised net survival of each cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.all_sites.suppression import TOTAL, cells_to_hide, with_totals
from netsurv_core.analyses.registry.approaches import why_missing
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Ints, day_at
from netsurv_core.data.analysis import Analysis, Standard
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import EVERYONE
from netsurv_core.engine.methods import fresh_curve
from netsurv_core.estimators.curve import MIN_DEATHS

ESTIMATES = ("estimate", "se", "lower", "upper")
# Along the last axis of a site's counts. The survivors are never shown, but can be worked out.
PATIENTS, SURVIVORS, DEATHS = range(3)

Cell = tuple[int, int, int]  # positions along sex, period and area, where TOTAL stands for all
Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Site:
    name: str
    standard: str
    group: Group  # followed only as far as the last of the times
    dead: Bools  # at any time
    sex: pd.Categorical  # only the sexes that this site has
    period: pd.Categorical  # all the registry's periods
    area: pd.Categorical | None
    times: tuple[float, ...]
    suppress_below: int

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(
            standardise=Standard.model_validate({"name": self.standard, "merge_sparse": True})
        )

    @cached_property
    def levels(self) -> list[list[str]]:
        """The names along sex, period and area, with the total first."""
        return [[EVERYONE, *([] if axis is None else axis.categories)] for axis in self._axes]

    @cached_property
    def counts(self) -> Ints:
        """By sex, period, area and vital status, with every total."""
        dead = self.dead.astype(int)
        codes = [np.zeros_like(dead) if axis is None else axis.codes for axis in self._axes]
        shape = [*(max(len(names) - 1, 1) for names in self.levels), 2]
        cells = np.bincount(np.ravel_multi_index([*codes, dead], shape), minlength=np.prod(shape))
        return with_totals(cells.reshape(shape))[:, :, : len(self.levels[2])]

    @cached_property
    def hidden(self) -> Bools:
        """Which of the counts are suppressed."""
        counts, limit = self.counts, self.suppress_below
        if not limit:
            return np.zeros(counts.shape, bool)
        sex, period, area, status = np.indices(counts.shape)
        totals = np.sum([axis == TOTAL for axis in (sex, period, area)], axis=0)
        value = 20.0**totals * np.array([2, 0, 1])[status]
        # An estimate is shown only with `limit` deaths or more, and is unmarked only with
        # MIN_DEATHS. A site, and a sex within it, is listed only if it has a patient.
        listed = (period == TOTAL) & (area == TOTAL) & (status == PATIENTS)
        at_least = np.max(
            [
                limit * ((counts >= limit) & (status != SURVIVORS)),
                MIN_DEATHS * ((counts >= MIN_DEATHS) & (status != SURVIVORS)),
                listed,
            ],
            axis=0,
        )
        return cells_to_hide(counts, limit, value, at_least)

    def cells(self, crossed: bool) -> Iterator[tuple[Cell, Ints]]:
        """Each cell with its patients: those that cross an area with a sex or a period, or else
        all the others. An empty cell is listed only under suppression, where a gap would tell.
        """
        for sex, period in product(*(range(len(names)) for names in self.levels[:2])):
            members = np.flatnonzero(_in(self.sex, sex) & _in(self.period, period))
            if not crossed and (len(members) or self.suppress_below):
                yield (sex, period, TOTAL), members
            if self.area is None or crossed == (sex == period == TOTAL):
                continue
            by_area = members[np.argsort(self.area.codes[members], kind="stable")]
            ends = np.cumsum(self.counts[sex, period, 1:-1, PATIENTS])
            for area, own in enumerate(np.split(by_area, ends), start=1):
                if len(own) or self.suppress_below:
                    yield (sex, period, area), own

    def rows(self, crossed: bool) -> dict[Cell, list[Row]]:
        """The counts and estimates of each of `cells`, one row for each time."""
        rows, estimates = {}, {}
        for cell, members in self.cells(crossed):
            # Where everyone has one sex, that sex's estimates are those of the total.
            same = (TOTAL, *cell[1:]) if len(self.sex.categories) == 1 else cell
            if same not in estimates:
                estimates[same] = self.estimates(members, self.analysis, self.times)
            sex, period, area = (names[at] for names, at in zip(self.levels, cell, strict=True))
            counts = np.where(self.hidden[cell], np.nan, self.counts[cell])
            keys = {"site": self.name, "sex": sex, "period": period, "area": area}
            keys |= {
                "standard": self.standard,
                "patients": counts[PATIENTS],
                "deaths": counts[DEATHS],
            }
            rows[cell] = [keys | row for row in estimates[same]]
        return rows

    def estimates(self, members: Ints, analysis: Analysis, times: Sequence[float]) -> list[Row]:
        """An estimate is suppressed if the patients at risk, or the deaths so far, are fewer than
        the limit: its standard error would all but give their number.
        """
        nothing = {**dict.fromkeys(ESTIMATES, np.nan), "reliable": False}
        suppressed = nothing | {"suppressed": True, "merged_ages": "", "note": ""}
        if len(members) < self.suppress_below:
            return [{"years": years, **suppressed} for years in times]
        group = self.group.take(members)
        found = fresh_curve(group, "pohar-perme", analysis)
        merged = "" if found.why_empty else ", ".join(group.age_groups(analysis).merged)
        points, rows = found.points(times), []
        behind = np.minimum(points["at_risk"], found.deaths_by(day_at(times)))
        for position, years in enumerate(times):
            row = {name: points[name][position] for name in nothing}
            known = np.isfinite(row["estimate"])
            row |= {"suppressed": False, "merged_ages": merged}
            row["note"] = "" if known else why_missing(found, years)
            # The reason why there is no curve at all quotes the number of patients.
            too_few = (known or found.why_empty) and behind[position] < self.suppress_below
            rows.append({"years": years, **(suppressed if too_few else row)})
        return rows

    def effective_number(self, members: Ints) -> float:
        """(Σw)²/Σw² for these patients' weights in the age standard."""
        [(_, sample)] = self.group.take(members).samples(self.analysis)
        return float(sample.case_weight.sum() ** 2 / (sample.case_weight**2).sum())

    @property
    def _axes(self) -> tuple[pd.Categorical, pd.Categorical, pd.Categorical | None]:
        return self.sex, self.period, self.area


def followed_until(cohort: Cohort, table: LifeTable, years: float) -> Cohort:
    """Only what net survival up to this time needs, since thousands of cells are taken from it."""
    last_day = int(day_at(years)) + 1
    days = np.minimum(cohort.days, last_day)
    return replace(
        cohort,
        days=days,
        years=days / DAYS_PER_YEAR,
        dead=cohort.dead & (cohort.days <= last_day),
        columns=cohort.columns if len(table.strata) > 1 else cohort.columns[[]],
        causes={},
        expected_hazard=None,
    )


def _in(axis: pd.Categorical, position: int) -> Bools:
    return np.full(len(axis), True) if position == TOTAL else axis.codes == position - 1

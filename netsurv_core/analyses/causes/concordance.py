"""Official against reviewed cause of death, among the dead (Schaffar and others 2013)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.analyses.causes.factors import (
    TIME,
    death_variables,
    factor,
    ranks,
    with_death_variables,
)
from netsurv_core.analyses.causes.kappa import TwoByTwo, trend_test
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Bools, Ints, day_at
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.fractions import CANCER, UNKNOWN, classify
from netsurv_core.engine.grouping import group_label, partition, select
from netsurv_core.estimators.heterogeneity import heterogeneity_p

# Below this many deaths, kappa's standard error is too rough to weigh a group by.
MIN_DEATHS = 10
# Completed years from diagnosis to death: the paper's three bands, and one for the deaths after.
_BAND_CUTS, _BANDS = (5, 10, 15), ("0-4", "5-9", "10-14", "15+")
_CELLS = ("both_cancer", "official_only", "reviewed_only", "both_other")


@dataclass(frozen=True, eq=False)
class Pairs:
    """Every patient's two causes. Only the dead with both causes known are compared."""

    cohort: Cohort
    official: Ints
    reviewed: Ints
    selected: Bools  # those who pass the filters
    compared: Bools

    def table(self, patients: Bools | Ints | slice = slice(None)) -> TwoByTwo:
        cell = 2 * (self.official[patients] != CANCER) + (self.reviewed[patients] != CANCER)
        return TwoByTwo(*np.bincount(cell[self.compared[patients]], minlength=4).tolist())

    @property
    def left_out(self) -> Bools:
        return self.selected & self.cohort.dead & ~self.compared

    def among(self, patients: Bools) -> "Pairs":
        return replace(self, selected=self.selected & patients, compared=self.compared & patients)


def pair_up(cohort: Cohort, analysis: Analysis) -> Pairs:
    official = classify(cohort, analysis.but(cause="official"))
    reviewed = classify(cohort, analysis.but(cause="reviewed"))
    selected = select(cohort, analysis.filters)
    known = cohort.dead & (official != UNKNOWN) & (reviewed != UNKNOWN)
    if not (selected & known).any():
        raise NetsurvError("No death has a known cause in both codings, so none can be compared.")
    return Pairs(cohort, official, reviewed, selected, selected & known)


def kappa_by_group(
    pairs: Pairs, splits: Sequence[Split]
) -> tuple[pd.DataFrame, "Variation | None"]:
    """A row for each combination of levels and, if there is one split, the tests across it."""
    cohort, source = pairs.cohort, with_death_variables(pairs.cohort)
    at_death = {split.column.casefold() for split in splits} & set(death_variables(cohort))
    keep = pairs.selected & cohort.dead if at_death else pairs.selected
    groups = list(partition(source, splits, keep))
    table = pd.DataFrame(
        [{"group": group_label(levels), **_row(pairs, members)} for levels, members in groups]
    )
    if len(splits) != 1:
        return table, None
    by_level = table.assign(level=[next(iter(levels.values())) for levels, _ in groups])
    return table, Variation.of(by_level, ranks(source, splits[0]))


def _row(pairs: Pairs, members: Bools | Ints) -> dict[str, float]:
    table = pairs.table(members)
    (kappa, se), (lower, upper) = table.kappa(), table.interval()
    return {
        "deaths": table.deaths,
        "kappa": kappa,
        "se": se,
        "lower": lower,
        "upper": upper,
        "agreement": table.agreement,
        "sensitivity": table.sensitivity,
        "specificity": table.specificity,
        **asdict(table),
        "unknown": int((pairs.compared[members] ^ pairs.cohort.dead[members]).sum()),
    }


@dataclass(frozen=True)
class Variation:
    """Whether kappa differs between a factor's levels, and whether it follows their order."""

    difference_p: float = math.nan
    slope: float = math.nan  # from one level to the next
    slope_se: float = math.nan
    trend_p: float = math.nan

    @classmethod
    def of(cls, rows: pd.DataFrame, order: Mapping[str, int]) -> "Variation":
        rows = rows[(rows["deaths"] >= MIN_DEATHS) & rows["kappa"].notna()]
        if len(rows) < 2:
            return cls()
        kappa, se = rows["kappa"].to_numpy(), rows["se"].to_numpy(copy=True)
        # A standard error of zero would take all the weight: half a death a cell gives it one.
        padded = rows[list(_CELLS)].to_numpy()[se == 0] + 0.5
        se[se == 0] = [TwoByTwo(*cells).kappa()[1] for cells in padded]
        scores = np.array([order.get(level, np.nan) for level in rows["level"]], dtype=float)
        ranked = np.isfinite(scores)
        trend = trend_test(scores[ranked], kappa[ranked], se[ranked]) if ranked.sum() > 1 else ()
        return cls(heterogeneity_p(kappa, se), *trend)


@dataclass(frozen=True, eq=False)
class Subgroups:
    rows: pd.DataFrame  # `factor`, `level` and the columns of `concordance`; all deaths first
    tests: dict[str, Variation]  # by factor

    def to_frame(self) -> pd.DataFrame:
        tests = [asdict(self.tests.get(name, Variation())) for name in self.rows["factor"]]
        table = pd.concat([self.rows, pd.DataFrame(tests)], axis=1)
        return table.assign(reliable=table["deaths"] >= MIN_DEATHS)


def kappa_by_subgroup(pairs: Pairs, splits: Sequence[Split]) -> Subgroups:
    rows = [{"factor": "", "level": "All deaths", **_row(pairs, pairs.selected)}]
    tests = {}
    for split in splits:
        by = factor(pairs.cohort, split)
        own = [
            {"factor": by.title, "level": level, **_row(pairs, members)}
            for code, level in enumerate(by.levels.categories)
            if (pairs.compared & (members := pairs.selected & (by.levels.codes == code))).any()
        ]
        tests[by.title] = Variation.of(pd.DataFrame(own), by.ranks)
        rows += own
    return Subgroups(pd.DataFrame(rows), tests)


def kappa_within_follow_up(pairs: Pairs, splits: Sequence[Split]) -> dict[str, Subgroups]:
    """`kappa_by_subgroup` for the deaths of each band of follow-up that has any.

    Those who die late are older at death and were diagnosed earlier, so a factor's pattern over all
    deaths may only reflect when its patients die.
    """
    band = np.searchsorted(day_at(_BAND_CUTS), pairs.cohort.days, side="right")
    others = [split for split in splits if split.column != TIME]
    return {
        label: kappa_by_subgroup(pairs.among(band == code), others)
        for code, label in enumerate(_BANDS)
        if (pairs.compared & (band == code)).any()
    }

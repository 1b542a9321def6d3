"""Official against reviewed cause of death, among the dead (Schaffar and others 2013)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.causes.factors import (
    death_variables,
    factor,
    ranks,
    with_death_variables,
)
from netsurv_core.analyses.causes.kappa import TwoByTwo, trend_test
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import Bools, Ints
from netsurv_core.base.wording import counted, first_few
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.fractions import CANCER, UNKNOWN, classify
from netsurv_core.engine.grouping import group_label, partition, select
from netsurv_core.estimators.heterogeneity import heterogeneity_p

# Below this many deaths, kappa's standard error is too rough to weigh a group by.
MIN_DEATHS = 10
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

    @property
    def unknown_note(self) -> str:
        official, reviewed = (
            kind[self.left_out] == UNKNOWN for kind in (self.official, self.reviewed)
        )
        if not len(official):
            return "Every death has a known cause in both codings."
        return (
            f"Left out, whatever the rule for unknown causes: {counted(len(official), 'death')} of "
            f"unknown cause ({(official & reviewed).sum():,} in both codings, "
            f"{(~reviewed).sum():,} only officially, {(~official).sum():,} only on review)."
        )


def pair_up(cohort: Cohort, analysis: Analysis) -> Pairs:
    official = classify(cohort, analysis.but(cause="official"))
    reviewed = classify(cohort, analysis.but(cause="reviewed"))
    selected = select(cohort, analysis.filters)
    known = cohort.dead & (official != UNKNOWN) & (reviewed != UNKNOWN)
    if not (selected & known).any():
        raise NetsurvError("No death has a known cause in both codings, so none can be compared.")
    return Pairs(cohort, official, reviewed, selected, selected & known)


def concordance(cohort: Cohort, analysis: Analysis | None = None) -> pd.DataFrame:
    """Cohen's kappa of official against reviewed cause, with the 2×2 table, one row a group.

    `deaths` are those with a known cause in both codings, and `unknown` the others. The analysis
    gives the filters, the definition of a cancer death and the splits, which may also be
    `age_at_death`, `period_of_death` and `time_since_diagnosis`. See `attrs["notes"]` for the rest.

    >>> from netsurv_core import example_cohort
    >>> list(concordance(example_cohort("breast")).columns[:4])
    ['group', 'deaths', 'kappa', 'se']
    """
    analysis = analysis or Analysis()
    pairs, source = pair_up(cohort, analysis), with_death_variables(cohort)
    at_death = {split.column.casefold() for split in analysis.by} & set(death_variables(cohort))
    keep = pairs.selected & cohort.dead if at_death else pairs.selected
    groups = list(partition(source, analysis.by, keep))
    labels = [group_label(levels) for levels, _ in groups]
    table = pd.DataFrame([_row(pairs, members) for _, members in groups])
    notes = [pairs.unknown_note, *_explain_blanks(table, labels)]
    if len(analysis.by) == 1:
        by_level = table.assign(level=[next(iter(levels.values())) for levels, _ in groups])
        name = analysis.by[0].column
        notes.append(f"{name}: {Variation.of(by_level, ranks(source, analysis.by[0])).words}.")
    table.insert(0, "group", labels)
    table.attrs["notes"] = tuple(notes)
    return table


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


def _explain_blanks(table: pd.DataFrame, labels: Sequence[str]) -> list[str]:
    reasons = {
        "No kappa, as there is no death or all have one cause": table["kappa"].isna(),
        "No interval, as the codings never differ or one never varies": table["se"] == 0,
    }
    return [
        f"{reason}: {first_few(np.array(labels)[which], 8)}."
        for reason, which in reasons.items()
        if which.any()
    ]


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.{3 if p < 0.1 else 2}f}"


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

    @property
    def words(self) -> str:
        if math.isnan(self.difference_p):
            return f"no test, which needs two groups with a kappa and {MIN_DEATHS} deaths"
        any_difference = f"any difference in kappa {p_value(self.difference_p)}"
        if math.isnan(self.trend_p):
            return any_difference
        return f"trend {self.slope:+.3f} a step, {p_value(self.trend_p)}; {any_difference}"


@dataclass(frozen=True, eq=False)
class Subgroups:
    rows: pd.DataFrame  # `factor`, `level` and the columns of `concordance`; all deaths first
    tests: dict[str, Variation]  # by factor
    notes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        tests = [asdict(self.tests.get(name, Variation())) for name in self.rows["factor"]]
        return pd.concat([self.rows, pd.DataFrame(tests)], axis=1)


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
    table = pd.DataFrame(rows)
    labels = [f"{row['factor']} {row['level']}".strip() for row in rows]
    return Subgroups(table, tests, tuple(_explain_blanks(table, labels)))

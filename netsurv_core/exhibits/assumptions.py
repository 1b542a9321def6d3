"""What a result rests on, in words for a reader and in columns for a spreadsheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from netsurv_core.base.labels import band_labels
from netsurv_core.base.wording import counted, year_span
from netsurv_core.data.analysis import Analysis, Filter, Standard
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.coverage import remarks_on_table
from netsurv_core.engine.fractions import has_cause
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import variable_label

_UNKNOWN_RULES = {
    "omit": "left out",
    "cancer": "counted as cancer",
    "other": "counted as other causes",
    "apportion": "apportioned",
}


@dataclass(frozen=True, eq=False)
class Assumptions:
    """Only what the numbers really used. For a result that ignores a setting, such as the sliders,
    pass an analysis in which that setting is off.
    """

    cohort: Cohort | None = None  # after the filters; None for a result that has no patients
    life_table: LifeTable | None = None
    analysis: Analysis = field(default_factory=Analysis)
    uses_cause: bool = False
    # The result's own assumptions by column name, such as {"missing_stage": "imputed 20 times"}.
    further: Mapping[str, str] = field(default_factory=dict)
    # About the life table: how well it covers the follow-up, and where it comes from.
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    shows_count: bool = True  # the number of patients, which could give suppressed counts away

    @classmethod
    def of(
        cls,
        group: Group,
        analysis: Analysis,
        *,
        uses_life_table: bool = True,
        uses_cause: bool = True,
        **further: str,
    ) -> "Assumptions":
        """For a result about this group, or about the whole split that the group belongs to.

        `uses_life_table` and `uses_cause` say which of the two settings the result shows.
        """
        cohort = group.whole
        uses_cause = uses_cause and has_cause(cohort, analysis)
        analysis = analysis.but(
            inflate=analysis.inflate if uses_life_table else 0.0,
            reallocate=analysis.reallocate if uses_cause else 0.0,
        )
        gives_weights = uses_cause and analysis.weights == "life-table"
        table = group.table if uses_life_table or gives_weights else None
        if table is None:
            return cls(cohort, None, analysis, uses_cause, further)
        warnings, notes = group.remembered(
            "remarks on the table", lambda: remarks_on_table(cohort, table)
        )
        return cls(cohort, table, analysis, uses_cause, further, warnings, notes)

    @property
    def simulated(self) -> bool:
        return any(part is not None and part.simulated for part in (self.cohort, self.life_table))

    @property
    def supposition(self) -> str:
        """The sentence that turns a finding into a what-if. It is empty with no slider moved."""
        inflate, reallocate = self.analysis.inflate, self.analysis.reallocate
        supposed = []
        if inflate:
            direction = "above" if inflate > 0 else "below"
            supposed.append(f"background mortality is {_size(inflate)} {direction} the life table")
        if reallocate > 0:
            supposed.append(f"{_size(reallocate)} of other-cause deaths were due to the cancer")
        elif reallocate < 0:
            supposed.append(f"{_size(reallocate)} of cancer deaths were due to other causes")
        return f"Suppose that {' and that '.join(supposed)}." if supposed else ""

    @property
    def line(self) -> str:
        """Everything in one line, to stand under a figure or a table."""
        analysis, parts = self.analysis, []
        if self.cohort is not None:
            count = f", {counted(len(self.cohort), 'patient')}" if self.shows_count else ""
            parts.append(f"Cohort: {_named(self.cohort)}{count}")
        if filters := describe_filters(analysis.filters):
            parts.append(f"Filters: {filters}")
        if self.life_table is not None:
            factor = round(1 + analysis.inflate / 100, 3)
            inflated = f", rates × {factor:g}" if analysis.inflate else ""
            parts.append(f"Life table: {_named(self.life_table)}{inflated}")
        if self.uses_cause:
            parts.append(f"Cause of death: {', '.join(self._cause_in_words())}")
        if analysis.standardise:
            parts.append(f"Age standard: {describe_standard(analysis.standardise)}")
        if analysis.period:
            kind = "Hybrid" if analysis.hybrid else "Period"
            parts.append(f"{kind} analysis: follow-up in {year_span(*analysis.period)}")
        if analysis.conditional:
            parts.append(f"Conditional on surviving {counted(analysis.conditional, 'year')}")
        for name, value in self.further.items():
            parts.append(f"{name.replace('_', ' ').capitalize()}: {value}")
        return " ".join(f"{part}." for part in parts)

    def added_to(self, numbers: pd.DataFrame, warnings: Sequence[str]) -> pd.DataFrame:
        """The numbers with a column at their right for each assumption.

        Where the numbers have a column of the same name, the assumption's starts with `assumed_`.
        """
        columns = self._columns() | {"warnings": " ".join(warnings)}
        return numbers.assign(
            **{
                f"assumed_{name}" if name in numbers else name: value
                for name, value in columns.items()
            }
        )

    def _columns(self) -> dict[str, object]:
        """The same columns for every result, empty where one does not apply."""
        analysis, table = self.analysis, self.life_table
        about_cause = {
            "cause": analysis.cause,
            "cancer_death": self._cancer_death(),
            "unknown_rule": analysis.unknown_rule,
            "weights": analysis.weights,
            "reallocate": analysis.reallocate,
        }
        window = year_span(*analysis.period) if analysis.period else ""
        return {
            "cohort": "" if self.cohort is None else self.cohort.name,
            "simulated": self.simulated,
            "filters": describe_filters(analysis.filters),
            "life_table": "" if table is None else table.name,
            "inflate": "" if table is None else analysis.inflate,
            **(about_cause if self.uses_cause else dict.fromkeys(about_cause, "")),
            "standard": describe_standard(analysis.standardise) if analysis.standardise else "",
            "period_window": f"{window}, hybrid" if window and analysis.hybrid else window,
            "conditional": analysis.conditional,
            **self.further,
        }

    def _cancer_death(self) -> str:
        if self.analysis.definition:
            return self.analysis.definition.label
        return "" if self.cohort is None else ", ".join(self.cohort.cause_codes.cancer)

    def _cause_in_words(self) -> list[str]:
        """The coding, and whatever departs from the usual treatment of it."""
        analysis, usual = self.analysis, Analysis()
        said: list[str] = [analysis.cause]
        if analysis.definition:
            said.append(f"cancer defined as “{analysis.definition.label}”")
        if analysis.unknown_rule != usual.unknown_rule:
            said.append(f"unknown causes {_UNKNOWN_RULES[analysis.unknown_rule]}")
        if analysis.weights != usual.weights:
            said.append("weights from the life table")
        if analysis.reallocate > 0:
            said.append(f"{_size(analysis.reallocate)} of other-cause deaths moved to cancer")
        elif analysis.reallocate < 0:
            said.append(f"{_size(analysis.reallocate)} of cancer deaths moved to other causes")
        return said


def describe_filters(filters: Sequence[Filter]) -> str:
    """Such as "stage is I or II; Age at diagnosis up to 84"."""
    conditions = []
    for rule in filters:
        limits = []
        if rule.values is not None:
            limits.append(f"is {' or '.join(rule.values)}")
        if rule.low is not None:
            limits.append(f"from {rule.low:g}")
        if rule.high is not None:
            limits.append(f"up to {rule.high:g}")
        if limits:
            conditions.append(" ".join([variable_label(rule.column), *limits]))
    return "; ".join(conditions)


def describe_standard(standard: Standard) -> str:
    """Such as "ICSS 1, by Brenner's weights"."""
    if standard.name == "internal":
        name = "the ages of all the patients analysed"
    elif standard.name == "own":
        groups = zip(band_labels(standard.ages[1:], True), standard.weights, strict=True)
        name = f"the weights {', '.join(f'{weight:g} ({ages})' for ages, weight in groups)}"
    elif standard.name == "prostate":
        name = "ICSS for the prostate"
    else:
        name = f"ICSS {standard.name[-1]}"
    if standard.merge_sparse:
        return f"{name}, by Brenner's weights with thin age groups merged"
    return f"{name}, by Brenner's weights" if standard.brenner else name


def _size(percent: float) -> str:
    """A tipping point has many decimals, which only the columns keep."""
    return f"{abs(round(percent, 1) or percent):g}%"


def _named(source: Cohort | LifeTable) -> str:
    return f"{source.name} (simulated)" if source.simulated else source.name

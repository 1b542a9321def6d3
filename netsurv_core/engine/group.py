"""One group of patients with their life table, and the samples that estimators see of it."""

import threading
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from cachetools import LRUCache

from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.units import Bools, Floats, Ints
from netsurv_core.base.wording import counted, joined, year_span
from netsurv_core.data.analysis import Analysis, Standard
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.data.matching import Background, match
from netsurv_core.engine.fractions import Deaths, assign_deaths, classify
from netsurv_core.engine.grouping import group_label
from netsurv_core.engine.other_causes import other_cause_table
from netsurv_core.estimators.risk_set import RiskSet, Window, follow, window_days
from netsurv_core.estimators.standardise import (
    ADULT_AGE,
    MIN_IN_AGE_GROUP,
    STANDARDS,
    AgeGroups,
    age_groups,
)
from netsurv_core.estimators.weighted import WeightedProduct

Result = TypeVar("Result")

_RESULTS_KEPT = 28
_BULKY_RESULTS_KEPT = 6


def last_diagnosed(cohort: Cohort, analysis: Analysis) -> int | None:
    """The last year of diagnosis if the analysis is hybrid, as `follow` takes it."""
    return int(cohort.diagnosis_year.max()) if analysis.period and analysis.hybrid else None


class Group:
    """Remembers what does not depend on the sliders, so that moving one repeats little."""

    def __init__(
        self,
        cohort: Cohort,
        table: LifeTable | None,
        levels: Mapping[str, str] | None = None,
        whole: Cohort | None = None,
    ) -> None:
        self.cohort = cohort
        self.table = table
        self.levels = dict(levels or {})  # the value of each splitting column
        # All the groups together: the internal age standard, and the study's closing date.
        self.whole = cohort if whole is None else whole
        self._results: LRUCache = LRUCache(_RESULTS_KEPT)
        self._bulky_results: LRUCache = LRUCache(_BULKY_RESULTS_KEPT)
        self._lock = threading.Lock()

    @property
    def label(self) -> str:
        return group_label(self.levels)

    def take(self, which: Bools | Ints) -> "Group":
        """Some of the patients. The age standard and the closing date remain the whole cohort's."""
        return Group(self.cohort.take(which), self.table, self.levels, self.whole)

    def under(self, table: LifeTable) -> "Group":
        """The same patients with another life table."""
        return Group(self.cohort, table, self.levels, self.whole)

    def remembered(
        self, key: Hashable, compute: Callable[[], Result], bulky: bool = False
    ) -> Result:
        """A `bulky` result has values for every patient, so fewer of those are kept."""
        results = self._bulky_results if bulky else self._results
        with self._lock:
            if key in results:
                return results[key]
        result = compute()
        with self._lock:
            results[key] = result
        return result

    @property
    def life_table(self) -> LifeTable:
        """For work that cannot do without one."""
        if self.table is None:
            raise NetsurvError("This needs a life table. Name one with --life-table.")
        return self.table

    @property
    def population(self) -> Background:
        return self.remembered("population", lambda: match(self.cohort, self.life_table))

    @property
    def closing_date(self) -> float:
        """Days since 1970: the date that was given, or else the last exit of all the groups."""
        if self.cohort.closing_date is not None:
            return self.cohort.closing_date
        whole = self.whole
        return self.remembered("last exit", lambda: float((whole.diagnosis + whole.days).max()))

    def followed(self, analysis: Analysis) -> RiskSet:
        """Who is at risk, under the analysis's calendar window and conditioning."""
        period, conditional = analysis.period, analysis.conditional
        return self.remembered(
            ("followed", period, analysis.hybrid, conditional),
            lambda: follow(self.cohort, period, conditional, last_diagnosed(self.whole, analysis)),
        )

    def deaths(self, analysis: Analysis) -> Deaths:
        """The deaths by cause, before any reallocation."""

        def assign() -> Deaths:
            kind = classify(self.cohort, analysis)
            deaths = assign_deaths(kind, self.cohort.days, analysis.unknown_rule)
            if analysis.definition is None:
                return deaths
            chosen = analysis.definition.note
            return replace(deaths, notes=(chosen, *deaths.notes))

        return self.remembered(("deaths", analysis.cause_settings), assign)

    def other_causes(self, analysis: Analysis) -> Background:
        """The hazards behind the cause-specific weights, before any reallocation."""
        if analysis.weights == "life-table":
            return self.population

        def fit() -> Background:
            deaths = self.deaths(analysis)
            table = other_cause_table(self.cohort, deaths.other, deaths.included)
            return replace(match(self.cohort, table), notes=table.notes)

        return self.remembered(("other causes", analysis.cause_settings), fit)

    def age_groups(self, analysis: Analysis) -> AgeGroups:
        """The age groups that these patients are standardised by, after any merging."""
        standard = analysis.standardise
        if standard is None:
            return AgeGroups((), np.ones(1))

        def compute() -> AgeGroups:
            ages = age_groups(standard, self.whole.age)
            if not standard.merge_sparse:
                return ages
            sizes = _sizes(ages, ages.of(self.cohort.age), self.followed(analysis), standard)
            return ages.without_sparse(sizes)

        return self.remembered(("age groups", analysis.design_settings), compute)

    def notes_on_standard(self, analysis: Analysis) -> list[str]:
        if analysis.standardise is None:
            return []
        said = []
        if merged := self.age_groups(analysis).merged:
            said.append(
                f"Age groups with fewer than {MIN_IN_AGE_GROUP} patients were merged, into ages "
                f"{joined(merged)}."
            )
        if analysis.standardise.name in STANDARDS and (self.cohort.age < ADULT_AGE).any():
            said.append(
                f"Some patients are children, but this age standard is for ages {ADULT_AGE} and "
                "over. They count in its youngest group; a lower age limit would leave them out."
            )
        return said

    def samples(self, analysis: Analysis) -> list[tuple[float, "Sample"]]:
        """The samples whose curves are averaged, with their shares: one, or one an age group."""
        if analysis.period or analysis.standardise:
            self.cohort.require_demographics("A calendar window or an age standard")
        risk_set = self.followed(analysis)
        if analysis.period and not risk_set.weight.any():
            raise NoEstimate(f"Nobody was followed in {year_span(*analysis.period)}.")
        everyone = Sample(self, analysis, risk_set)
        if analysis.standardise is None:
            return [(1.0, everyone)]
        ages = self.age_groups(analysis)
        age_group = ages.of(self.cohort.age)
        sizes = _sizes(ages, age_group, risk_set, analysis.standardise)
        _require_patients(ages, sizes, analysis)
        if analysis.standardise.uses_brenner:
            weight = (ages.shares * sizes.sum() / np.maximum(sizes, 1))[age_group]
            return [(1.0, Sample(self, analysis, risk_set.weighted(weight), brenner=weight))]
        shares = enumerate(ages.shares)
        return [(share, everyone.take(age_group == j)) for j, share in shares if share > 0]


def _sizes(ages: AgeGroups, age_group: Ints, risk_set: RiskSet, standard: Standard) -> Floats:
    """The patients of each age group whom the analysis sees."""
    # Brenner's weights restore the standard at diagnosis, so they count those seen from then.
    seen = risk_set.weight * (risk_set.entry == 0 if standard.uses_brenner else 1)
    return np.bincount(age_group, seen, len(ages.shares)).astype(np.float64)


def _require_patients(ages: AgeGroups, sizes: Floats, analysis: Analysis) -> None:
    """Raise `NoEstimate` if the age groups are too empty to stand for the standard."""
    empty = [ages.labels[j] for j in np.flatnonzero((ages.shares > 0) & (sizes == 0))]
    if ages.merged and np.count_nonzero(ages.shares) == 1:
        problem = (
            f"there are not two age groups of {MIN_IN_AGE_GROUP} or more in the "
            f"{counted(sizes.sum(), 'patient')}"
        )
    elif empty:
        problem = f"nobody is aged {', '.join(empty)} among the patients"
    else:
        return
    if analysis.period and analysis.standardise:
        how = "followed from diagnosis" if analysis.standardise.uses_brenner else "followed"
        problem += f" {how} in {year_span(*analysis.period)}"
    raise NoEstimate(f"There is no age-standardised estimate: {problem}.")


@dataclass(frozen=True, eq=False)
class Sample:
    """Some of a group's patients under one analysis: every input that an estimator can ask for."""

    group: Group
    analysis: Analysis
    risk_set: RiskSet
    patients: Ints | None = None  # positions in the group; None for everyone
    brenner: Floats | None = None  # Brenner's weight for each patient of the group

    def take(self, which: Bools | Ints) -> "Sample":
        positions = self.pick(np.arange(len(self.group.cohort)))[which]
        return replace(self, risk_set=self.risk_set.take(which), patients=positions)

    def pick(self, by_patient: np.ndarray) -> np.ndarray:
        """This sample's part of an array over the group's patients."""
        return by_patient if self.patients is None else by_patient[self.patients]

    @property
    def population(self) -> Background:
        return self._pick_background(self.group.population)

    @property
    def case_weight(self) -> Floats:
        """As in the risk set, but also for the patients whom a calendar window leaves out."""
        return np.ones(len(self.risk_set.exit)) if self.brenner is None else self.pick(self.brenner)

    @property
    def window(self) -> Window | None:
        group, analysis = self.group, self.analysis
        if analysis.period is None:
            return None
        last_year = last_diagnosed(group.whole, analysis)
        return window_days(self.pick(group.cohort.diagnosis), analysis.period, last_year)

    @property
    def inflation(self) -> float:
        return 1 + self.analysis.inflate / 100

    @property
    def cause_risk_set(self) -> RiskSet:
        """The risk set without those whom the unknown-cause rule omits."""
        included = self.pick(self.group.deaths(self.analysis).included)
        return self.risk_set if included.all() else self.risk_set.weighted(included)

    @property
    def cancer(self) -> Floats:
        """Each patient's fraction of a cancer death, after reallocation."""
        deaths = self.group.deaths(self.analysis)
        return self.pick(deaths.reallocated(self.analysis.reallocate).cancer)

    @property
    def other_causes(self) -> Background:
        return self._pick_background(self.group.other_causes(self.analysis))

    @property
    def other_cause_scale(self) -> float:
        """The cohort's own weights follow a reallocation: other-cause deaths after over before."""
        cancer, other = self.group.deaths(self.analysis).totals
        if self.analysis.weights == "life-table" or other == 0:
            return 1.0
        share = self.analysis.reallocate / 100
        return 1 - share * (1 if share > 0 else cancer / other)

    def _pick_background(self, background: Background) -> Background:
        return background if self.patients is None else background.take(self.patients)


# One curve's parts: each sample, with its share in the age standard and its fitted product.
Parts = Sequence[tuple[float, Sample, WeightedProduct]]

"""Whether groups differ: Grafféo's test of net survival and the log-rank test of cancer deaths."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.limits import MAX_FOLLOW_UP_YEARS
from netsurv_core.base.units import DAYS_PER_YEAR, Ints
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.estimates import merge_notes, with_coverage
from netsurv_core.engine.fractions import has_cause
from netsurv_core.engine.group import Group, Sample
from netsurv_core.engine.grouping import partition, select
from netsurv_core.estimators.curve import MIN_EFFECTIVE_AT_RISK
from netsurv_core.estimators.graffeo import graffeo
from netsurv_core.estimators.kernel import WeightSums, weight_sums
from netsurv_core.estimators.log_rank import log_rank
from netsurv_core.estimators.risk_set import RiskSet
from netsurv_core.estimators.score_test import Score, by_group_and_day

TESTS = {"graffeo": "Grafféo", "log-rank": "Log-rank"}
MAX_GROUPS_COMPARED = 200
_FEW_DEATHS = 10

Columns = str | Split | Sequence[str | Split]
Stratum = dict[int, Ints]  # the patients of each group that it holds, by the group's position
Scores = Iterator[tuple[list[int], Score]]


@dataclass(frozen=True, eq=False)
class _Layout:
    """The filtered patients, divided into groups and strata."""

    everyone: Sample
    groups: list[tuple[dict[str, str], Ints]]
    strata: list[Stratum]

    @property
    def days(self) -> Ints:
        risk_set = self.everyone.risk_set
        return np.arange(risk_set.start_day + 1, risk_set.last_day + 1)


def compare_groups(
    cohort: Cohort,
    life_table: LifeTable | None,
    by: Columns,
    strata: Columns = (),
    until: float | None = None,
    methods: str | Sequence[str] | None = None,
    analysis: Analysis | None = None,
) -> pd.DataFrame:
    """Test that the groups of `by` have the same survival, over the first `until` years.

    Args:
        cohort: The patients.
        life_table: The population's mortality. The log-rank test needs none.
        by: The column, or columns, whose groups are compared.
        strata: Columns within whose values the groups are compared.
        until: The years of follow-up to use. By default, all of them.
        methods: "graffeo" compares net survival by the life table, and "log-rank" compares deaths
            from the cancer. By default, every test that the data allow.
        analysis: The filters, the cause of death, the sliders and the period.

    Returns:
        One row a test. An empty statistic means that there is none, and `attrs["notes"]` says why.

    >>> from netsurv_core import example_cohort, read_life_table
    >>> found = compare_groups(example_cohort("breast"), read_life_table("finland"), "stage")
    >>> list(found.columns), list(found["test"])
    (['test', 'chi_square', 'df', 'p'], ['graffeo', 'log-rank'])
    """
    analysis = (analysis or Analysis()).but(by=by)
    names = checked_tests(methods) or _possible_tests(cohort, life_table, analysis)
    if until is not None and not analysis.conditional < until <= MAX_FOLLOW_UP_YEARS:
        raise NetsurvError(
            f"The test must end after {counted(analysis.conditional, 'year')} and within "
            f"{MAX_FOLLOW_UP_YEARS}."
        )
    layout = _divide(cohort, life_table, analysis, analysis.but(by=strata).by, until)
    notes = _design_notes(layout)
    rows = []
    for name in names:
        try:
            rows.append((name, *_outcome(_SCORES[name](layout, notes), len(layout.groups))))
        except NoEstimate as reason:
            rows.append((name, np.nan, 0, np.nan))
            notes.append(f"{TESTS[name]}: {reason}")
    table = pd.DataFrame(rows, columns=["test", "chi_square", "df", "p"])
    table.attrs["notes"] = tuple(dict.fromkeys(notes))
    return with_coverage(table, cohort, life_table, analysis)


def checked_tests(methods: str | Sequence[str] | None) -> list[str]:
    names = list(dict.fromkeys([methods] if isinstance(methods, str) else methods or ()))
    if unknown := [name for name in names if name not in TESTS]:
        raise NetsurvError(f"There is no test '{unknown[0]}'. Choose from: {', '.join(TESTS)}.")
    return names


def _possible_tests(cohort: Cohort, table: LifeTable | None, analysis: Analysis) -> list[str]:
    if analysis.cause == "official" and not has_cause(cohort, analysis):
        return ["graffeo"]
    return ["log-rank"] if table is None else ["graffeo", "log-rank"]


def _divide(
    cohort: Cohort,
    table: LifeTable | None,
    analysis: Analysis,
    strata: Sequence[Split],
    until: float | None,
) -> _Layout:
    if not analysis.by:
        raise NetsurvError("Name a column whose groups are to be compared.")
    if analysis.period:
        cohort.require_demographics("A calendar window")
    keep = select(cohort, analysis.filters)
    if not keep.all():
        cohort, keep = cohort.take(keep), keep[keep]
    groups = list(partition(cohort, analysis.by, keep))
    if not 2 <= len(groups) <= MAX_GROUPS_COMPARED:
        raise NetsurvError(
            f"Splitting by {', '.join(split.column for split in analysis.by)} gives "
            f"{counted(len(groups), 'group')}. A test compares from 2 to {MAX_GROUPS_COMPARED}."
        )
    stratum_of = np.zeros(len(cohort), np.int64)
    for number, (_, members) in enumerate(partition(cohort, strata, keep)):
        stratum_of[members] = number
    layers = [Stratum() for _ in range(stratum_of.max() + 1)]
    for position, (_, members) in enumerate(groups):
        own_strata = stratum_of[members]
        for number in np.flatnonzero(np.bincount(own_strata)).tolist():
            layers[number][position] = members[own_strata == number]
    everyone = Group(cohort, table)
    risk_set = everyone.followed(analysis).until(until)
    return _Layout(Sample(everyone, analysis, risk_set), groups, layers)


def _graffeo_scores(layout: _Layout, notes: list[str]) -> Scores:
    everyone, days, first_thin = layout.everyone, layout.days, np.inf
    notes += everyone.population.notes
    for stratum in layout.strata:
        risk_sets = [everyone.risk_set.take(members) for members in stratum.values()]
        sums = [
            weight_sums(risk_set, everyone.population.take(members), everyone.inflation)
            for risk_set, members in zip(risk_sets, stratum.values(), strict=True)
        ]
        first_thin = min(first_thin, _first_dominated_day(risk_sets, sums, days))
        yield list(stratum), graffeo(risk_sets, sums, days)
    if np.isfinite(first_thin):
        notes.append(
            f"Grafféo's test is unreliable: from {first_thin / DAYS_PER_YEAR:.1f} years a few very "
            "old survivors carry nearly all the weight. End the test before then."
        )


def _first_dominated_day(risk_sets: list[RiskSet], sums: list[WeightSums], days: Ints) -> float:
    """When the weights leave under ten effective patients, and under a tenth of those at risk."""
    at_risk, total, squares = (
        by_group_and_day(arrays, days).sum(axis=0)
        for arrays in (
            [one.at_risk for one in risk_sets],
            [one.total for one in sums],
            [one.squares for one in sums],
        )
    )
    with np.errstate(all="ignore"):
        thin = total**2 / squares < np.minimum(MIN_EFFECTIVE_AT_RISK, at_risk / 10)
    return float(days[thin][0]) if thin.any() else np.inf


def _log_rank_scores(layout: _Layout, notes: list[str]) -> Scores:
    """Deaths of unknown cause are settled within each group, as they are for its curve."""
    cohort, analysis = layout.everyone.group.cohort, layout.everyone.analysis
    cancer, included = np.zeros((2, len(cohort)))
    said = {}
    for levels, members in layout.groups:
        group = Group(cohort.take(members), None, levels)
        deaths = group.deaths(analysis).reallocated(analysis.reallocate)
        cancer[members], included[members] = deaths.cancer, deaths.included
        said[group.label] = list(deaths.notes)
    notes += merge_notes(said)
    risk_set = layout.everyone.risk_set.weighted(included)
    for stratum in layout.strata:
        risk_sets = [risk_set.take(members) for members in stratum.values()]
        fractions = [cancer[members] for members in stratum.values()]
        yield list(stratum), log_rank(risk_sets, fractions, layout.days)


_SCORES = {"graffeo": _graffeo_scores, "log-rank": _log_rank_scores}


def _outcome(scores: Scores, size: int) -> tuple[float, int, float]:
    from scipy.special import chdtrc

    difference, covariance = np.zeros(size), np.zeros((size, size))
    for positions, score in scores:
        difference[positions] += score.difference
        covariance[np.ix_(positions, positions)] += score.covariance
    statistic, freedom = Score(difference, covariance).chi_square()
    if freedom == 0:
        raise NoEstimate(
            "There is no test, since no death falls where two groups of one stratum are at risk."
        )
    return statistic, freedom, float(chdtrc(freedom, statistic))


def _design_notes(layout: _Layout) -> list[str]:
    dead = layout.everyone.risk_set.dead
    deaths = np.array([dead[members].sum() for _, members in layout.groups])
    notes = []
    if few := int((deaths < _FEW_DEATHS).sum()):
        notes.append(
            f"{few} of the {len(deaths)} groups {'has' if few == 1 else 'have'} fewer than "
            f"{_FEW_DEATHS} deaths, so the p-value is rough."
        )
    if alone := sum(len(stratum) == 1 for stratum in layout.strata):
        holds = counted(alone, "stratum holds", "strata hold")
        notes.append(f"{holds} one group only, which adds nothing to the test.")
    if layout.everyone.analysis.standardise:
        notes.append("The tests are not age-standardised. Stratify them by age_group instead.")
    return notes

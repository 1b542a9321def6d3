"""From a cohort, a life table and an analysis to a tidy table of estimates."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.limits import MAX_FOLLOW_UP_YEARS
from netsurv_core.base.units import Floats, day_at
from netsurv_core.base.wording import counted
from netsurv_core.data.analysis import Analysis, Filter, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.coverage import coverage_notes
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import partition, select
from netsurv_core.engine.marks import why_marked
from netsurv_core.engine.methods import curve, method_named
from netsurv_core.estimators.curve import Curve

Times = float | str | Iterable[float | str]

# With this many deaths expected, the chance of seeing none is 2.5%.
_SURPRISING_DEATHS = -np.log(0.025)
# In simulation, coverage starts to fall once about this share would have passed this age.
_EXTREME_SHARE, _EXTREME_AGE = 0.02, 100


def each_group(
    cohort: Cohort, table: LifeTable | None, filters: Sequence[Filter], by: Sequence[Split]
) -> Iterator[Group]:
    """One at a time, so that a table of many groups holds only one group's curves."""
    keep = select(cohort, filters)
    whole = cohort if keep.all() else cohort.take(keep)
    for levels, members in partition(cohort, by, keep):
        yield Group(cohort.take(members) if levels else whole, table, levels, whole)


def estimate(
    cohort: Cohort,
    life_table: LifeTable | None,
    methods: str | Sequence[str] = ("pohar-perme",),
    times: Times = (1, 5, 10),
    analysis: Analysis | None = None,
) -> pd.DataFrame:
    """Survival by method, group and years since diagnosis, with 95% intervals.

    Args:
        cohort: The patients.
        life_table: The population's mortality. None will do for methods that do not use it.
        methods: One or more of "pohar-perme", "ederer1", "ederer2", "hakulinen",
            "cause-specific", "cause-specific-km", "overall", "crude-cancer-relative",
            "crude-other-relative", "crude-cancer-by-cause" and "crude-other-by-cause".
        times: Years since diagnosis: one number, several, or text such as "1,5,10".
        analysis: The filters, splits, standard and other settings. By default, `Analysis()`.

    Returns:
        A row for each method, group and time. An empty estimate means that there is none, as past
        the last follow-up. `reliable` is false with fewer than 10 deaths, or once the effective
        number at risk has fallen below 10. What was assumed, and why a number is missing or
        unreliable, is listed in the result's `attrs["notes"]`.

    >>> from netsurv_core import example_cohort, read_life_table
    >>> table = estimate(example_cohort("breast"), read_life_table("finland"), times=[5])
    >>> list(table.columns[:8])
    ['method', 'group', 'years', 'estimate', 'se', 'lower', 'upper', 'at_risk']
    """
    analysis = analysis or Analysis()
    groups = each_group(cohort, life_table, analysis.filters, analysis.by)
    table = tabulate_estimates(groups, methods, times, analysis)
    return with_coverage(table, cohort, life_table, analysis)


def with_coverage(
    table: pd.DataFrame, cohort: Cohort, life_table: LifeTable | None, analysis: Analysis
) -> pd.DataFrame:
    """The table, with the life table's caveats and how far it covers the filtered patients."""
    if life_table:
        keep = select(cohort, analysis.filters)
        remarks = coverage_notes(cohort if keep.all() else cohort.take(keep), life_table)
        table.attrs["notes"] = (*table.attrs["notes"], *remarks)
    return table


def tabulate_estimates(
    groups: Iterable[Group],
    methods: str | Sequence[str],
    times: Times,
    analysis: Analysis,
) -> pd.DataFrame:
    names = list(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    if not names:
        raise NetsurvError("Name at least one method.")
    for name in names:
        method_named(name)
    years = checked_times(times)
    parts: dict[str, list[dict[str, np.ndarray]]] = {name: [] for name in names}
    notes: dict[str, list[str]] = {}
    for group in groups:
        said = []
        for name in names:
            found = curve(group, name, analysis)
            keys = {"method": name, "group": group.label}
            labels = {key: np.full(len(years), text, object) for key, text in keys.items()}
            parts[name].append({**labels, **found.points(years)})
            said += notes_on(group, name, analysis, years)
        notes[group.label] = said
    rows = [part for name in names for part in parts[name]]
    table = pd.DataFrame({key: np.concatenate([row[key] for row in rows]) for key in rows[0]})
    table.attrs["notes"] = merge_notes(notes)
    return table


def checked_times(times: Times) -> Floats:
    problem = f"Times must be numbers of years from 0 to {MAX_FOLLOW_UP_YEARS}, such as 1,5,10."
    if isinstance(times, str):
        times = times.split(",")
    try:
        years = np.array(list(times) if isinstance(times, Iterable) else [times], dtype=float)
    except (TypeError, ValueError):
        raise NetsurvError(problem) from None
    if (
        years.ndim != 1
        or not len(years)
        or not ((years >= 0) & (years <= MAX_FOLLOW_UP_YEARS)).all()
    ):
        raise NetsurvError(problem)
    return years


def notes_on(group: Group, method: str, analysis: Analysis, years: Floats) -> list[str]:
    """What a curve assumes, and why it is unreliable or missing at any of these times."""
    found, label = curve(group, method, analysis), method_named(method).label
    said = [*found.notes, *why_marked(group, method, analysis, years)]
    missing = np.isnan(found.value(years))
    said += above_one(found, label, years)
    if method in ("pohar-perme", "cause-specific"):
        said += too_old(group, found, years)
    if found.last_years == 0 and len(found.estimate) > 1:
        said.append(why_no_estimate([found], analysis))
    elif found.last_years > 0 and (missing & (years > found.last_years)).any():
        said.append(f"There is no estimate past {found.last_years:.1f} years, {_ending(found)}.")
    return said


def _ending(found: Curve) -> str:
    later = found.at_risk[int(day_at(found.last_years)) + 1 :]
    if not later.any():
        return "where follow-up ends"
    if later[0]:
        return "where nobody is left at risk in one age group"
    return "where for a time nobody is at risk"


def quotable_year(wanted: float, end: float) -> float:
    """The time wanted or, if follow-up ends sooner, its last whole year or tenth of a year."""
    return wanted if wanted <= end else float(np.floor(end) or np.floor(end * 10) / 10)


def quotable_years(curves: Sequence[Curve], analysis: Analysis) -> float | None:
    """The time up to the horizon at which to quote these curves together, if there is one."""
    years = analysis.horizon
    if ends := [found.last_years for found in curves if np.isnan(found.value(years))]:
        years = quotable_year(years, min(ends))
    return years if years > analysis.conditional else None


def quoted_years(curves: Sequence[Curve], analysis: Analysis) -> float:
    """The same, for a result that cannot do without one: `NoEstimate` says why there is none."""
    years = quotable_years(curves, analysis)
    if years is None:
        raise NoEstimate(why_no_estimate(curves, analysis))
    return years


def why_no_estimate(curves: Sequence[Curve], analysis: Analysis) -> str:
    """Why these curves have no time up to the horizon at which to be quoted together."""
    for found in curves:
        if found.why_empty:
            return found.why_empty
    if empty := [found for found in curves if found.last_years == 0]:
        first_day = empty[0].at_risk[empty[0].start_day + 1 :][:1]
        who = "in one age group, " if first_day.any() else ""
        said = f"There is no estimate: {who}nobody is at risk where the curve would start."
        if analysis.conditional and not analysis.period:
            return f"{said} Follow-up is too short for the time already survived."
        if analysis.period and not analysis.conditional:
            return f"{said} Choose a period that includes more years of diagnosis."
        return said
    if analysis.horizon <= analysis.conditional:
        survived = counted(analysis.conditional, "year")
        return f"Choose a horizon beyond the {survived} already survived."
    return "Follow-up is too short for an estimate here."


def too_old(group: Group, found: Curve, years: Floats) -> list[str]:
    """A warning that the effective number at risk cannot give, as it sees only survivors."""
    old = group.remembered("old age", lambda: np.quantile(group.cohort.age, 1 - _EXTREME_SHARE))
    start = float(np.floor(_EXTREME_AGE - old)) + 1
    if not np.isfinite(found.value(years[years >= start])).any():
        return []
    return [
        f"By {counted(max(start, 1), 'year')}, over {_EXTREME_SHARE:.0%} of the patients would be "
        f"aged {_EXTREME_AGE} or more. Hardly anyone lives to stand in for them, so from then on "
        "the intervals of net survival may be too narrow, and relative survival is usually too "
        "low. The gap's lower limit is widened for this. An upper age limit helps."
    ]


def above_one(found: Curve, label: str, years: Floats) -> list[str]:
    """A warning where an estimate is surely above 100%, which no true survival can be."""
    points = found.points(years)
    with np.errstate(all="ignore"):
        least_expected = np.log(points["estimate"]) * points["effective_at_risk"]
    # Before the first death there is no interval, which says nothing unless deaths were due.
    none_died = found.deaths_by(day_at(years)) == 0
    if not np.where(none_died, least_expected > _SURPRISING_DEATHS, points["lower"] > 1).any():
        return []
    return [
        f"{label} is above 100% by more than chance. Either the life table overstates these "
        "patients' other-cause mortality, some deaths were not traced, or a few very old "
        "survivors carry the estimate."
    ]


def merge_notes(by_group: dict[str, list[str]]) -> tuple[str, ...]:
    """Each note once; those that hold for only some groups name them."""
    common = set.intersection(*map(set, by_group.values()))
    lines = (
        note if note in common else f"{label}: {note}"
        for label, notes in by_group.items()
        for note in notes
    )
    return tuple(dict.fromkeys(lines))

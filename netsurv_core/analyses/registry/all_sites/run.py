"""From a cohort of many sites to every number of a registry's report."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.all_sites import comparisons
from netsurv_core.analyses.registry.all_sites.patients import (
    Selection,
    areas_of,
    periods_of,
    select_patients,
)
from netsurv_core.analyses.registry.all_sites.quality import quality_counts, with_shares
from netsurv_core.analyses.registry.all_sites.site import (
    DEATHS,
    ESTIMATES,
    PATIENTS,
    Cell,
    Row,
    Site,
    followed_until,
)
from netsurv_core.analyses.registry.all_sites.suppression import TOTAL
from netsurv_core.analyses.registry.choices import RunChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.progress import Progress, silent
from netsurv_core.base.units import DAYS_PER_YEAR, calendar_year
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.data.matching import match
from netsurv_core.engine.group import Group
from netsurv_core.reading.cohorts import CohortReading

COLUMNS = (
    *("site", "sex", "period", "area", "standard", "patients", "deaths", "years"),
    *(*ESTIMATES, "reliable"),
)
MAX_CELLS = 200_000
_QUOTED_YEARS = 5

SiteRows = dict[Cell, list[Row]]


@dataclass(frozen=True, eq=False)
class RegistryRun:
    """Whatever is suppressed is already empty in every table here."""

    choices: RunChoices
    analysis: Analysis  # the filters and the cause of death; nothing else applies
    reading: CohortReading | None
    selection: Selection
    everyone: Group
    sites: Sequence[Site]
    years: float  # the time that the figures show
    closing_date: float  # as given, or else where follow-up ends for most of the living
    quality: pd.DataFrame
    main_rows: pd.DataFrame  # by sex and period, and by area
    window: tuple[int, int]
    hybrid: bool
    latest: pd.DataFrame
    trend_points: pd.DataFrame
    trends: pd.DataFrame
    funnel: pd.DataFrame
    _rows_by_site: Sequence[SiteRows]
    _every_row: list[pd.DataFrame] = field(default_factory=list)

    def every_row(self, progress: Progress = silent) -> pd.DataFrame:
        """With each area by sex and period too. That is most of the work, so it waits until now."""
        if not self._every_row:
            crossed = [site.rows(crossed=True) for site in _each(self.sites, progress)]
            both = zip(self._rows_by_site, crossed, strict=True)
            self._every_row.append(_in_order([main | rest for main, rest in both]))
        return self._every_row[0]


def run_registry(
    cohort: Cohort,
    table: LifeTable,
    reading: CohortReading | None,
    analysis: Analysis,
    choices: RunChoices,
    progress: Progress = silent,
) -> RegistryRun:
    """`reading` accounts for the rows that never became patients. A simulated cohort has none."""
    analysis = Analysis(
        filters=analysis.filters, cause=analysis.cause, definition=analysis.definition
    )
    selection = select_patients(cohort, reading, analysis.filters, choices)
    everyone = Group(cohort.take(selection.kept), table)
    match(everyone.cohort, table)  # a table that does not fit is no fault of one site
    sites = _sites(everyone, selection, choices)
    years = min(sorted(choices.times), key=lambda time: abs(time - _QUOTED_YEARS))

    closing = _usual_closing_date(everyone)
    diagnosed = everyone.cohort.diagnosis_year
    first, last = int(diagnosed.min()), int(diagnosed.max())
    window = comparisons.latest_window(first, last, _last_year_before(closing))
    hybrid = window[1] > last
    followed_in_full = _last_year_before(closing - years * DAYS_PER_YEAR)

    rows_by_site, trends = [], []
    latest: list[Row] = []
    points: list[Row] = []
    areas: list[Row] = []
    for site in _each(sites, progress):
        rows_by_site.append(site.rows(crossed=False))
        areas += comparisons.funnel_rows(site, rows_by_site[-1], years)
        latest += comparisons.latest_rows(site, window, hybrid)
        own = list(comparisons.trend_points(site, years, followed_in_full))
        points += own
        line = comparisons.trend_line(pd.DataFrame(own)) if own else {}
        trends.append({"site": site.name, "years": years, "change_a_year": np.nan, **line})

    hidden = pd.DataFrame(
        [site.hidden[TOTAL, TOTAL, TOTAL, [PATIENTS, DEATHS]] for site in sites],
        index=[site.name for site in sites],
        columns=["patients", "deaths"],
    )
    counts = quality_counts(cohort, reading, selection, analysis, closing)
    return RegistryRun(
        choices=choices,
        analysis=analysis,
        reading=reading,
        selection=selection,
        everyone=everyone,
        sites=sites,
        years=years,
        closing_date=closing,
        quality=with_shares(counts, choices.suppress_below, hidden),
        main_rows=_in_order(rows_by_site),
        window=window,
        hybrid=hybrid,
        latest=pd.DataFrame(latest),
        trend_points=pd.DataFrame(points),
        trends=pd.DataFrame(trends),
        funnel=pd.DataFrame(areas),
        _rows_by_site=rows_by_site,
    )


def _sites(everyone: Group, selection: Selection, choices: RunChoices) -> list[Site]:
    cohort, times = everyone.cohort, tuple(sorted(set(choices.times)))
    period = periods_of(cohort.diagnosis_year, choices.period_starts)
    area = areas_of(cohort, selection.area_column) if selection.area_column else None
    site_of = selection.site[selection.kept].remove_unused_categories()
    areas = 1 if area is None else len(area.categories) + 1
    cells = len(site_of.categories) * 3 * (len(period.categories) + 1) * areas
    if cells > MAX_CELLS:
        raise NetsurvError(
            f"These sites, periods and areas make {cells:,} cells, and the limit is {MAX_CELLS:,}. "
            "Choose larger areas or longer periods."
        )
    shortened = followed_until(cohort, everyone.life_table, times[-1])
    sites = []
    for code, name in enumerate(site_of.categories):
        members = np.flatnonzero(site_of.codes == code)
        sites.append(
            Site(
                name=name,
                standard=selection.standards[name],
                group=Group(shortened.take(members), everyone.table, whole=cohort),
                dead=cohort.dead[members],
                sex=cohort.sex[members].remove_unused_categories(),
                period=period[members],
                area=None if area is None else area[members],
                times=times,
                suppress_below=choices.suppress_below,
            )
        )
    return sites


def _each(sites: Sequence[Site], progress: Progress) -> Iterable[Site]:
    for position, site in enumerate(sites):
        yield site
        progress((position + 1) / len(sites))


def _in_order(sites: Sequence[SiteRows]) -> pd.DataFrame:
    table = pd.DataFrame([row for cells in sites for cell in sorted(cells) for row in cells[cell]])
    return table.astype({"patients": "Int64", "deaths": "Int64"})


def _usual_closing_date(everyone: Group) -> float:
    """Not the very last exit: one late date would make all the other survivors look lost."""
    cohort = everyone.cohort
    if cohort.closing_date is not None or cohort.dead.all():
        return everyone.closing_date
    return float(np.quantile((cohort.diagnosis + cohort.days)[~cohort.dead], 0.75))


def _last_year_before(date: float) -> int:
    """The last calendar year that has ended by this date. Registries often close on 30 December
    or so, and the last exit may fall a little short, so a year that lacks under a month counts.
    """
    return int(calendar_year(date + 31)) - 1

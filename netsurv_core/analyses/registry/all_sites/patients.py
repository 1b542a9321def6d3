"""Who is analysed, and in which site, period and area each patient falls."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.choices import RunChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.labels import as_levels
from netsurv_core.base.units import Bools, Ints
from netsurv_core.base.wording import first_few, year_span
from netsurv_core.data.analysis import Filter, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.site_groups import SITE_GROUPS, is_icd10, site_of_code, usual_standard
from netsurv_core.engine.grouping import EVERYONE, MISSING, levels, select, variable
from netsurv_core.reading.cohorts import CohortReading

ADULT_AGES = (15, 99)
NO_SITE = "No recognised site"
MAX_SITES, MAX_AREAS = 200, 500
_PERIOD_YEARS, _SHORTEST_PERIOD = 5, 3
_SITE_NAMES = re.compile(r"(cancer|primary|tumou?r)?site(group|code)?|icd10(code)?|topography")
_AREA_NAMES = re.compile(r"area|region|county|district|province")


@dataclass(frozen=True, eq=False)
class Selection:
    """Arrays are over all the cohort's patients, the ones left out here included."""

    site_column: str
    area_column: str
    ages: tuple[int, int]
    site: pd.Categorical  # missing where the code is not recognised
    by_code: bool  # whether the sites were grouped from ICD-10 codes
    standards: Mapping[str, str]  # by site
    left_out: Mapping[str, Bools]  # by reason; each patient is under the first that applies
    kept: Bools
    # The rows that the reader left out, with their `site` and `reason`.
    unread: pd.DataFrame
    unrecognised: Mapping[str, int]  # how many rows of the file have each such code


def suggested_columns(cohort: Cohort, choices: RunChoices) -> tuple[str, str]:
    """The site's and the area's column: as chosen, or else the first with a name that suits."""

    def column(chosen: str | None, names: re.Pattern[str]) -> str:
        if chosen is not None:
            return chosen and str(variable(cohort, chosen).name)
        plain = {name: re.sub("[^a-z0-9]", "", name.casefold()) for name in cohort.columns}
        return next((name for name, text in plain.items() if names.fullmatch(text)), "")

    return column(choices.site, _SITE_NAMES), column(choices.area, _AREA_NAMES)


def select_patients(
    cohort: Cohort, reading: CohortReading | None, filters: Sequence[Filter], choices: RunChoices
) -> Selection:
    cohort.require_demographics("A registry's report")
    site_column, area_column = suggested_columns(cohort, choices)
    if site_column and site_column == area_column:
        raise NetsurvError("The site and the area need different columns.")
    reasons = [] if reading is None else reading.excluded["reason"]
    if site_column:
        written = levels(cohort, Split(column=site_column))
        written_unread = _unread_values(reading, site_column)
    else:
        written = pd.Categorical.from_codes(np.zeros(len(cohort), int), [EVERYONE])
        written_unread = pd.Categorical([EVERYONE] * len(reasons))
    rows = _rows_by_value(written).add(_rows_by_value(written_unread), fill_value=0)
    named = rows.drop(MISSING, errors="ignore")
    by_code = bool(named[[is_icd10(text) for text in named.index]].sum() > named.sum() / 2)
    site_of = _sites_by_value([*written.categories, *written_unread.categories], by_code)
    found = dict.fromkeys(site_of.values())
    names = [name for name in SITE_GROUPS if name in found] if by_code else list(found)
    if len(names) > MAX_SITES:
        raise NetsurvError(
            f"'{site_column}' has {len(names):,} different values, and a report takes at most "
            f"{MAX_SITES} sites. Choose a column of ICD-10 codes or of the sites' names."
        )
    site = _recoded(written, site_of, names)

    read_ages = reading.options.ages if reading else None
    ages = choices.ages or read_ages or ADULT_AGES
    # The reader counts birthdays by the calendar, so its selection is not made a second time.
    age = np.floor(cohort.age)
    outside_ages = ((age < ages[0]) | (age > ages[1])) & (ages != read_ages)
    rules = {
        NO_SITE: site.codes < 0,
        f"Age at diagnosis outside {ages[0]}-{ages[1]}": outside_ages,
        "Outside the filters": ~select(cohort, filters),
    }
    kept, left_out = np.ones(len(cohort), bool), {}
    for reason, applies in rules.items():
        left_out[reason] = kept & applies
        kept = kept & ~applies
    unrecognised = {text: int(count) for text, count in rows.items() if text not in site_of}
    if not kept.any():
        why = "; ".join(reason.lower() for reason, who in left_out.items() if who.any())
        raise NetsurvError(f"No patient is left to analyse ({why}). Check the site and the ages.")
    # An example's name says what its one site is. A file's name is no evidence.
    usual = {name: usual_standard(name) for name in names}
    if cohort.simulated and not site_column:
        usual = {EVERYONE: usual_standard(cohort.name)}
    chosen = _chosen_standards(choices.standards, names)
    unread = pd.DataFrame(
        {"site": _recoded(written_unread, site_of, names), "reason": pd.Categorical(reasons)}
    )
    return Selection(
        site_column,
        area_column,
        ages,
        site,
        by_code,
        usual | chosen,
        left_out,
        kept,
        unread,
        unrecognised,
    )


def areas_of(cohort: Cohort, column: str) -> pd.Categorical:
    areas = levels(cohort, Split(column=column))
    if len(areas.categories) > MAX_AREAS:
        raise NetsurvError(
            f"'{column}' has {len(areas.categories):,} different values, and a report takes at "
            f"most {MAX_AREAS} areas. Choose a column of larger areas."
        )
    # An area that is really called "all" must not pass for the total.
    return areas.rename_categories({EVERYONE: f"{EVERYONE} ({column})"})


def periods_of(years: Ints, chosen_starts: Sequence[int] = ()) -> pd.Categorical:
    """Five-year periods from round years. A stub of one or two years joins its neighbour."""
    first, last = int(years.min()), int(years.max())
    if outside := [str(year) for year in chosen_starts if not first <= year <= last]:
        raise NetsurvError(
            f"No period can start in {first_few(outside, 5)}: the patients were diagnosed in "
            f"{year_span(first, last)}."
        )
    whole = range(first + _SHORTEST_PERIOD, last - _SHORTEST_PERIOD + 2)
    usual = [year for year in whole if year % _PERIOD_YEARS == 0]
    # Six to nine years with no round year in their middle are halved.
    halfway = [(first + last + 1) // 2] if whole else []
    starts = sorted({first, *(chosen_starts or usual or halfway)})
    ends = [*(start - 1 for start in starts[1:]), last]
    labels = [year_span(start, end) for start, end in zip(starts, ends, strict=True)]
    return pd.Categorical.from_codes(np.searchsorted(starts, years, side="right") - 1, labels)


def _chosen_standards(chosen: Sequence[tuple[str, str]], sites: Sequence[str]) -> dict[str, str]:
    named = {site.casefold(): site for site in sites}
    for name, _ in chosen:
        if name.casefold() not in named:
            raise NetsurvError(
                f"An age standard is chosen for '{name}', but there is no such site. The sites "
                f"are: {first_few(sites, 40)}."
            )
    return {named[name.casefold()]: standard for name, standard in chosen}


def _unread_values(reading: CohortReading | None, column: str) -> pd.Categorical:
    if reading is None or column not in reading.excluded_columns:
        return pd.Categorical([MISSING] * (len(reading.excluded) if reading else 0))
    values = as_levels(reading.excluded_columns[column])
    return values.set_categories([*dict.fromkeys([*values.categories, MISSING])]).fillna(MISSING)


def _rows_by_value(values: pd.Categorical) -> pd.Series:
    rows = pd.Series(
        np.bincount(values.codes, minlength=len(values.categories)), list(values.categories)
    )
    return rows[rows > 0]


def _sites_by_value(values: Sequence[str], by_code: bool) -> dict[str, str]:
    """Without the values that name no site. Names that differ only in case are one site."""
    written = [text for text in dict.fromkeys(values) if text != MISSING]
    if by_code:
        return {text: site for text in written if (site := site_of_code(text))}
    spelling = {text.casefold(): text for text in reversed(written)}
    return {text: spelling[text.casefold()] for text in written}


def _recoded(
    values: pd.Categorical, site_of: Mapping[str, str], names: list[str]
) -> pd.Categorical:
    positions = [
        names.index(site_of[text]) if text in site_of else -1 for text in values.categories
    ]
    return pd.Categorical.from_codes(np.array(positions, int)[values.codes], names)

"""A life table from a comparison cohort, and its healthy-cohort effect (González Delgado 2020)."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.analyses.life_tables.expected import MortalityRatio, deaths_by_age
from netsurv_core.analyses.life_tables.rate_models import OLDEST_AGE
from netsurv_core.analyses.life_tables.smoothing import Smoothing
from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.labels import as_levels
from netsurv_core.base.limits import MAX_HAZARD_PER_YEAR, MAX_SMOOTHED_CELLS
from netsurv_core.base.units import DAYS_PER_YEAR, Floats, calendar_year
from netsurv_core.base.wording import counted
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.counts import Counts, in_force
from netsurv_core.data.life_table import LifeTable
from netsurv_core.data.matching import match
from netsurv_core.estimators.lexis import tabulate
from netsurv_core.estimators.risk_set import follow

_LEAST_PERSON_YEARS = 1.0  # for a raw rate
_MOST_LEVELS = 50
_TABLE_COLUMNS = {"sex", "year", "age", "hazard"}


def covariate_columns(cohort: Cohort) -> list[str]:
    """The columns that could split the table, such as centre or smoking."""
    return [
        str(name)
        for name, column in cohort.columns.items()
        if 2 <= column.nunique() <= _MOST_LEVELS
        and str(name).casefold() not in _TABLE_COLUMNS
        and not any(_says_the_same(column, other) for other in (cohort.sex.codes, cohort.dead))
    ]


def _says_the_same(column: pd.Series, other: np.ndarray) -> bool:
    return bool(
        pd.Series(other).groupby(as_levels(column).codes).nunique().max() == 1 < len(set(other))
    )


def lexis_counts(cohort: Cohort, covariates: tuple[str, ...] = ()) -> Counts:
    """By sex, covariates, year and year of age. Nobody counts before the day they entered."""
    cohort.require_demographics("A comparison cohort")
    last_year = calendar_year(cohort.diagnosis + cohort.days - 1).max()
    years = np.arange(cohort.diagnosis_year.min(), last_year + 1)
    end = np.ceil((cohort.age + cohort.days / DAYS_PER_YEAR).max())
    ages = np.arange(np.floor(min(cohort.age.min(), OLDEST_AGE)), min(end, OLDEST_AGE + 1))
    sexes = tuple(cohort.sex.remove_unused_categories().categories)
    strata = {"sex": sexes, **{name: _levels(cohort, name) for name in covariates}}
    shape = (*map(len, strata.values()), len(years), len(ages))
    if math.prod(shape) > MAX_SMOOTHED_CELLS:
        raise NetsurvError("These covariates make too many cells. Choose fewer of them.")
    cells = LifeTable(
        name=cohort.name,
        strata=strata,
        years=years,
        ages=ages,
        hazard=np.zeros(shape),
        sex_codes={sex: code for sex, code in cohort.sex_codes.items() if sex in sexes},
        source=f"A comparison cohort of {counted(len(cohort), 'person', 'people')} ({cohort.name})",
        simulated=cohort.simulated,
        # A life table is passed on, so it must not quote anyone's id.
        notes=tuple(note for note in cohort.notes if "Duplicate ids" not in note),
    )
    exposure = tabulate(match(cohort, cells), cohort.days, cohort.dead.astype(np.float64))
    last_end = np.inf if end > OLDEST_AGE else float(end)
    deaths, person_years = exposure.events.reshape(shape), exposure.person_years.reshape(shape)
    return Counts(cells, deaths, person_years, years + 1, last_end)


def _levels(cohort: Cohort, covariate: str) -> tuple[str, ...]:
    values = as_levels(cohort.columns[covariate])
    if blank := int((values.codes < 0).sum()):
        raise NetsurvError(
            f"'{covariate}' is blank for {counted(blank, 'person', 'people')}. Give them a value "
            "of their own, such as unknown."
        )
    return tuple(values.remove_unused_categories().categories)


def raw_table(smoothing: Smoothing, choice: str, width: int) -> LifeTable:
    """Deaths over person-years in cells `width` years square. The model fills the empty ones."""
    counts, model = smoothing.counts, smoothing.table(choice)
    years, ages = counts.cells.years, counts.cells.ages
    wide = counts.pooled(
        np.union1d(years[0], years[years % width == 0]),
        np.union1d(ages[0], ages[ages % width == 0]),
    )
    thin = wide.person_years < _LEAST_PERSON_YEARS
    rates = np.minimum(wide.deaths / np.where(thin, 1, wide.person_years), MAX_HAZARD_PER_YEAR)
    cell = (
        ...,
        in_force(wide.cells.years, model.years)[:, None],
        in_force(wide.cells.ages, model.ages),
    )
    notes = (
        f"Raw rates, in {width}-year cells of age and calendar time.",
        f"Of the {thin.size:,} cells, {thin.sum():,} have under one person-year (and "
        f"{counted(wide.deaths[thin].sum(), 'death')} in all), and take the smoothed rates "
        f"({smoothing.chosen(choice).model.label}). Another {(~thin & (rates == 0)).sum():,} have "
        "no deaths, and a rate of zero.",
    )
    return replace(
        model,
        name=f"{counts.cells.name}, raw rates",
        hazard=np.ascontiguousarray(np.where(thin[cell], model.hazard, rates[cell])),
        source=counts.cells.source,
        notes=(*counts.cells.notes, *notes),
    )


@dataclass(frozen=True, eq=False)
class HealthyEffect:
    population: str
    # sex, age, person_years, deaths, and the hazards cohort and population
    curves: pd.DataFrame
    by_sex: pd.DataFrame  # sex, from_age, to_age, largest_difference, at_age, area
    overall: MortalityRatio


def healthy_effect(
    cohort: Cohort, own: LifeTable, population: LifeTable, ages: tuple[int, int]
) -> HealthyEffect:
    """Both tables' hazards at each age are averaged over the cohort's own person-time at it.

    The population's rates include deaths from cancer, so `cohort` and `own` must include them too.
    """
    risk_set, backgrounds = follow(cohort), (match(cohort, own), match(cohort, population))
    every_age: Floats = np.arange(max(ages[1], OLDEST_AGE) + 2.0)
    parts = []
    for code, sex in enumerate(cohort.sex.categories):
        members = np.asarray(cohort.sex.codes == code)
        mine, theirs = (
            deaths_by_age(background.take(members), risk_set.take(members), every_age)
            for background in backgrounds
        )
        years = mine["person_years"]
        part = pd.DataFrame({"sex": sex, "age": every_age, "person_years": years}).assign(
            deaths=mine["observed"],
            cohort=mine["expected"] / years,
            population=theirs["expected"] / years,
        )
        parts.append(part[(years >= _LEAST_PERSON_YEARS) & part["age"].between(*ages)])
    curves = pd.concat(parts, ignore_index=True)
    expected = curves["person_years"] @ curves["population"]
    if not expected:
        raise NoEstimate(
            "No deaths are expected in the comparison cohort at these ages. Widen them."
        )
    by_sex = pd.DataFrame([_distance(part) for part in parts if len(part)])
    overall = MortalityRatio.of(curves["deaths"].sum(), expected)
    return HealthyEffect(population.name, curves, by_sex, overall)


def _distance(curves: pd.DataFrame) -> dict[str, object]:
    difference, ages = (
        (curves["cohort"] - curves["population"]).to_numpy(),
        curves["age"].to_numpy(),
    )
    largest = np.abs(difference).argmax()
    return {
        "sex": curves["sex"].iloc[0],
        "from_age": ages[0],
        "to_age": ages[-1],
        "largest_difference": difference[largest],
        "at_age": ages[largest],
        "area": np.abs(difference).sum(),
    }

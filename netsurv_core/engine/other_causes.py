"""The cohort's own other-cause mortality, as a life table: the default cause-specific weights."""

from dataclasses import replace

import numpy as np

from netsurv_core.base.limits import MAX_HAZARD_PER_YEAR
from netsurv_core.base.splines import restricted_cubic
from netsurv_core.base.units import DAYS_PER_YEAR, Bools, Floats, calendar_year
from netsurv_core.base.wording import counted
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable
from netsurv_core.data.matching import match
from netsurv_core.engine.banded_poisson import Bands, fit_rates
from netsurv_core.estimators.lexis import tabulate

# Terms join the model in order of importance, with at least ten deaths for each.
_CURVE = "a curve in age"
_DEATHS_NEEDED = {"age": 10, "sex": 20, "calendar year": 30, _CURVE: 100}
# Knots, as quantiles of the age at death, for fewer than and for at least so many deaths.
_FEW_KNOTS, _MANY_KNOTS, _MANY_DEATHS = (0.1, 0.5, 0.9), (0.05, 0.3, 0.65, 0.95, 0.995), 1000
# Mortality levels off in the very old. Carrying its slope on would give a few survivors nearly
# all the weight, so the hazard is flat past this quantile of the age at death.
_PLATEAU = 0.995
_OLDEST_AGE = 110


def other_cause_table(cohort: Cohort, other_deaths: Floats, included: Bools) -> LifeTable:
    """A Poisson model on attained age, sex and calendar year, fitted to person-time by cell.

    `other_deaths` is each patient's fraction of an other-cause death.
    """
    grid = _empty_grid(cohort)
    exposure = tabulate(match(cohort, grid), cohort.days * included, other_deaths)
    deaths = float(exposure.events.sum())
    candidates = _candidate_terms(grid, exposure.person_years, exposure.events)
    terms = [name for name in candidates if deaths >= _DEATHS_NEEDED[name] - 1e-6]
    hazard = None
    while terms and hazard is None:
        columns = [np.ones((*grid.hazard.shape, 1)), *(candidates[name] for name in terms)]
        hazard = _fit(np.concatenate(columns, axis=-1), exposure.events, exposure.person_years)
        if hazard is None:
            terms.pop()
    if hazard is None:
        years = exposure.person_years.sum()
        hazard = np.full(grid.hazard.shape, deaths / years if years else 0.0)
    dropped = [name for name in candidates if name not in terms and name != _CURVE]
    return replace(grid, hazard=hazard, notes=_simplified(deaths, terms, dropped))


def _empty_grid(cohort: Cohort) -> LifeTable:
    cohort.require_demographics("Weighting")
    first_year = int(calendar_year(cohort.diagnosis.min()))
    last_year = int(calendar_year((cohort.diagnosis + cohort.days).max()))
    oldest = min((cohort.age + cohort.days / DAYS_PER_YEAR).max(), _OLDEST_AGE)
    years = np.arange(first_year, last_year + 1)
    ages = np.arange(np.floor(min(cohort.age.min(), oldest)), np.floor(oldest) + 1)
    sexes = tuple(cohort.sex.categories)
    return LifeTable(
        name="The cohort's other-cause mortality",
        strata={"sex": sexes},
        years=years,
        ages=ages,
        hazard=np.zeros((len(sexes), len(years), len(ages))),
        open_ended=True,
        sex_codes=cohort.sex_codes,
        simulated=cohort.simulated,
    )


def _candidate_terms(grid: LifeTable, person_years: Floats, deaths: Floats) -> dict[str, Floats]:
    """The terms that vary in this cohort, each as one or more values for each cell."""
    sex, year, age = np.indices(grid.hazard.shape).astype(float)
    by_age = np.cumsum(deaths.sum(axis=(0, 1)))
    age = np.minimum(age, np.searchsorted(by_age, by_age[-1] * _PLATEAU))
    lived = person_years > 0
    terms = {
        name: (values[..., None] - values.mean()) / 10
        for name, values in (("age", age), ("sex", sex), ("calendar year", year))
        if lived.any() and np.ptp(values[lived]) > 0
    }
    if (deaths.sum(axis=(1, 2)) < 1).any():
        terms.pop("sex", None)  # a sex with no deaths would get a hazard of zero
    quantiles = _MANY_KNOTS if by_age[-1] >= _MANY_DEATHS else _FEW_KNOTS
    knots = np.unique(np.searchsorted(by_age, by_age[-1] * np.array(quantiles))).astype(float)
    if len(knots) > 2:
        terms[_CURVE] = restricted_cubic(age, knots)[..., 1:]
    return terms


def _fit(design: Floats, deaths: Floats, person_years: Floats) -> Floats | None:
    """The fitted hazard of every cell, or None if the data cannot support these terms."""
    lived = person_years > 0
    cells = int(lived.sum())
    each_alone = Bands(np.arange(cells), cells, open_ended=False)
    with np.errstate(all="ignore"):
        fit = fit_rates(
            design[lived][None], deaths[lived][None], person_years[lived][None], each_alone
        )
        if fit is None:
            return None
        hazard = np.exp(design @ fit.coefficients)
    if not (hazard[lived] < MAX_HAZARD_PER_YEAR).all():
        return None
    return np.minimum(hazard, MAX_HAZARD_PER_YEAR)


def _simplified(deaths: float, terms: list[str], dropped: list[str]) -> tuple[str, ...]:
    if not dropped:
        return ()
    having = f"With {counted(round(deaths), 'other-cause death')}"
    if not terms:
        return (
            f"{having} the cohort's own weights are equal for everyone, so the cause-specific "
            "curve is the unweighted Kaplan-Meier. Life-table weights avoid this.",
        )
    return (f"{having} the model for the weights leaves out {' and '.join(dropped)}.",)

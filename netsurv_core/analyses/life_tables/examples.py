"""Made-up input for each way to build a life table. Each is a file, and so also a template."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from netsurv_core.base.exports import to_csv
from netsurv_core.base.units import DAYS_PER_YEAR, iso_dates, new_year
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.counts import Counts
from netsurv_core.data.life_table import LifeTable
from netsurv_core.data.matching import Background
from netsurv_core.reading.files import Source
from netsurv_core.simulation.lifetimes import day_reaching

ABRIDGED_AGES = np.array([0.0, 1, *range(5, 90, 5)])
_FIRST_YEAR, _LAST_YEAR = 1981, 2011  # the example cohorts' follow-up
_DISTRICT = 30_000
_VOLUNTEERS = 15_000
# Their mortality without cancer over the population's, at two ages and straight between them.
_HEALTHY_AGES, _HEALTHY_RATIOS = (50, 95), (0.6, 0.95)
_CANCERS_A_YEAR, _DEATHS_A_YEAR_WITH_CANCER = 0.002, 0.15
_WOMENS_SHARES = {"0-24": 0, "25-34": 6, "35-54": 15, "55-64": 9, "65-74": 4, "75-84": 2, "85+": 1}


def simulated_counts(truth: LifeTable, people: int, seed: int) -> Counts:
    """Poisson deaths in a stationary population, under a table of single ages and years."""
    hazard = truth.hazard
    surviving = np.exp(hazard - np.cumsum(hazard, axis=-1))
    lived = surviving * np.exp(-hazard / 2)
    lived[..., -1] = surviving[..., -1] / hazard[..., -1]
    person_years = np.round(people * lived / lived.sum(axis=(0, -1), keepdims=True), 1)
    deaths = np.random.default_rng(seed).poisson(person_years * hazard).astype(np.float64)
    cells = replace(truth, hazard=0 * hazard, simulated=True)
    return Counts(cells, deaths, person_years, truth.years + 1, np.inf)


@cache
def example_counts(abridged: bool = False) -> Source:
    table = bundled_table("finland")
    kept = (table.years >= _FIRST_YEAR) & (table.years <= _LAST_YEAR)
    truth = replace(table, years=table.years[kept], hazard=table.hazard[:, kept])
    counts = simulated_counts(truth, _DISTRICT, seed=1)
    if abridged:
        counts = counts.pooled(truth.years, ABRIDGED_AGES)
    return _as_file("simulated-district" + ("-abridged" if abridged else ""), counts.to_frame())


@cache
def example_comparison_cohort() -> Source:
    """Volunteers who enter over 15 years. Those who get cancer die sooner."""
    table, random = bundled_table("switzerland"), np.random.default_rng(1)
    sex = random.integers(0, 2, _VOLUNTEERS)
    first, last, closing = new_year([_FIRST_YEAR, _FIRST_YEAR + 15, _LAST_YEAR + 1])
    entry = np.floor(random.uniform(first, last, _VOLUNTEERS))
    age = np.floor(random.uniform(20, 85, _VOLUNTEERS) * DAYS_PER_YEAR)
    hazard = table.hazard * np.interp(table.ages, _HEALTHY_AGES, _HEALTHY_RATIOS) / DAYS_PER_YEAR
    lives = Background(hazard, new_year(table.years), table.ages * DAYS_PER_YEAR, sex, entry, age)
    for_other, for_cancer, after_cancer = random.standard_exponential((3, _VOLUNTEERS))
    cancer = np.ceil(for_cancer / _CANCERS_A_YEAR * DAYS_PER_YEAR)
    cancer_death = cancer + after_cancer / _DEATHS_A_YEAR_WITH_CANCER * DAYS_PER_YEAR
    death = np.ceil(np.minimum(day_reaching(lives, for_other), cancer_death))
    days = np.minimum(death, closing - 1 - entry)
    columns = {
        "sex": np.array(table.strata["sex"])[sex],
        "birth_date": iso_dates(entry - age),
        "entry_date": iso_dates(entry),
        "exit_date": iso_dates(entry + days),
        "status": np.where(death == days, "dead", "alive"),
        "cancer_date": np.where(cancer <= days, iso_dates(entry + np.minimum(cancer, days)), ""),
    }
    return _as_file("simulated-volunteers", pd.DataFrame(columns))


@cache
def example_shares() -> Source:
    """Shaped like breast cancer's, but not anyone's statistics."""
    rows = [
        (sex, 2000, ages, share * (sex == "female"), 100)
        for sex in ("male", "female")
        for ages, share in _WOMENS_SHARES.items()
    ]
    columns = ["sex", "year", "age", "cancer_deaths", "all_deaths"]
    return _as_file("illustrative-shares", pd.DataFrame(rows, columns=columns))


def _as_file(name: str, frame: pd.DataFrame) -> Source:
    return Source(f"{name}.csv", to_csv(frame, float_format="%g").encode())

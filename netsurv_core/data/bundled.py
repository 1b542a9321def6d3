"""The national life tables that come with netsurv. data/README.md holds their full credits."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.life_table import LifeTable


@dataclass(frozen=True)
class BundledTable:
    """What a user needs to choose a table and to cite it."""

    title: str
    source: str
    terms: str
    years: tuple[int, int]
    remarks: str
    open_ended: bool = False


BUNDLED: Mapping[str, BundledTable] = {
    "us": BundledTable(
        title="United States",
        source=(
            "Human Mortality Database (Max Planck Institute for Demographic Research, University "
            "of California, Berkeley, and French Institute for Demographic Studies), "
            "mortality.org, period life tables of 5 September 2024, through PyPI's lifetables "
            "0.0.11"
        ),
        terms="Creative Commons Attribution 4.0",
        years=(1933, 2022),
        remarks="Death rates for ages 0 to 110+. The database smooths the oldest ages.",
        open_ended=True,
    ),
    "us-race": BundledTable(
        title="United States by race",
        source="United States national life tables, through R's survival 3.5-3 (survexp.usr)",
        terms="Figures of the US government; the survival package is under LGPL 2 or later",
        years=(1940, 2014),
        remarks=(
            "White and black, ages 0 to 109. Before 2000, the years between censuses are "
            "interpolated. For 1960 and 1970, the rates for black people are those of all "
            "non-white people."
        ),
    ),
    "finland": BundledTable(
        title="Finland",
        source="Statistics Finland, through the Finnish Cancer Registry's popEpi 0.4.10 (popmort)",
        terms="The popEpi package is under GPL 3",
        years=(1951, 2013),
        remarks="Death rates for ages 0 to 100. Age 100 repeats the rate at 99.",
    ),
    "slovenia": BundledTable(
        title="Slovenia",
        source="Census data for the Slovene population, through R's relsurv 2.2-9 (slopop)",
        terms="The relsurv package is under the GPL",
        years=(1930, 2020),
        remarks=(
            "Ages 0 to 103, for 1930, 1948, 1952, 1960, 1970, 1980 and each year from 1982. "
            "Recent years are not smoothed, so the oldest ages are erratic and a few cells are "
            "zero. Ages from 100 mostly repeat one rate."
        ),
    ),
    "denmark": BundledTable(
        title="Denmark",
        source="Statistics Denmark (statistikbanken.dk), through R's Epi 2.47 (M.dk)",
        terms="The Epi package is under GPL 2",
        years=(1974, 2012),
        remarks=(
            "Deaths over person-years for ages 0 to 99+, not smoothed: a few childhood cells had "
            "no deaths and are zero."
        ),
        open_ended=True,
    ),
}


@cache
def bundled_table(name: str) -> LifeTable:
    """One of the tables in BUNDLED. Every call returns the same immutable object."""
    if name not in BUNDLED:
        raise NetsurvError(f"No life table '{name}' is bundled. Choose from: {', '.join(BUNDLED)}.")
    about = BUNDLED[name]
    text = (files("netsurv_core.data") / "life_tables" / f"{name}.csv").read_text("utf-8")
    header, *rows = (line.split(",") for line in text.splitlines())
    year_at = header.index("year")
    # The lines run through every stratum and year in order, so the rates only need a shape.
    levels = [tuple(dict.fromkeys(row[at] for row in rows)) for at in range(year_at + 1)]
    hazard = np.array([row[year_at + 1 :] for row in rows], dtype=np.float64)
    return LifeTable(
        name=about.title,
        strata=dict(zip(header[:year_at], levels[:-1], strict=True)),
        years=np.array(levels[-1], dtype=np.int64),
        ages=np.array(header[year_at + 1 :], dtype=np.float64),
        hazard=hazard.reshape(*map(len, levels), -1),
        open_ended=about.open_ended,
        source=about.source,
    )

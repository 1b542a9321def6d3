"""A smoothing in words and tables, and its fitted rates beside the observed ones."""

from itertools import product

import numpy as np
import pandas as pd

from netsurv_core.analyses.life_tables.smoothing import CRITERIA, OLDEST_AGE, Smoothing
from netsurv_core.base.wording import counted
from netsurv_core.data.counts import span


def smoothing_sentence(smoothing: Smoothing, choice: str) -> str:
    counts, candidate = smoothing.counts, smoothing.chosen(choice)
    lived = counts.person_years > 0
    return (
        f"{counted(round(counts.deaths.sum()), 'death')} fall in {lived.sum():,} cells, of which "
        f"{(counts.deaths[lived] == 0).sum():,} have none. The model shown "
        f"({candidate.model.label.lower()}) {smoothing.why_chosen(choice)}."
    )


def candidates_table(smoothing: Smoothing) -> pd.DataFrame:
    found = smoothing.to_frame()
    columns = {
        "Age": found["age"],
        "Knots": found["knots"].str.replace(" ", ", ").where(found["age"] != "straight line", ""),
        "Year": found["year"],
        "Parameters": found["parameters"],
    }
    for name in CRITERIA:
        above = found[name] - found[name].min()
        columns[name.upper()] = found[name].map("{:,.1f}".format)
        columns[f"Δ{name.upper()}"] = above.map("{:,.1f}".format).where(above > 0, "lowest")
    return pd.DataFrame(columns)


def period_names(smoothing: Smoothing) -> list[str]:
    return list(map(span, smoothing.counts.cells.years, smoothing.counts.year_ends))


def observed_and_fitted(smoothing: Smoothing, choice: str, period: str | None) -> pd.DataFrame:
    """By stratum and band of age, in one period or, for None, in all together."""
    counts = smoothing.counts
    kept = [period in (None, name) for name in period_names(smoothing)]
    deaths, person_years, expected = (
        values[..., kept, :].sum(axis=-2).ravel()
        for values in (counts.deaths, counts.person_years, smoothing.chosen(choice).expected)
    )
    groups = [", ".join(levels) for levels in product(*counts.cells.strata.values())]
    ages, ends = counts.cells.ages, counts.age_ends
    # Few reach the far end of an open band, so it is drawn near its start.
    middles = np.where(np.isinf(ends), np.minimum(ages + 4, OLDEST_AGE), (ages + ends - 1) / 2)
    frame = pd.DataFrame(
        {
            "group": np.repeat(groups, len(ages)),
            "ages": list(map(span, ages, ends)) * len(groups),
            "age": np.tile(middles, len(groups)),
            "deaths": deaths,
            "fitted_deaths": expected,
            "person_years": person_years,
        }
    )
    frame = frame[person_years > 0]
    return frame.assign(
        observed_per_1000=1000 * frame["deaths"] / frame["person_years"],
        fitted_per_1000=1000 * frame["fitted_deaths"] / frame["person_years"],
    )

"""A smoothing in words and tables, and its fitted rates beside the observed ones."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from netsurv_core.analyses.life_tables.rate_models import OLDEST_AGE
from netsurv_core.analyses.life_tables.smoothing import CRITERIA, Smoothing
from netsurv_core.base.wording import counted
from netsurv_core.data.counts import span
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.life_tables.building_figures import fitted_figure
from netsurv_core.exhibits.references import cite


def fitted_exhibit(smoothing: Smoothing, choice: str, period: str | None = None) -> Exhibit:
    """In one of `period_names` or, for None, in all years together."""
    rates, model = observed_and_fitted(smoothing, choice, period), smoothing.chosen(choice).model
    return Exhibit(
        "fitted-rates",
        "Observed and smoothed death rates",
        _assumptions(smoothing, model=model.label, years=period or "all"),
        _sentence(smoothing, choice),
        draw=partial(fitted_figure, rates),
        numbers={"Fitted rates": rates},
        caption="Circles are observed rates, lines are fitted, and ticks mark ages with no deaths.",
        warnings=filter(None, [smoothing.misfit(choice)]),
        method="Death rates were smoothed by Poisson regression with a restricted cubic spline in "
        f"age {cite('rachet2015')}. The model ({model.label.lower()}) "
        f"{smoothing.why_chosen(choice)}.",
    )


def candidates_exhibit(smoothing: Smoothing) -> Exhibit:
    said = [
        "In “linear × age” a steady trend over the years differs by age. In “age × spline” the "
        "bends of the trend do too."
    ]
    if smoothing.candidates[0].model.strata:
        said.append(
            "With “ratios”, each sex has one curve and each level of a covariate multiplies it. "
            "With “separate”, each has a curve of its own."
        )
    if smoothing.unfitted:
        said.append(f"The counts could not support {smoothing.unfitted} more.")
    return Exhibit(
        "candidates",
        "The candidate models for smoothing",
        _assumptions(smoothing),
        printed=_candidates_table(smoothing),
        numbers={"Smoothing candidates": smoothing.to_frame},
        caption=" ".join(said),
    )


def _assumptions(smoothing: Smoothing, **further: str) -> Assumptions:
    cells = smoothing.counts.cells
    counts = f"{cells.name} (simulated)" if cells.simulated else cells.name
    return Assumptions(further={"counts": counts, **further})


def _sentence(smoothing: Smoothing, choice: str) -> str:
    counts, candidate = smoothing.counts, smoothing.chosen(choice)
    lived = counts.person_years > 0
    return (
        f"{counted(round(counts.deaths.sum()), 'death')} fall in {lived.sum():,} cells, of which "
        f"{(counts.deaths[lived] == 0).sum():,} have none. The model shown "
        f"({candidate.model.label.lower()}) {smoothing.why_chosen(choice)}."
    )


def _candidates_table(smoothing: Smoothing) -> pd.DataFrame:
    found = smoothing.to_frame()
    columns = {
        "Age": found["age"],
        "Knots": found["knots"].str.replace(" ", ", ").where(found["age"] != "straight line", ""),
        "Year": found["year"],
        **({"Strata": found["strata"]} if "strata" in found else {}),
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

"""Smooth rates from raw deaths and person-years (Rachet and others 2015).

Each candidate is a Poisson model with a restricted cubic spline in age. They differ in their knots
and in how calendar time enters, and all strata use the same one.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsurv_core.analyses.life_tables.rate_fitting import Candidate, fit_candidates
from netsurv_core.analyses.life_tables.rate_models import (
    OLDEST_AGE,
    current_label,
    design_of,
    infants_apart,
    models_for,
    single_ages,
)
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_SMOOTHED_CELLS
from netsurv_core.base.wording import counted
from netsurv_core.data.counts import Counts, span
from netsurv_core.data.life_table import LifeTable

CRITERIA = ("aic", "bic")
_LEAST_DEATHS = 10
_POOR_FIT = 2.0  # deviance for each degree of freedom


@dataclass(frozen=True, eq=False)
class Smoothing:
    counts: Counts  # with the oldest ages pooled
    candidates: tuple[Candidate, ...]
    unfitted: int  # the models that the counts could not support

    def chosen(self, choice: str = "aic") -> Candidate:
        """By "aic", "bic" or a model's label. A label that is no longer on offer means "aic"."""
        named = [one for one in self.candidates if one.model.label == current_label(choice)]
        return min(
            named or self.candidates, key=lambda one: one.bic if choice == "bic" else one.aic
        )

    def why_chosen(self, choice: str) -> str:
        """Such as "has the lowest AIC of 25 candidates"."""
        best = [name.upper() for name in CRITERIA if self.chosen(name) is self.chosen(choice)]
        why = f"has the lowest {' and '.join(best)} of" if best else "was picked from"
        return f"{why} {counted(len(self.candidates), 'candidate')}"

    def to_frame(self) -> pd.DataFrame:
        """The candidates, from the lowest AIC."""
        return pd.DataFrame(
            {
                "age": one.model.age,
                "knots": " ".join(map(str, one.model.knots)),
                "year": one.model.year,
                **({"strata": one.model.strata} if one.model.strata else {}),
                "parameters": one.parameters,
                "deviance": one.deviance,
                "aic": one.aic,
                "bic": one.bic,
            }
            for one in sorted(self.candidates, key=lambda one: one.aic)
        )

    def table(self, choice: str = "aic") -> LifeTable:
        """The fitted rates, for single years of age and calendar years."""
        candidate, cells = self.chosen(choice), self.counts.cells
        years = np.arange(cells.years[0], self.counts.year_ends[-1])
        if len(cells.years) == 1:
            years = np.unique(years[[0, -1]])
        design = design_of(self.counts, candidate.model, years + 0.5)
        hazard = np.exp(np.moveaxis(design @ candidate.coefficients.T, -1, 0))
        return replace(
            cells,
            name=f"{cells.name}, smoothed",
            years=years,
            ages=single_ages(self.counts),
            hazard=np.ascontiguousarray(hazard).reshape(*cells.hazard.shape[:-2], len(years), -1),
            open_ended=bool(np.isinf(self.counts.last_age_end)),
            source=f"{cells.source}; smoothed by Poisson regression",
            notes=(*cells.notes, *_notes(self, candidate)),
        )

    def misfit(self, choice: str = "aic") -> str | None:
        """A warning if the counts stray from the fit much further than chance explains."""
        candidate = self.chosen(choice)
        freedom = int((self.counts.person_years > 0).sum()) - candidate.parameters
        if freedom < 10 or candidate.deviance < _POOR_FIT * freedom:
            return None
        return (
            f"The model fits poorly: its deviance is {candidate.deviance / freedom:.1f} times its "
            "degrees of freedom. Try another, or fewer years. In a large population the raw rates "
            "may serve better."
        )


def smooth(counts: Counts, as_cohort: bool = False) -> Smoothing:
    """Fit every candidate that the counts can support.

    `as_cohort` adds González Delgado's: a spline of birth year, and a ratio for each covariate.
    """
    counts = _with_oldest_pooled(counts)
    _require_enough(counts, as_cohort)
    models = models_for(counts, as_cohort)
    fitted = fit_candidates(counts, models)
    if not fitted:
        raise NetsurvError(
            "No model could be fitted to these counts. Check that the person-years are not in "
            "thousands, and that each sex and stratum has deaths at several ages."
        )
    return Smoothing(counts, fitted, len(models) - len(fitted))


def _with_oldest_pooled(counts: Counts) -> Counts:
    if counts.last_age_end <= OLDEST_AGE:
        return counts
    ages = counts.cells.ages
    if ages[0] >= OLDEST_AGE:
        raise NetsurvError(f"Smoothing needs ages below {OLDEST_AGE}. Check the column of ages.")
    return replace(counts.pooled(counts.cells.years, ages[ages <= OLDEST_AGE]), last_age_end=np.inf)


def _require_enough(counts: Counts, as_cohort: bool) -> None:
    cells = counts.cells
    if len(cells.ages) < 3:
        raise NetsurvError("Smoothing needs at least three ages or bands of age.")
    size = counts.deaths[..., 0].size * len(single_ages(counts))
    if size > MAX_SMOOTHED_CELLS:
        raise NetsurvError(
            f"Smoothing would fit {size:,} rates, and the limit is {MAX_SMOOTHED_CELLS:,}. Keep "
            "only the years and strata that you need."
        )
    totals = cells.to_frame().assign(hazard=counts.deaths.ravel())
    # Ratios need deaths at each level of each stratum, but not in every combination of levels.
    for strata in [[name] for name in cells.strata] if as_cohort else [list(cells.strata)]:
        for levels, deaths in totals.groupby(strata, sort=False)["hazard"]:
            if deaths.sum() < _LEAST_DEATHS:
                where = ", ".join(map(" ".join, zip(strata, levels, strict=True)))
                raise NetsurvError(
                    f"Smoothing needs at least {_LEAST_DEATHS} deaths in each sex and stratum, and "
                    f"{where} has {deaths.sum():g}. Add years, join strata, or leave that one out."
                )


def _notes(smoothing: Smoothing, candidate: Candidate) -> list[str]:
    counts, model = smoothing.counts, candidate.model
    ages, ends = counts.cells.ages, counts.age_ends
    knots = f", at {', '.join(map(str, model.knots))}" if len(model.knots) > 2 else ""
    each = " and ".join(counts.cells.strata)
    if model.shares_a_curve:
        each = f"sex, times a ratio for each {' and each '.join(list(counts.cells.strata)[1:])}"
    notes = [
        f"Smoothed from {counted(round(counts.deaths.sum()), 'death')} in "
        f"{counts.person_years.sum():,.0f} person-years, by one Poisson model for each "
        f"{each}. Age: {model.age}{knots}. Year: {model.year}. "
        f"It {smoothing.why_chosen(model.label)}."
    ]
    if infants_apart(counts):
        notes.append(f"Age {span(0, ends[0])} has a level of its own, for infant mortality.")
    elif ages[0] == 0:
        notes.append("The counts cannot set infant mortality apart, so its rate is too low.")
    if (ends - ages > 1)[ages < OLDEST_AGE].any():
        notes.append("Within a band, people are taken to be spread as the table's survivors are.")
    if np.isinf(ends[-1]):
        if ages[-1] < OLDEST_AGE:
            notes.append(
                f"Rates from age {ages[-1]:g} are extrapolated, guided by the open band. They tend "
                "to run high past 95."
            )
        notes.append(f"All ages from {OLDEST_AGE} share one rate.")
    if empty := int((counts.person_years == 0).sum()):
        notes.append(
            f"{empty:,} of the {counts.deaths.size:,} cells have no person-time. Their rates come "
            "from the model alone."
        )
    if (counts.year_ends[:-1] < counts.cells.years[1:]).any():
        notes.append("The years that the counts skip take their rates from the model.")
    return [*notes, *filter(None, [smoothing.misfit(model.label)])]

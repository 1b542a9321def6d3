"""Smooth rates from raw deaths and person-years (Rachet and others 2015).

Each sex and stratum gets a Poisson model of its own, with a restricted cubic spline in age. The
candidates differ in their knots and in how calendar year enters, and all strata use the same one.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_SMOOTHED_CELLS
from netsurv_core.base.splines import restricted_cubic
from netsurv_core.base.units import Floats, Ints
from netsurv_core.base.wording import counted
from netsurv_core.data.counts import Counts, span
from netsurv_core.data.life_table import LifeTable
from netsurv_core.engine.banded_poisson import Bands, fit_rates

CRITERIA = ("aic", "bic")
# Mortality levels off in the very old, where a spline would climb on. From here it is one rate.
OLDEST_AGE = 100
_LEAST_DEATHS = 10
# A rate outside these limits means that a term has too few deaths to hold it.
_RATE_LIMITS = (1e-8, 5.0)
_DEATHS_A_TERM = 3
_POOR_FIT = 2.0  # deviance for each degree of freedom
# Few die young, so the dip in childhood and the hump after it get knots at fixed ages. The other
# knots are quantiles of the age at death.
_KNOT_SETS = (
    ((), (0.05, 0.95)),
    ((), (0.1, 0.5, 0.9)),
    ((5, 25), (0.1, 0.5, 0.9)),
    ((2, 10, 20, 30), (0.1, 0.35, 0.65, 0.95)),
    ((1, 5, 10, 15, 20, 25, 35), (0.08, 0.2, 0.4, 0.6, 0.8, 0.97)),
)
# With the number of periods that each needs.
_YEAR_TERMS = {"no trend": 1, "linear": 2, "linear × age": 2, "spline": 4, "spline × age": 4}
_YEARS_A_KNOT = 10


@dataclass(frozen=True)
class Model:
    knots: tuple[int, ...]
    year: str

    @property
    def age(self) -> str:
        return "straight line" if len(self.knots) == 2 else f"{len(self.knots)} knots"

    @property
    def label(self) -> str:
        return f"Age: {self.age}; year: {self.year}"


@dataclass(frozen=True, eq=False)
class Candidate:
    model: Model
    coefficients: Floats  # by stratum and term
    expected: Floats  # deaths, in the shape of the counts
    deviance: float
    aic: float
    bic: float


@dataclass(frozen=True, eq=False)
class Smoothing:
    counts: Counts  # with the oldest ages pooled
    candidates: tuple[Candidate, ...]
    unfitted: int  # the models that the counts could not support

    def chosen(self, choice: str = "aic") -> Candidate:
        """By "aic", "bic" or a model's label. A label that is no longer on offer means "aic"."""
        named = [one for one in self.candidates if one.model.label == choice]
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
                "parameters": one.coefficients.size,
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
        design = _design(self.counts, candidate.model, years + 0.5)
        hazard = np.exp(np.moveaxis(design @ candidate.coefficients.T, -1, 0))
        return replace(
            cells,
            name=f"{cells.name}, smoothed",
            years=years,
            ages=_single_ages(self.counts),
            hazard=np.ascontiguousarray(hazard).reshape(*cells.hazard.shape[:-2], len(years), -1),
            open_ended=bool(np.isinf(self.counts.last_age_end)),
            source=f"{cells.source}; smoothed by Poisson regression",
            notes=(*cells.notes, *_notes(self, candidate)),
        )

    def misfit(self, choice: str = "aic") -> str | None:
        """A warning if the counts stray from the fit much further than chance explains."""
        candidate = self.chosen(choice)
        freedom = int((self.counts.person_years > 0).sum()) - candidate.coefficients.size
        if freedom < 10 or candidate.deviance < _POOR_FIT * freedom:
            return None
        return (
            f"The model fits poorly: its deviance is {candidate.deviance / freedom:.1f} times its "
            "degrees of freedom. Try another, or fewer years. In a large population the raw rates "
            "may serve better."
        )


def smooth(counts: Counts) -> Smoothing:
    """Fit every candidate that the counts can support."""
    counts = _with_oldest_pooled(counts)
    _require_enough(counts)
    models = [
        Model(knots, year)
        for knots in _knot_sets(counts)
        for year, periods in _YEAR_TERMS.items()
        if len(counts.cells.years) >= periods
    ]
    with np.errstate(all="ignore"):
        fitted = tuple(filter(None, (_fit(counts, model) for model in models)))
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


def _require_enough(counts: Counts) -> None:
    cells = counts.cells
    if len(cells.ages) < 3:
        raise NetsurvError("Smoothing needs at least three ages or bands of age.")
    size = counts.deaths[..., 0].size * len(_single_ages(counts))
    if size > MAX_SMOOTHED_CELLS:
        raise NetsurvError(
            f"Smoothing would fit {size:,} rates, and the limit is {MAX_SMOOTHED_CELLS:,}. Keep "
            "only the years and strata that you need."
        )
    totals = counts.deaths.sum(axis=(-2, -1)).ravel()
    for levels, deaths in zip(product(*cells.strata.values()), totals, strict=True):
        if deaths < _LEAST_DEATHS:
            where = ", ".join(map(" ".join, zip(cells.strata, levels, strict=True)))
            raise NetsurvError(
                f"Smoothing needs at least {_LEAST_DEATHS} deaths in each sex and stratum, and "
                f"{where} has {deaths:g}. Add years, join strata, or leave that one out."
            )


def _single_ages(counts: Counts) -> Floats:
    return np.arange(counts.cells.ages[0], min(counts.last_age_end, OLDEST_AGE + 1), dtype=float)


def _bands(counts: Counts) -> Bands:
    starts: Ints = (counts.cells.ages - counts.cells.ages[0]).astype(np.int64)
    return Bands(starts, len(_single_ages(counts)), bool(np.isinf(counts.last_age_end)))


def _knot_sets(counts: Counts) -> list[tuple[int, ...]]:
    ages = counts.cells.ages
    # The last knot stays short of an open band, which cannot show a bend inside itself.
    edges = np.append(ages, ages[-1] if np.isinf(counts.last_age_end) else counts.last_age_end - 1)
    by_age = counts.deaths.reshape(-1, len(ages)).sum(axis=0) * (ages > 0)
    reached = np.append(0, np.cumsum(by_age)) / max(by_age.sum(), 1e-9)
    by_size: dict[int, tuple[int, ...]] = {2: (int(ages[0]), int(edges[-1]))}
    for young, quantiles in _KNOT_SETS:
        older = np.unique(np.interp(quantiles, reached, edges).round()).astype(int).tolist()
        knots = (*(age for age in young if ages[0] <= age <= older[0] - 5), *older)
        if len(knots) > 2:
            by_size.setdefault(len(knots), knots)
    return list(by_size.values())


def _infants_apart(counts: Counts) -> bool:
    """Whether a first band from birth has its own level, which takes a death in each stratum."""
    from_birth = counts.cells.ages[0] == 0 and counts.age_ends[0] <= 5
    return bool(from_birth and (counts.deaths[..., 0].sum(axis=-1) > 0).all())


def _design(counts: Counts, model: Model, times: Floats) -> Floats:
    """The terms by time, single age and term."""
    ages = _single_ages(counts)
    infant = np.zeros((len(ages), 0))
    if _infants_apart(counts):
        infant = (ages < counts.age_ends[0])[:, None].astype(float)
        ages = np.maximum(ages, counts.age_ends[0])

    def in_age(knots: tuple[int, ...]) -> Floats:
        terms = np.hstack([restricted_cubic(ages, knots), infant])
        # Cubes of close knots are nearly collinear; orthogonal terms span the same curves.
        return np.linalg.qr(terms - terms.mean(axis=0))[0][None] * np.sqrt(len(ages))

    terms = [np.ones((1, 1, 1)), in_age(model.knots)]
    if model.year != "no trend":
        middles = counts.middles
        wanted = int(np.clip(np.ptp(middles) // _YEARS_A_KNOT + 1, 3, min(len(middles), 8)))
        knots = np.linspace(middles[0], middles[-1], wanted if "spline" in model.year else 2)
        in_year = restricted_cubic(times, knots)[:, None]
        terms.append(in_year)
        if model.year.endswith("age"):
            few = sorted({model.knots[at] for at in (0, len(model.knots) // 2, -1)})
            terms.append((in_year[..., :1] - 0.5) * in_age(tuple(few)))
    shape = (len(times), len(ages))
    return np.concatenate([np.broadcast_to(t, (*shape, t.shape[-1])) for t in terms], axis=-1)


def _fit(counts: Counts, model: Model) -> Candidate | None:
    from scipy.special import gammaln, xlogy

    design, bands = _design(counts, model, counts.middles), _bands(counts)
    fits = []
    for stratum in np.ndindex(counts.deaths.shape[:-2]):
        deaths, years = counts.deaths[stratum], counts.person_years[stratum]
        enough = deaths.sum() >= _DEATHS_A_TERM * design.shape[-1]
        if not enough or (fit := fit_rates(design, deaths, years, bands)) is None:
            return None
        rates = np.exp(design @ fit.coefficients)
        if not _RATE_LIMITS[0] < rates.min() <= rates.max() < _RATE_LIMITS[1]:
            return None
        fits.append(fit)
    coefficients = np.array([fit.coefficients for fit in fits])
    expected = np.array([fit.expected for fit in fits]).reshape(counts.deaths.shape)
    lived = counts.person_years > 0
    seen, fitted = counts.deaths[lived], expected[lived]
    log_likelihood = float((xlogy(seen, fitted) - fitted - gammaln(seen + 1)).sum())
    return Candidate(
        model,
        coefficients,
        expected,
        deviance=float(2 * (xlogy(seen, seen / fitted) - seen + fitted).sum()),
        aic=2 * coefficients.size - 2 * log_likelihood,
        bic=float(np.log(lived.sum())) * coefficients.size - 2 * log_likelihood,
    )


def _notes(smoothing: Smoothing, candidate: Candidate) -> list[str]:
    counts, model = smoothing.counts, candidate.model
    ages, ends = counts.cells.ages, counts.age_ends
    knots = f", at {', '.join(map(str, model.knots))}" if len(model.knots) > 2 else ""
    notes = [
        f"Smoothed from {counted(round(counts.deaths.sum()), 'death')} in "
        f"{counts.person_years.sum():,.0f} person-years, by one Poisson model for each "
        f"{' and '.join(counts.cells.strata)}. Age: {model.age}{knots}. Year: {model.year}. "
        f"It {smoothing.why_chosen(model.label)}."
    ]
    if _infants_apart(counts):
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

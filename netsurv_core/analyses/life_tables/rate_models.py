"""The candidate models for smoothing rates: their knots, and their terms in age and time."""

from dataclasses import dataclass

import numpy as np

from netsurv_core.base.splines import restricted_cubic
from netsurv_core.base.units import Floats
from netsurv_core.data.counts import Counts

# Mortality levels off in the very old, where a spline would climb on. From here it is one rate.
OLDEST_AGE = 100
# Few die young, so the dip in childhood and the hump after it get knots at fixed ages. The other
# knots are quantiles of the age at death.
_KNOT_SETS = (
    ((), (0.05, 0.95)),
    ((), (0.1, 0.5, 0.9)),
    ((5, 25), (0.1, 0.5, 0.9)),
    ((2, 10, 20, 30), (0.1, 0.35, 0.65, 0.95)),
    ((1, 5, 10, 15, 20, 25, 35), (0.08, 0.2, 0.4, 0.6, 0.8, 0.97)),
)
_YEARS_A_KNOT = 10
_BIRTH_QUANTILES = (0.05, 1 / 3, 2 / 3, 0.95)  # of the years in which those who died were born
_RATIOS, _SEPARATE = "ratios", "separate"


@dataclass(frozen=True)
class Trend:
    """How calendar time enters a model."""

    periods_needed: int
    curved: bool = False
    # How many of its terms, the first being the straight line, differ by age. None is all of them.
    varying_with_age: int | None = 0
    by_birth: bool = False


TRENDS = {
    "no trend": Trend(1),
    "linear": Trend(2),
    "linear × age": Trend(2, varying_with_age=1),
    "spline": Trend(4, curved=True),
    "spline + linear × age": Trend(4, curved=True, varying_with_age=1),
    "age × spline": Trend(4, curved=True, varying_with_age=None),  # the best in Geneva
    "spline of birth year": Trend(4, curved=True, by_birth=True),
    "spline of birth year, with age": Trend(4, curved=True, varying_with_age=1, by_birth=True),
}


@dataclass(frozen=True)
class Model:
    knots: tuple[int, ...]
    year: str  # one of TRENDS
    # For a comparison cohort's covariates: "ratios" or "separate". Otherwise strata are separate.
    strata: str = ""

    @property
    def shares_a_curve(self) -> bool:
        """Whether each sex has one curve, which each level of a stratum multiplies by a ratio."""
        return self.strata == _RATIOS

    @property
    def age(self) -> str:
        return "straight line" if len(self.knots) == 2 else f"{len(self.knots)} knots"

    @property
    def label(self) -> str:
        strata = f"; strata: {self.strata}" if self.strata else ""
        return f"Age: {self.age}; year: {self.year}{strata}"


def current_label(saved: str) -> str:
    """Saved analyses may hold this model's former name."""
    return saved.replace("year: spline × age", "year: spline + linear × age")


def models_for(counts: Counts, as_cohort: bool) -> list[Model]:
    has_covariates = as_cohort and len(counts.cells.strata) > 1
    return [
        Model(knots, name, strata)
        for strata in ((_RATIOS, _SEPARATE) if has_covariates else ("",))
        for knots in _knot_sets(counts)
        for name, trend in TRENDS.items()
        if len(counts.cells.years) >= trend.periods_needed and (as_cohort or not trend.by_birth)
    ]


def single_ages(counts: Counts) -> Floats:
    return np.arange(counts.cells.ages[0], min(counts.last_age_end, OLDEST_AGE + 1), dtype=float)


def infants_apart(counts: Counts) -> bool:
    """Whether a first band from birth has its own level, which takes a death in each stratum."""
    from_birth = counts.cells.ages[0] == 0 and counts.age_ends[0] <= 5
    return bool(from_birth and (counts.deaths[..., 0].sum(axis=-1) > 0).all())


def design_of(counts: Counts, model: Model, times: Floats) -> Floats:
    """The terms by time, single age and term."""
    ages = single_ages(counts)
    infant = np.zeros((len(ages), 0))
    if infants_apart(counts):
        infant = (ages < counts.age_ends[0])[:, None].astype(float)
        ages = np.maximum(ages, counts.age_ends[0])

    def in_age(knots: tuple[int, ...]) -> Floats:
        terms = np.hstack([restricted_cubic(ages, knots), infant])
        # Cubes of close knots are nearly collinear; orthogonal terms span the same curves.
        return np.linalg.qr(terms - terms.mean(axis=0))[0][None] * np.sqrt(len(ages))

    terms = [np.ones((1, 1, 1)), in_age(model.knots)]
    if model.year != "no trend":
        trend = TRENDS[model.year]
        in_time = (
            _birth_terms(counts, times) if trend.by_birth else _year_terms(counts, trend, times)
        )
        # The trend's size changes smoothly with age, so three of the knots are enough for it.
        few = tuple(sorted({model.knots[at] for at in (0, len(model.knots) // 2, -1)}))
        varying = range(in_time.shape[-1])[: trend.varying_with_age]
        terms += [in_time, *((in_time[..., [term]] - 0.5) * in_age(few) for term in varying)]
    shape = (len(times), len(ages))
    return np.concatenate([np.broadcast_to(t, (*shape, t.shape[-1])) for t in terms], axis=-1)


def _year_terms(counts: Counts, trend: Trend, times: Floats) -> Floats:
    middles = counts.middles
    wanted = int(np.clip(np.ptp(middles) // _YEARS_A_KNOT + 1, 3, min(len(middles), 8)))
    knots = np.linspace(middles[0], middles[-1], wanted if trend.curved else 2)
    return restricted_cubic(times, knots)[:, None]


def _birth_terms(counts: Counts, times: Floats) -> Floats:
    born = (counts.middles[:, None] - counts.cells.ages).ravel()
    deaths = counts.deaths.reshape(-1, len(born)).sum(axis=0)
    order = np.argsort(born)
    knots = np.interp(_BIRTH_QUANTILES, np.cumsum(deaths[order]) / deaths.sum(), born[order])
    return restricted_cubic(times[:, None] - single_ages(counts), knots)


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

"""The gap, cause-specific minus relative, with an interval that knows both share their patients."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from netsurv_core.base.compiled import on_all_cores
from netsurv_core.base.units import Z_95, Bools, Floats, Ints, day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.apportioning import ShareInfluence
from netsurv_core.engine.group import Group, Parts
from netsurv_core.engine.methods import (
    cause_specific_product,
    curve,
    curve_key,
    fitted_parts,
    relative_product,
    remembered_parts,
)
from netsurv_core.engine.unrepresented import unrepresented_share
from netsurv_core.estimators.curve import on_days

# The gap varies mostly with the number of other-cause deaths. With next to none, as among young
# patients or soon after diagnosis, its interval would be far too narrow.
MIN_OTHER_DEATHS = 5
NO_INTERVAL = (
    f"The gap has an interval only once {MIN_OTHER_DEATHS} patients have died of other causes, "
    "and while some survive."
)
_SETTINGS = ("cause-specific", "pohar-perme")
_VALUES_AT_ONCE = 2_000_000
_VALUES_KEPT = 6_000_000  # of one curve's influence values, between moves of a slider
_WORTH_THREADS = 10_000


class Scenarios:
    """One group's curves under several analyses, with their joint sampling error.

    A scenario is one curve: the cause-specific ones come first, then the relative ones.
    """

    def __init__(
        self, group: Group, cause_specific: Sequence[Analysis], relative: Sequence[Analysis] = ()
    ) -> None:
        self._threads = len(group.cohort) > _WORTH_THREADS
        for analysis in cause_specific:
            group.other_causes(analysis)  # fitted once here, not by each thread
        scenarios = [
            *((analysis, cause_specific_product) for analysis in cause_specific),
            *((analysis, relative_product) for analysis in relative),
        ]
        self.fits = on_all_cores(lambda one: fitted_parts(group, *one), scenarios, self._threads)

    @classmethod
    def of_fits(cls, curves: Sequence[Parts]) -> "Scenarios":
        """From curves that are already fitted, the cause-specific ones first."""
        scenarios = cls(curves[0][0][1].group, ())
        scenarios.fits = list(curves)
        return scenarios

    def estimates(self, days: Ints) -> Floats:
        """By scenario and day."""
        return np.array(
            [sum(share * fit.estimate_on(days) for share, _, fit in one) for one in self.fits]
        )

    def influences(self, days: Ints) -> Iterator[list[Floats]]:
        """By scenario, patient and increasing day, for one batch of patients after another."""
        by_shares = [ShareInfluence(one, days) for one in self.fits if not one[0][2].relative]
        batch = max(1, _VALUES_AT_ONCE // (len(days) * len(self.fits)))
        for parts in zip(*self.fits, strict=True):
            _, sample, _ = parts[0]
            for first in range(0, len(sample.risk_set.exit), batch):
                patients = slice(first, first + batch)
                values = self._influence(parts, days, patients)
                for scenario, through_shares in enumerate(by_shares):
                    values[scenario] += through_shares.of(sample, patients)
                yield values

    def difference_se(self, years: Floats) -> Floats:
        """Of two scenarios: the standard error of one minus the other, from paired influences."""
        days, position = np.unique(day_at(years), return_inverse=True)
        variance = sum(((one - other) ** 2).sum(axis=0) for one, other in self.influences(days))
        return np.sqrt(variance)[position]

    def _influence(self, parts: Parts, days: Ints, patients: slice) -> list[Floats]:
        return on_all_cores(
            lambda part: part[2].influence(days, patients, part[0]), parts, self._threads
        )


def gap(group: Group, analysis: Analysis, years: ArrayLike) -> Floats:
    """As a proportion; NaN where either curve has no estimate."""
    cause_specific = curve(group, "cause-specific", analysis).value(years)
    return cause_specific - curve(group, "pohar-perme", analysis).value(years)


def has_interval(group: Group, analysis: Analysis, years: ArrayLike) -> Bools:
    """Whether the gap's spread can be estimated: it takes survivors and other-cause deaths."""
    times = np.atleast_1d(np.asarray(years, dtype=float))
    known = np.isfinite(gap(group, analysis, times))
    known &= curve(group, "pohar-perme", analysis).value(times) > 0
    if not known.any():
        return known
    so_far = group.remembered(
        ("other deaths so far", analysis.cause_settings, analysis.design_settings),
        lambda: group.followed(analysis).deaths_so_far(group.deaths(analysis).other),
    )
    return known & (on_days(so_far, day_at(times), so_far[-1]) >= MIN_OTHER_DEATHS - 1e-9)


def gap_limits(values: Floats, se: Floats, shortfall: Floats) -> tuple[Floats, Floats]:
    """95% limits. The lower one allows for the `shortfall` that Pohar-Perme may have.

    That is `unrepresented_share` times cause-specific survival.
    """
    return values - np.hypot(Z_95 * se, shortfall), values + Z_95 * se


def gap_with_interval(group: Group, analysis: Analysis, years: ArrayLike) -> pd.DataFrame:
    """`years`, `gap`, `gap_se`, `gap_lower` and `gap_upper`. The limits are not symmetric."""
    return pd.DataFrame(gap_points(group, analysis, years))


def gap_points(group: Group, analysis: Analysis, years: ArrayLike) -> dict[str, Floats]:
    """The same columns, without the cost of a data frame."""
    times = np.atleast_1d(np.asarray(years, dtype=float))
    values = gap(group, analysis, times)
    se, shortfall = np.full((2, len(times)), np.nan)
    known = has_interval(group, analysis, times)
    if known.any():
        # At every time, known or not, so that what is remembered serves any slider.
        se = np.where(known, _paired_se(group, analysis, times), np.nan)
        cause_specific = curve(group, "cause-specific", analysis).value(times)
        shortfall = unrepresented_share(group, analysis, times) * cause_specific
    lower, upper = gap_limits(values, se, shortfall)
    return {"years": times, "gap": values, "gap_se": se, "gap_lower": lower, "gap_upper": upper}


def _paired_se(group: Group, analysis: Analysis, years: Floats) -> Floats:
    """From the fits that drew the curves. A side whose slider has not moved is not worked again."""
    days, position = np.unique(day_at(years), return_inverse=True)
    if len(group.whole) * len(days) > _VALUES_KEPT:
        fits = (remembered_parts(group, name, analysis) for name in _SETTINGS)
        return Scenarios.of_fits(list(fits)).difference_se(years)

    def influence(name: str) -> Floats:
        def compute() -> Floats:
            one = Scenarios.of_fits([remembered_parts(group, name, analysis)])
            batches = [batch[0] for batch in one.influences(days)]
            return batches[0] if len(batches) == 1 else np.concatenate(batches)

        return group.remembered((curve_key(name, analysis), days.tobytes()), compute, bulky=True)

    difference = np.subtract(*map(influence, _SETTINGS))
    return np.sqrt(np.einsum("pd,pd->d", difference, difference))[position]

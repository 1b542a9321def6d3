"""Each curve at a few positions of its slider, between which a browser can interpolate.

Log survival is smooth on each side of a slider's zero, so a polynomial through Chebyshev nodes
follows it closely. Nodes are added until the polynomial's highest term no longer matters.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from netsurv_core.analyses.comparison.curves import CAUSE_SPECIFIC, RELATIVE
from netsurv_core.analyses.comparison.sampled_influence import InfluenceSample
from netsurv_core.analyses.sensitivity.tipping import RANGES, Slider
from netsurv_core.base.compiled import on_all_cores
from netsurv_core.base.units import Floats, day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cohort import Coding
from netsurv_core.engine.gap import gap_limits, has_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.engine.unrepresented import unrepresented_share
from netsurv_core.estimators.curve import MIN_DEATHS, MIN_EFFECTIVE_AT_RISK, Curve

SLIDER_OF: dict[str, Slider] = {
    CAUSE_SPECIFIC: "reallocate",
    "cause-specific-km": "reallocate",
    RELATIVE: "inflate",
}
_DEGREES = (3, 6, 12, 24)  # the nodes of each are among those of the next
# For the highest term, which is several times the error. The band of the gap is the first to stray
# with few nodes, but in a large cohort, where each node is dear, that band is narrow.
_TOLERANCE, _TOLERANCE_IF_LARGE, _LARGE = 0.0003, 0.001, 20_000
_HIGHEST_BAND = 1.5  # a band above this is far off the figure
_DRAWN = ("estimate", "lower", "upper")

Node = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Sweep:
    """One curve at the nodes of the slider that moves it."""

    slider: Slider | None
    nodes: list[float]  # increasing, with zero among them
    at_nodes: list[Node]

    def rows(self, column: str) -> Floats:
        """By node and time."""
        return np.array([node[column] for node in self.at_nodes])


@dataclass(frozen=True, eq=False)
class CodingNodes:
    """What depends on whether the official or the reviewed cause is used."""

    sweeps: dict[str, Sweep]
    # From the gap to its limits, by node of reallocation, node of inflation and time.
    below: Floats
    above: Floats


@dataclass(frozen=True, eq=False)
class GroupNodes:
    sweeps: dict[str, Sweep]  # of the methods that use no cause of death
    codings: dict[Coding, CodingNodes]


def slider_ranges(analysis: Analysis) -> dict[Slider, tuple[float, float]]:
    """The usual ranges, stretched to hold a value that came from a link or a saved analysis."""
    return {
        slider: (min(low, getattr(analysis, slider)), max(high, getattr(analysis, slider)))
        for slider, (low, high) in RANGES.items()
    }


def group_nodes(
    group: Group,
    analysis: Analysis,
    methods: Sequence[str],
    codings: Sequence[Coding],
    years: Floats,
    interval_years: Floats,
    checkpoint: Callable[[], None] = lambda: None,
) -> GroupNodes:
    """The curves at `years`, and the gap's interval at `interval_years`.

    `checkpoint` is called before each curve, and may raise to stop the work.
    """
    ranges, baseline = slider_ranges(analysis), analysis.baseline()
    is_large = len(group.cohort) > _LARGE
    tolerance = _TOLERANCE_IF_LARGE if is_large else _TOLERANCE
    gap_known = {
        coding: has_interval(group, baseline.but(cause=coding), interval_years)
        for coding in codings
    }
    sample = None
    if any(known.any() for known in gap_known.values()):
        sample = InfluenceSample(group, baseline.but(inflate=ranges["inflate"][1]), interval_years)

    def node(method: str, moved: Analysis) -> Node:
        checkpoint()
        found = curve(group, method, moved)
        points = found.points(years)
        values = {column: points[column] for column in _DRAWN}
        values["margin"] = _margin(found, years, points["reliable"])
        if sample and method in (CAUSE_SPECIFIC, RELATIVE):
            values["influence"] = sample.influence(method, moved)
            # The product of these two is the shortfall that the gap's lower limit allows for.
            values["shortfall"] = (
                unrepresented_share(group, moved, interval_years)
                if method == RELATIVE
                else found.value(interval_years)
            )
        return values

    def sweeps(coding: Coding | None) -> dict[str, Sweep]:
        """Of the methods that use this coding or, for None, of those that use no cause."""
        start = baseline.but(cause=coding) if coding else baseline
        return {
            name: _sweep(partial(node, name), start, SLIDER_OF.get(name), ranges, tolerance)
            for name in methods
            if name.startswith(CAUSE_SPECIFIC) == bool(coding)
        }

    shared, *by_coding = on_all_cores(sweeps, [None, *codings], worthwhile=is_large)
    coded = {
        coding: CodingNodes(own, *_reach(own[CAUSE_SPECIFIC], shared[RELATIVE], gap_known[coding]))
        for coding, own in zip(codings, by_coding, strict=True)
    }
    return GroupNodes(shared, coded)


def _sweep(
    node: Callable[[Analysis], Node],
    start: Analysis,
    slider: Slider | None,
    ranges: Mapping[Slider, tuple[float, float]],
    tolerance: float,
) -> Sweep:
    if slider is None:
        return Sweep(None, [0.0], [node(start)])
    at = cache(lambda value: node(start.but(**{slider: value})))
    nodes: set[float] = set()
    for end in reversed(ranges[slider]):
        for degree in _DEGREES:
            side = (end * (1 - np.cos(np.linspace(0, np.pi, degree + 1))) / 2).round(9) + 0.0
            if _highest_term([at(value) for value in side.tolist()]) < tolerance:
                break
        nodes.update(side.tolist())
    return Sweep(slider, sorted(nodes), [at(value) for value in sorted(nodes)])


def _highest_term(side: Sequence[Node]) -> float:
    """The most that the last Chebyshev term adds to a curve or its band, where that is reliable."""
    signs = (-1.0) ** np.arange(len(side))
    signs[[0, -1]] /= 2
    reliable = np.array([node["margin"] > 0 for node in side])
    largest = 0.0
    for column in _DRAWN:
        values = np.array([node[column] for node in side])
        sizes = values if column == "estimate" else np.minimum(values, _HIGHEST_BAND)
        with np.errstate(all="ignore"):
            on_log = np.abs(signs @ np.log(values)) / (len(side) - 1)
            terms = on_log * np.where(reliable, sizes, 0).max(axis=0)
        largest = max(largest, terms[np.isfinite(terms)].max(initial=0))
    return largest


def _margin(found: Curve, years: Floats, reliable: np.ndarray) -> Floats:
    """Above zero where the curve is reliable. Unlike yes or no, this can be interpolated."""
    days = day_at(years)
    later = np.append(np.inf, found.effective_at_risk[found.start_day + 1 :])
    fewest = np.fmin.accumulate(later)[np.clip(days - found.start_day, 0, len(later) - 1)]
    with np.errstate(all="ignore"):
        margin = np.fmin(
            np.log(fewest / MIN_EFFECTIVE_AT_RISK), found.deaths_by(days) / MIN_DEATHS - 1
        )
    return np.where(reliable, np.clip(margin, 0.001, 9), np.clip(margin, -9, -0.001))


def _reach(by_cause: Sweep, by_table: Sweep, known: np.ndarray) -> tuple[Floats, Floats]:
    """How far the gap's interval reaches below it and above it, for every pair of nodes."""
    if not known.any():
        nothing = np.full((len(by_cause.nodes), len(by_table.nodes), len(known)), np.nan)
        return nothing, nothing
    first, second = (sweep.rows("influence") for sweep in (by_cause, by_table))
    first_variance, second_variance = (
        np.einsum("ntp,ntp->nt", one, one) for one in (first, second)
    )
    covariance = (first.transpose(1, 0, 2) @ second.transpose(1, 2, 0)).transpose(1, 2, 0)
    variance = first_variance[:, None] + second_variance - 2 * covariance
    se = np.where(known, np.sqrt(np.maximum(variance, 0)), np.nan)
    shortfall = by_cause.rows("shortfall")[:, None] * by_table.rows("shortfall")
    lower, upper = gap_limits(np.zeros_like(se), se, shortfall)
    return -lower, upper

"""Where the gap comes from, in one sentence and one picture."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, product

import numpy as np

from netsurv_core.analyses.comparison.curves import compare
from netsurv_core.analyses.sensitivity.horizon import compared_years
from netsurv_core.analyses.sensitivity.parts import (
    CHOICE_OF_WEIGHTS,
    UNKNOWN_LEFT_OUT,
    GapParts,
    GapSplitter,
)
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.wording import signed
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.cohort import Cohort
from netsurv_core.engine.gap import gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE, variable, variable_label
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.sensitivity.common import (
    curve_notes,
    curve_warnings,
    in_a_sentence,
    what_is_ignored,
)
from netsurv_core.exhibits.sensitivity.parts_figure import parts_figure
from netsurv_core.exhibits.sentences import (
    chance_verdict,
    reliability_warning,
    when,
    why_no_interval,
)

_MAX_ROWS = 30
_MOST_OF_THE_GAP = 0.6
_SMALLEST_GAP_TO_LOCATE = 0.005
_CAPTION = (
    "The gap is cause-specific minus relative survival. It opens wherever more patients are "
    "recorded as dying of other causes than the life table expects. A death counts for more the "
    "older the patient and the later it comes, so a cell's points need not follow its counts. "
    "This says where, not why. A surplus of deaths in advanced disease soon after diagnosis "
    "suggests cancer deaths recorded as something else, and a surplus in the same proportion "
    "everywhere suggests the life table. A late part in the very old can also be the relative "
    "estimator's own shortfall. The parts have no intervals, and some will be chance."
)
_FURTHER_PARTS = {
    CHOICE_OF_WEIGHTS: "The choice of weights is the part that arises because the two settings "
    "weight the patients by different background mortality.",
    UNKNOWN_LEFT_OUT: "The cells apportion the deaths of unknown cause. What leaving those "
    "patients out changes is a part of its own.",
}


def parts_exhibit(group: Group, analysis: Analysis, split: Split) -> Exhibit:
    years = compared_years(group, analysis)
    found = GapSplitter(group, analysis, split).at(years)
    if len(found.levels) > _MAX_ROWS:
        raise NetsurvError(
            f"'{split.column}' has {len(found.levels)} values, and the picture has room for "
            f"{_MAX_ROWS}. Choose a column with fewer."
        )
    whole = gap_with_interval(group, analysis, years)
    verdict = chance_verdict(whole["gap_lower"].iloc[0], whole["gap_upper"].iloc[0])
    reliable = compare(group, analysis).reliable_at(years)
    rows = AGE if _is_age(group.cohort, split) else split.column
    return Exhibit(
        "gap-parts",
        "Where the gap comes from",
        Assumptions.of(group, analysis),
        f"{when(years, analysis)} the gap is {signed(100 * found.gap)} points{verdict}. "
        f"{where_it_arises(found, group.cohort, split)}{reliability_warning(reliable)}",
        draw=partial(parts_figure, found, variable_label(rows)),
        numbers={"Parts of the gap": found.to_frame().assign(reliable=reliable)},
        caption=_CAPTION,
        remarks=[
            *(_FURTHER_PARTS[name] for name in found.further),
            *what_is_ignored(analysis, uses_sliders=True),
            *why_no_interval(whole),
            *curve_notes(group, analysis),
        ],
        warnings=curve_warnings(group, analysis, years),
        method="The gap is split exactly into parts by sharing each day's weighted other-cause "
        "deaths, observed minus expected, among the patients at risk.",
        wide=True,
    )


def where_it_arises(found: GapParts, cohort: Cohort, split: Split) -> str:
    """Names the smallest block of cells that holds most of the gap."""
    if abs(found.gap) < _SMALLEST_GAP_TO_LOCATE:
        largest = np.unravel_index(np.abs(found.contribution).argmax(), found.contribution.shape)
        rows, bands = (slice(int(at), int(at) + 1) for at in largest)
        size = signed(100 * found.contribution[largest])
        return f"Its largest part, {size}, arises {_place(found, cohort, split, rows, bands)}."
    shares = found.contribution / found.gap
    blocks = [
        block
        for block in product(_runs_of_levels(found, cohort, split), _runs(len(found.edges) - 1))
        if shares[block].sum() >= _MOST_OF_THE_GAP
    ]
    if not blocks:
        name = max(found.further, key=lambda name: found.further[name] / found.gap)
        return f"The part called “{name}” accounts for {signed(100 * found.further[name])}."
    rows, bands = min(blocks, key=lambda block: (shares[block].size, -shares[block].sum()))
    size = found.contribution[rows, bands].sum()
    place = _place(found, cohort, split, rows, bands)
    said = f"Of those {abs(100 * found.gap):.1f} points, {abs(100 * size):.1f} arise {place}"
    if size / found.gap > 1:
        said = f"Other parts partly offset {signed(100 * size)} points that arise {place}"
    return f"{said}. {_deaths_behind(found, rows, bands)}"


def _deaths_behind(found: GapParts, rows: slice, bands: slice) -> str:
    """With a caution if the plain counts, at the block's mean weight, give under half of it."""
    size, observed, expected, expected_part = (
        cells[rows, bands].sum()
        for cells in (found.contribution, found.observed, found.expected, found.expected_part)
    )
    said = f"There, {observed:,.0f} died of other causes and the life table expects {expected:,.0f}"
    if expected > 0 and (observed / expected - 1) * expected_part / size < 0.5:
        said += ", so this comes mostly from the patients with the largest weights, not the counts"
    return f"{said}."


def _runs(count: int) -> Iterator[slice]:
    """Every run of neighbours among this many."""
    return (slice(first, end) for first, end in combinations(range(count + 1), 2))


def _runs_of_levels(found: GapParts, cohort: Cohort, split: Split) -> Iterator[slice]:
    """Bands of age can be joined. Other levels are named one at a time, or all together."""
    count = len(found.levels)
    joinable = _is_age(cohort, split)
    return (run for run in _runs(count) if joinable or run.stop - run.start in (1, count))


def _is_age(cohort: Cohort, split: Split) -> bool:
    name = variable(cohort, split.column).name
    return name in ("age_group", AGE) and name not in cohort.columns


def _place(found: GapParts, cohort: Cohort, split: Split, rows: slice, bands: slice) -> str:
    """Such as "after year 10 in women diagnosed at 70 or more"."""
    start, end = found.edges[bands.start], found.edges[bands.stop]
    time = f"between {start:g} and {end:g} years"
    if end == found.years:
        time = "over the whole follow-up" if start == found.edges[0] else f"after year {start:g}"
    elif start == 0:
        time = "in the first year" if end == 1 else f"in the first {end:g} years"
    sexes = set(cohort.sex.unique())
    people = "women" if sexes == {"female"} else "men" if sexes == {"male"} else "patients"
    levels = found.levels[rows]
    if levels == found.levels:
        return f"{time}, with all the {people} taken together"
    if not _is_age(cohort, split):
        return f"{time} in {people} with {in_a_sentence(split.column)} “{levels[0]}”"
    return f"{time} in {people} diagnosed {_ages(levels[0], levels[-1])}"


def _ages(first: str, last: str) -> str:
    """From the names of two bands, such as "under 45", "45-54", "55 to <60.5" and "75+"."""
    youngest = first.replace(" to <", "-").split("-")[0].removesuffix("+")
    if last.endswith("+"):
        return f"at {youngest} or more"
    if first == last:
        return first if first.startswith("under") else f"at {first}"
    oldest = last.replace(" to <", "-under ").split("-")[-1]
    return f"at ages up to {oldest}" if first.startswith("under") else f"at {youngest} to {oldest}"

"""The share of patients whom nobody is expected to stand in for.

Pohar-Perme lets a rare very old survivor stand for all like her. Most cohorts have no such
survivor, so the estimate is usually too low, and its standard error cannot show it. Take the
patients from the least likely to outlive other causes upwards, until one of them is expected to be
at risk: their share is what the estimate may have lost.
"""

import numpy as np
from numpy.typing import ArrayLike

from netsurv_core.base.compiled import compiled
from netsurv_core.base.units import Floats, Ints, day_at
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group, Parts, Sample
from netsurv_core.engine.methods import curve, curve_key, remembered_parts
from netsurv_core.estimators.curve import on_days
from netsurv_core.estimators.lexis import advance, find_cell, unpack

# Patients are sorted into bins of their cumulative hazard Λ, which serve any inflation and any size
# of cohort. Bins are evenly spaced in √Λ, up to a Λ of 25 that nobody survives.
_BINS, _BINS_A_UNIT = 320, 64
_METHOD = "pohar-perme"


def unrepresented_share(
    group: Group, analysis: Analysis, years: ArrayLike, parts: Parts | None = None
) -> Floats:
    """At each time, as a share of the cohort or, if standardised, of the standard population.

    `parts` are Pohar-Perme's fits under this analysis, for a caller that already has them.
    """
    days = day_at(np.atleast_1d(years))
    if parts is not None:
        return _share(group, analysis, days, parts)
    if curve(group, _METHOD, analysis).why_empty:
        return np.full(len(days), np.nan)
    return group.remembered(
        ("unrepresented", curve_key(_METHOD, analysis), days.tobytes()),
        lambda: _share(group, analysis, days, remembered_parts(group, _METHOD, analysis)),
    )


def _share(group: Group, analysis: Analysis, asked: Ints, parts: Parts) -> Floats:
    days, position = np.unique(asked, return_inverse=True)
    binned = group.remembered(
        ("binned hazards", analysis.design_settings, days.tobytes()),
        lambda: [_binned(sample, days) for _, sample, _ in parts],
    )
    survivors, shares = np.zeros((2, len(days), _BINS))
    # W/n, over all the age groups: the chance of being followed still, were there no other causes.
    followed = np.zeros(len(days))
    for (share, sample, fit), (patients, hazard, weight) in zip(parts, binned, strict=True):
        total = sample.case_weight.sum()
        followed += share * on_days(fit.sums.total, days, 0.0) / total
        survivors += patients * np.exp(-sample.inflation * hazard)
        shares += share * weight / total
    expected = followed[:, None] * survivors
    # Bins count in full until one patient is expected at risk, and the bin of that one in part.
    before = np.cumsum(expected, axis=1) - expected
    with np.errstate(all="ignore"):
        taken = np.where(before < 1, np.minimum((1 - before) / expected, 1), 0.0)
    return (taken * shares).sum(axis=1)[position]


def _binned(sample: Sample, days: Ints) -> tuple[Floats, Floats, Floats]:
    """By day and bin, highest hazard first: the patients, their mean Λ and their case weights."""
    patients, hazard, weight = _bin_hazards(*unpack(sample.population), sample.case_weight, days)
    return patients, hazard / np.maximum(patients, 1), weight


@compiled
def _bin_hazards(
    hazard: Floats,
    year_ends: Floats,
    age_ends: Floats,
    stratum: Ints,
    diagnosis: Floats,
    age: Floats,
    case_weight: Floats,
    days: Ints,
) -> Floats:
    sums = np.zeros((3, len(days), _BINS))
    for patient in range(len(age)):
        if case_weight[patient] == 0:
            continue
        rates = hazard[stratum[patient]]
        origin = (diagnosis[patient], age[patient])
        cell = (find_cell(year_ends, origin[0]), find_cell(age_ends, origin[1]))
        now = total = 0.0
        for row, day in enumerate(days):
            gathered, _, cell = advance(rates, year_ends, age_ends, origin, cell, now, float(day))
            now, total = float(day), total + gathered
            column = max(_BINS - 1 - int(np.sqrt(total) * _BINS_A_UNIT), 0)
            sums[0, row, column] += 1
            sums[1, row, column] += total
            sums[2, row, column] += case_weight[patient]
    return sums

"""The estimators of relative survival beside each other, and what goes into an age standard."""

import numpy as np
import pandas as pd

from netsurv_core.base.units import DAYS_PER_YEAR, Floats
from netsurv_core.base.wording import counted, percent
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import notes_on
from netsurv_core.engine.fractions import has_cause
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import METHODS, curve, fresh_curve
from netsurv_core.estimators.curve import Curve
from netsurv_core.estimators.standardise import age_groups
from netsurv_core.exhibits.registry import phrases
from netsurv_core.exhibits.sentences import reliability_warning

WHEN_RIGHT = {
    "pohar-perme": "Net survival, free of background mortality. Use it to compare populations or "
    "periods. It grows noisy in long follow-up of the old.",
    "ederer2": "Follows the patients still at risk. Close to net survival within narrow age groups "
    "or when age-standardised, and steadier; too high for all ages together if the old do worse.",
    "ederer1": "The patients' survival as a share of that of people like them at diagnosis. Right "
    "for that question when censoring is unrelated to age; it is not net survival.",
    "hakulinen": "Ederer I's question, allowing for a potential follow-up that differs with age. "
    "It assumes that few are lost to follow-up. Use it to continue an older series.",
    "cause-specific": "Net survival from the recorded cause of death. Right when the certificates "
    "are, whatever the life table.",
}
_USUAL_YEARS = (1, 5, 10, 20)
_STEPS = 400


def net_methods(group: Group, analysis: Analysis) -> list[str]:
    """The estimators that this cohort allows."""
    with_cause = has_cause(group.cohort, analysis)
    return [name for name in WHEN_RIGHT if with_cause or name != "cause-specific"]


def side_by_side(group: Group, analysis: Analysis) -> dict[str, Curve]:
    return {name: curve(group, name, analysis) for name in net_methods(group, analysis)}


def plotted_years(analysis: Analysis) -> Floats:
    return np.linspace(min(analysis.conditional, analysis.horizon), analysis.horizon, _STEPS + 1)


def printed_years(analysis: Analysis) -> list[float]:
    usual = [years for years in _USUAL_YEARS if analysis.conditional < years < analysis.horizon]
    return [*usual, analysis.horizon]


def last_reliable_years(found: Curve, analysis: Analysis) -> float:
    """The horizon or, if the curve is not reliable there, the last whole year at which it is."""
    years = np.append(np.arange(1, np.ceil(analysis.horizon)), analysis.horizon)
    years = years[years > found.start_day / DAYS_PER_YEAR + 0.01]
    points = found.points(years)
    for usable in (points["reliable"], np.isfinite(points["estimate"])):
        if usable.any():
            return float(years[usable][-1])
    return analysis.horizon


def sentence(curves: dict[str, Curve], analysis: Analysis) -> str:
    net = curves["pohar-perme"]
    years = last_reliable_years(net, analysis)
    at = net.point(years)
    if np.isnan(at["estimate"]):
        return phrases.why_missing(net, years)
    ederer2, ederer1, hakulinen = (
        percent(float(curves[name].value(years))) for name in ("ederer2", "ederer1", "hakulinen")
    )
    doubt = reliability_warning(at["reliable"])
    if at["reliable"] and years < analysis.horizon:
        doubt = f" Pohar-Perme has no reliable estimate at {counted(analysis.horizon, 'year')}."
    return (
        f"The {phrases.measure('pohar-perme', years, analysis)} is {phrases.quoted(at)} by "
        f"Pohar-Perme. Ederer II gives {ederer2}, Ederer I {ederer1} and Hakulinen {hakulinen}."
        + doubt
    )


def printed_table(curves: dict[str, Curve], analysis: Analysis) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Estimator": METHODS[name].label,
            **{
                counted(years, "year"): phrases.cell(found.point(years))
                for years in printed_years(analysis)
            },
        }
        for name, found in curves.items()
    )


def numbers(curves: dict[str, Curve], analysis: Analysis, key: str = "method") -> pd.DataFrame:
    """The plotted points of each curve, named in the column `key`."""
    years = plotted_years(analysis)
    return pd.concat(
        pd.DataFrame({key: name, **found.points(years)}) for name, found in curves.items()
    )


def notes(group: Group, methods: list[str], analysis: Analysis) -> list[str]:
    years = np.array(printed_years(analysis), dtype=float)
    said = (note for name in methods for note in notes_on(group, name, analysis, years))
    return list(dict.fromkeys(said))


def age_group_table(group: Group, analysis: Analysis, years: float) -> pd.DataFrame | None:
    """Each age group's share in the standard and among the patients, with its net survival."""
    if analysis.standardise is None:
        return None
    standard = age_groups(analysis.standardise, group.whole.age)
    age_group, plain = standard.of(group.cohort.age), analysis.but(standardise=None)
    rows = []
    for position, (label, share) in enumerate(zip(standard.labels, standard.shares, strict=True)):
        members = age_group == position
        survival = "No patients"
        if members.any():
            alike = group.take(members)
            survival = phrases.cell(fresh_curve(alike, "pohar-perme", plain).point(years))
        rows.append(
            {
                "Age at diagnosis": label,
                "Patients": f"{members.sum():,}",
                "Share of patients": percent(members.mean()),
                "Share in the standard": percent(share),
                f"Pohar-Perme at {counted(years, 'year')}": survival,
            }
        )
    return pd.DataFrame(rows)

"""The estimators of relative survival beside each other, and what goes into an age standard."""

from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.approaches import why_missing
from netsurv_core.base.units import Floats, day_at
from netsurv_core.base.wording import counted, percent
from netsurv_core.data.analysis import Analysis, Standard
from netsurv_core.engine.estimates import notes_on, quotable_years
from netsurv_core.engine.fractions import has_cause
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import METHODS, curve, fresh_curve
from netsurv_core.estimators.curve import Curve
from netsurv_core.estimators.standardise import age_groups
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.registry import phrases
from netsurv_core.exhibits.registry.figures import estimators_figure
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


def estimators_exhibits(group: Group, analysis: Analysis) -> list[Exhibit]:
    """The curves side by side and, under an age standard, the age groups behind them."""
    curves = {name: curve(group, name, analysis) for name in net_methods(group, analysis)}
    drawn = any(found.last_years for found in curves.values())
    tabled = np.array(printed_years(analysis), dtype=float)
    side_by_side = Exhibit(
        "estimators",
        phrases.titled("The estimators side by side", group),
        phrases.assumed_for(group, analysis, uses_cause=True),
        _sentence(curves, analysis),
        draw=partial(estimators_figure, curves, plotted_years(analysis)) if drawn else None,
        printed=_printed_table(curves, analysis) if drawn else None,
        numbers={"Estimators": partial(numbers, curves, analysis)},
        caption="Brackets are 95% intervals, and Pohar-Perme's is shaded." if drawn else "",
        remarks=[
            *(note for name in curves for note in notes_on(group, name, analysis, tabled)),
            *(f"{METHODS[name].label}: {WHEN_RIGHT[name]}" for name in curves),
        ],
        method=f"Relative survival is also given by the Ederer I {cite('ederer1961')}, Ederer II "
        f"{cite('ederer1959')} and Hakulinen {cite('hakulinen1982')} methods.",
    )
    if analysis.standardise is None:
        return [side_by_side]
    years = _quoted_years(curves["pohar-perme"], analysis)
    ages = _age_group_table(group, analysis, analysis.standardise, years)
    return [
        side_by_side,
        Exhibit(
            "age-groups",
            phrases.titled("The age groups of the standard", group),
            phrases.assumed_for(group, analysis, uses_cause=False),
            printed=ages,
            numbers={"Age groups": ages},
        ),
    ]


def net_methods(group: Group, analysis: Analysis) -> list[str]:
    """The estimators that this cohort allows."""
    with_cause = has_cause(group.cohort, analysis)
    return [name for name in WHEN_RIGHT if with_cause or name != "cause-specific"]


def usable_method(group: Group, analysis: Analysis, wanted: str) -> str:
    return wanted if wanted in net_methods(group, analysis) else "pohar-perme"


def plotted_years(analysis: Analysis) -> Floats:
    return np.linspace(min(analysis.conditional, analysis.horizon), analysis.horizon, _STEPS + 1)


def printed_years(analysis: Analysis) -> list[float]:
    usual = [years for years in _USUAL_YEARS if analysis.conditional < years < analysis.horizon]
    return [*usual, analysis.horizon]


def _quoted_years(found: Curve, analysis: Analysis) -> float:
    """The last whole year up to the horizon that is reliable, or else the last that is quotable."""
    years = np.append(np.arange(1, np.ceil(analysis.horizon)), analysis.horizon)
    years = years[(years > analysis.conditional) & found.reliable_on(day_at(years))]
    return float(years[-1]) if len(years) else quotable_years([found], analysis) or analysis.horizon


def _sentence(curves: dict[str, Curve], analysis: Analysis) -> str:
    net = curves["pohar-perme"]
    years = _quoted_years(net, analysis)
    at = net.point(years)
    if np.isnan(at["estimate"]):
        return why_missing(net, years)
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


def _printed_table(curves: dict[str, Curve], analysis: Analysis) -> pd.DataFrame:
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


def _age_group_table(
    group: Group, analysis: Analysis, wanted: Standard, years: float
) -> pd.DataFrame:
    """Each age group's share in the standard and among the patients, with its net survival."""
    standard = age_groups(wanted, group.whole.age)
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

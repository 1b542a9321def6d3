"""How many cases a registry lacks. It rests on four typed numbers, and on no cohort."""

from functools import partial

import numpy as np
import plotly.graph_objects as go

from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.analyses.registry.completeness import FEW_CASES, Completeness
from netsurv_core.base.wording import percent_with_interval
from netsurv_core.exhibits import style
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.references import cite
from netsurv_core.exhibits.style import Look, Trace


def has_own_counts(choices: CauseChoices) -> bool:
    """Whether the user has replaced the published example."""
    counts = {"unregistered", "sampled", "eligible"}
    return choices.model_dump(include=counts) != CauseChoices().model_dump(include=counts)


def completeness_exhibit(choices: CauseChoices) -> Exhibit:
    result = Completeness(
        choices.unregistered, choices.sampled, choices.eligible, choices.registered
    )
    warnings = []
    if not has_own_counts(choices):
        warnings.append(
            "These are the published numbers of Barlow and others (2009), not your registry's."
        )
    if not result.reliable:
        warnings.append(
            f"Fewer than {FEW_CASES} of the reviewed cases fall on one side, which is too few for "
            "a trustworthy Wald interval. Review more cases."
        )
    review = (
        f"{result.eligible:,} of {result.sampled:,} cases, sampled from {result.unregistered:,} "
        "unregistered ones, should have been registered"
    )
    return Exhibit(
        "completeness",
        "Completeness of registration",
        Assumptions(further={"review": review}),
        _sentence(result),
        draw=partial(_figure, result),
        numbers={"Completeness": result.to_frame()},
        caption="Another source, such as hospital discharges, lists cases that the registry lacks, "
        "and a random sample of them is reviewed. The cohort is not used.",
        warnings=warnings,
        method="The cases missing from the registry are estimated from a reviewed random sample of "
        f"unregistered ones {cite('barlow2009')}, with a 95% Wald interval and the "
        "finite-population correction.",
    )


def _sentence(result: Completeness) -> str:
    estimate, lower, upper = result.missing
    limits = f" ({lower:,.0f} to {upper:,.0f})" if lower < upper else ""
    text = (
        f"An estimated {estimate:,.0f}{limits} of the {result.unregistered:,} unregistered "
        "cases should have been registered."
    )
    if result.complete:
        text += f" The registry is {percent_with_interval(*result.complete)} complete."
    return text


def _figure(result: Completeness) -> go.Figure:
    estimate, lower, upper = result.missing
    parts = (
        ("Registered", result.registered, style.SERIES_COLOURS[0]),
        ("Missing from the registry", estimate, style.SERIES_COLOURS[2]),
        ("Rightly left out", result.unregistered - estimate, style.MUTED),
    )
    bar = {"type": "bar", "orientation": "h", "y": [0], "width": 0.6, "hoverinfo": "skip"}
    bar |= {"texttemplate": "%{x:,.0f}", "insidetextanchor": "middle", "textposition": "inside"}
    traces: list[Trace] = [
        {**bar, "x": [cases], "name": name, "marker": {"color": style.faded(colour, 0.5)}}
        for name, cases, colour in parts
        if cases is not None
    ]
    limits = np.array([lower, upper]) + (result.registered or 0)
    look = Look("95% interval", style.SERIES_COLOURS[2])
    ends: Trace = {"mode": "lines+markers", "marker": {"symbol": "line-ns-open", "size": 10}}
    traces.append(style.line(limits, [-0.45, -0.45], look, hoverinfo="skip", **ends))
    return style.figure(
        traces,
        190,
        barmode="stack",
        xaxis={"title": {"text": "Cases"}, "ticks": "outside", "tickformat": ","},
        yaxis={"visible": False, "range": (-0.6, 0.35)},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        margin={"l": 8, "r": 16, "t": 36, "b": 48},
    )

"""The controls beside the Compare figure."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netsurv_core.analyses.sensitivity.tipping import RANGES, Slider, tipping_point
from netsurv_core.base.wording import counted, signed
from netsurv_core.engine.fractions import missing_cause
from netsurv_core.exhibits.comparison.text import deaths_moved
from netsurv_core.exhibits.teaching.glossary import tip
from netsurv_ui import controls, design, display, selection
from netsurv_ui.state import Workspace

_WEIGHTS = {"cohort": "The cohort's other-cause deaths", "life-table": "The life table"}
_EXTRA_CURVES = {"overall": "Overall survival", "cause-specific-km": "Unweighted Kaplan-Meier"}


@dataclass(frozen=True)
class Panel:
    extra_methods: list[str]
    # The room under each slider, filled once the curves are on the screen.
    under: dict[Slider, DeltaGenerator]


def draw(work: Workspace) -> Panel:
    no_cause = missing_cause(work.cohort, work.analysis.cause, work.analysis.definition) is not None
    controls.coding(work)
    under: dict[Slider, DeltaGenerator] = {
        "reallocate": _slider(
            work,
            "reallocate",
            "Reallocate deaths to cancer",
            tip(
                "Reallocation",
                "Above zero, this share of other-cause deaths become cancer deaths; below zero, "
                "this share of cancer deaths become other-cause deaths. It moves only the "
                "cause-specific curve.",
            ),
            disabled=no_cause,
        ),
        "inflate": _slider(
            work,
            "inflate",
            "Inflate the life table",
            tip("Inflation", "The slider says by how much. It moves only the relative curve."),
        ),
    }
    left, right = st.columns([3, 2], vertical_alignment="bottom")
    with left:
        controls.horizon(work)
    right.button(
        "Reset",
        on_click=partial(work.change, reallocate=0.0, inflate=0.0),
        disabled=work.analysis == work.analysis.baseline(),
        width="stretch",
    )
    left, right = st.columns(2)
    with left.popover("Patients", width="stretch"), st.container(width=380):
        selection.split(work)
        selection.filters(work)
    with right.popover("Options", width="stretch"), st.container(width=380):
        extra_methods = _options(work, no_cause)
    return Panel(extra_methods, under)


def describe_sliders(work: Workspace, panel: Panel, has_gap: bool) -> None:
    factor = 1 + work.analysis.inflate / 100
    with panel.under["reallocate"]:
        if has_gap:
            display.caption(deaths_moved(work.groups(), work.analysis))
    with panel.under["inflate"]:
        display.caption(f"Population death rates × {factor:.2f}.")


def offer_tipping_points(work: Workspace, panel: Panel, years: float) -> None:
    """Under each slider, the value that alone closes the gap, as a button that goes there."""
    whose = ", for all groups together" if work.analysis.by else ""
    for slider, room in panel.under.items():
        point = tipping_point(work.everyone(), work.analysis, slider, years)
        found = bool(np.isfinite(point))
        room.button(
            f"Tipping point: {signed(point)}%" if found else "No tipping point in this range",
            key=f"tip-{slider}",
            help=tip(
                "Tipping point", f"This value closes the gap at {counted(years, 'year')}{whose}."
            ),
            on_click=partial(work.change, **{"reallocate": 0.0, "inflate": 0.0, slider: point}),
            disabled=not found,
            type="tertiary",
            icon=":material/my_location:",
        )


def _slider(
    work: Workspace, name: Slider, label: str, help: str, disabled: bool = False
) -> DeltaGenerator:
    value = getattr(work.analysis, name)
    low, high = RANGES[name]
    with st.container(gap=None):
        st.slider(
            label,
            min(low, value),
            max(high, value),
            step=1.0,
            format="%+.0f%%" if value.is_integer() else "%+.1f%%",
            help=help,
            disabled=disabled,
            **controls.setting(work, name),
        )
        return st.container(gap=None, key=f"under-{name}")


def _options(work: Workspace, no_cause: bool) -> list[str]:
    shown = [
        method
        for method, label in _EXTRA_CURVES.items()
        if st.toggle(
            label,
            key=f"show-{method}",
            persist_state="session",
            disabled=no_cause and method != "overall",
        )
    ]
    st.radio(
        "Cause-specific weights from",
        list(_WEIGHTS),
        format_func=_WEIGHTS.__getitem__,
        disabled=no_cause,
        help=tip("Weights", "The two sources should give similar curves."),
        **controls.setting(work, "weights"),
    )
    design.period(work)
    design.standard(work)
    design.conditional(work)
    return shown

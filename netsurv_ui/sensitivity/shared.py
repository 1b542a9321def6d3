"""What the tabs share: their layout, their progress bar and the binding of their choices."""

from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netsurv_core.analyses.sensitivity.choices import SensitivityChoices
from netsurv_core.analyses.sensitivity.horizon import describe_design
from netsurv_ui import controls, selection
from netsurv_ui.state import Result, Workspace


def layout(work: Workspace) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Room for the results, and beside it the controls, headed by those of every tab."""
    main, side = st.columns([3, 1], gap="medium")
    with side:
        controls.coding(work)
        controls.horizon(work)
    return main, side


def say_what_applies(work: Workspace, uses_sliders: bool = False) -> None:
    selection.say_what_applies(work, describe_design(work.analysis), uses_sliders=uses_sliders)


def computed(work: Workspace, compute: Callable[..., Result], *arguments: Hashable) -> Result:
    """`work.cached`, with room for a progress bar that leaves the layout the same either way."""
    room = st.empty()
    try:
        with room.container():
            return work.cached(compute, *arguments)
    finally:
        room.empty()


def change(work: Workspace, part: str, **values: Any) -> None:
    """Change some fields of one part of the page's choices."""
    current = getattr(work.choices(SensitivityChoices), part)
    work.choose(SensitivityChoices, **{part: current.but(**values)})


def field(work: Workspace, part: str, name: str) -> dict[str, Any]:
    """Arguments that bind a widget to one of those fields."""
    value = getattr(getattr(work.choices(SensitivityChoices), part), name)
    key = f"sensitivity-{part}-{name}"
    return controls.bound(key, value, lambda new: change(work, part, **{name: new}))

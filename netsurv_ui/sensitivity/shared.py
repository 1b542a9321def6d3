"""What the tabs share: their layout, their progress bar and the binding of their choices."""

from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netsurv_core.analyses.sensitivity.choices import SensitivityChoices
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_ui import controls, display, exhibit_view
from netsurv_ui.state import Workspace

WIDTHS = (3, 1)  # of a result and of its controls


def layout(work: Workspace, with_coding: bool = True) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Room for the results, and beside it the controls, headed by those of every tab."""
    main, side = st.columns(WIDTHS, gap="medium")
    with side:
        controls.horizon(work)
        if with_coding:
            controls.coding(work)
    return main, side


def folded(question: str, name: str) -> Any:
    """An expander for a second result, which the caller computes only while it is `open`."""
    return st.expander(question, key=f"sensitivity-{name}", on_change="rerun")


def show(
    work: Workspace,
    make: Callable[..., Exhibit],
    *arguments: Hashable,
    progress: str = "",
    **chart_options: Any,
) -> None:
    """Show `make(patients, analysis, *arguments)`, or the reason why there is no result.

    `progress` is the text of a progress bar, for a function that can report its progress.
    """
    room = st.empty()
    with display.errors_shown():
        try:
            with room.container():
                made = work.cached(
                    _make, make, progress, work.everyone(), work.analysis, *arguments
                )
        finally:
            room.empty()
        exhibit_view.show(made, **chart_options)


def _make(make: Callable[..., Exhibit], progress: str, *arguments: Hashable) -> Exhibit:
    if progress:
        return make(*arguments, progress=display.progress_bar(progress))
    with st.spinner("Working", show_time=True):
        return make(*arguments)


def change(work: Workspace, part: str, **values: Any) -> None:
    """Change some fields of one part of the page's choices."""
    current = getattr(work.choices(SensitivityChoices), part)
    work.choose(SensitivityChoices, **{part: current.but(**values)})


def field(work: Workspace, part: str, name: str) -> dict[str, Any]:
    """Arguments that bind a widget to one of those fields."""
    value = getattr(getattr(work.choices(SensitivityChoices), part), name)
    key = f"sensitivity-{part}-{name}"
    return controls.bound(key, value, lambda new: change(work, part, **{name: new}))

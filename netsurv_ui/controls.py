"""Widgets whose value lives in the visitor's Analysis, so that it holds on every page."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_FOLLOW_UP_YEARS
from netsurv_core.base.settings import Settings
from netsurv_core.engine.fractions import missing_review
from netsurv_core.exhibits.teaching.glossary import tip
from netsurv_ui import display
from netsurv_ui.state import Workspace


def bound(key: str, value: Any, on_change: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments that make a widget show `value`, and report the user's changes to `on_change`."""
    # The value is sent on every run: a widget in a closed popover is built only when that opens,
    # and would otherwise show its default and report it as an edit. The widget that has just been
    # moved is spared, since an echo would fight the hand that is still on it.
    just_moved = st.session_state.pop(f"{key}-moved", False)
    if not (just_moved and st.session_state.get(key) == value):
        st.session_state[key] = value

    def report() -> None:
        st.session_state[f"{key}-moved"] = True
        try:
            on_change(st.session_state[key])
        except NetsurvError as problem:
            st.toast(display.literal(problem), icon=":material/error:")

    return {"key": key, "on_change": report}


def setting(work: Workspace, name: str) -> dict[str, Any]:
    """The same for one field of the analysis: `st.slider(..., **setting(work, "inflate"))`."""
    return bound(
        f"setting-{name}", getattr(work.analysis, name), lambda value: work.change(**{name: value})
    )


def choice(work: Workspace, kind: type[Settings], name: str) -> dict[str, Any]:
    """The same for one field of a page's own choices."""
    value = getattr(work.choices(kind), name)
    return bound(f"{kind.__name__}-{name}", value, lambda new: work.choose(kind, **{name: new}))


def cuts(
    key: str, values: Sequence[float], on_change: Callable[[list[str]], None]
) -> dict[str, Any]:
    """The same for a text box of numbers between commas."""
    written = ", ".join(f"{cut:g}" for cut in values)
    return bound(key, written, lambda text: on_change(re.findall(r"[^\s,;]+", text)))


def horizon(work: Workspace) -> None:
    st.number_input(
        "Horizon, years",
        min(1.0, work.analysis.horizon),
        float(MAX_FOLLOW_UP_YEARS),
        step=1.0,
        format="%g",
        help=tip("Horizon"),
        **setting(work, "horizon"),
    )


def coding(work: Workspace) -> None:
    """The official or reviewed toggle. It is off, and says why, without both codings."""
    unavailable = missing_review(work.cohort, work.analysis.definition)
    st.segmented_control(
        "Cause of death",
        ("official", "reviewed"),
        format_func=str.capitalize,
        required=True,
        disabled=unavailable is not None,
        width="stretch",
        help=tip("Official and reviewed cause"),
        **setting(work, "cause"),
    )
    if unavailable:
        display.caption(unavailable)

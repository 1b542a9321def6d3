"""A fit holds a design matrix, too large to keep for every model that a visitor has tried."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st

from netsurv_ui import display
from netsurv_ui.state import Workspace

Result = TypeVar("Result")


def latest(
    work: Workspace,
    compute: Callable[..., Result],
    *arguments: Hashable,
    setting: str = "",
    bar: str = "",
) -> Result:
    """Like `work.cached`, but only the last result of each function and setting is kept.

    With the text for a `bar`, `compute` takes a `progress` argument and is watched as it works.
    """
    shelf, place = work.cached(_shelf), (compute, setting)
    earlier, result = shelf.get(place, (None, None))
    room = st.empty() if bar else None  # always there, so that nothing else moves
    if earlier == arguments:
        return result
    if room is None:
        result = compute(*arguments)
    else:
        try:
            with room:
                result = compute(*arguments, progress=display.progress_bar(bar))
        finally:
            room.empty()
    shelf[place] = (arguments, result)
    return result


def _shelf() -> dict[Hashable, Any]:
    return {}

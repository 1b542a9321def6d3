"""For an example under a bundled table, the address bar holds the settings."""

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from netsurv_core.data.bundled import bundled_table
from netsurv_core.saved.link import Link, is_setting, read_link, write_link
from netsurv_core.simulation.examples import example_cohort
from netsurv_ui.state import Notice, Workspace

_ARRIVED = "link-followed"
_MOST_PROBLEMS = 6


def parameters(work: Workspace) -> dict[str, list[str]]:
    """Empty while anything that may come from an uploaded file is in use."""
    if not (work.example and work.bundled) or work.table.matched_columns:
        return {}
    return write_link(Link(work.example, work.bundled, work.analysis))


def follow(work: Workspace) -> None:
    """Take the address's settings on arrival, and on Back or Forward.

    At other times the address is not read: it lags behind a slider that is moving.
    """
    # Streamlit has no public word for this. Without it, Back would only leave the settings alone.
    retracing = getattr(get_script_run_ctx(), "is_history_navigation", False)
    arriving = _ARRIVED not in st.session_state
    if (arriving or retracing) and parameters(work) and (given := _in_address()):
        link, problems = read_link(given)
        if link.example != work.example:
            work.use_cohort(example_cohort(link.example), link.example)
        if link.life_table != work.bundled:
            work.use_table(bundled_table(link.life_table), link.life_table)
        work.analysis = link.analysis
        work.notice = Notice(" ".join(problems[:_MOST_PROBLEMS]), True) if problems else None
    st.session_state[_ARRIVED] = True


def update(work: Workspace) -> None:
    wanted = parameters(work)
    if wanted != _in_address():
        others = {
            name: st.query_params.get_all(name) for name in st.query_params if not is_setting(name)
        }
        st.query_params.from_dict(wanted | others)


def _in_address() -> dict[str, list[str]]:
    return {name: st.query_params.get_all(name) for name in st.query_params if is_setting(name)}

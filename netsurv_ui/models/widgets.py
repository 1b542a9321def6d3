"""Small controls that the parts of the Models page share."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import streamlit as st

from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.base.limits import MAX_FOLLOW_UP_YEARS
from netsurv_ui import controls, display
from netsurv_ui.state import Workspace

Option = TypeVar("Option")


def pick(
    label: str, options: Sequence[Option], key: str, words: Callable[[Option], str] = str
) -> Option:
    """A choice of view. It is remembered for as long as the same options are on offer."""
    keyed = f"{key}-{hash(tuple(map(words, options)))}"
    chosen = st.selectbox(
        label,
        range(len(options)),
        format_func=lambda index: words(options[index]),
        key=keyed,
        persist_state="session",
    )
    return options[chosen]


def fold(label: str, fill: Callable[[], object]) -> None:
    """A section that is worked out only while it is open."""
    section = st.expander(label, key=f"model-fold-{label}", on_change="rerun")
    if section.open:
        with section, display.errors_shown():
            fill()


def quoted_year(work: Workspace) -> None:
    st.number_input(
        "Survival at, years",
        min(0.5, work.choices(ModelChoices).years),
        float(MAX_FOLLOW_UP_YEARS),
        step=1.0,
        format="%g",
        help="The time that sentences and tables quote, as far as the horizon and follow-up allow.",
        **controls.choice(work, ModelChoices, "years"),
    )

"""An ambiguity in a file, put to the visitor there and then."""

from collections.abc import Mapping

import streamlit as st

from netsurv_core.base.errors import AmbiguousInput
from netsurv_ui import display


def ask(error: AmbiguousInput, key: str) -> Mapping[str, object] | None:
    """Show the question with a button for each answer, none of them chosen in advance.

    Returns the reading options of the answer, on the one run in which it is pressed.
    """
    answer = None
    with st.container(gap="xsmall"):
        display.warning(error.question)
        with st.container(horizontal=True):
            for choice in error.choices:
                if st.button(display.literal(choice.label), key=f"{key}-{choice.flags}"):
                    answer = choice.options
    return answer

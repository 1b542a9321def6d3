"""What a tool works on: the visitor's files and answers or, until there are some, its example."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables import LifeTableOptions
from netsurv_ui import display
from netsurv_ui.life_tables.derived import latest
from netsurv_ui.life_tables.uploading import ask
from netsurv_ui.state import Result
from netsurv_ui.uploads import uploader


@dataclass(frozen=True)
class Input:
    tool: str
    sources: tuple[Source, ...] = ()  # none for the example
    options: Any = None  # the answers given about them
    uploads: int = 0  # names the upload box, so that each file leaves an empty one

    def keep(self, **changes: Any) -> None:
        st.session_state[f"table-input-{self.tool}"] = replace(self, **changes)


def current(tool: str) -> Input:
    return st.session_state.get(f"table-input-{tool}", Input(tool))


def upload_box(
    tool: str, label: str, layout: str, template: Source, multiple: bool = False
) -> Input:
    """The box, the template, and the way back to the example."""
    given = current(tool)
    if sources := uploader(label, f"table-{tool}-{given.uploads}", multiple, help=layout):
        given.keep(sources=tuple(sources), options=None, uploads=given.uploads + 1)
        st.rerun()
    with st.container(gap=None):
        download_template(template)
        if given.sources:
            st.button(
                "Back to the example",
                on_click=lambda: given.keep(sources=(), options=None),
                type="tertiary",
                icon=":material/undo:",
            )
    return given


def download_template(template: Source) -> None:
    st.download_button(
        "Download the template",
        lambda: template.data,
        file_name=template.name,
        mime="text/csv",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
        help="The example, as a file to fill in. A table is labelled simulated if its file's name "
        "says simulated or illustrative.",
    )


def read(
    given: Input, example: Source, reader: Callable[[tuple[Source, ...], LifeTableOptions], Result]
) -> Result | None:
    """Files in a life table's layouts. None while a question or an error is on the page."""
    options = given.options or LifeTableOptions()
    try:
        return latest(given.tool, reader, given.sources or (example,), options)
    except AmbiguousInput as question:
        if answer := ask(question, f"{given.tool}-{given.uploads}"):
            given.keep(options=options.but(**answer))
            st.rerun()
    except NetsurvError as problem:
        display.error(problem)
    return None

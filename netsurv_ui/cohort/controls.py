"""Controls that show how a file is being read, and read it again when they change."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from netsurv_core.base.errors import AmbiguousInput
from netsurv_core.reading.cohorts import CohortOptions
from netsurv_ui import questions
from netsurv_ui.cohort.upload import Upload, open_file
from netsurv_ui.state import Workspace


@dataclass(frozen=True)
class Form:
    """The upload holds every value, so no control can show a stale or a forgotten choice."""

    work: Workspace
    upload: Upload

    def control(
        self,
        widget: Callable[..., Any],
        label: str,
        value: Any,
        changed: Callable[[Any], CohortOptions],
        **details: Any,
    ) -> None:
        """`changed` turns the control's new value into the options to read with."""
        key = f"cohort-{label}"
        st.session_state[key] = value

        def read_again() -> None:
            open_file(self.work, self.upload.source, changed(st.session_state[key]))

        widget(label, key=key, on_change=read_again, **details)

    def setting(self, option: str) -> Callable[[Any], CohortOptions]:
        """For a control that sets one option, and leaves it to be worked out when emptied."""
        return lambda value: self.upload.asked.but(**{option: value or None})

    def select(
        self,
        label: str,
        value: str | None,
        changed: Callable[[str], CohortOptions],
        offered: Iterable[str] | Mapping[str, str],
        nothing: str,
    ) -> None:
        """No value is an option of its own: a box that can be cleared is cleared by Escape."""
        words = {"": nothing, **(offered if isinstance(offered, Mapping) else {})}
        self.control(
            st.selectbox,
            label,
            value or "",
            changed,
            options=with_chosen(["", *offered], [value]),
            format_func=lambda key: words.get(key, key),
        )

    def select_option(self, label: str, option: str, words: Mapping[str, str]) -> None:
        value = getattr(self.upload.options, option)
        self.select(label, value, self.setting(option), words, "(work it out)")

    def ask(self, question: AmbiguousInput, key: str) -> None:
        if (answer := questions.ask(question, key)) is not None:
            open_file(self.work, self.upload.source, self.upload.asked.answered(answer))
            st.rerun()


def with_chosen(offered: Sequence[str], chosen: Sequence[str | None]) -> list[str]:
    return list(dict.fromkeys([*offered, *filter(None, chosen)]))

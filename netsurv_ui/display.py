"""Sentences, messages, tables and downloads on a page. Text passed in here is never markup."""

import html
import mimetypes
import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.exports import to_csv
from netsurv_core.base.progress import Progress
from netsurv_core.exhibits.exhibit import Numbers

_MAX_PRINTED_ROWS = 60
_LONGEST_NUMBER = 30  # characters, with its interval; a longer cell is prose, and may wrap
# On a phone, an interval may go under its estimate, but stays whole.
_INTERVAL = re.compile(r"\(\S+ to \S+\)( †)?")
_SECONDS_BETWEEN_UPDATES = 0.3


def literal(text: object) -> str:
    """Text for the places where Streamlit reads Markdown: labels, captions, messages."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", str(text))
    # Links, e-mail addresses and :emoji: are found after escapes are undone; a joiner parts them.
    return re.sub(r"(?<=\\[:@])(?=\S)|(?<=www)(?=\\\.)", "\u2060", escaped, flags=re.IGNORECASE)


def lead(sentence: str) -> DeltaGenerator:
    """The plain sentence, computed from the result, that a page or a tab opens with."""
    return st.html(f'<p class="netsurv-lead">{html.escape(sentence)}</p>')


def caption(text: str) -> None:
    st.caption(literal(text))


def info(text: str) -> None:
    st.info(literal(text))


def warning(text: str) -> None:
    st.warning(literal(text))


def error(text: object) -> None:
    st.error(literal(text))


def bullets(lines: Iterable[str]) -> None:
    if markup := bullets_html(lines):
        st.html(markup)


def bullets_html(lines: Iterable[str]) -> str:
    items = "".join(f"<li>{html.escape(line)}</li>" for line in lines)
    return items and f'<ul class="netsurv-notes">{items}</ul>'


@contextmanager
def errors_shown() -> Iterator[None]:
    """Show the product's own error in place of the block's remainder, and carry on below it."""
    try:
        yield
    except NetsurvError as problem:
        error(problem)


def progress_bar(text: str) -> Progress:
    """Each update also lets a newer click interrupt the work."""
    bar, last = st.progress(0.0, text), time.monotonic()

    def show(done: float) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_UPDATES:
            bar.progress(done, text)
            last = time.monotonic()

    return show


def table(formatted: pd.DataFrame, name: str) -> None:
    """A table of finished text, set like a journal's. A long one scrolls instead."""
    if len(formatted) > _MAX_PRINTED_ROWS:
        st.dataframe(formatted, hide_index=True)
    else:
        st.html(table_html(formatted, name))


def table_html(formatted: pd.DataFrame, name: str) -> str:
    """Written out here, since pandas' `to_html` would be a tenth of a slider's release."""

    def row(tag: str, cells: Iterable[object]) -> str:
        texts = (_INTERVAL.sub(r"<span>\g<0></span>", html.escape(str(cell))) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"

    cells = formatted.to_numpy(dtype=object)
    cells = np.where(pd.isna(cells), "–", cells)
    short = all(len(str(cell)) <= _LONGEST_NUMBER for cell in cells[:, 1:].flat)
    classes = "netsurv-table" + " netsurv-numbers" * short
    classes += " netsurv-long" * (len(cells) > _MAX_PRINTED_ROWS)
    return (
        f'<div class="{classes}" data-name="{html.escape(name)}"><table>'
        f"<thead>{row('th', formatted.columns.tolist())}</thead>"
        f"<tbody>{''.join(row('td', one) for one in cells)}</tbody></table></div>"
    )


def download(numbers: Numbers, name: str, label: str = "Download the numbers") -> None:
    """A CSV download, built only when asked for. `name` is unique on its page."""
    st.download_button(
        label,
        lambda: to_csv(numbers() if callable(numbers) else numbers).encode("utf-8-sig"),
        file_name=f"netsurv-{name}.csv",
        mime="text/csv",
        key=f"download-{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def file_button(
    label: str, content: str | bytes | Callable[[], str | bytes], name: str, primary: bool = False
) -> None:
    """A button for a whole file. Content that is given as a function is made when asked for."""
    st.download_button(
        label,
        content,
        file_name=name,
        mime=mimetypes.guess_type(name)[0] or "application/octet-stream",
        on_click="ignore",
        type="primary" if primary else "secondary",
        icon=":material/download:",
        width="stretch",
    )

"""Sliders that redraw in the browser during a drag, and tell the server when they are let go.

A part is mounted with the exact view of the present position. What it needs for other positions,
its extras, is worked out in the background, and the browser asks until it has them.
"""

import itertools
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files
from typing import Any, Literal

import streamlit as st
from pydantic_core import to_json

from netsurv_core.base.errors import NetsurvError
from netsurv_core.exhibits.comparison import live
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_ui import display, later

_PATIENCE_SECONDS = 0.25
# Streamlit sends a component's script again with every update, so the long one is mounted apart.
_RELAY = """export default async (part) => {
  if (!window.netsurvMount) await new Promise((go) => addEventListener("netsurv-loaded", go));
  return window.netsurvMount(part);
};"""


@dataclass(frozen=True)
class Extra:
    """The arguments of `later.result`. What `compute` gives goes to the browser as JSON."""

    owner: object
    key: Hashable
    compute: Callable[[later.Checkpoint], Any]


@dataclass(frozen=True)
class Steps:
    """A slider with a few values, and the words for each."""

    key: str
    label: str
    options: Mapping[Any, str]
    value: Any


class Part:
    """One mounted part, and what its browser has said."""

    def __init__(self, part: str, key: str) -> None:
        self._part, self._key = part, f"live-{key}"
        self._request = st.session_state.pop(f"{self._key}-request", None) or {}
        # The names of the extras that the browser asks for on this run, or None if it asks nothing.
        self.requested: list[str] | None = self._request.get("names")

    def ready_extras(self, extras: Mapping[str, Extra]) -> dict[str, str]:
        """Those that were asked for and are done. They are started one after another."""
        ready = {}
        for name, extra in extras.items():
            if name in (self.requested or ()):
                compute = partial(_as_json, extra.compute)
                if not (done := later.result(extra.owner, extra.key, compute, _PATIENCE_SECONDS)):
                    break
                ready[name] = done
        return ready

    def mount(
        self,
        view: Mapping[str, Any],
        extras: Mapping[str, Extra],
        ready: Mapping[str, str],
        on_release: Callable[[Any], None],
    ) -> None:
        def released() -> None:
            try:
                if release := self._said("release"):
                    on_release(release["position"])
            except NetsurvError as problem:
                st.toast(display.literal(problem), icon=":material/error:")

        def requested() -> None:
            st.session_state[f"{self._key}-request"] = self._said("request")

        data = {
            "part": self._part,
            "view": view,
            "versions": {name: later.version(one.owner, one.key) for name, one in extras.items()},
            "extras": ready,
            "answers": self._said("release").get("id"),
            # A new value also makes the browser notice an answer that is otherwise the same.
            "asked": self._request.get("id"),
        }
        # As bytes, since Streamlit's own encoding would take longer than the statistics do.
        _component()(
            key=self._key,
            data=to_json(data),
            on_release_change=released,
            on_request_change=requested,
        )

    def _said(self, what: str) -> dict[str, Any]:
        return (st.session_state.get(self._key) or {}).get(what) or {}


def room(name: str, width: Literal["stretch", "content"] = "stretch") -> None:
    """A place elsewhere on the page that the Compare figure fills, as with its controls."""
    _component()(key=f"live-{name}", data=to_json({"room": name}), width=width)


def load() -> None:
    """The style and the script, which a page with live parts needs once."""
    st.html(f"<style>{live.source('style.css')}</style>")
    _script()(key="live-script")


@st.fragment
def stepped_sliders(
    name: str,
    sliders: Sequence[Steps],
    exhibit_at: Callable[..., Exhibit],
    on_change: Callable[..., None],
) -> None:
    """Sliders that the figure and the sentence of the exhibit called `name` follow.

    `exhibit_at` and `on_change` take the sliders' values by their keys. `exhibit_at` is a function
    of a module, or a `partial` of one. It runs in the background, and its results are shared by all
    visitors, so it may use neither Streamlit nor anyone's own data.
    """
    # The browser's requests run only this function again. A release has to redraw the page.
    if st.session_state.pop(f"live-{name}-released", False):
        st.rerun()

    def released(position: Sequence[int]) -> None:
        on_change(**values(position))
        st.session_state[f"live-{name}-released"] = True

    def values(position: Sequence[int]) -> dict[str, Any]:
        pairs = zip(sliders, position, strict=True)
        return {one.key: list(one.options)[step] for one, step in pairs}

    def frames(checkpoint: later.Checkpoint) -> dict[str, dict[str, str]]:
        found = {}
        for steps in itertools.product(*(range(len(one.options)) for one in sliders)):
            checkpoint()
            exhibit = exhibit_at(**values(steps))
            assert exhibit.figure is not None
            frame = {"figure": exhibit.figure.to_json(validate=False), "sentence": exhibit.sentence}
            found[",".join(map(str, steps))] = frame
        return found

    call = partial(exhibit_at)  # a partial of a partial has the inner one's function and arguments
    extras = {"frames": Extra(call.func, (name, call.args, *call.keywords.items()), frames)}
    view = {
        "name": name,
        "sliders": [
            {"key": one.key, "label": one.label, "words": list(one.options.values())}
            for one in sliders
        ],
        "position": [list(one.options).index(one.value) for one in sliders],
    }
    load()
    part = Part("steps", name)
    part.mount(view, extras, part.ready_extras(extras), released)


@cache
def plotly_address() -> str:
    """Streamlit's own copy of plotly.js, from the app's address. Its version is pinned."""
    scripts = files("streamlit").joinpath("static/static/js").iterdir()
    return next(f"static/js/{one.name}" for one in scripts if one.name.startswith("PlotlyChart."))


def _as_json(compute: Callable[[later.Checkpoint], Any], checkpoint: later.Checkpoint) -> str:
    return to_json(compute(checkpoint)).decode()


@cache
def _component() -> Callable[..., Any]:
    return st.components.v2.component("netsurv_live", js=_RELAY, isolate_styles=False)


@cache
def _script() -> Callable[..., Any]:
    script = live.script(files("netsurv_ui").joinpath("live.js").read_text(encoding="utf-8"))
    return st.components.v2.component("netsurv_script", js=script)

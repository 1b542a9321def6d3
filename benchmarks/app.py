"""What one person waits for in Chromium: the first figure, and exact numbers after a release."""

import compileall
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, BrowserContext

from benchmarks.harness import show
from tests.browser.driver import ROOT, Visitor, chromium, free_port, serve

NETSURV = [sys.executable, "-m", "netsurv_core.cli"]
STREAMLIT = [sys.executable, "-m", "streamlit", "run"]
ONE_LINE = """
import plotly.graph_objects as go
import streamlit as st

st.plotly_chart(go.Figure(go.Scatter(x=[0, 1, 2], y=[1, 0.8, 0.7], mode="lines")))
"""
A_CURVE = ".js-line, .netsurv-live .survival path.bold"
ROUNDS = 5
# Resolves with the milliseconds from the next key press to the frame after the table changes.
_WATCH = """() => {
    const shown = () => document.querySelector('.netsurv-table').textContent;
    const before = shown();
    let pressed;
    const once = {once: true, capture: true};
    document.addEventListener('keydown', () => pressed = performance.now(), once);
    window.repainted = new Promise(resolve => {
        const look = () => requestAnimationFrame(shown() !== before
            ? () => resolve(performance.now() - pressed) : look);
        look();
    });
}"""


def start(profile: BrowserContext, command: list[str], port: int) -> float:
    """From starting the process, with compiled code on disk and a browser open, to a curve."""
    page = profile.new_page()
    began = time.perf_counter()
    with serve(command, port=port) as (address, _):
        page.goto(address)
        page.wait_for_function(
            "curve => document.querySelector(curve)", arg=A_CURVE, timeout=120_000
        )
        seconds = time.perf_counter() - began
    page.close()
    return seconds


def starts(browser: Browser, command: list[str]) -> list[float]:
    """In a browser that has never seen the app, and then with its scripts cached."""
    with browser.new_context(viewport={"width": 1366, "height": 768}) as profile:
        port = free_port()
        return [start(profile, command, port) for _ in range(2)]


def compare_starts(browser: Browser, one_line: Path) -> None:
    """The two apps take turns, so that a change in the machine's load falls on both."""
    commands = (NETSURV, [*STREAMLIT, str(one_line)])
    rounds = [[starts(browser, command) for command in commands] for _ in range(ROUNDS)]
    for visit, which in enumerate(("new", "same")):
        ours, theirs = (statistics.median(one[app][visit] for one in rounds) for app in range(2))
        show(f"Warm start, {which} browser, an app of one Plotly line", f"{theirs:.1f} s")
        show(f"Warm start, {which} browser, netsurv", f"{ours:.1f} s")
        show("  times as long", f"{ours / theirs:.2f}", "at most 1.25", ours / theirs <= 1.25)


def releases(browser: Browser) -> None:
    with serve(NETSURV) as (address, _):
        visitor = Visitor(browser, address)
        visitor.page.locator(".tipping:enabled").first.wait_for()
        for label in ("Reallocate deaths to cancer", "Inflate the life table"):
            visitor.slider(label).focus()
            waits = []
            for _ in range(7):
                visitor.settle()
                visitor.page.evaluate(_WATCH)
                visitor.page.keyboard.press("ArrowRight")
                waits.append(visitor.page.evaluate("window.repainted") / 1000)
            wait = statistics.median(waits)
            show(f"Key press to exact table, '{label}'", f"{wait:.2f} s", "under 0.5 s", wait < 0.5)
        visitor.context.close()


if __name__ == "__main__":
    # As pip and a first start do, and as the one-line app's libraries already are.
    for package in ("netsurv_core", "netsurv_ui"):
        compileall.compile_dir(ROOT / package, quiet=1)
    with chromium() as running, tempfile.TemporaryDirectory() as folder:
        releases(running)  # first, since it also leaves the compiled code on disk
        script = Path(folder, "one_line.py")
        script.write_text(ONE_LINE)
        compare_starts(running, script)

"""The live figure: frames a second during a drag, and the time and error of its nodes."""

import json
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from playwright.sync_api import Page

from benchmarks.harness import show
from netsurv_core import Analysis, Cohort, read_life_table
from netsurv_core.analyses.comparison.curves import compare, read_off
from netsurv_core.base.wording import counted
from netsurv_core.engine.estimates import each_group
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.comparison import live
from netsurv_core.exhibits.comparison.live.offline import interactive_page
from netsurv_core.exhibits.comparison.live.view import nodes_view
from netsurv_core.simulation.examples import EXAMPLES, FIRST_EXAMPLE
from netsurv_core.simulation.simulate import simulate
from tests.browser.driver import Visitor, chromium, serve

EXAMPLE = EXAMPLES[FIRST_EXAMPLE]
TABLE = read_life_table(EXAMPLE.life_table)
# Moves the slider one step in every frame for three seconds, and never lets go.
_DRAG = """async slider => {
    const frame = () => new Promise(requestAnimationFrame);
    const start = await frame();
    let [frames, now] = [0, start];
    for (; now - start < 3000; now = await frame()) {
        slider.value = 1 + frames++ % 100;
        slider.dispatchEvent(new Event('input'));
    }
    return 1000 * frames / (now - start);
}"""


def patients(count: int) -> Group:
    return Group(simulate(EXAMPLE.design.but(patients=count), TABLE, 1).cohort, TABLE)


def frames_a_second(page: Page, what: str) -> None:
    page.locator(".tipping:enabled").first.wait_for(timeout=120_000)
    rate = page.get_by_role("slider", name="Inflate the life table").evaluate(_DRAG)
    assert page.locator(".netsurv-live").get_attribute("data-numbers") == "interpolated"
    show(f"Frames a second, {what}", f"{rate:.0f}", "at least 30", rate >= 30)


def nodes(page: Page, cohort: Cohort, horizon: float) -> None:
    """From the exact curves being on screen. Each coding of the cause needs nodes of its own."""
    group, analysis = Group(cohort, TABLE), Analysis(horizon=horizon)
    points = [read_off(compare(group, analysis))]
    start, processor = time.perf_counter(), time.process_time()
    (panel,) = nodes_view(points)["panels"]
    seconds, processor = time.perf_counter() - start, time.process_time() - processor
    codings = counted(len(cohort.causes), "coding")
    what = f"Nodes, {len(group.cohort):,} patients to {horizon} years, {codings}"
    show(what, f"{seconds:.1f} s", "under 2 s", seconds < 2)
    show("  processor time", f"{processor:.1f} s")
    curves, bands = [], []
    for reallocate, inflate in ((-24, -27), (8, 12), (24, 44), (45, 83)):
        position = {"cause": "official", "reallocate": reallocate, "inflate": inflate}
        frame = page.evaluate(
            "text => interpolate(...JSON.parse(text))", json.dumps([panel, position])
        )
        exact = read_off(compare(group, analysis.but(**position)))
        for name, found in exact.points.items():
            errors = (
                np.array(frame["curves"][name]["estimate"], float) - found["estimate"][exact.drawn]
            )
            curves += list(errors[found["reliable"][exact.drawn]])
        reach = (exact.gaps["gap"] - exact.gaps["gap_lower"])[exact.interval_rows]
        errors = np.array(frame["reach"]["below"], float) - reach
        bands += list(errors[(exact.reliable & exact.drawn)[exact.interval_rows]])
    error = 100 * np.abs(curves).max()
    show("  largest error of a reliable curve", f"{error:.3f} points", "within 0.05", error < 0.05)
    show("  largest error of the gap's lower limit", f"{100 * np.nanmax(np.abs(bands)):.3f} points")


if __name__ == "__main__":
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        with serve() as (address, _):
            frames_a_second(Visitor(browser, address).page, "the example on the page")
        tab, file = (
            browser.new_page(viewport={"width": 1366, "height": 768}),
            Path(folder, "a.html"),
        )
        tab.add_script_tag(content=live.script(""))
        large = patients(100_000).cohort
        nodes(tab, replace(large, causes={"official": large.causes["official"]}), 10)
        nodes(tab, large, 20)
        for label, everyone, by in (
            ("12 panels in the file", patients(6_000), ("age_group", "stage")),
            ("a million patients in the file", patients(1_000_000), ()),
        ):
            chosen = Analysis(by=by, horizon=20)
            groups = list(each_group(everyone.cohort, TABLE, (), chosen.by)) if by else [everyone]
            file.write_text(interactive_page(groups, everyone, chosen), encoding="utf-8")
            tab.goto(file.as_uri())
            frames_a_second(tab, label)

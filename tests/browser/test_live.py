"""The live figure's script, on the page and with no server."""

import dataclasses
import json
import threading

import numpy as np
import pytest
from playwright.sync_api import expect

from netsurv_core import Analysis, Filter, compare, example_cohort, read_life_table
from netsurv_core.analyses.comparison import curves
from netsurv_core.engine.estimates import each_group
from netsurv_core.exhibits.comparison import live
from netsurv_core.exhibits.comparison.exhibit import exhibit_of
from netsurv_core.exhibits.comparison.live import view

SLIDERS = {"reallocate": "Reallocate deaths to cancer", "inflate": "Inflate the life table"}
MOVED = {"reallocate": "Cause-specific", "inflate": "Relative"}
FINLAND = read_life_table("finland")


def exact_sentence(**settings):
    return compare(example_cohort("breast"), FINLAND, Analysis(horizon=20, **settings)).sentence


def outline(page, kind, curve):
    return page.locator(f'path.{kind}[data-curve="{curve}"]').get_attribute("d")


def drag(page, name, shares=(0.58, 0.64, 0.7, 0.76)):
    """With the button held down throughout, and still held at the end. Returns the value."""
    slider, lead = page.get_by_role("slider", name=SLIDERS[name]), page.locator(".netsurv-lead")
    (still,) = set(MOVED.values()) - {MOVED[name]}

    def state():
        paths = [(kind, curve) for kind in ("bold", "band") for curve in (MOVED[name], "Gap")]
        return [lead.inner_text(), *(outline(page, *path) for path in paths)]

    box, states, unmoved = slider.bounding_box(), [state()], set()
    page.mouse.move(box["x"] + shares[0] * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    for share in shares:
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        states.append(state())
        unmoved.add(outline(page, "bold", still))
        assert page.locator(".netsurv-live").get_attribute("data-numbers") == "interpolated"
    assert all(len(set(part)) == len(states) for part in zip(*states, strict=True))
    assert len(unmoved) == 1
    assert outline(page, "baseline", MOVED[name])
    return float(slider.input_value())


def ready(visitor):
    visitor.page.locator(".tipping:enabled").first.wait_for()
    visitor.settle()
    return visitor.page


@pytest.mark.journey
def test_the_curves_follow_a_drag_on_the_page_and_in_the_downloaded_file(visit, browser, tmp_path):
    visitor, moved = visit(), {}
    page = ready(visitor)
    for name in SLIDERS:
        before = page.url, visitor.table("compare")
        moved[name] = drag(page, name)
        assert (page.url, visitor.table("compare")) == before
        page.mouse.up()
        visitor.settle()
        assert page.locator(".netsurv-lead").inner_text() == exact_sentence(**moved)
        assert f"{name}={moved[name]:g}" in page.url
    visitor.click("Reset")
    (tmp_path / "talk.html").write_bytes(visitor.download("Download as an interactive page"))
    assert not visitor.console_errors

    with browser.new_context(offline=True) as context:
        page, asked, failures = context.new_page(), [], []
        page.on("request", lambda request: asked.append(request.url))
        page.on("pageerror", lambda error: failures.append(error))
        page.goto((tmp_path / "talk.html").as_uri())
        expect(page.locator(".netsurv-lead")).to_have_text(exact_sentence())
        for name in SLIDERS:
            drag(page, name)
            page.mouse.up()
        page.get_by_role("radio", name="Reviewed").check()
        assert "Cause of death: reviewed" in page.locator(".netsurv-assumptions").inner_text()
        page.locator("[data-control=inflate] .tipping").click()
        assert "a gap of 0.0 points" in page.locator(".netsurv-lead").inner_text()
        assert "the numbers are interpolated" in page.locator("body").inner_text()
        assert len(asked) == 1 and not failures


def test_every_control_answers_before_the_server_does(browser, address):
    with browser.new_context() as context:
        page, silent, unheard = context.new_page(), threading.Event(), []

        def relay(socket):
            server = socket.connect_to_server()
            socket.on_message(
                lambda said: (unheard.append if silent.is_set() else server.send)(said)
            )

        page.route_web_socket("**/_stcore/stream", relay)
        page.goto(f"{address}/?example=breast")
        page.locator(".tipping:enabled").first.wait_for()
        silent.set()
        drag(page, "inflate")
        assert not unheard
        page.mouse.up()
        lead = page.locator(".netsurv-lead")
        page.locator("[data-control=reallocate] .tipping").click()
        assert "a gap of 0.0 points" in lead.inner_text()
        page.get_by_role("button", name="Reset").click()
        page.get_by_role("radio", name="Reviewed").check()
        assert lead.inner_text() == exact_sentence(cause="reviewed")


def test_the_figure_asks_for_nothing_until_the_rest_of_the_page_has_come(browser, address):
    with browser.new_context() as context:
        page, stalled = context.new_page(), threading.Event()
        sockets, held_back, said_meanwhile = [], [], []

        def relay(socket):
            def to_browser(message):
                (held_back.append if stalled.is_set() else socket.send)(message)
                if b'"part":"figure"' in message and not held_back:
                    stalled.set()

            def to_server(message):
                (said_meanwhile.append if stalled.is_set() else server.send)(message)

            server = socket.connect_to_server()
            server.on_message(to_browser)
            socket.on_message(to_server)
            sockets.append(socket)

        page.route_web_socket("**/_stcore/stream", relay)
        page.goto(f"{address}/?example=breast")
        page.locator(".plot").first.wait_for()
        page.wait_for_timeout(1000)
        assert not said_meanwhile and not page.locator(".netsurv-table").count()
        for message in held_back:
            sockets[0].send(message)
        stalled.clear()
        page.locator(".netsurv-table").wait_for()
        page.locator(".tipping:enabled").first.wait_for()


def test_the_sliders_speak_and_say_what_they_have_done(visit):
    visitor = visit()
    cancer, other = (
        next(each_group(example_cohort("breast"), None, (), ())).deaths(Analysis()).totals
    )
    for steps, words, done in (
        (20, "+20%", f"{other / 5:.0f} of {other:.0f} other-cause deaths moved to cancer."),
        (-30, "−10%", f"{cancer / 10:.0f} of {cancer:.0f} cancer deaths moved to other causes."),
    ):
        visitor.nudge(SLIDERS["reallocate"], steps)
        assert visitor.slider(SLIDERS["reallocate"]).get_attribute("aria-valuetext") == words
        assert done in visitor.text
    visitor.page.get_by_label("Explain “Inflate the life table”").click()
    link = visitor.page.locator("[data-control=inflate]").get_by_role("link", name="Glossary")
    assert link.is_visible() and link.get_attribute("href") == "glossary"


@pytest.mark.parametrize("query", ["", "&by=stage"])
def test_on_a_phone_the_curves_and_both_sliders_share_the_screen(browser, address, query):
    size = {"width": 390, "height": 844}
    with browser.new_context(viewport=size, has_touch=True, is_mobile=True) as context:
        page = context.new_page()
        page.goto(f"{address}/?example=breast&inflate=10&reallocate=5{query}")
        page.locator(".tipping:enabled").first.wait_for()
        plot = page.locator(".plot").first
        for part in (plot, *page.get_by_role("slider").all()):
            box = part.bounding_box()
            assert box["y"] > 0 and box["y"] + box["height"] <= 844
            assert box["x"] + box["width"] <= 390
        last_cell = page.locator(".netsurv-table td").last.bounding_box()
        assert query or last_cell["x"] + last_cell["width"] <= 390  # the gap needs no scrolling
        box, touch = plot.bounding_box(), context.new_cdp_session(page)
        for kind, rise in [
            ("touchStart", 0),
            *(("touchMove", step) for step in range(20, 160, 20)),
        ]:
            finger = {"x": 200, "y": box["y"] + 150 - rise}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        page.wait_for_function(
            "top => document.querySelector('.plot').getBoundingClientRect().top < top - 50",
            arg=box["y"],
        )


def aged(low):
    return [Filter(column="age_at_diagnosis", low=low)]


CASES = {
    "old": (example_cohort("breast"), Analysis(horizon=20, filters=aged(75))),
    "small": (example_cohort("colorectal").take(np.arange(80)), Analysis(horizon=10)),
    "split": (example_cohort("breast"), Analysis(horizon=20, by="age_group")),
    "standardised": (example_cohort("colorectal"), Analysis(horizon=10, standardise="icss1")),
    "period": (example_cohort("breast"), Analysis(period=(1990, 1995), conditional=1)),
    "life-table weights": (example_cohort("lung"), Analysis(weights="life-table")),
}
INTERPOLATE = """([nodes, position]) => {
    const frames = nodes.panels.map(panel => interpolate(panel, position));
    return {frames, sentence: sentence(nodes.words, nodes.titles, frames, position)};
}"""


@pytest.fixture(scope="module")
def script(browser):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.add_script_tag(content=live.script(""))
        yield page


def read(groups, analysis):
    extra = ["overall", "cause-specific-km"]
    return [curves.read_off(curves.compare(group, analysis, extra)) for group in groups]


def interpolating(script, points):
    script.evaluate(
        "text => { window.nodes = JSON.parse(text) }", json.dumps(view.nodes_view(points))
    )
    return lambda position: script.evaluate(
        f"position => ({INTERPOLATE})([nodes, position])", position
    )


def largest_error(found, exact, where):
    errors = np.abs(np.array(found, dtype=float) - exact)[where & np.isfinite(exact)]
    return 100 * errors.max(initial=0)


@pytest.mark.parametrize("case", CASES)
def test_moving_curves_are_within_a_twentieth_of_a_point_where_reliable(script, case):
    cohort, analysis = CASES[case]
    groups = list(each_group(cohort, FINLAND, analysis.filters, analysis.by))
    at, chance = interpolating(script, read(groups, analysis)), np.random.default_rng(1)
    errors, marks = {"curves": [], "bands": [], "gap's band": []}, []
    for cause in ("official", "reviewed") * 6:
        position = {"cause": cause, "reallocate": int(chance.integers(-50, 51))}
        position["inflate"] = int(chance.integers(-50, 101))
        pairs = zip(at(position)["frames"], read(groups, analysis.but(**position)), strict=True)
        for frame, exact in pairs:
            for method, points in exact.points.items():
                found, reliable = frame["curves"][method], points["reliable"][exact.drawn]
                marks.append(np.mean(np.array(found["reliable"]) == reliable))
                for key, kind in (("estimate", "curves"), ("lower", "bands"), ("upper", "bands")):
                    errors[kind].append(
                        largest_error(found[key], points[key][exact.drawn], reliable)
                    )
            rows, gaps = exact.interval_rows, exact.gaps
            for key, limit in (("below", "gap_lower"), ("above", "gap_upper")):
                reach = np.abs(gaps["gap"] - gaps[limit])[rows]
                shown = (exact.reliable & exact.drawn)[rows]
                errors["gap's band"].append(largest_error(frame["reach"][key], reach, shown))
    worst = {kind: np.max(found) for kind, found in errors.items()}
    assert all(0 < error < 0.05 for error in worst.values()), worst
    assert np.mean(marks) > 0.99


@pytest.mark.parametrize("case", ["old", "small", "split", "no cause"])
def test_the_script_writes_the_cores_sentence(script, case):
    """At the ends of the sliders, which are nodes, the numbers are the same too."""
    cohort, analysis = CASES.get(case) or (
        dataclasses.replace(example_cohort("lung"), causes={}),
        Analysis(),
    )
    groups = list(each_group(cohort, FINLAND, analysis.filters, analysis.by))
    at = interpolating(script, read(groups, analysis))
    for reallocate in (-50, 0, 50) if cohort.causes else (0,):
        for inflate in (-50, 0, 100):
            position = {"cause": "official", "reallocate": reallocate, "inflate": inflate}
            exact = exhibit_of(read(groups, analysis.but(**position))).sentence
            assert at(position)["sentence"] == exact

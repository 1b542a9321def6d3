"""The real app in real Chromium, for tests, benchmarks and screenshots."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
PATIENCE_MS = 90_000
expect.set_options(timeout=PATIENCE_MS)
# Streamlit's page calls itself idle until the server answers, which a busy one is slow to do. A
# request for a fragment that has left the page is never answered, so the wait has an end.
_NOTE_UNANSWERED_REQUESTS = """{
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (request) {
        window.answerDueBy = performance.now() + 10_000;
        this.addEventListener('message', () => { window.answerDueBy = 0; }, { once: true });
        send.call(this, request);
    };
}"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(command=None, cwd=ROOT, env=None, port=0):
    """Start a server on a loopback port, by default a free one; yield its address and process."""
    port = port or free_port()
    settings = {"STREAMLIT_SERVER_PORT": str(port), "STREAMLIT_SERVER_HEADLESS": "true"}
    address = f"http://localhost:{port}"
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            command or [sys.executable, "-m", "streamlit", "run", "app.py"],
            cwd=cwd,
            env={**os.environ, **settings, **(env or {})},
            stdout=log,
            stderr=log,
        )
        try:
            if not _answers(address, process):
                log.seek(0)
                raise RuntimeError(f"The app did not start:\n{log.read().decode()}")
            yield address, process
        finally:
            process.kill()
            process.wait()


def _answers(address, process):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        try:
            direct.open(f"{address}/_stcore/health", timeout=5).close()
            return True
        except OSError:
            time.sleep(0.05)
    return False


def system_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "msedge")
    return os.environ.get("NETSURV_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    """The system's Chromium, or else the one that Playwright installed."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=system_chromium())
        try:
            yield browser
        finally:
            browser.close()


class Visitor:
    """One person at the app, with a browser profile of their own."""

    def __init__(self, browser, address, path="", width=1366, height=768, scheme="light"):
        self.context = browser.new_context(
            viewport={"width": width, "height": height}, color_scheme=scheme
        )
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.add_init_script(_NOTE_UNANSWERED_REQUESTS)
        self.requests = []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.console_errors = []
        self.page.on("console", self._note_error)
        self.page.on("pageerror", lambda error: self.console_errors.append(str(error)))
        self.page.goto(f"{address}/{path}")
        self.page.locator(".netsurv-heading, [data-testid=stException]").first.wait_for()
        self.settle()

    def settle(self, idle_ms=450):
        """Wait until the script has stayed idle for a moment, and fail on any traceback."""
        self.page.evaluate("window.idleSince = undefined")
        self.page.wait_for_function(
            """idleMs => {
                const state = document.querySelector('[data-testid=stApp]').dataset.testScriptState;
                const unanswered = performance.now() < window.answerDueBy;
                const busy = unanswered || state !== 'notRunning' || document.querySelector(
                    '[data-stale=true], [data-testid=stSkeleton], [data-testid=stSpinner], ' +
                    '.netsurv-live:not([data-numbers=exact])');
                window.idleSince = busy ? undefined : window.idleSince ?? performance.now();
                return performance.now() - window.idleSince > idleMs;
            }""",
            arg=idle_ms,
            polling=50,
        )
        tracebacks = self.page.get_by_test_id("stException").all_inner_texts()
        assert not tracebacks, tracebacks[0]

    def go(self, title):
        self.page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
        heading = self.page.locator(".netsurv-heading h1").get_by_text(title, exact=True)
        heading.or_(self.page.get_by_test_id("stException")).first.wait_for()
        self.settle()

    def click(self, text):
        """Press the visible button, tab, toggle, option or expander with exactly this text."""
        main = self.page.locator("[data-testid=stMain], [data-testid=stPopoverBody], [role=dialog]")
        main.get_by_text(text, exact=True).locator("visible=true").first.click()
        self.settle()

    def choose(self, label, option):
        """Pick an option in a select box or a multiselect."""
        box = self._widget("stSelectbox", label).or_(self._widget("stMultiSelect", label)).first
        # Asked first, since a choice may take its box off the page.
        is_multiselect = box.get_attribute("data-testid") == "stMultiSelect"
        box.locator("input").click()
        box.locator("input").fill(option)
        self.page.get_by_role("option", name=option, exact=True).first.click()
        # A multiselect's list stays open; in a select box, Escape would undo the choice.
        if is_multiselect:
            self.page.keyboard.press("Escape")
        self.settle()

    def type(self, label, text):
        box = self._widget("stTextInput", label).or_(self._widget("stNumberInput", label)).first
        box.locator("input").fill(str(text))
        box.locator("input").press("Enter")
        self.settle()

    def slider(self, label):
        live = self.page.locator(".netsurv-live-controls")
        live = live.get_by_role("slider", name=label, exact=True)
        return live.or_(self._widget("stSlider", label).get_by_role("slider")).first

    def nudge(self, label, steps, key=None):
        """Move a slider by keyboard."""
        self.slider(label).focus()
        for _ in range(abs(steps)):
            self.page.keyboard.press(key or ("ArrowRight" if steps > 0 else "ArrowLeft"))
        self.settle()

    def upload(self, label, *paths):
        uploader = self._widget("stFileUploader", label)
        with self.page.expect_response(lambda response: "upload_file" in response.url):
            uploader.locator("input[type=file]").set_input_files([str(path) for path in paths])
        self.settle()

    def download(self, text, index=0):
        button = self.page.get_by_test_id("stDownloadButton").filter(has_text=text)
        with self.page.expect_download() as started:
            button.locator("visible=true").nth(index).locator("button:visible").click()
        return Path(started.value.path()).read_bytes()

    def save_figure(self, name, kind, millimetres=170):
        """The bytes of an exhibit's figure, as "SVG" or "PNG"."""
        exhibit = self.page.locator(f".st-key-exhibit-{name}")
        drawn = exhibit.locator(".js-plotly-plot .main-svg")
        drawn.or_(self.page.locator(".netsurv-live")).first.wait_for()
        exhibit.get_by_label("Width of the figure").select_option(str(millimetres))
        with self.page.expect_download() as started:
            exhibit.get_by_role("button", name=kind, exact=True).click()
        return Path(started.value.path()).read_bytes()

    def assumptions(self, name):
        """The line under an exhibit's figure or table."""
        return self.page.locator(f'.netsurv-assumptions[data-name="{name}"]').inner_text()

    def table(self, name):
        """The rows of a `display.table`, each a dictionary by column heading."""
        table = self.page.locator(f'.netsurv-table[data-name="{name}"]')
        table.wait_for()
        headings = table.locator("th").all_inner_texts()
        return [
            dict(zip(headings, row.locator("td").all_inner_texts(), strict=True))
            for row in table.locator("tbody tr").all()
        ]

    @property
    def text(self):
        parts = self.page.locator("[data-testid=stMain], [data-testid=stDialog]").all_inner_texts()
        return "\n".join(parts).replace("\u2060", "")

    def screenshot(self, path, height=None):
        """What the window shows, or a taller window's worth."""
        size = self.page.viewport_size
        if height:
            self.page.set_viewport_size({**size, "height": height})
            self.settle()
        self.page.screenshot(path=str(path))
        self.page.set_viewport_size(size)

    def _note_error(self, message):
        if message.type == "error":
            self.console_errors.append(f"{message.text} ({message.location['url']})")

    def _widget(self, kind, label):
        named = self.page.get_by_test_id("stWidgetLabel").get_by_text(label, exact=True)
        return self.page.get_by_test_id(kind).filter(has=named).locator("visible=true")

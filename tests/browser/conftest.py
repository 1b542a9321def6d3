import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import Error

from tests.browser.driver import Visitor, chromium, serve


@pytest.fixture(scope="session")
def address():
    with serve() as (url, _):
        yield url


@pytest.fixture(scope="session")
def browser():
    with ExitStack() as stack:
        try:
            running = stack.enter_context(chromium())
        except Error:
            if os.environ.get("NETSURV_REQUIRE_BROWSER"):
                raise
            pytest.skip("no Chromium could be started; install one or set NETSURV_CHROMIUM")
        yield running


@pytest.fixture
def visit(browser, address):
    """Open the app as a new visitor: `visit()` or `visit("data", scheme="dark")`.

    The cohort is the `breast` example. With `example=None` it is whichever the app opens on.
    """
    visitors = []

    def open_app(path="", example="breast", **options):
        if example and "?" not in path:
            path += f"?example={example}"
        visitors.append(Visitor(browser, address, path, **options))
        return visitors[-1]

    yield open_app
    for visitor in visitors:
        visitor.context.close()

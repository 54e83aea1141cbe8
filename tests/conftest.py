"""Fixtures: the shared reference cases, a real server with its worker, and a real browser."""

import os
import shutil

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import hypothesis
import pytest
from playwright.sync_api import sync_playwright

from support.server import Server

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
hypothesis.settings.load_profile("seeded")

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """`otolith serve` with a warm worker, shared by the tests that do it no harm."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        running.wait_until_ready()
        yield running


@pytest.fixture(scope="session")
def browser():
    program = os.environ.get("OTOLITH_TEST_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH; set OTOLITH_TEST_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture
def page(browser, server):
    """A page of the shared server. Any error in its console fails the test, bar the log of a 422 answer."""
    context = browser.new_context(base_url=server.url, viewport={"width": 1366, "height": 800})
    context.set_default_timeout(120_000)
    page, errors = context.new_page(), []
    page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: errors.append(str(error)))
    yield page
    context.close()
    assert [error for error in errors if "status of 422" not in error] == []

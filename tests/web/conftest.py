"""A real browser. Every test also fails if the page raises an error or asks another origin for anything."""

import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")
"""The first is Chromium without its own windows, which take most of the time of opening a page."""
PATIENCE = 120_000
"""Milliseconds. The first job of a new installation compiles its estimators."""


@pytest.fixture(scope="module")
def browser():
    """For one module only: while Playwright runs, no other test could start an event loop."""
    program = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if program is None:
        pytest.skip("the browser tests need chromium on PATH")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.set_default_timeout(PATIENCE)
    page, faults, origins = context.new_page(), [], set()
    page.other_origins = set()  # Those that a test sends it to on purpose.
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    context.on("request", lambda request: origins.add(urlsplit(request.url.removeprefix("blob:")).netloc))
    yield page
    context.close()
    assert faults == []
    assert len(origins - {""} - page.other_origins) <= 1, origins

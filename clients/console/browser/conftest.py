"""Fixtures: headless Chromium from the PATH, and a server for each test."""

import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Browser, ConsoleMessage, Page, expect, sync_playwright

from office import Server

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    # Test HTTP/1.1, which a proxy may force on a browser. The command's tests cover HTTP/2.
    "--disable-http2",
    "--host-resolver-rules=MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    chromium = shutil.which("chromium")
    assert chromium, "these tests need chromium on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def new_page(browser: Browser) -> Iterator[Callable[[], Page]]:
    """Opens pages, each as a different user.

    A script error or a Content Security Policy violation on any of them fails the test.
    """
    errors: list[str] = []

    def record_violation(message: ConsoleMessage) -> None:
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    def open_page() -> Page:
        # Tokyo, to show that no time depends on the browser's zone.
        context = browser.new_context(
            viewport={"width": 1400, "height": 1000},
            timezone_id="Asia/Tokyo",
            ignore_https_errors=True,
        )
        context.on("weberror", lambda error: errors.append(str(error.error)))
        context.on("console", record_violation)
        return context.new_page()

    yield open_page
    for context in browser.contexts:
        context.close()
    assert not errors


@pytest.fixture
def page(new_page: Callable[[], Page]) -> Page:
    return new_page()


@pytest.fixture
def server(tmp_path: Path) -> Iterator[Server]:
    server = Server(tmp_path, "serve", "--data-dir", "store")
    try:
        server.load()
        yield server
    finally:
        server.kill()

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
    # The command's tests use HTTP/2, and a browser behind a proxy may have none.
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
    """Each page is another person's. A script error or a breach of the policy fails the test."""
    faults: list[str] = []

    def note(message: ConsoleMessage) -> None:
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def another() -> Page:
        # Tokyo, to show that no time depends on the browser's zone.
        context = browser.new_context(
            viewport={"width": 1400, "height": 1000},
            timezone_id="Asia/Tokyo",
            ignore_https_errors=True,
        )
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("console", note)
        return context.new_page()

    yield another
    for context in browser.contexts:
        context.close()
    assert not faults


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

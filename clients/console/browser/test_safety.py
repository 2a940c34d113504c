"""HTML escaping, refusal of requests from other sites, and signing in."""

import subprocess
from pathlib import Path

from playwright.sync_api import Page, expect

from office import OFFICE, Server
from steps import button, issue, type_after, wait_until_saved

NAME = "<img src=x></textarea><b id=x>Mill & 'brook'</b>"


def test_a_gauge_name_holding_html_is_shown_as_text(page: Page, server: Server) -> None:
    server.load(OFFICE.replace('"Millbrook"', f'"{NAME}"'))

    def shows_it_as_text() -> None:
        expect(page.locator("body")).to_contain_text(NAME)
        expect(page.locator("img, b")).to_have_count(0)

    for path in ["/points/MLBX1", "/drafts", "/templates?name=flw_def.pcc", "/"]:
        page.goto(server.url + path)
        shows_it_as_text()
    button(page, "Draft the most urgent").click()
    expect(page.locator("#editor")).to_be_visible()
    shows_it_as_text()
    page.goto(f"{server.url}/points/MLBX1/plot.svg")
    expect(page.locator("svg > text").first).to_contain_text(NAME)


def test_another_sites_post_is_refused(page: Page, server: Server) -> None:
    draft = server.draft()
    page.goto(f"{server.url}/drafts/{draft}/issue")
    form = page.locator("form").evaluate("form => form.outerHTML")

    # To a browser, localhost and 127.0.0.1 are different sites. /healthz has no Content Security
    # Policy, so it can hold the forged form.
    page.goto(server.url.replace("127.0.0.1", "localhost") + "/healthz")
    page.evaluate(
        "form => { document.body.innerHTML = form }", form.replace('"/', f'"{server.url}/')
    )
    with page.expect_response(lambda response: response.request.method == "POST") as posted:
        button(page, "Issue FLW").click()
    assert posted.value.status == 403
    assert server.json("products")["products"] == []

    page.goto(f"{server.url}/drafts/{draft}")
    issue(page)


def test_a_name_pointed_at_loopback_is_refused(page: Page, server: Server) -> None:
    assert page.request.get(server.url, headers={"host": "floods.example"}).status == 403
    assert "default-src 'none'" in page.request.get(server.url).headers["content-security-policy"]


def test_users_sign_in_over_tls_and_have_only_their_roles(page: Page, tmp_path: Path) -> None:
    certify = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key -out cert"
    subprocess.run(certify.split(), cwd=tmp_path, check=True, capture_output=True)
    tls = ["--tls-cert", "cert", "--tls-key", "key"]
    server = Server(tmp_path, "serve", "--data-dir", "store", *tls)

    def sign_in(page: Page, token: str) -> None:
        page.get_by_label("Token").fill(token.strip())
        button(page, "Sign in").click()

    try:
        server.load()
        forecaster = server.run("user", "add", "night-shift", "forecaster:XYZ")
        viewer = server.run("user", "add", "visitor", "viewer:XYZ")
        page.goto(f"{server.url}/points/MLBX1")
        sign_in(page, "not-a-token")
        expect(page.get_by_text("That is not a token")).to_be_visible()
        sign_in(page, viewer)
        button(page, "Draft for Alder River at Millbrook").click()
        expect(page.locator(".notice")).to_contain_text("forecaster")
        [cookie] = page.context.cookies()
        assert cookie["secure"] and cookie["httpOnly"]

        page.get_by_role("link", name="Sign in as someone else").click()
        sign_in(page, forecaster)
        button(page, "Draft the most urgent").click()
        wait_until_saved(page)

        # If the token is replaced while the user types, the wording survives signing in again.
        forecaster = server.run("user", "new-token", "night-shift")
        type_after(page, "* WHAT...", "Sudden. ")
        with page.context.expect_page() as opened:
            page.get_by_role("link", name="Sign in again").click()
        sign_in(opened.value, forecaster)
        issue(page)
        assert "Sudden." in server.delivered(1)[0]
        expect(page.locator("#outcome")).to_contain_text("night-shift issue")

        page.get_by_role("link", name="night-shift").click()
        button(page, "Sign out").click()
        page.goto(server.url)
        expect(page.get_by_label("Token")).to_be_visible()
    finally:
        server.kill()

"""Covering for a neighbour, a backup that lags, and records that clash."""

import socket
from datetime import UTC, datetime
from pathlib import Path

from playwright.sync_api import Page, expect

from office import OFFICE, Server
from steps import button, issue

BACKED_UP = OFFICE.replace("wmo_region = 3", 'wmo_region = 3\nbackup = ["ABC"]')


def test_a_neighbour_takes_over_issues_and_hands_back(page: Page, server: Server) -> None:
    server.load(BACKED_UP)
    own = OFFICE.replace("XYZ", "ABC").replace("Exampleton", "Otherby").replace('X1"', 'Y1"')
    server.load(own)
    page.goto(server.url)
    page.get_by_role("link", name="ABC Otherby IA").click()
    page.get_by_text("Take over for XYZ as ABC…").click()
    button(page, "Take over for XYZ as ABC").click()
    expect(page.locator("#alarms")).to_contain_text("ABC is issuing for XYZ")

    page.get_by_role("link", name="Overview").click()
    button(page, "Draft the most urgent").click()
    issue(page)
    assert "Issued by National Weather Service Otherby IA" in server.delivered(1)[0]

    page.get_by_role("link", name="ABC is issuing for XYZ").click()
    page.get_by_text("Hand back to XYZ…").click()
    button(page, "Hand back to XYZ").click()
    expect(page.locator("#alarms")).to_be_empty()


def test_a_backup_that_lacks_a_product_raises_an_alarm(page: Page, tmp_path: Path) -> None:
    # The port is held and never listened on, so the backup is down and nothing can take its place.
    with socket.socket() as backup:
        backup.bind(("127.0.0.1", 0))
        peer = f"ABC=http://127.0.0.1:{backup.getsockname()[1]}"
        arguments = ["serve", "--data-dir", "store", "--home", "XYZ", "--peer", peer]
        server = Server(tmp_path, *arguments, now=None)
        try:
            (tmp_path / "office.toml").write_text(BACKED_UP)
            server.run("office", "import", "office.toml")
            server.ingest(f".A MLBX1 {datetime.now(UTC):%Y%m%d Z DH%H}/HGIRG 16.0\n")
            page.goto(server.url)
            expect(page.locator("#alarms")).to_have_text("Backup ABC is out of touch")

            button(page, "Draft for Alder River at Millbrook").click()
            issue(page)
            page.get_by_role("link", name="ABC is out of touch, and 1 product behind").click()
            expect(page.locator("tr", has_text="Copy at ABC")).to_contain_text("No contact yet")
        finally:
            server.kill()


def test_a_clash_is_settled_either_way_with_a_reason(page: Page, server: Server) -> None:
    sent = server.json("issue", server.draft())["text"]

    def settle(number: int, choice: str) -> list[int]:
        """Imports a second warning for the point, settles the clash, and returns the live ETNs."""
        server.ingest(sent.replace(".W.0001.", f".W.{number:04}."))
        page.get_by_role("link", name="1 clash of events to settle").click()
        expect(
            page.get_by_role("heading", name=f"Clash at MLBX1: Warning {number}")
        ).to_be_visible()
        button(page, choice).click()
        expect(page.locator("textarea:invalid")).to_be_focused()
        page.keyboard.insert_text("Agreed by telephone")
        button(page, choice).click()
        expect(page.locator("#alarms")).to_be_empty()
        return [event["etn"] for event in server.json("events")["events"]]

    page.goto(server.url)
    assert settle(20, "Keep the event we have") == [1]
    assert settle(21, "Use this record instead") == [21]
    assert "Agreed by telephone" in server.run("audit")

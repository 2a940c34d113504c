"""The rainfall page, on the demo's storm."""

from collections.abc import Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Page, expect

from office import Server
from steps import button, loaded


@pytest.fixture
def demo(tmp_path: Path) -> Iterator[Server]:
    server = Server(tmp_path, "demo")
    try:
        yield server
    finally:
        server.kill()


def test_an_alarm_leads_to_the_ranking_and_the_maps(page: Page, demo: Server) -> None:
    page.goto(demo.url)
    page.get_by_role("link", name="Rainfall alert").click()
    rows = page.locator("#areas tbody tr")
    expect(rows).to_have_count(6)
    expect(rows.first).to_contain_text("Mill Creek")
    expect(rows.first).to_contain_text("Level")
    expect(rows.last).to_contain_text("Finch")
    expect(page.locator("#hourly .outline")).to_have_count(6)

    page.locator("#summed").get_by_role("link", name="12 h").click()
    expect(page.locator("#summed")).to_contain_text("No grid covers 360 of these 720 minutes")
    expect(page.locator("#hourly")).not_to_contain_text("No grid covers")


def test_a_lowered_action_value_raises_an_alert_on_the_open_page(page: Page, demo: Server) -> None:
    page.goto(f"{demo.url}/rain")
    elder = page.locator("#area-IAC008")
    loaded(elder).locator("summary").click()
    expect(page.locator("#alarms")).not_to_contain_text("Elder")
    demo.run("rain", "action", "IAC008", "2")
    expect(page.locator("#alarms")).to_contain_text("Elder")
    expect(page.locator("#alerts")).to_contain_text("Elder (IAC008): 3-hour MDR sum")

    elder.get_by_label("MDR action value").fill("9")
    button(page, "Change until new guidance").click()
    expect(elder).not_to_contain_text("Level")

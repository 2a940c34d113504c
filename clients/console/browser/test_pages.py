"""The overview, a point, past products, deliveries and templates."""

from playwright.sync_api import Page, expect

from office import Server
from steps import button, loaded


def test_the_overview_follows_events_and_raises_an_overdue_follow_up(
    page: Page, server: Server
) -> None:
    page.goto(server.url)
    first = page.locator("#points tr[id]").first
    expect(first).to_contain_text("Millbrook")
    expect(first).to_contain_text("17.0 ft Minor")
    expect(first).to_contain_text("Due now Warning NEW")
    server.issue()
    expect(first).to_contain_text("Warning 1")
    expect(first).to_contain_text("Wed 12 Mar 01:00 CDT", use_inner_text=True)
    button(page, "UTC").click()
    expect(first).to_contain_text("Wed 12 Mar 06:00Z", use_inner_text=True)

    server.kill()
    expect(page.locator("#connection")).to_contain_text("Lost the server")
    server.now = "2031-03-11T09:00:00Z"
    server.start()
    expect(page.locator("#alarms")).to_contain_text("1 follow-up is overdue: MLBX1")


def test_a_bad_reading_is_rejected_and_the_plot_is_the_commands(page: Page, server: Server) -> None:
    server.issue()
    page.goto(f"{server.url}/points/MLBX1")
    expect(page.get_by_text("Pasture floods on both banks.")).to_be_visible()
    page.get_by_role("combobox").select_option(label="13.0 ft at Mon 10 Mar 13:00 CDT (18:00Z)")
    page.get_by_label("Reason").fill("Debris on the sensor")
    button(page, "Reject").click()
    expect(page.locator("dd").first).to_contain_text("12.0 ft")

    with page.expect_download() as download:
        page.get_by_role("link", name="Save the plot").click()
    svg = download.value.path().read_text()
    assert svg == server.run("plot", "MLBX1")
    assert "Rejected: 13.0 ft" in svg
    assert "End: Wed 12 Mar 01:00 CDT" in svg


def test_a_product_is_found_corrected_and_resent(page: Page, server: Server) -> None:
    server.issue()
    page.goto(f"{server.url}/products?q=millbrook+kingsley")
    expect(page.get_by_text("No product was found")).to_be_visible()
    page.get_by_role("searchbox").fill("MILLBROOK warning")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="FLWXYZ").click()
    page.get_by_role("link", name="Correct…").click()

    text = loaded(page.get_by_label("Corrected text"))
    text.fill(text.input_value().replace("pasture floods", "Farmland floods"))
    page.reload()
    button(page, "Review the correction…").click()
    expect(page.locator("del", has_text="pasture floods")).to_be_visible()
    expect(page.locator("ins", has_text="Farmland floods")).to_be_visible()
    expect(button(page, "Cancel")).to_be_focused()
    button(page, "Issue correction").click()
    correction = server.delivered(2)[1]
    assert " CCA" in correction
    assert "/O.COR.KXYZ.FL.W.0001." in correction
    assert "Farmland floods" in correction

    oup = page.locator("tr", has_text="oup")
    expect(oup).to_contain_text("Delivered")
    oup.get_by_text("Resend…").click()
    button(page, "Resend to oup").click()
    expect(oup).to_contain_text("Delivered resent ×1")


def test_an_undelivered_product_is_an_alarm_until_given_up(page: Page, server: Server) -> None:
    (server.data / "out").mkdir(exist_ok=True)
    if (server.data / "out/oup").is_dir():
        (server.data / "out/oup").rmdir()
    (server.data / "out/oup").write_text("a file, where the folder should be")
    page.goto(f"{server.url}/drafts/{server.draft()}/issue")
    button(page, "Issue FLW").click()
    page.get_by_role("link", name="1 delivery has not arrived").click()
    oup = page.locator("#undelivered tr", has_text="oup")
    expect(oup).to_contain_text("Failing")

    # A follow-up is never tried while the warning fails, and has not arrived either.
    server.issue()
    expect(page.locator("#alarms")).to_have_text("2 deliveries have not arrived")
    expect(oup.first).to_contain_text("Behind a failing one")

    oup.first.get_by_text("Resend or give up…").click()
    oup.first.get_by_label("Reason").fill("Sent by telephone")
    button(page, "Give up").click()
    expect(page.locator("#outcome tr", has_text="oup")).to_contain_text("Given up")
    expect(page.locator("#alarms")).to_have_text("1 delivery has not arrived")


def test_a_template_is_checked_and_tried_before_it_is_saved(page: Page, server: Server) -> None:
    page.goto(f"{server.url}/templates")
    page.get_by_role("link", name="roundup.tpl").click()
    source = loaded(page.get_by_label("roundup.tpl"))
    stock = source.input_value()
    source.fill(stock.replace("WHERE...", "WHERE...<ObsStage> "))
    expect(page.locator("#faults")).to_contain_text("<ObsStg>")
    source.fill(stock.replace("WHERE...", "WHERE...Along the "))
    expect(page.locator("#trial pre")).to_contain_text("Along the Alder River")
    assert "Along the" not in server.run("draft")

    (server.folder / "roundup.tpl").write_text(f"# A colleague's note\n{stock}")
    server.run("office", "import", "roundup.tpl")
    button(page, "Save").click()
    expect(page.locator("ins")).to_contain_text("A colleague's note")
    assert "Along the" not in server.run("draft")
    button(page, "Save").click()
    expect(page.get_by_text("Saved.")).to_be_visible()
    assert "Along the Alder River" in server.run("draft")

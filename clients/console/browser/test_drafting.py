"""From the overview to a delivered warning, alone and with others."""

from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page, expect

from office import OFFICE, READINGS, Server
from steps import button, click_after, issue, loaded, type_after, wait_until_saved, wording

WHERE = "* WHERE...Alder River at Millbrook."


def test_a_newcomer_issues_a_warning_in_three_clicks(page: Page, tmp_path: Path) -> None:
    demo = Server(tmp_path, "demo")
    try:
        page.goto(demo.url)
        button(page, "Draft the most urgent").click()
        issue(page)
        expect(page.locator("tr", has_text="oup")).to_contain_text("Delivered")
        assert "/O.NEW.KXYZ.FL.W.0003." in demo.delivered(2)[1]
    finally:
        demo.kill()


def test_a_dragged_end_and_edited_wording_are_both_delivered(page: Page, server: Server) -> None:
    page.goto(server.url)
    button(page, "Draft for Alder River at Millbrook").click()
    end = page.get_by_role("textbox", name="End")
    expect(end).to_have_value("2031-03-12 01:00 CDT")

    # The fall is six hours before the end, which gives the scale.
    fall, handle = (
        page.get_by_role("slider", name=name).locator("rect").bounding_box()
        for name in ["Fall", "End"]
    )
    assert fall and handle
    x, y, hour = handle["x"] + 9, handle["y"] + 9, (handle["x"] - fall["x"]) / 6
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 9.6 * hour, y, steps=4)
    page.mouse.up()
    type_after(page, WHERE, " Mill Road is shut.")
    expect(end).to_have_value("2031-03-12 10:30 CDT")
    issue(page)

    [product] = server.delivered(1)
    assert "-310312T1530Z/" in product
    assert f"{WHERE} Mill Road is shut." in product


def test_codes_can_be_changed_by_keyboard_and_the_text_follows(page: Page, server: Server) -> None:
    page.goto(f"{server.url}/drafts/{server.draft()}")
    final = page.locator("#final")
    page.get_by_role("slider", name="End").focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    expect(final).to_contain_text("-310312T0700Z/")

    page.get_by_label("Cause").select_option("IJ")
    page.get_by_label("Crest value").fill("21.5")
    page.keyboard.press("Enter")
    expect(final).to_contain_text("/MLBX1.3.IJ.")
    assert "Major flooding" in wording(page)

    fall = page.get_by_role("textbox", name="Fall")
    fall.fill("soon")
    page.keyboard.press("Enter")
    expect(page.locator("#problem")).to_contain_text("is not a time")
    expect(fall).to_have_value("2031-03-11 19:00 CDT")

    # The refusal outlasts other changes, and blocks issuing until it is dismissed.
    page.get_by_label("Cause").select_option("SM")
    page.get_by_role("link", name="Issue…").click()
    expect(final).to_contain_text("/MLBX1.3.SM.")
    button(page, "Dismiss").click()
    issue(page)


def test_the_caret_keeps_its_place_when_the_text_above_it_changes(
    page: Page, server: Server
) -> None:
    draft = server.draft()
    page.goto(f"{server.url}/drafts/{draft}")
    click_after(page, WHERE)
    server.run("amend", draft, "--crest-value", "19", "--end", "2031-03-15T20:00Z")
    expect(page.locator("#final")).to_contain_text("Moderate flooding")
    page.keyboard.insert_text(" Here.")
    assert f"{WHERE} Here." in wording(page)


def test_wording_cannot_become_a_code(page: Page, server: Server) -> None:
    page.goto(f"{server.url}/drafts/{server.draft()}")
    type_after(page, WHERE, "\n$$")
    page.get_by_role("link", name="Issue…").click()
    expect(page.locator("#problem")).to_contain_text("Your wording is not saved")
    assert "$$" in wording(page)

    button(page, "Drop my unsaved wording").click()
    wait_until_saved(page)
    assert "$$" not in wording(page)


def test_the_default_is_cancel_and_an_error_needs_a_reason(page: Page, server: Server) -> None:
    draft = server.draft()
    page.goto(f"{server.url}/drafts/{draft}/issue")
    expect(page.get_by_role("link", name="Cancel")).to_be_focused()
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Issue…").click()
    expect(button(page, "Issue FLW")).to_be_visible()

    # The forecaster is called away, and the draft grows old.
    server.kill()
    server.now = "2031-03-10T19:30:00Z"
    server.start()
    button(page, "Issue FLW").click()
    expect(page.get_by_text("Nothing was issued")).to_be_visible()
    button(page, "Issue FLW").click()
    expect(page.locator("textarea:invalid")).to_be_focused()
    assert server.json("products")["products"] == []

    page.keyboard.insert_text("Read it again; still true")
    button(page, "Issue FLW").click()
    expect(page.get_by_text("Overrode, because: Read it again; still true")).to_be_visible()


def test_only_what_was_confirmed_is_issued(page: Page, server: Server) -> None:
    draft = server.draft()
    page.goto(f"{server.url}/drafts/{draft}/issue")
    server.run("amend", draft, "--cause", "DM")
    button(page, "Issue FLW").click()
    expect(page.get_by_text("Nothing was issued")).to_be_visible()
    expect(page.locator("pre")).to_contain_text("/MLBX1.1.DM.")
    assert server.json("products")["products"] == []


def test_a_colleagues_product_makes_a_draft_stale_and_a_refresh_keeps_its_wording(
    new_page: Callable[[], Page], server: Server
) -> None:
    mine, theirs = new_page(), new_page()
    for page in mine, theirs:
        page.goto(server.url)
        button(page, "Draft for Alder River at Millbrook").click()
        wait_until_saved(page)
    type_after(mine, WHERE, " Mill Road is shut.")
    wait_until_saved(mine)
    issue(theirs)

    expect(mine.get_by_text("This draft is stale.")).to_be_visible()
    button(mine, "Refresh, keeping my wording").click()
    expect(mine.locator("#final")).to_contain_text("/O.CON.KXYZ.FL.W.0001.")
    issue(mine, "FLS")
    assert "Mill Road is shut." in server.delivered(2)[1]


def test_two_people_in_one_draft_lose_nothing_unasked(
    new_page: Callable[[], Page], server: Server
) -> None:
    address = f"{server.url}/drafts/{server.draft()}"
    mine, theirs = new_page(), new_page()
    for page in mine, theirs:
        page.goto(address)

    def both_type(after: str, my_words: str, their_words: str) -> None:
        mine.context.set_offline(True)
        type_after(mine, after, my_words)
        type_after(theirs, WHERE, their_words)
        wait_until_saved(theirs)
        mine.context.set_offline(False)

    both_type("* WHAT...", "Sudden. ", " By the mill.")
    expect(theirs.locator("#final")).to_contain_text("Sudden.")
    wait_until_saved(mine)
    assert "By the mill." in wording(mine)

    both_type(WHERE, " East bank.", " West bank.")
    expect(mine.locator("#problem")).to_contain_text("West bank.")
    button(mine, "Keep mine").click()
    expect(theirs.locator("#final")).to_contain_text("East bank. By the mill.")


def test_a_code_that_a_colleague_has_just_changed_is_not_changed_unasked(
    page: Page, server: Server
) -> None:
    draft = server.draft()
    page.goto(f"{server.url}/drafts/{draft}")
    final, crest = page.locator("#final"), loaded(page.get_by_label("Crest value"))
    crest.fill("17.5")
    server.run("amend", draft, "--crest-value", "21.5")
    expect(final).to_contain_text("/MLBX1.3.")
    page.keyboard.press("Enter")
    expect(page.locator("#problem")).to_contain_text("Someone else has just made it 21.5")
    expect(crest).to_have_value("21.5")

    # A colleague's change to a different code does not block this one.
    crest.fill("17.5")
    server.run("amend", draft, "--cause", "IJ")
    expect(final).to_contain_text("/MLBX1.3.IJ.")
    page.keyboard.press("Enter")
    expect(final).to_contain_text("/MLBX1.1.IJ.")
    expect(page.locator("#problem")).to_be_empty()

    # The user's own earlier change, still being sent, does not block the next.
    page.context.set_offline(True)
    for cause in "SM", "DM":
        page.get_by_label("Cause").select_option(cause)
    page.context.set_offline(False)
    expect(final).to_contain_text("/MLBX1.1.DM.")
    expect(page.locator("#problem")).to_be_empty()


def test_a_long_drafts_later_points_are_fetched_when_unfolded(page: Page, server: Server) -> None:
    lids = [f"PT{number:03}" for number in range(12)]
    point = 'name = "Mill"\nriver = "Elm River"\ncounties = ["IAC011"]\nflood = 15.0\n'
    point += "polygon = [[42.1, -92.1], [42.2, -92.0], [42.0, -91.9]]\n"
    server.load(OFFICE + "".join(f'[[point]]\nlid = "{lid}"\n{point}' for lid in lids))
    server.ingest("".join(READINGS.replace("MLBX1", lid) for lid in lids))
    page.goto(f"{server.url}/drafts/{server.json('draft', '--points', ','.join(lids))['id']}")
    last = loaded(page.locator("#point-PT011"))
    expect(last.locator(".plot")).to_have_count(0)

    last.get_by_role("heading").click()
    last.get_by_label("Cause").select_option("IJ")
    expect(page.locator("#final")).to_contain_text("/PT011.1.IJ.")
    expect(last.get_by_role("slider", name="Crest")).to_be_visible()


def test_no_edit_is_lost_when_the_server_restarts(page: Page, server: Server) -> None:
    page.goto(f"{server.url}/drafts/{server.draft()}")
    type_after(page, WHERE, " One.")
    wait_until_saved(page)

    server.kill()
    type_after(page, "One.", " Two.")
    page.get_by_label("Cause").select_option("SM")
    expect(page.locator("#connection")).to_contain_text("Lost the server")
    expect(page.locator("#saved")).to_have_text("Not saved")
    server.start()
    wait_until_saved(page)
    expect(page.locator("#connection")).to_be_hidden()

    # An edit also survives if the tab is closed while the server is down.
    server.kill()
    type_after(page, "Two.", " Three.")
    address, later = page.url, page.context.new_page()
    page.close()
    server.start()
    later.goto(address)
    issue(later)
    [product] = server.delivered(1)
    assert f"{WHERE} One. Two. Three." in product
    assert "/MLBX1.1.SM." in product


def test_practice_is_marked_on_every_page_and_is_not_delivered(page: Page, server: Server) -> None:
    page.goto(f"{server.url}/?mode=practice")
    button(page, "Draft the most urgent").click()
    # A draft's own mode counts, whatever the address says.
    page.goto(page.url.replace("practice", "operational"))
    expect(page.locator("#mode")).to_contain_text("PRACTICE MODE")
    issue(page, "PRACTICE FLW")
    expect(page.get_by_text("A practice product is never delivered.")).to_be_visible()
    for tab in page.locator("nav a").all_inner_texts():
        page.locator("nav").get_by_role("link", name=tab).click()
        expect(page.locator("nav [aria-current]")).to_have_text(tab)
        expect(page.locator("#mode")).to_contain_text("PRACTICE MODE")
    assert server.delivered(0) == []


def test_a_crest_and_a_paragraph_are_carried_into_the_next_product(
    page: Page, server: Server
) -> None:
    page.goto(f"{server.url}/drafts/{server.draft()}")
    # Enter in a field that was not changed sets nothing by hand.
    loaded(page.get_by_role("textbox", name="End")).press("Enter")
    page.get_by_label("Crest value").fill("19")
    page.keyboard.press("Enter")
    mark = page.locator(".by-hand")
    expect(mark).to_have_text("Set by hand: crest")
    type_after(page, WHERE, "\n\nThe ferry is not running.")
    issue(page)

    page.goto(f"{server.url}/drafts/{server.draft()}")
    expect(loaded(mark)).to_have_text("Set by hand: crest")
    button(page, "Keep these paragraphs").click()
    expect(page.locator("#final")).to_contain_text("The ferry is not running.")
    button(page, "Reset to recommended").click()
    expect(mark).to_have_count(0)
    assert "The ferry is not running." in wording(page)

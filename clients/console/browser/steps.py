"""What a forecaster does on a page."""

from playwright.sync_api import Locator, Page, expect


def button(page: Page, name: str) -> Locator:
    return page.get_by_role("button", name=name, exact=True)


def loaded(field: Locator) -> Locator:
    """Waits for a field and its page. A field exists before the scripts listen to it."""
    field.wait_for()
    field.page.wait_for_load_state()
    return field


def click_after(page: Page, words: str) -> None:
    """Puts the caret after some words of the wording, in one step."""
    loaded(page.locator("#editor")).evaluate(
        """(editor, words) => {
            const area = [...editor.querySelectorAll("textarea")].find(a => a.value.includes(words));
            const place = area.value.indexOf(words) + words.length;
            area.focus();
            area.setSelectionRange(place, place);
        }""",
        words,
    )


def type_after(page: Page, words: str, addition: str) -> None:
    click_after(page, words)
    page.keyboard.insert_text(addition)


def wording(page: Page) -> str:
    return "\n".join(area.input_value() for area in page.locator("#editor textarea").all())


def wait_until_saved(page: Page) -> None:
    expect(page.locator("#saved")).to_have_text("Saved")


def issue(page: Page, product: str = "FLW") -> None:
    page.get_by_role("link", name="Issue…").click()
    button(page, f"Issue {product}").click()
    expect(page.get_by_text("Issued.", exact=True)).to_be_visible()

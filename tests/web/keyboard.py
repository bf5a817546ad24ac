"""Using a page by keyboard alone."""

from playwright.sync_api import expect


def settle(page):
    page.wait_for_load_state()
    expect(page.locator("[data-busy], .htmx-request")).to_have_count(0)


def reach(page, target):
    """Tab to it, forwards or backwards as a person would."""
    settle(page)
    element = target.element_handle()
    key = "e => e === document.activeElement ? '' : e.compareDocumentPosition(document.activeElement) & 4 ? 'Shift+Tab' : 'Tab'"  # noqa: E501
    for _ in range(200):
        if not (press := element.evaluate(key)):
            return
        page.keyboard.press(press)
    raise AssertionError(f"The keyboard does not reach {target}")


def fill(page, label, text):
    reach(page, page.get_by_label(label, exact=True).and_(page.locator("input, textarea")))
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text(text)


def choose(page, label, start):
    reach(page, page.get_by_role("combobox", name=label))
    page.keyboard.type(start)


def press(page, name, role="button"):
    reach(page, page.get_by_role(role, name=name).first)
    page.keyboard.press("Enter")


def upload(page, label, files):
    reach(page, page.get_by_label(label, exact=True))
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Space")
    chooser.value.set_files([{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()])
    expect(page.get_by_text(next(iter(files))).first).to_be_visible()


def fits_a_phone(page):
    page.set_viewport_size({"width": 320, "height": 700})
    fits = page.evaluate("document.documentElement.scrollWidth <= 320")
    page.set_viewport_size({"width": 1280, "height": 900})
    return fits

"""Using a page by keyboard alone.

Playwright's keyboard waits for nothing that a key sets off. So a key that leads to another page is pressed with `go`,
or within `loading`, and everything else waits with `settle` first. The pages mark themselves busy in the very handler
of a key, so no request can begin unseen.
"""

from contextlib import contextmanager

from playwright.sync_api import expect

WAY_TO = """target => target === document.activeElement ? ''
    : target.compareDocumentPosition(document.activeElement) & Node.DOCUMENT_POSITION_FOLLOWING ? 'Shift+Tab' : 'Tab'"""
# Labels of tables that break in the middle of a word. The names of fields, such as dc.title, may.
BROKEN_WORDS = """root => [...root.querySelectorAll("th, th *, td .hint")].flatMap(one => [...one.childNodes])
    .filter(node => node.nodeType === Node.TEXT_NODE && node.parentElement.closest("thead, tbody").clientWidth > 1)
    .flatMap(node => [...node.data.matchAll(/(?<!\\S)[a-z]{2,12}(?![\\w.])/gi)].filter(word => {
        const range = new Range();
        range.setStart(node, word.index);
        range.setEnd(node, word.index + word[0].length);
        return range.getClientRects().length > 1;
    }).map(String))"""


def settle(page):
    page.locator("[data-busy], [aria-busy=true], .htmx-request, .htmx-settling").first.wait_for(state="detached")


@contextmanager
def loading(page):
    """Ends when the next page has taken this one's place, and its scripts have run."""
    with page.expect_event("load"):
        yield
    settle(page)


def reach(page, target):
    """Tab to it, forwards or backwards as a person would."""
    settle(page)
    element = target.element_handle()
    for _ in range(200):
        if not (key := element.evaluate(WAY_TO)):
            return
        page.keyboard.press(key)
    raise AssertionError(f"The keyboard does not reach {target}")


def fill(page, label, text):
    reach(page, page.get_by_label(label, exact=True).and_(page.locator("input, textarea")))
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text(text)


def choose(page, label, start):
    """By its first letter, again and again. A list takes several letters for one word only if they come quickly."""
    options = page.get_by_role("combobox", name=label)
    reach(page, options)
    for _ in range(50):
        if options.evaluate("list => list.selectedOptions[0].label").startswith(start):
            return
        page.keyboard.press(start[0])
    raise AssertionError(f"{label} does not offer {start}")


def press(page, name, role="button"):
    """A control that leaves the page in its place."""
    reach(page, page.get_by_role(role, name=name).first)
    page.keyboard.press("Enter")
    settle(page)


def go(page, name, role="button"):
    """A control that leads to another page."""
    reach(page, page.get_by_role(role, name=name).first)
    with loading(page):
        page.keyboard.press("Enter")


def search(page, words):
    reach(page, page.get_by_role("searchbox"))
    page.keyboard.press("ControlOrMeta+a")
    with loading(page):
        page.keyboard.type(f"{words}\n")


def download(page, name):
    reach(page, page.get_by_role("link", name=name).first)
    with page.expect_download() as sent:
        page.keyboard.press("Enter")
    return sent.value.path()


def upload(page, label, files):
    reach(page, page.get_by_label(label, exact=True))
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Space")
    chooser.value.set_files([{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()])


def assert_fits_a_phone(page):
    usual, root = page.viewport_size, page.locator("html")
    page.set_viewport_size({"width": 320, "height": 700})
    expect(root, f"{page.url} is wider than a phone").to_have_js_property("scrollWidth", 320)
    assert root.evaluate(BROKEN_WORDS) == [], page.url
    page.set_viewport_size(usual)
    expect(root).to_have_js_property("clientWidth", usual["width"])

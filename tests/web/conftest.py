import os
import re
import shutil
import socket
import threading
from contextlib import ExitStack, closing, contextmanager
from types import SimpleNamespace

import httpx
import pytest
import uvicorn

from dublint.web.app import create_app
from dublint.web.site import Site

WCAG_22_AA = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]}
CHROMIUM_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


class Client(httpx.Client):
    """Sends the form token with every change, as our own pages do."""

    def take_token(self, path):
        self.headers["X-CSRF-Token"] = re.search(r'name="csrf(?:-token)?" \w+="(\w+)"', self.get(path).text)[1]
        return self

    def sign_in(self, name, password):
        response = self.take_token("/login").post("/login", data={"name": name, "password": password})
        if response.status_code == 303:
            self.take_token("/no-such-page")
        return response


@contextmanager
def running(folder, **options):
    with closing(Site(folder, **options)) as site, socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        app = create_app(site)
        # Left alone, both ends drop an idle connection after 5 s, and a request sent at that moment is lost.
        config = uvicorn.Config(
            app, log_level="warning", ws="none", timeout_keep_alive=600, timeout_graceful_shutdown=2
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],))
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread.start()
        try:
            with Client(base_url=url, timeout=60, trust_env=False) as client:
                if not site.shared:
                    client.take_token("/no-such-page")
                yield SimpleNamespace(site=site, app=app, url=url, client=client)
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture
def serve(tmp_path):
    """Starts a real server on loopback. A second call serves the same folder, as after a restart."""
    with ExitStack() as stack:

        def start(**options):
            stack.close()
            return stack.enter_context(running(tmp_path / "catalog", **options))

        yield start


@pytest.fixture
def server(serve):
    return serve()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)  # as long as Playwright waits for anything else
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium on PATH")
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)) as one,
    ):
        yield one


@pytest.fixture
def page(browser):
    """A tab that fails the test if a script fails, the content security policy is broken or another host is asked."""
    with closing(browser.new_context(viewport={"width": 1280, "height": 900})) as context:
        tab, faults = context.new_page(), []
        # Playwright starts to catch file choosers a moment after the first listener is added. A key press can beat it.
        tab.on("filechooser", lambda chooser: None)
        tab.on("pageerror", lambda error: faults.append(str(error)))
        tab.on("dialog", lambda dialog: (faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        tab.on("console", lambda line: faults.append(line.text) if "Content Security Policy" in line.text else None)
        tab.on("request", lambda sent: None if sent.url.startswith("http://127.0.0.1:") else faults.append(sent.url))
        yield tab
        assert faults == []


@pytest.fixture
def assert_accessible():
    from axe_playwright_python.sync_playwright import Axe

    from tests.web.keyboard import settle

    def check(tab):
        settle(tab)
        violations = Axe().run(tab, options=WCAG_22_AA).response["violations"]
        assert [(one["id"], [node["html"][:200] for node in one["nodes"][:3]]) for one in violations] == []

    return check

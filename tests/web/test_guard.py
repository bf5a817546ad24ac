import asyncio
import re
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from types import SimpleNamespace

import httpx
import pytest
from fastapi.routing import iter_route_contexts

from dublint.web.guard import MAX_FORM_BYTES, MAX_UPLOAD_BYTES
from dublint.workspace.accounts import MAX_FAILURES_FOR_A_NAME, SESSION_SECONDS
from tests.web.keyboard import loading

PASSWORD = "correct horse battery"
PUBLIC = re.compile(r"/(catalog|handle|static)(/.*)?|/oai/?|/login|/favicon\.ico|/robots\.txt")


@pytest.fixture
def shared_site(serve):
    server = serve(host="192.0.2.1")  # only the mode follows from this: the test's socket is on loopback
    server.site.accounts.set_password("ana", PASSWORD)
    return server


def every_route(routes):
    """Each method and whole address, with 1 for each of its parameters."""
    for route in iter_route_contexts(routes):
        path = re.sub(r"\{[^}]*\}", "1", route.path)
        for method in route.methods or ["GET"]:
            yield method, path if route.methods else f"{path}/1"


def test_the_walk_reaches_every_route(server):
    """The guard refuses a wrong address too, so the two tests below prove nothing unless these are the real ones."""
    routes = set(every_route(server.app.routes))
    assert {"sheets", "describe", "catalog", "records", "profiles", "quality", "api", "oai"} <= {
        path.split("/")[1] for _, path in routes
    }
    server.client.take_token("/")
    for method, path in sorted(routes):
        if not path.startswith("/static/"):  # a folder of files, of which none is named 1
            response = server.client.request(method, path)
            assert response.status_code not in (405, 500), (method, path)
            assert "No page has this address" not in response.text, (method, path)


def test_every_private_route_refuses_a_stranger(shared_site):
    routes = set(every_route(shared_site.app.routes))
    assert {("POST", "/logout"), ("GET", "/api/openapi.json")} <= routes
    shared_site.client.take_token("/login")
    for method, path in sorted(routes):
        response = shared_site.client.request(method, path)
        refused = response.status_code == 401 or response.headers.get("location", "").startswith("/login?next=")
        if path != "/login":
            public = PUBLIC.fullmatch(path) and (method in ("GET", "HEAD") or path.startswith("/oai"))
            assert refused != bool(public), (method, path)


def test_every_change_needs_the_form_token(shared_site):
    client = shared_site.client
    client.sign_in("ana", PASSWORD)
    client.headers["X-CSRF-Token"] = "0" * 64
    for method, path in set(every_route(shared_site.app.routes)):
        if method not in ("GET", "HEAD") and not path.startswith("/oai"):
            assert client.request(method, path).status_code == 403, (method, path)


def test_signing_in_and_out(shared_site):
    client = shared_site.client
    assert client.sign_in("ana", "wrong").status_code == 401
    before = dict(client.cookies)
    assert client.sign_in("Ana", PASSWORD).status_code == 303
    session = dict(client.cookies)
    assert session != before
    assert client.get("/api/openapi.json").status_code == 200
    client.post("/logout")
    assert httpx.get(f"{shared_site.url}/api/openapi.json", cookies=session, trust_env=False).status_code == 401


@pytest.mark.parametrize("target", ["//example.org", "/\\example.org", "https://example.org"])
def test_signing_in_leads_only_within_the_site(shared_site, target):
    response = shared_site.client.take_token("/login").post(
        "/login", data={"name": "ana", "password": PASSWORD, "next": target}
    )
    assert response.headers["location"] == "/"


def test_guessing_is_limited_until_the_password_is_reset(shared_site):
    client = shared_site.client
    assert {client.sign_in("ana", "wrong").status_code for _ in range(MAX_FAILURES_FOR_A_NAME)} == {401}
    assert client.sign_in("ana", PASSWORD).status_code == 429
    assert client.get("/api/openapi.json", auth=("ana", PASSWORD)).status_code == 429
    shared_site.site.accounts.set_password("ana", PASSWORD)
    assert client.get("/api/openapi.json", auth=("ana", PASSWORD)).status_code == 200


def test_loopback_refuses_foreign_hosts_and_origins(server):
    get = server.client.get
    assert get("/robots.txt", headers={"Host": "localhost:1", "Origin": "http://localhost:1"}).status_code == 200
    for headers in (
        {"Host": "example.org"},
        {"Host": "localhost.example.org"},
        {"Origin": "http://example.org"},
        {"Origin": "null"},
        {"X-Forwarded-For": "192.0.2.7"},
    ):
        assert get("/robots.txt", headers=headers).status_code == 403


def test_behind_a_proxy_staff_must_sign_in(serve):
    client = serve(public_url="https://archive.example.edu/").client
    assert client.get("/api/openapi.json").status_code == 401
    response = client.get("/login", headers={"Host": "archive.example.edu"})
    assert "; Secure" in response.headers["set-cookie"]
    assert client.get("/login", headers={"Host": "example.org"}).status_code == 403


def test_bodies_past_the_limits_are_refused(server):
    with closing(HTTPConnection(server.url.removeprefix("http://"))) as connection:
        headers = {"Content-Length": str(MAX_UPLOAD_BYTES + 1), "Content-Type": "multipart/form-data; boundary=x"}
        connection.request("POST", "/login", headers=headers)
        assert connection.getresponse().status == 413
    unstated = (b"a=" + b"b" * 99_997 + b"&" for _ in range(MAX_FORM_BYTES // 100_000 + 1))
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert server.client.post("/login", content=unstated, headers=form).status_code == 413


def test_an_upload_that_is_given_up_raises_nothing(server):
    async def leave():
        return {"type": "http.disconnect"}

    async def note(message):
        sent.append(message)

    sent, headers = [], [(b"host", b"localhost"), (b"content-type", b"multipart/form-data; boundary=x")]
    scope = {"type": "http", "method": "POST", "scheme": "http", "path": "/describe/drafts/1", "query_string": b""}
    with ThreadPoolExecutor() as pool:  # Playwright keeps a loop of its own running in this thread
        pool.submit(asyncio.run, server.app({**scope, "headers": headers}, leave, note)).result()
    assert sent[0]["status"] == 400


def test_pages_carry_a_strict_policy(server):
    response = server.client.get("/no-such-page")
    assert response.status_code == 404
    assert response.headers["content-security-policy"].startswith(
        "default-src 'none'; script-src 'self'; style-src 'self';"
    )


def test_accounts_are_made_on_the_command_line(dublint, tmp_path):
    staff = ("--catalog", "ours")
    assert "no such folder" in dublint("staff", "list", *staff).stderr
    assert "10 to" in dublint("staff", "add", "ana", *staff, input="short\n").stderr
    assert dublint("staff", "add", "ana", *staff, input=f"{PASSWORD}\n").exit_code == 0
    assert dublint("staff", "add", "ana", *staff, input=f"{PASSWORD}\n").exit_code == 2
    with closing(sqlite3.connect(tmp_path / "ours/workspace/staff.sqlite")) as sql:
        assert sql.execute("SELECT password_hash FROM account").fetchone()[0].startswith("$argon2id$")
    assert dublint("staff", "list", *staff).stdout == "ana\n"
    dublint("staff", "remove", "ana", *staff)
    assert "no accounts" in dublint("staff", "list", *staff).stdout


def test_the_sign_in_and_error_pages_are_accessible(shared_site, page, assert_accessible):
    page.goto(f"{shared_site.url}/no-such-page")
    assert_accessible(page)
    page.get_by_label("Name").fill("ana")
    page.get_by_label("Password").fill(PASSWORD)
    with loading(page):
        page.keyboard.press("Enter")
    page.get_by_role("heading", name="There is nothing here").wait_for()
    assert_accessible(page)


def test_a_sign_in_expires(shared_site, monkeypatch):
    client, began = shared_site.client, time.time()
    client.sign_in("ana", PASSWORD)
    statuses = []
    for later in (SESSION_SECONDS - 60, SESSION_SECONDS + 60):
        monkeypatch.setattr("dublint.workspace.accounts.time", SimpleNamespace(time=lambda later=later: began + later))
        statuses.append(client.get("/").status_code)
    assert statuses == [200, 303]

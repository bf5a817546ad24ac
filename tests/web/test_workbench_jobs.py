import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from dublint.model import ConflictError
from dublint.web import job_pages
from dublint.workspace import jobs
from dublint.workspace.jobs import Jobs, Progress
from tests.web.test_workbench import ITEMS, Tab, long_sheet, post, upload

LATER = {"Prefer": "respond-async"}
FIXED = ITEMS.replace("March 2010", "2010-03").replace("April 2011", "2011-04").replace(" Dunes", "Dunes")


@pytest.fixture
def hold(server, monkeypatch):
    """Holds work just after it has reported a stage, until the test lets it go on. No work then counts as short."""
    report, gate = Progress.report, SimpleNamespace(stage=None, reached=Event(), open=Event())

    def report_and_wait(progress, stage, share=None):
        report(progress, stage, share)
        if stage == gate.stage and not gate.reached.is_set():
            gate.reached.set()
            while not (gate.open.wait(0.01) or (progress.is_cancelled and progress.can_cancel)):
                pass
            report(progress, stage, share)

    def hold_at(stage):
        gate.stage = stage
        monkeypatch.setattr(job_pages, "_SHORT_SECONDS", 0)
        return gate

    monkeypatch.setattr(Progress, "report", report_and_wait)
    yield hold_at
    gate.open.set()


def start(tab, path, data=None):
    response = tab.client.request("POST" if data else "GET", tab.address + path, data=data, headers=LATER)
    assert response.status_code == 202, response.text
    return response.headers["location"]


def outcome(client, job):
    while (state := client.get(job).json()["state"]) == "running":
        time.sleep(0.01)
    return state


@pytest.mark.parametrize(
    ("path", "data", "stage"),
    [
        ("/fixes", None, "Working out the changes"),
        ("/fixes", {"revision": 1}, "Making the changes"),
        ("/fixes", {"revision": 1}, "Checking the changed records"),
        ("/history", {"to": 0, "standing": 1}, "Undoing: Edit Title in row 4"),
        ("/settings", {"profile": "galileo"}, "Reading the file by the new settings"),
        ("/download", None, "Writing the file"),
        ("/download/file?format=qdc&profile=cswr&revision=1", None, "Checking the file"),
        ("/download/changes.csv", None, "Writing the file"),
        ("/download/report.html", None, "Checking the file"),
        ("/catalog", {"source": "coast"}, "Adding the records"),
    ],
)
def test_cancelled_work_changes_nothing_and_can_be_asked_for_again(server, hold, path, data, stage):
    tab, client = upload(server), server.client
    tab.edit("3-2", "Fens")
    before, gate = tab.page().text_content(), hold(stage)
    job = start(tab, path, data)
    assert gate.reached.wait(60)
    assert client.get(job).json().items() >= {"state": "running", "stage": stage}.items()

    client.post(f"{job}/cancel")
    assert outcome(client, job) == "cancelled"
    assert client.get(f"{job}/result").status_code == 409
    assert tab.page().text_content() == before
    assert not server.site.catalog.sources()
    assert client.request("POST" if data else "GET", tab.address + path, data=data).status_code in (200, 303)


def test_a_cancelled_download_leaves_no_temporary_file(server, hold, monkeypatch, tmp_path):
    tab, gate = upload(server, long_sheet(300, {})), hold("Writing the file")
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(temporary))
    job = start(tab, "/download?format=oai-dc")
    assert gate.reached.wait(60)
    assert list(temporary.iterdir())
    server.client.post(f"{job}/cancel")
    assert outcome(server.client, job) == "cancelled"
    assert not list(temporary.iterdir())


def test_a_job_tells_its_share_and_keeps_its_result(server, hold):
    tab, gate = upload(server), hold("Making the changes")
    job = start(tab, "/fixes", {"revision": 0})
    assert gate.reached.wait(60)
    assert server.client.get(job).json()["share"] == 0.5
    gate.open.set()
    assert server.client.get(f"{job}/result").headers["location"] == tab.address
    assert server.client.post(f"{job}/cancel").json()["state"] == "done"
    assert tab.download().decode() == FIXED


def test_short_work_is_answered_in_the_same_request(server, monkeypatch):
    monkeypatch.setattr(job_pages, "_SHORT_SECONDS", 60)
    response = server.client.get(f"{upload(server).address}/download/file?revision=0", headers=LATER)
    assert (response.status_code, response.text) == (200, ITEMS)


def test_a_failed_job_gives_its_refusal(server, hold):
    tab, gate = upload(server), hold("Working")
    job = start(tab, "/catalog", {"source": " "})
    gate.open.set()
    assert outcome(server.client, job) == "failed"
    assert server.client.get(f"{job}/result").json() == {"error": "Give the source a name."}


def test_adding_runs_to_its_end_once_it_has_begun_to_write(server, hold, monkeypatch):
    last_chance = Progress.last_chance_to_cancel

    def cancelled_just_after(job):
        last_chance(job)
        job.cancel()

    tab, gate = upload(server, long_sheet(300, {})), hold("Working")
    monkeypatch.setattr(Progress, "last_chance_to_cancel", cancelled_just_after)
    job = start(tab, "/catalog", {"source": "reports"})
    gate.open.set()
    assert "300 records added" in server.client.get(f"{job}/result").text
    assert server.client.get(job).json().items() >= {"state": "done", "can_cancel": False}.items()


def test_a_request_that_waits_shows_in_the_sheets_progress_and_ends_with_the_sheet(server, hold):
    tab, gate = upload(server), hold("Making the changes")
    assert server.client.get(f"{tab.address}/progress").json() is None
    with ThreadPoolExecutor() as other_tab:
        waiting = other_tab.submit(tab.apply)
        assert gate.reached.wait(60)
        assert server.client.get(f"{tab.address}/progress").json() == {"label": "Making the changes", "share": 0.5}
        server.client.post(f"{tab.address}/delete")
        assert waiting.result().status_code == 409
    assert not list(server.site.folder.glob("sheets/*"))


def test_a_cancelled_reading_stays_stopped_until_it_is_started_again(server, hold):
    gate = hold("Reading")
    tab = Tab(server, post(server, ("items.csv", ITEMS)).headers["location"])
    assert gate.reached.wait(60)
    tab.press("//button[@id='stop']")
    assert "The reading was cancelled" in tab.settled().page().text_content()
    assert "has not been read to its end" in tab.page("/download").text_content()
    tab.press("//button[@id='stop']")
    assert tab.settled().marks("?severity=error") == {"3-4": "error"}


def test_a_cancelled_comparison_keeps_the_edit_and_goes_on_after_the_next(server, hold):
    tab = upload(server, "dc.title,dc.identifier.uri\n" + "".join(f"No. {n},http://x.org/{n}\n" for n in range(300)))
    gate = hold("Comparing")
    tab.edit("3-1", "http://x.org/0")
    assert gate.reached.wait(60)
    tab.press("//button[@id='stop']")
    assert (tab.settled().marks(), tab.texts("3-1")) == ({}, ["http://x.org/0"])
    tab.edit("1-0", "First")
    assert tab.settled().marks() == {"3-1": "error"}


def test_jobs_beyond_the_limit_wait_and_one_cancelled_then_never_runs(server, monkeypatch):
    monkeypatch.setattr(jobs, "_RUNNING_AT_ONCE", 1)
    gate, ran = Event(), []
    with closing(Jobs(server.site)) as pool:
        pool.start("First", lambda progress: gate.wait(60))
        second, third = (pool.start(label, lambda job: ran.append(job.label)) for label in ("Second", "Third"))
        second.cancel()
        with pytest.raises(ConflictError):
            second.result()
        assert (third.stage, ran) == ("Waiting for other work to end", [])
        gate.set()
        third.result()
    assert ran == ["Third"]


def test_a_browser_shows_long_work_with_a_button_that_cancels_it(server, hold, page, assert_accessible):
    tab = upload(server)
    page.goto(f"{server.url}{tab.address}/fixes")
    gate = hold("Making the changes")
    page.get_by_role("button", name="Apply the changes").press("Enter")
    expect(page.get_by_role("progressbar", name="Making the changes")).to_have_js_property("value", 0.5)
    page.get_by_role("button", name="Cancel").press("Enter")
    expect(page.get_by_text("Cancelled. Nothing was changed.")).to_be_visible()
    expect(page.get_by_role("button", name="Go back")).to_be_focused()
    assert_accessible(page)
    assert tab.download().decode() == ITEMS

    tab.apply()
    page.goto(server.url + tab.address)
    gate.reached.clear()
    hold("Undoing: Make all the safe fixes")
    page.get_by_role("button", name="Undo").press("Enter")
    expect(page.get_by_role("heading", name="Undoing")).to_be_visible()
    gate.open.set()
    expect(page.locator("#c1-4")).to_have_text("warning: March 2010")

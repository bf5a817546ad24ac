"""dublint harvest and dublint check URL, as a user runs them."""

import json
import os
import random
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from dublint.catalog import Catalog, Selection
from dublint.catalog.oai.harvest import load_members
from dublint.formats import writable_formats
from dublint.formats.registry import Format, OaiMetadata, XmlField, XmlSchema
from dublint.plugin_loader import FORMATS, registered
from tests.oai.origin import NAMESPACES, Held, Origin, Reply, on_next_page

KILLS = int(os.environ.get("DUBLINT_KILLS", "3"))


def lines(path):
    return [json.loads(line) for line in Path(path).read_text("utf-8").splitlines()]


def test_a_harvest_says_what_came_and_how_good_it_is(dublint, origin):
    first = dublint("harvest", origin.url, "--catalog", "cat")
    assert (first.exit_code, first.stdout.splitlines()) == (
        0,
        ["127.0.0.1 (oai_dc): 6 added", "6 records: no errors or warnings, but 1 note."],
    )
    again = dublint("harvest", f"{origin.url}/?verb=Identify", "--catalog", "cat")
    assert again.stdout.startswith("127.0.0.1 (oai_dc, changes since 2020-05-31T11:59:58Z): no changes")


def test_a_partial_harvest_fails_and_keeps_its_records(dublint, origin):
    origin.meddle = on_next_page(Reply(status=502))
    result = dublint("harvest", origin.url, "--catalog", "cat", "--retries", 0)
    assert (result.exit_code, result.stdout.splitlines()[0]) == (2, "127.0.0.1 (oai_dc, partial): 3 added")
    assert "partial, with 3 of 6 records: the server answered HTTP 502" in result.stderr


def test_a_web_page_is_not_a_repository(dublint, origin):
    origin.meddle = lambda arguments: "<!DOCTYPE html><html><body>Welcome</body></html>"
    result = dublint("harvest", origin.url, "--catalog", "cat")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "a web page, not OAI-PMH; the address usually ends in" in result.stderr


def test_a_sources_settings_are_remembered(dublint, origin):
    Path("map.yaml").write_text("dublint-mapping: 1\nsteps:\n  - {constant: Quay Library, to: dc.publisher}\n")
    origin.records["oai:quay:2"].title = ""
    settings = ("--source", "quay", "--mapping", "map.yaml", "--reject-errors")
    assert "5 added, 1 rejected" in dublint("harvest", origin.url, "--catalog", "cat", *settings).stdout
    origin.records["oai:quay:7"] = Held("Chart 7", origin.now)
    origin.records["oai:quay:8"] = Held("", origin.now)
    assert dublint("harvest", origin.url, "--catalog", "cat").exit_code == 1
    with Catalog("cat") as catalog:
        assert catalog.look_up("oai:quay:7", "quay").record.first("dc.publisher") == "Quay Library"
        assert [entry.id for entry in catalog.entries()][-1] == "oai:quay:7"
    assert "2 added" in dublint("harvest", origin.url, "--catalog", "cat", "--keep-errors").stdout


@pytest.mark.parametrize("format", [name for name in writable_formats() if name != "contentdm-compound"])
def test_a_harvest_can_be_written_in_any_format(dublint, origin, format):
    out = f"out{writable_formats()[format].suffix}"
    result = dublint("harvest", origin.url, "-o", out, "--to", format)
    assert (result.exit_code, [path.name for path in Path().iterdir()]) == (0, [out])
    assert "6 records" in result.stdout


def test_a_file_is_replaced_only_by_a_whole_harvest_and_can_be_resumed(dublint, origin):
    Path("out.jsonl").write_text("last week's")
    origin.meddle = on_next_page(Reply(status=502))
    assert dublint("harvest", origin.url, "-o", "out.jsonl", "--retries", 0).exit_code == 2
    assert (Path("out.jsonl").read_text(), len(lines("out.partial.jsonl"))) == ("last week's", 3)
    origin.meddle, origin.asked = lambda arguments: None, []
    assert dublint("harvest", origin.url, "-o", "out.jsonl").exit_code == 0
    assert [line["id"] for line in lines("out.jsonl")] == list(origin.records)
    assert (len(origin.lists()), [path.name for path in Path().iterdir()]) == (1, ["out.jsonl"])


def test_another_request_does_not_inherit_an_unfinished_one(dublint, origin):
    origin.records["oai:quay:6"].sets = ("maps",)
    origin.meddle = on_next_page(Reply(status=502))
    dublint("harvest", origin.url, "-o", "out.jsonl", "--retries", 0)
    dublint("harvest", origin.url, "-o", "out.jsonl", "--set", "maps")
    assert [line["id"] for line in lines("out.jsonl")] == ["oai:quay:6"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "either --catalog DIR or -o FILE"),
        (("-o", "out.pdf"), "does not tell the format"),
        (("-o", "nowhere/out.xml"), "does not exist"),
        (("-o", "out.xml", "--source", "quay"), "--source does not go with -o"),
        (("--catalog", "cat", "--members", "members.yaml"), "A URL does not go with --members"),
        (("--catalog", "cat", "--mapping", "absent.yaml"), "absent.yaml"),
        (("--catalog", "cat", "--context", "theses"), "theses"),
    ],
)
def test_mistakes_are_told_before_anything_is_fetched(dublint, origin, arguments, message):
    result = dublint("harvest", origin.url, *arguments)
    assert (result.exit_code, origin.asked) == (2, [])
    assert message in result.stderr


def test_a_live_repository_can_be_checked(dublint, origin):
    origin.records["oai:quay:5"].title = "Chart  5"
    origin.records["oai:quay:6"].title = None
    report = json.loads(dublint("check", origin.url, "--format", "json", "--ignore", "no-rights").stdout)
    assert report["summary"]["records"] == 5
    assert [(finding["id"], finding["value"]) for finding in report["findings"]] == [("oai:quay:5", "Chart  5")]
    one = dublint(
        "check", f"{origin.url}?verb=GetRecord&identifier=oai:quay:1&metadataPrefix=oai_dc", "--format", "json"
    )
    assert json.loads(one.stdout)["summary"]["records"] == 1


@pytest.mark.parametrize(
    "command", [("check",), ("check", "--select", "date-format"), ("convert", "--to", "jsonl", "-o", "out.jsonl")]
)
def test_a_partial_harvest_does_not_pass_for_a_whole_input(dublint, origin, command):
    origin.meddle = on_next_page(Reply(status=403))
    result = dublint(*command, origin.url)
    assert result.exit_code != 0
    assert "3 of 6" in " ".join((result.stdout + result.stderr).split())


def test_a_failing_member_does_not_stop_the_others(dublint, origin):
    origin.meddle = lambda arguments: arguments.get("set") == "locked" and Reply(status=403)
    Path("members.yaml").write_text(
        f"members:\n  pier: {{url: '{origin.url}', sets: locked}}\n  quay:\n    url: {origin.url}"
    )
    result = dublint("harvest", "--members", "members.yaml", "--catalog", "cat")
    assert result.exit_code == 2
    assert [row.split() for row in result.stdout.splitlines()[-2:]] == [
        ["pier", "failed", "0", "0", "0", "0"],
        ["quay", "whole", "6", "6", "100%", "0", "0"],
    ]
    alone = dublint("harvest", "--members", "members.yaml", "--catalog", "cat", "--source", "quay", "--format", "json")
    (report,) = json.loads(alone.stdout)
    assert (alone.exit_code, report["harvest"], report["added"], report["quality"]["passing"]) == (0, "whole", 0, 6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("dublint-members: 2\nmembers: []", "line 1: this Dublint reads version 1"),
        (
            "members:\n  quay:\n    url: {url}\n    set: maps",
            "line 4: “set” is not a setting here. Did you mean “sets”?",
        ),
        ("members:\n  quay:\n    title: Quay", "line 2: “url” is needed here"),
        ("members:\n  quay:\n    url: {url}\n  pier:\n    url: pier", "line 5: “pier” is not a web address"),
        ("members:\n  quay:\n    url: {url}\n    profile: galilo", "line 4: “galilo” is not a built-in profile"),
        ("members:\n  quay:\n    url: {url}\n    profile: galileo\n    contexts: edt", "line 5:"),
        ("members:\n  quay:\n    url: {url}\n    mapping: absent.yaml", "line 4: absent.yaml"),
    ],
)
def test_mistakes_in_a_members_file_are_told_by_line(dublint, origin, text, message):
    Path("members.yaml").write_text(text.format(url=origin.url))
    result = dublint("harvest", "--members", "members.yaml", "--catalog", "cat")
    assert (result.exit_code, origin.asked, Path("cat").exists()) == (2, [], False)
    assert message in result.stderr


def test_a_wrong_profile_at_the_top_is_one_mistake(dublint, origin):
    Path("members.yaml").write_text(f"profile: galilo\nmembers:\n  quay:\n    url: {origin.url}\n    contexts: etd")
    (message,) = dublint("harvest", "--members", "members.yaml", "--catalog", "cat").stderr.splitlines()
    assert message.endswith("Did you mean “galileo”?")


def test_the_example_members_file_is_valid(examples):
    assert len(load_members(examples / "members.yaml")[1]) == 3


def contents(folder):
    with Catalog(folder) as catalog:
        return [(one.number, one.id, one.version, one.record.fields) for one in catalog.entries(Selection(), 0, 10**6)]


def test_a_harvest_that_is_killed_again_and_again_ends_like_one_that_is_not(dublint):
    """A request for the next page acknowledges the last. Each kill comes a random moment after one."""
    origin, chance = Origin(50 * KILLS), random.Random(6)
    origin.page_size = 10
    dublint("harvest", origin.url, "--catalog", "calm")
    for kill in range(KILLS):
        origin.asked.clear()
        due, pages = threading.Event(), chance.randint(1, 3) if kill else 2
        origin.meddle = lambda arguments, due=due, pages=pages: due.set() if len(origin.lists()) >= pages else None
        process = subprocess.Popen([sys.executable, "-m", "dublint", "harvest", origin.url, "--catalog", "killed"])
        assert due.wait(60)
        time.sleep(chance.random() / 50)
        process.kill()
        process.wait()
        assert len(contents("killed")) >= origin.start_of(origin.lists()[-1])
        with Catalog("killed") as catalog:
            assert catalog.verify().problems == []
    origin.asked.clear()
    assert dublint("harvest", origin.url, "--catalog", "killed").exit_code == 0
    assert len(origin.lists()) < 5 * KILLS
    assert contents("killed") == contents("calm")
    origin.close()


def test_a_registered_xml_schema_is_harvested_in_preference_to_oai_dc(dublint, origin, monkeypatch):
    schema = XmlSchema(NAMESPACES["marc"], "record", [XmlField("dc.title", "datafield[@tag='245']/subfield")])
    marc = Format("marc", "MARC XML", schema=schema, oai=OaiMetadata("marc21", NAMESPACES["marc"]))
    monkeypatch.setitem(registered(FORMATS), marc.name, marc)
    origin.formats = ["oai_dc", "marc"]
    result = dublint("harvest", origin.url, "-o", "out.xml")
    assert (result.exit_code, origin.lists()[0]["metadataPrefix"]) == (0, "marc")
    assert "6 records, written to out.xml as qdc" in result.stdout
    assert "<dc:title>Chart 6</dc:title>" in Path("out.xml").read_text()

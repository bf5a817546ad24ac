import io

import openpyxl
import pytest

from dublint.model import DublintError
from dublint.profile import builtin_names, parse_profile
from dublint.web.profile_pages import EXPORTS
from dublint.workspace.profiles import ProfileStore
from tests.authoring.plugin import HARBOUR, installed
from tests.web.keyboard import go

OWN = """\
title: Harbour <b>College</b>
extends: dc
fields:
  dc.type: {obligation: required, terms: [Map, Chart]}
contexts:
  charts:
    title: Sea charts
    fields: {dc.coverage.spatial: {obligation: required}}
"""


def upload(server, text, name="harbour.yaml"):
    return server.client.post("/profiles", files={"file": (name, text.encode())})


def test_an_uploaded_profile_is_offered_until_it_is_removed_and_still_answers_to_its_key(serve):
    address = upload(serve(), OWN).headers["location"]
    server, key = serve(), address.rpartition("/")[2]
    assert "Harbour &lt;b&gt;College" in server.client.get("/profiles").text
    server.client.post(f"{address}/remove")
    profiles = server.site.part(ProfileStore)
    assert [choice.key for choice in profiles.choices()] == builtin_names()
    assert profiles.get(key).fields["dc.type"].terms == ("Map", "Chart")
    assert server.client.get(f"{address}/download/profile").text == OWN


def test_a_plug_ins_profile_is_offered_and_an_upload_that_needs_it_says_so_once_it_has_gone(serve, tmp_path):
    with installed(tmp_path, HARBOUR):
        server = serve()
        assert "/profiles/harbour-college/guide" in server.client.get("/profiles").text
        assert "Chart" in server.client.get("/profiles/harbour-college/guide").text
        address = upload(server, "title: Slides\nextends: harbour-college").headers["location"]
    server = serve()
    assert server.client.get("/").status_code == 200
    listing = server.client.get("/profiles").text
    assert "“harbour-college” is not a built-in profile" in listing
    assert f'action="{address}/remove"' in listing
    server.client.post(f"{address}/remove")
    assert "harbour-college" not in server.client.get("/profiles").text


def test_mistakes_are_shown_with_their_lines(server):
    response = upload(server, "title: A\nfields:\n  dc.title:\n    obligaton: required\n    kind: dat\n")
    assert response.status_code == 400
    assert "harbour.yaml, line 4" in response.text
    assert "harbour.yaml, line 5" in response.text


@pytest.mark.parametrize("text", ["extends: {}", "fields:\n  dc.type:\n    terms-file: {}"])
def test_an_uploaded_profile_reads_no_file(server, tmp_path, text):
    (tmp_path / "other.yaml").write_text("title: Other")
    assert upload(server, text.format(tmp_path / "other.yaml")).status_code == 400


def test_a_key_is_never_a_path(server, tmp_path, monkeypatch):
    (tmp_path / "other.yaml").write_text("title: Other")
    monkeypatch.chdir(tmp_path)
    assert server.client.get("/profiles/other.yaml").status_code == 404


def test_the_catalogs_own_profile_is_offered_once(server):
    profiles = server.site.part(ProfileStore)
    server.site.catalog.configure(profile=parse_profile(OWN, "harbour.yaml"))
    first = profiles.choices()[0]
    assert (first.origin, profiles.get(first.key).title) == ("catalog", "Harbour <b>College</b>")
    upload(server, OWN)
    assert [choice.origin for choice in profiles.choices() if choice.origin != "built-in"] == ["uploaded"]


def test_the_guide_the_template_and_every_export_are_served(server):
    address = upload(server, OWN).headers["location"]
    guide = server.client.get(f"{address}/guide?context=charts")
    assert "Sea charts" in guide.text
    assert "sha256-" in guide.headers["content-security-policy"]
    template = server.client.get(f"{address}/download/template?context=charts")
    assert "harbour-charts-template.xlsx" in template.headers["content-disposition"]
    assert openpyxl.load_workbook(io.BytesIO(template.content)).sheetnames
    assert {server.client.get(f"{address}/download/{what}").status_code for what in EXPORTS} == {200}
    assert "every profile" in server.client.get(f"{address}/omissions/dctap").text
    assert server.client.get(f"{address}/guide?context=nope").status_code == 400


def test_the_pages_are_accessible(server, page, assert_accessible):
    address = upload(server, OWN).headers["location"]
    for path in (address, f"{address}/omissions/dctap", f"{address}/guide", "/profiles"):
        page.goto(server.url + path)
        assert_accessible(page)
    page.set_input_files("#file", {"name": "<i>.yaml", "mimeType": "text/plain", "buffer": b"titel: A"})
    go(page, "Upload")
    page.get_by_text("<i>.yaml, line 1").wait_for()
    assert_accessible(page)


def test_a_profile_that_cant_be_stored_is_refused_without_the_servers_folders(server, monkeypatch):
    def fail(*_, **__):
        raise DublintError.at(server.site.folder, "the disk is full.")

    monkeypatch.setattr(ProfileStore, "upload", fail)
    text = server.client.post("/profiles", files={"file": ("own.yaml", b"title: Own")}).text
    assert "the disk is full" in text
    assert str(server.site.folder.parent) not in text

"""One walk over every public route and output, in search of a value that a profile marks private."""

import zipfile
from pathlib import Path

from dublint.catalog import Submission
from dublint.formats.registry import served_formats, writable_formats
from dublint.profile import load_profile
from dublint.web.browsing.item_pages import record_downloads
from tests.web.browsing_samples import PASSWORD, picture, put, record, upload
from tests.web.test_browsing_privacy import crawl
from tests.web.test_guard import PUBLIC, every_route

SECRET = "Zanzibar"
PROFILE = """\
dublint: 1
fields:
  dc.title:
  dc.title.alternative: {private: yes}
  dc.subject:
  dc.subject.other: {private: yes}
  dc.contributor.advisor: {private: yes}
  dc.description.abstract: {private: yes}
  dc.identifier.citation: {private: yes}
  local.donor: {private: yes, means: dc.contributor.author}
"""


def text_of(path):
    if not zipfile.is_zipfile(path):
        return path.read_text()
    with zipfile.ZipFile(path) as archive:
        return "".join(archive.read(name).decode(errors="replace") for name in archive.namelist())


def test_a_marked_value_is_on_no_public_route_and_in_no_public_output(serve, dublint):
    Path("own.yaml").write_text(PROFILE)
    Path("steps.yaml").write_text("dublint-mapping: 1\nsteps:\n  - {copy: local.donor, to: dc.subject}\n")
    server = serve(public_url="http://archive.example.edu")
    catalog, client, profile = server.site.catalog, server.client, load_profile(Path("own.yaml").resolve())
    server.site.accounts.set_password("ana", PASSWORD)
    catalog.configure(profile="galileo")  # so that each record goes through a crosswalk
    private = {name.replace(".", "_"): f"Tides of {SECRET}" for name, spec in profile.fields.items() if spec.private}
    page = record(files=["p1.png"], dc_title="Tides, p. 1", **private)
    catalog.set_source("gifts", kind="collection", profile=profile)
    whole = record(dc_title="Tides", dc_subject="Mills", **private)
    catalog.deposit([Submission(whole, [page], [upload("p1.png", picture("PNG"), 1)])], "gifts")
    put(catalog, "members", [record("7", **private)], profile=profile, mapping=Path("steps.yaml"))

    oai = [f"/oai?verb=ListRecords&metadataPrefix={prefix}" for prefix in served_formats()]
    oai += ["/oai?verb=ListIdentifiers&metadataPrefix=dim", "/oai?verb=ListSets", "/oai?verb=Identify"]
    routes = [path for method, path in every_route(server.app.routes) if method == "GET" and PUBLIC.fullmatch(path)]
    downloads = [f"/catalog/items/{number}/record/{format}" for number in (1, 2) for format in record_downloads()]
    responses = list(crawl(client, *routes, *oai, *downloads, "/catalog?q=tides"))
    served = {one.url.path for one in responses if one.status_code == 200}
    assert {
        *downloads,
        "/oai",
        "/catalog/items/1/pages/1",
        "/catalog/items/2/full",
        "/catalog/items/1/history",
    } <= served
    assert [str(one.url) for one in responses if SECRET in one.text] == []
    assert (catalog.search(SECRET).total, catalog.search("mills").total) == (0, 1)
    api = client.get("/api/search", params={"q": ""}, auth=("ana", PASSWORD))
    assert (api.json()["total"], SECRET in api.text) == (2, False)

    export = ("catalog", "export", "--catalog", catalog.folder)
    dublint(*export, "--original", "-o", "all.jsonl")
    assert Path("all.jsonl").read_text().count(SECRET) == 3 * len(private)
    for format, suffix in ((one.name, one.suffix) for one in writable_formats().values()):
        commands = [(*export, "--public"), (*export, "--public", "--original")]
        if writable_formats()[format].is_public:
            convert = ("convert", "all.jsonl", "-p", "own.yaml")
            commands += [export, convert, (*convert, "--to-profile", "cswr"), (*convert, "--mapping", "steps.yaml")]
        for number, command in enumerate(commands):
            done = dublint(*command, "--to", format, "-o", out := Path(f"{format}-{number}{suffix or '.zip'}"))
            assert ("Tides" in text_of(out), SECRET in text_of(out)) == (True, False), (command, format)
            assert "It is private" in done.stdout

    client.sign_in("ana", PASSWORD)
    assert SECRET in client.get("/catalog/items/1/full").text
    assert SECRET not in client.get("/catalog/items/1").text

"""Real servers on loopback: other people's harvesters against ours, and Dublint against Dublint."""

import json
from pathlib import Path

import httpx
import pytest
from lxml import etree
from oaipmh_scythe import HTTPConfig, Scythe
from sickle import Sickle

from dublint.catalog import Catalog, Selection
from dublint.catalog.oai.provider import oai_identifier
from dublint.model import Record, Trait, Value
from dublint.web.oai import MAX_REQUEST_BYTES
from tests.oai.schemas import OAI, validator
from tests.oai.serving import served

MEMBERS = {"snhu": "snhu.csv", "cswr": "cswr.txt", "georgetown": "georgetown.csv"}


def album():
    title = [Value("Álbum  del puerto\n  1931", "es", "auth-7", 600)]
    whole = Record({"dc.title": title, "local.shelf": [Value("B 12")]}, "album", traits=Trait.CONTENTDM)
    pages = [
        Record(
            {"dc.title": [Value(f"Leaf {n}")], "dc.description": [Value("<torn> & faded")]},
            f"leaf{n}",
            "album",
            True,
            n,
        )
        for n in (1, 2)
    ]
    return [whole, *pages]


@pytest.fixture(scope="module")
def servers(tmp_path_factory, examples):
    """Three members, and a catalog of 230 charts, one of them withdrawn, and an album."""
    folder = tmp_path_factory.mktemp("served")
    for name, file in MEMBERS.items():
        with Catalog(folder / name, profile=name) as catalog:
            catalog.add(examples / file)
    with Catalog(folder / "charts") as catalog:
        catalog.set_source("shelf")
        with catalog.batch("shelf") as batch:
            batch.put(
                Record({"dc.title": [Value(f"Chart {n}")]}, str(n), collections=(f"maps:{n % 2}",)) for n in range(230)
            )
            batch.put(album())
        catalog.withdraw(7)
    names = [*MEMBERS, "charts"]
    with served(*(folder / name for name in names)) as urls:
        yield {name: (folder / name, url) for name, url in zip(names, urls, strict=True)}


@pytest.fixture
def url(servers):
    return servers["charts"][1]


def live(catalog, source=None):
    return catalog.entries(Selection(source=source, withdrawn=False), 0, 1000)


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_sickle_harvests_everything(url, method):
    client = Sickle(url, http_method=method)
    records = list(client.ListRecords(metadataPrefix="oai_dc"))
    assert (len({record.header.identifier for record in records}), sum(record.deleted for record in records)) == (
        231,
        1,
    )
    assert records[229].metadata == {"title": ["Chart 229"]}
    assert client.GetRecord(identifier=records[0].header.identifier, metadataPrefix="qdc").metadata["title"] == [
        "Chart 0"
    ]
    assert len(list(client.ListIdentifiers(metadataPrefix="dim", set="maps"))) == 230
    assert [one.setSpec for one in client.ListSets()] == ["maps", "maps:0", "maps:1"]
    assert [one.metadataPrefix for one in client.ListMetadataFormats()] == ["oai_dc", "qdc", "dim"]
    assert client.Identify().baseURL == url


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_scythe_harvests_everything(url, method):
    with Scythe(url, http_config=HTTPConfig(http_method=method)) as client:
        records = list(client.list_records())
        assert (len({one.header.identifier for one in records}), sum(one.deleted for one in records)) == (231, 1)
        assert client.get_record(records[229].header.identifier).metadata == {"title": ["Chart 229"]}
        assert len(list(client.list_identifiers(set_="maps:1"))) == 115
        assert (len(list(client.list_sets())), len(list(client.list_metadata_formats()))) == (3, 3)
        assert client.identify().baseURL == url


def test_http(url):
    with httpx.Client() as client:
        packed = client.get(url, params={"verb": "Identify"})
        plain = client.get(f"{url}/?verb=%FF%00", headers={"Accept-Encoding": "identity, gzip;q=0"})
        assert (packed.headers["Content-Type"], packed.headers["Content-Encoding"]) == (
            "text/xml; charset=utf-8",
            "gzip",
        )
        assert (plain.status_code, "Content-Encoding" in plain.headers, "badVerb" in plain.text) == (200, False, True)
        assert client.post(url, content=b"v" * (MAX_REQUEST_BYTES + 1)).status_code == 413


def test_the_members_own_records_are_valid(servers, corpus):
    validate = validator(corpus / "schemas")
    for name in MEMBERS:
        root = etree.fromstring(httpx.get(f"{servers[name][1]}?verb=ListRecords&metadataPrefix=oai_dc").content)
        assert root.find(f".//{OAI}metadata") is not None
        validate(root)


def test_one_dublint_harvesting_another_loses_nothing(dublint, url):
    def said(records):
        return [({name: [one[:4] for one in values] for name, values in r.fields.items()}, r.traits) for r in records]

    assert dublint("harvest", url, "--catalog", "copy").exit_code == 0
    with Catalog("copy") as catalog:
        *charts, entry = live(catalog)
    assert (len(charts), charts[1].collections) == (229, ("maps:1",))
    assert said([entry.record, *entry.pages]) == said(album())
    assert dublint("harvest", url, "-o", "copy.jsonl").exit_code == 0
    *_, whole, _, last = map(json.loads, Path("copy.jsonl").read_text("utf-8").splitlines())
    assert (last["parent"], last["position"]) == (whole["id"], 2)


def test_three_members_are_aggregated_and_then_refreshed(dublint, servers):
    listed = "".join(f"  {name}: {{url: '{servers[name][1]}', profile: {name}}}\n" for name in MEMBERS)
    Path("members.yaml").write_text(f"dublint-members: 1\nprofile: galileo\nmembers:\n{listed}")
    first = dublint("harvest", "--members", "members.yaml", "--catalog", "all")
    assert first.exit_code == 0
    assert [row.split()[:2] for row in first.stdout.splitlines()[-3:]] == [[name, "whole"] for name in MEMBERS]
    with Catalog("all") as whole, Catalog(servers["snhu"][0]) as snhu, Catalog(servers["cswr"][0]) as cswr:
        assert whole.profile.name == "galileo"
        for name in MEMBERS:
            with Catalog(servers[name][0]) as member:
                expected = [(entry.title, len(entry.pages)) for entry in live(member)]
            assert [(entry.title, len(entry.pages)) for entry in live(whole, name)] == expected != []
        assert any("dc.date.original" in entry.original.fields for entry in live(whole, "cswr"))
        assert not any("dc.date.original" in entry.record.fields for entry in live(whole))
        before = {entry.number: entry.version for entry in live(whole)}

        edited = snhu.get(1)
        snhu.update(1, edited.original.with_fields({"dc.title": [Value("Mended nets")]}), expected_version=1)
        cswr.withdraw(1)
        second = dublint("harvest", "--members", "members.yaml", "--catalog", "all")

        assert (second.exit_code, second.stdout.count("changes since")) == (0, 3)
        mended = whole.look_up(oai_identifier(snhu.settings, 1), "snhu")
        gone = whole.look_up(oai_identifier(cswr.settings, 1), "cswr")
        assert (mended.title, gone.withdrawn) == ("Mended nets", True)
        changed = {entry.number for entry in whole.entries(limit=1000) if entry.version != before[entry.number]}
        assert changed == {mended.number, gone.number}

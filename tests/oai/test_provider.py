"""Every response in this file is validated against the official schemas, where they are at hand."""

from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from dublint.catalog import Catalog
from dublint.catalog.oai.provider import PAGE_SIZE, SETS_PAGE_SIZE, oai_identifier, respond
from dublint.model import Record, Value
from tests.oai.origin import NAMESPACES
from tests.oai.schemas import OAI, validator

STATEMENT = "Submitted by Ana Ruiz (ana@example.edu) on 2020-01-02T03:04:05Z"
ANY_TEXT = st.text(st.characters() | st.sampled_from("<>&\"'\x00\x0b\ufffe]:%#"), max_size=12)


def record(id, collections=(), **fields):
    values = {
        f"dc.{name.replace('_', '.')}": [Value(text)] for name, text in ({"title": f"Chart {id}"} | fields).items()
    }
    return Record(values, str(id), collections=tuple(collections), stage="archived")


def put(catalog, records, deleted=()):
    catalog.set_source("shelf", kind="file")
    with catalog.batch("shelf") as batch:
        batch.put(records)
        batch.delete(deleted)


@pytest.fixture(scope="module")
def ask_of(request):
    try:
        validate = validator(request.getfixturevalue("corpus") / "schemas")
    except pytest.skip.Exception:
        validate = None

    def ask(catalog, query):
        pairs = parse_qsl(query, keep_blank_values=True) if isinstance(query, str) else query
        root = etree.fromstring(respond(catalog, pairs, "http://127.0.0.1/oai"))
        if validate:
            validate(root)
        return root

    return ask


@pytest.fixture(scope="module")
def stocked(tmp_path_factory):
    """250 records, of which the second is withdrawn."""
    places = [["maps:sea"], ["maps:land", "Cartes d'été"], ["123456789/4"], [], ["mapsellers"]]
    with Catalog(tmp_path_factory.mktemp("stocked")) as catalog:
        catalog.configure(name="Quay & Harbour", admin_email="desk@example.edu")
        put(catalog, [record(n, places[n % 5]) for n in range(250)])
        put(catalog, [], ["1"])
        yield catalog


@pytest.fixture
def ask(ask_of, stocked):
    return lambda query: ask_of(stocked, query.replace("ID:", oai_identifier(stocked.settings, "")))


def texts(root, name):
    return [element.text for element in root.iter(OAI + name)]


def codes(root):
    return [error.get("code") for error in root.iter(f"{OAI}error")]


def pages(ask, verb, query=""):
    root = ask(f"verb={verb}&{query}")
    yield root
    while token := root.findtext(f".//{OAI}resumptionToken"):
        root = ask(f"verb={verb}&resumptionToken={token}")
        yield root


def listed(ask, query=""):
    roots = pages(ask, "ListIdentifiers", f"metadataPrefix=oai_dc&{query}")
    return [int(identifier.rpartition(":")[2]) for root in roots for identifier in texts(root, "identifier")]


def test_the_validation_can_fail(ask, corpus):
    validate = validator(corpus / "schemas")
    for name in (f"{OAI}datestamp", "{*}title"):
        root = ask("verb=GetRecord&metadataPrefix=oai_dc&identifier=ID:1")
        next(root.iter(name)).set("colour", "red")
        with pytest.raises(etree.DocumentInvalid):
            validate(root)


def test_identify(ask):
    said = {child.tag.removeprefix(OAI): child.text for child in ask("verb=Identify").find(f"{OAI}Identify")}
    assert said.pop("earliestDatestamp") <= min(texts(ask("verb=ListIdentifiers&metadataPrefix=dim"), "datestamp"))
    assert said == {
        "repositoryName": "Quay & Harbour",
        "baseURL": "http://127.0.0.1/oai",
        "protocolVersion": "2.0",
        "adminEmail": "desk@example.edu",
        "deletedRecord": "persistent",
        "granularity": "YYYY-MM-DDThh:mm:ssZ",
        "compression": "gzip",
    }


def test_each_format_is_served_in_the_namespace_that_is_announced(ask):
    root = ask("verb=ListMetadataFormats&identifier=ID:1")
    announced = dict(zip(texts(root, "metadataPrefix"), texts(root, "metadataNamespace"), strict=True))
    assert announced == {prefix: NAMESPACES[prefix] for prefix in ("oai_dc", "qdc", "dim")}
    for prefix, namespace in announced.items():
        (payload,) = ask(f"verb=GetRecord&metadataPrefix={prefix}&identifier=ID:1").find(f".//{OAI}metadata")
        assert (etree.QName(payload).namespace, payload[0].text) == (namespace, "Chart 0")


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=identify", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&set=maps", "badArgument"),
        ("verb=GetRecord&identifier=ID:1", "badArgument"),
        ("verb=GetRecord&metadataPrefix=dim&identifier=", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=ListRecords&metadataPrefix=a b", "badArgument"),
        ("verb=ListRecords&metadataPrefix=dim&metadataPrefix=dim", "badArgument"),
        ("verb=ListRecords&metadataPrefix=dim&resumptionToken=x", "badArgument"),
        ("verb=ListRecords&metadataPrefix=dim&set=maps:", "badArgument"),
        ("verb=ListRecords&metadataPrefix=dim&from=2020", "badArgument"),
        ("verb=ListRecords&metadataPrefix=dim&from=2020-02-30", "badArgument"),
        ("verb=ListRecords&metadataPrefix=dim&from=2020-01-01T00:00:00.5Z", "badArgument"),
        ("verb=ListRecords&metadataPrefix=dim&from=2020-01-02&until=2020-01-01", "badArgument"),
        ("verb=ListRecords&metadataPrefix=dim&from=2020-01-01&until=2021-01-01T00:00:00Z", "badArgument"),
        ("verb=ListRecords&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=", "badResumptionToken"),
        ("verb=ListIdentifiers&metadataPrefix=marc", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=marc&identifier=ID:1", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=dim&identifier=ID:251", "idDoesNotExist"),
        (f"verb=GetRecord&metadataPrefix=dim&identifier=ID:{'9' * 30}", "idDoesNotExist"),
        ('verb=ListMetadataFormats&identifier=a"%25[', "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=ID:2", "noMetadataFormats"),
        ("verb=ListRecords&metadataPrefix=dim&until=1999-12-31", "noRecordsMatch"),
        ("verb=ListRecords&metadataPrefix=dim&set=map", "noRecordsMatch"),
    ],
)
def test_errors(ask, query, code):
    root = ask(query)
    assert codes(root) == [code]
    assert bool(root.find(f"{OAI}request").attrib) == (code not in ("badVerb", "badArgument"))


def test_an_empty_catalog_answers_too(ask_of, catalog):
    assert codes(ask_of(catalog, "verb=Identify")) == []
    assert codes(ask_of(catalog, "verb=ListRecords&metadataPrefix=dim")) == ["noRecordsMatch"]
    assert codes(ask_of(catalog, "verb=ListSets")) == ["noSetHierarchy"]
    assert codes(ask_of(catalog, "verb=ListRecords&metadataPrefix=dim&set=maps")) == ["noSetHierarchy"]


@pytest.mark.parametrize("prefix", ["oai_dc", "qdc", "dim"])
def test_a_list_comes_in_pages_and_ends_with_an_empty_token(ask, prefix):
    roots = list(pages(ask, "ListRecords", f"metadataPrefix={prefix}"))
    tokens = [root.find(f".//{OAI}resumptionToken") for root in roots]
    assert [(bool(token.text), token.get("cursor"), token.get("completeListSize")) for token in tokens] == [
        (True, "0", "250"),
        (True, "100", "250"),
        (False, "200", "250"),
    ]
    assert sum(len(texts(root, "metadata")) for root in roots) == 249


def test_a_withdrawn_record_keeps_its_header_and_sets(ask):
    (header,) = ask("verb=GetRecord&metadataPrefix=oai_dc&identifier=ID:2").find(f".//{OAI}record")
    assert (header.get("status"), texts(header, "setSpec")[0]) == ("deleted", "maps:land")


def test_sets_have_valid_names_and_include_their_descendants(ask):
    root = ask("verb=ListSets")
    specs = dict(zip(texts(root, "setName"), texts(root, "setSpec"), strict=True))
    assert {name: len(listed(ask, f"set={spec}")) for name, spec in specs.items()} == {
        "maps": 100,
        "maps:land": 50,
        "maps:sea": 50,
        "mapsellers": 50,
        "123456789/4": 50,
        "Cartes d'été": 50,
    }
    assert specs["123456789/4"] == "col_123456789_4"


def test_many_sets_come_in_pages(ask_of, catalog):
    put(catalog, [record(1, [f"box{n}" for n in range(SETS_PAGE_SIZE + 1)])])
    roots = list(pages(lambda query: ask_of(catalog, query), "ListSets"))
    assert (len(roots), len({spec for root in roots for spec in texts(root, "setSpec")})) == (2, SETS_PAGE_SIZE + 1)


def test_both_dates_are_inclusive(ask):
    (stamp,) = texts(ask("verb=GetRecord&metadataPrefix=dim&identifier=ID:7"), "datestamp")
    assert 7 in listed(ask, f"from={stamp}&until={stamp}")
    assert 7 in listed(ask, f"from={stamp[:10]}&until={stamp[:10]}")


def test_a_token_can_be_used_twice_but_not_altered_or_taken_elsewhere(ask, ask_of, catalog):
    token = ask("verb=ListRecords&metadataPrefix=dim").findtext(f".//{OAI}resumptionToken")
    query = f"verb=ListRecords&resumptionToken={token}"
    assert texts(ask(query), "identifier") == texts(ask(query), "identifier") != []
    altered = [f"{token[:at]}{'AB'[token[at] == 'A']}{token[at + 1 :]}" for at in range(len(token))]
    roots = [ask(f"verb=ListRecords&resumptionToken={one}") for one in altered]
    roots += [ask(f"verb=ListSets&resumptionToken={token}"), ask_of(catalog, query)]
    assert {code for root in roots for code in codes(root) or [None]} == {"badResumptionToken"}


def test_changes_during_a_list_skip_and_repeat_nothing(ask_of, catalog):
    put(catalog, [record(n, ["maps"]) for n in range(250)])
    seen = []
    for number, root in enumerate(
        pages(lambda q: ask_of(catalog, q), "ListIdentifiers", "metadataPrefix=dim&set=maps")
    ):
        seen += [int(identifier.rpartition(":")[2]) for identifier in texts(root, "identifier")]
        if number == 0:
            put(catalog, [record(3), record(4, ["maps"], title="New"), record(250, ["maps"])], ["5", "150"])
    assert seen == list(range(1, 252))


def test_a_list_whose_rest_has_gone_still_ends_properly(ask_of, catalog):
    put(catalog, [record(n, ["maps"]) for n in range(PAGE_SIZE + 1)])
    following = pages(lambda query: ask_of(catalog, query), "ListRecords", "metadataPrefix=dim&set=maps")
    next(following)
    put(catalog, [record(PAGE_SIZE)])
    assert [(codes(root), texts(root, "resumptionToken")) for root in following] == [([], [None])]


@pytest.mark.parametrize("prefix", ["oai_dc", "qdc", "dim"])
def test_deposit_provenance_is_never_served(ask_of, catalog, prefix):
    page = record("1a", description_provenance="ana@example.edu")
    page.parent, page.is_page = "1", True
    put(catalog, [record(1, description_provenance="ana@example.edu", description=STATEMENT), page])
    response = etree.tostring(ask_of(catalog, f"verb=ListRecords&metadataPrefix={prefix}"))
    assert b"Chart 1" in response
    assert b"ana@" not in response


def test_a_harvested_record_says_where_it_has_been(ask_of, catalog, origin, harvest):
    origin.records["oai:quay:1"].about = (
        '<about><provenance xmlns="http://www.openarchives.org/OAI/2.0/provenance">'
        '<originDescription harvestDate="2019-03-04T05:06:07Z" altered="true"><baseURL>http://first.example/oai</baseURL>'
        "<identifier>oai:first:9</identifier><datestamp>2018-01-01</datestamp>"
        "<metadataNamespace>urn:first</metadataNamespace></originDescription></provenance></about>"
    )
    harvest()
    query = f"verb=GetRecord&identifier={oai_identifier(catalog.settings, 1)}&metadataPrefix="
    root = ask_of(catalog, f"{query}oai_dc")
    (latest,) = root.find(".//{*}provenance")
    *said, earlier = latest
    assert [part.text for part in said] == [origin.url, "oai:quay:1", "2020-01-01T00:01:00Z", NAMESPACES["oai_dc"]]
    assert [part.text for part in earlier] == ["http://first.example/oai", "oai:first:9", "2018-01-01", "urn:first"]
    assert (latest.get("altered"), earlier.attrib) == (
        "false",
        {"harvestDate": "2019-03-04T05:06:07Z", "altered": "true"},
    )
    assert texts(root, "setSpec") == ["member_quay"]
    assert ask_of(catalog, f"{query}dim").find(".//{*}originDescription").get("altered") == "true"
    assert len(listed(lambda query: ask_of(catalog, query), "set=member_quay")) == 6


@given(
    verb=st.sampled_from(["GetRecord", "ListRecords", "ListSets", "ListMetadataFormats"]) | ANY_TEXT,
    arguments=st.dictionaries(
        st.sampled_from(["identifier", "metadataPrefix", "set", "from", "resumptionToken"]) | ANY_TEXT,
        ANY_TEXT | ANY_TEXT.map("oai:".__add__) | st.just("dim"),
        max_size=2,
    ),
)
def test_any_arguments_get_a_valid_response(ask_of, stocked, verb, arguments):
    assert ask_of(stocked, [("verb", verb), *arguments.items()]).tag == f"{OAI}OAI-PMH"


@pytest.fixture(scope="module")
def scratch_catalog(tmp_path_factory):
    with Catalog(tmp_path_factory.mktemp("scratch")) as catalog:
        yield catalog


@given(
    texts=st.lists(
        ANY_TEXT.map(lambda text: text.encode(errors="replace").decode()).filter(bool), min_size=5, max_size=5
    )
)
def test_any_values_make_a_valid_response(ask_of, scratch_catalog, texts):
    text, lang, authority, qualifier, collection = texts
    values = [Value(text, lang, authority)]
    put(
        scratch_catalog,
        [Record({"dc.title": values, f"dc.subject.{qualifier.lower()}": values}, "1", collections=(collection,))],
    )
    for query in (
        "verb=ListSets",
        *(f"verb=ListRecords&metadataPrefix={prefix}" for prefix in ("oai_dc", "qdc", "dim")),
    ):
        assert codes(ask_of(scratch_catalog, query)) == []

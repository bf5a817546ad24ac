import tempfile
from collections import Counter
from pathlib import Path

import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from rdflib.compare import isomorphic
from rdflib.namespace import DCTERMS, RDF, RDFS

from dublint.formats import writable_formats
from dublint.formats.dublin_core import terms
from dublint.model import AttachedFile, DublintError, Record, Value
from dublint.profile import load_profile
from tests.formats.documents.samples import PROFILE, read, source_at, stored, texts, write

THESIS = Record(
    {
        "dc.title": [Value("Gezeiten", "ger"), Value("Tides", "en_US"), Value("Plime", "sr-Latn")],
        "dc.contributor.author": [Value("Orr, Ada", None, "key7", 600)],
        "dc.contributor.advisor": [Value("Lim, Bo")],
        "dc.subject.lcsh": [Value("Piers")],
        "dc.date.issued": [Value("2031")],
        "dc.identifier.uri": [Value("http://example.org/handle/99999/12")],
        "dc.description.provenance": [Value("Submitted by ada@example.org")],
        "local.box": [Value("4")],
    },
    id="99999/12",
    collections=("99999/4",),
)

TEXTS = st.text(
    st.sampled_from(' \n\t\r\x03\ufffe<&"]>;') | st.characters(exclude_categories=["Cs"]), min_size=1, max_size=12
)
VALUES = st.builds(
    Value,
    TEXTS,
    st.sampled_from([None, None, "en_US", "ger", "*", "a b", "\x01"]),
    st.none() | st.none() | TEXTS,
    st.sampled_from([None, None, 600, -1]),
)
NAMES = [
    "dc.title",
    "dc.date.issued",
    "dc.subject.lcsh",
    "dc.identifier.uri",
    "dcterms.ispartof",
    "dc.description.provenance",
]
NAMES += ["local.a.b.c", "dc.title.none", "shelf mark", "../x.y", "dc.é"]
RECORDS = st.lists(
    st.builds(
        Record,
        fields=st.dictionaries(st.sampled_from(NAMES), st.lists(VALUES, min_size=1, max_size=3), max_size=4),
        id=st.none() | st.just("99999/7") | TEXTS,
        collections=st.lists(st.sampled_from(["99999/4", "maps", "two words"]), max_size=2, unique=True).map(tuple),
        files=st.lists(st.just(AttachedFile("a.pdf")), max_size=1).map(tuple),
    ),
    min_size=1,
    max_size=3,
)


def held(record):
    values = [(field, *value[:4]) for field, values in record.fields.items() for value in values]
    others = [record.id, *record.collections, *(file.name for file in record.files)]
    return Counter(values + [(None, text) for text in others if text not in (None, "+")])


@pytest.mark.parametrize(("format", "name"), [("saf", "out"), ("saf", "out.zip"), ("dim", "out.xml")])
@given(records=RECORDS)
def test_records_survive_whole_or_the_losses_name_exactly_what_did_not(format, name, records):
    for number, record in enumerate(records, 1):
        record.number = number
    with tempfile.TemporaryDirectory() as folder:
        losses = write(format, records, Path(folder, name))
        again = list(source_at(Path(folder, name)))
    for before, after in zip(records, again, strict=True):
        named = {(loss.field, loss.value) for loss in losses if loss.record == before.number}
        if format == "saf":  # the tag * names no language, so a new item goes without it
            before.fields = {
                field: [one._replace(lang=None) if one.lang == "*" else one for one in values]
                for field, values in before.fields.items()
            }
        assert {value[:2] for value in held(before) - held(after)} == named


def test_our_wrapper_keeps_pages_and_refuses_a_later_version(tmp_path):
    page = Record({"dc.title": [Value("Cover")]}, id="7", parent="99999/12", is_page=True, position=1, stage="archived")
    write("qdc", [THESIS, page], tmp_path / "out.xml")
    source = source_at(tmp_path / "out.xml")
    assert [(one.id, one.parent, one.position, one.stage) for one in source] == [
        ("99999/12", None, None, "new"),
        ("7", "99999/12", 1, "archived"),
    ]
    assert source.has_pages
    with pytest.raises(DublintError, match="later version"):
        read(tmp_path, stored(source.path).replace(b'dublint="1"', b'dublint="2"'))


def test_simple_dublin_core(tmp_path):
    losses = write("oai-dc", [THESIS, Record(id="a b"), Record()], tmp_path / "out.xml")
    records = list(source_at(tmp_path / "out.xml"))
    assert [record.id for record in records] == ["99999/12", "a b", None]
    assert [value.lang for value in records[0].fields.pop("dc.title")] == ["de", "en-US", "sr-Latn"]
    assert texts(records[0]) == {
        "dc.creator": ["Orr, Ada"],
        "dc.contributor": ["Lim, Bo"],
        "dc.subject": ["Piers"],
        "dc.date": ["2031"],
        "dc.identifier": ["http://example.org/handle/99999/12"],
    }
    assert [loss.field for loss in losses if loss.kind == "dropped"] == ["dc.description.provenance", "local.box"]
    assert [loss.field for loss in losses if loss.kind == "flattened"] == list(THESIS.fields)[1:6]


def test_qualified_dublin_core_in_a_folder(tmp_path):
    write("qdc", [THESIS, THESIS], tmp_path / "out")
    assert sorted(stored(tmp_path / "out")) == ["000001_99999_12.xml", "000002_99999_12.xml"]
    record, _ = source_at(tmp_path / "out")
    assert list(record.fields) == [
        "dc.title",
        "dc.creator",
        "dc.contributor",
        "dc.subject",
        "dcterms.issued",
        "dc.identifier",
    ]


@pytest.mark.parametrize("format", ["oai-dc", "qdc", "dim"])
def test_the_deposit_history_goes_only_back_to_dspace(tmp_path, format):
    write(format, [THESIS], tmp_path / "out.xml")
    assert (b"ada@example.org" in stored(tmp_path / "out.xml")) == (format == "dim")


@pytest.mark.parametrize(
    ("profile", "field", "term", "element"),
    [
        ("dc", "dc.description.abstract", "abstract", "description"),
        ("dc", "dcterms.accessrights", "accessRights", "rights"),
        ("dc", "dc.relation.isbasedon", "relation", "relation"),
        ("dc", "dc.rights.holder", "rightsHolder", "rights"),
        ("snhu", "dc.description.bibliographiccitation", "bibliographicCitation", "identifier"),
        ("snhu", "dc.accrualmethod", "accrualMethod", None),
        ("cswr", "dc.date.original", "created", "date"),
        ("georgetown", "dc.audience.educationlevel", "educationLevel", None),
    ],
)
def test_a_fields_dcmi_term_follows_its_meaning(profile, field, term, element):
    simple = terms.xml_name(load_profile(profile), field, simple=True)
    assert (terms.term_of(load_profile(profile), field).name, simple and simple.name) == (term, element)


@pytest.fixture(scope="module")
def schemas(corpus):
    folder = corpus / "schemas"

    class Local(etree.Resolver):
        def resolve(self, url, id, context):
            return self.resolve_filename(str(folder / url.rpartition("/")[2]), context)

    def schema(**locations):
        parser = etree.XMLParser(no_network=True)
        parser.resolvers.add(Local())
        imports = "".join(f'<import namespace="{space}" schemaLocation="{name}"/>' for name, space in locations.items())
        return etree.XMLSchema(
            etree.XML(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>', parser)
        )

    oai = "http://www.openarchives.org/OAI/2.0/"
    return schema(**{"OAI-PMH.xsd": oai, "oai_dc.xsd": f"{oai}oai_dc/"}), schema(**{"dcterms.xsd": str(DCTERMS)})


def assert_valid(schemas, records, folder):
    write("oai-dc", records, folder / "simple.xml")
    schemas[0].assertValid(etree.parse(folder / "simple.xml"))
    write("qdc", records, folder / "qualified.xml")
    for element in etree.parse(folder / "qualified.xml").iterfind("record/{*}qualifieddc/*"):
        schemas[1].assertValid(element)


@given(records=RECORDS | st.just([]))
def test_any_output_is_valid(schemas, tmp_path, records):
    assert_valid(schemas, records, tmp_path)


def test_every_known_field_and_real_records_are_valid(schemas, tmp_path, corpus):
    everything = Record({field: [Value("x")] for field in PROFILE.fields})
    real = [
        record for name in ("rhodes-dspace-xoai", "usfca-cdm-qdc") for record in source_at(corpus / f"oai/{name}.xml")
    ]
    assert_valid(schemas, [everything, *real], tmp_path)


def graphs(records, folder, profile=PROFILE):
    for format in ("turtle", "json-ld"):
        path = folder / f"out{writable_formats()[format].suffix}"
        losses = write(format, records, path, profile=profile)
        yield rdflib.Graph().parse(path, format=format), losses


def test_rdf(tmp_path):
    (graph, losses), (other, _) = graphs([THESIS, THESIS], tmp_path)
    assert isomorphic(graph, other)
    thesis, advisor = (
        rdflib.URIRef(THESIS.first("dc.identifier.uri")),
        rdflib.URIRef(f"{terms.FIELDS}dc.contributor.advisor"),
    )
    assert {title.language for title in graph.objects(thesis, DCTERMS.title)} == {"de", "en-US", "sr-Latn"}
    assert graph.value(thesis, advisor) == graph.value(thesis, DCTERMS.contributor) == rdflib.Literal("Lim, Bo")
    assert graph.value(advisor, RDFS.subPropertyOf) == DCTERMS.contributor
    assert graph.value(thesis, DCTERMS.identifier) == thesis
    assert len(set(graph.subjects(RDF.type, rdflib.URIRef(terms.RECORD_CLASS)))) == 2
    assert {loss.field for loss in losses} == {"dc.contributor.author", "dc.description.provenance"}
    assert "ada@example.org" not in graph.serialize()


def test_fields_that_share_a_term_stay_apart_in_rdf():
    profile = load_profile("snhu")
    properties = [terms.rdf_property(profile, field) for field in profile.fields]
    assert len(set(properties)) == len(properties)


@given(records=RECORDS)
def test_each_value_is_in_the_rdf_or_among_the_losses(tmp_path, records):
    for graph, losses in graphs(records, tmp_path):
        found = {(str(property), str(value)) for _, property, value in graph}
        found |= {(terms.rdf_property(PROFILE, loss.field), loss.value) for loss in losses}
        given_values = {
            (terms.rdf_property(PROFILE, field), text)
            for record in records
            for field, listed in texts(record).items()
            for text in listed
        }
        assert given_values <= found

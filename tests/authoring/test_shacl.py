import json
import random
from pathlib import Path

import pytest
from pyshacl import validate
from rdflib import RDF, SH, Graph, Namespace

from dublint.profile import load_profile

OWN = Namespace("urn:dublint:")
SEVERITIES = {SH.Violation: "error", SH.Warning: "warning", SH.Info: "note"}
BY_KIND = {
    "date": ["1983", "1983-04", "2020-02-29", "2021-02-29", "04/05/1962", "[undated]", "1983-04-02T10:00:00Z"],
    "uri": ["http://hdl.handle.net/10474/18", "http://hdl.handle.net/99999/1", "not an address", "n/a"],
    "number": ["12", "twelve"],
    "file-size": ["12 bytes", "12 pages"],
}
TYPES = ["Thesis", "thesis", "Dissertation", "Article", "Video", "Working Paper", "Other", "Postprint", "Pamphlet"]
TEXTS = ["Quay Press", "A grant from the town of Cable Point", "HC-123", "The author retains all rights", "PDF/A"]


def invented(profile, count):
    chance = random.Random(7)
    for number in range(1, count + 1):
        fields = {}
        for name, spec in profile.fields.items():
            if name == "dc.description.provenance":
                continue  # it is never published
            pool = BY_KIND.get(spec.kind) or [*spec.examples, *spec.terms[:4], *spec.variants, *TEXTS]
            pool = [*TYPES, *spec.terms[:4]] if name == "dc.type" else pool
            pool = [*pool, "Southern New Hampshire University"] if name == "dc.publisher" else pool
            if chance.random() < (0.8 if name in ("dc.type", "dc.publisher", "dc.rights") else 0.4):
                texts = chance.sample(sorted(set(pool)), chance.choice([1, 1, 1, 2]))
                fields[name] = [{"value": text, "lang": chance.choice([None, "en"])} for text in texts]
        is_page = profile.document.platform == "contentdm" and number % 3 == 0
        collections = ["99999/7"] * (number % 2)
        yield {"id": f"r{number}", "parent": "r1" if is_page else None, "collections": collections, "fields": fields}


def reported(shapes, data):
    _, report, _ = validate(data, shacl_graph=shapes)
    for result in report.objects(next(report.subjects(RDF.type, SH.ValidationReport)), SH.result):
        shape, record = report.value(result, SH.sourceShape), report.value(result, SH.focusNode)
        field, rule = (str(shapes.value(shape, key)) for key in (OWN.field, OWN.rule))
        yield str(data.value(record, OWN.id)), field, rule, SEVERITIES[report.value(result, SH.resultSeverity)]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, ()) for name in ("snhu", "snhu-2010", "galileo", "cswr", "georgetown", "own.yaml")),
        ("snhu", ("--context", "observer")),
    ],
)
def test_pyshacl_agrees_with_check(name, options, own, export, dublint, check):
    records = invented(load_profile(name), 18)
    Path("records.jsonl").write_text("".join(json.dumps(one) + "\n" for one in records), encoding="utf-8")
    export(name, "shacl", "shapes.ttl", *options)
    dublint("convert", "records.jsonl", "-p", name, "--to", "turtle", "-o", "data.ttl")
    shapes = Graph().parse("shapes.ttl")
    expressed = {(str(field), str(shapes.value(one, OWN.rule))) for one, field in shapes.subject_objects(OWN.field)}
    found = {
        (one["id"], one["field"], one["rule"], one["severity"])
        for one in check("records.jsonl", "-p", name, *options)["findings"]
    }
    expected = {one for one in found if one[1:3] in expressed}
    by_shapes = set(reported(shapes, Graph().parse("data.ttl")))
    assert len(expected) > 15
    # A template in must-include is listed as not expressed.
    assert {one for one in expected - by_shapes if one[1:3] != ("dc.subject.lcsh", "must-include")} == set()
    # A check stops at a value's first fault, where the shapes go on.
    faulted = {one[:2] for one in found if one[2] == "identifier-format"}
    assert {one for one in by_shapes - expected if one[:2] not in faulted} == set()


def test_shapes_are_valid_shacl(own, export):
    export(own, "shacl", "shapes.ttl")
    assert validate(Graph(), shacl_graph=Graph().parse("shapes.ttl"), meta_shacl=True)[0]


def test_it_says_what_rdf_cannot_show(export):
    said = export("snhu", "shacl", "shapes.ttl")
    assert "URI: Required. The repository supplies it." in said
    assert "Records with no attached file: Type" in said
    assert "Use sentence case." in said
    assert "Give the year alone" not in said.replace("Community Economic Development projects: Date issued: Give", "")

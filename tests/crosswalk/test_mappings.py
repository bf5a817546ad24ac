"""A user's own mapping file."""

import json

import pytest

from dublint.conversion.crosswalk import ApplyCrosswalk, Crosswalk, parse_mapping
from dublint.editing.target import MemoryTarget
from dublint.formats.source import MemorySource
from dublint.model import DublintError, Record, Value
from dublint.profile import load_profile


def mapped(steps, fields, source="dc", target=None):
    mapping = parse_mapping(f"dublint-mapping: 1\nsteps: [{steps}]", "map.yaml")
    record = Record({name: [Value(text) for text in texts.split("||")] for name, texts in fields.items()})
    result = Crosswalk(load_profile(source), target and load_profile(target), mapping).apply(record).record
    assert set(record.fields) == set(fields)
    return {name: "||".join(value.text for value in values) for name, values in result.fields.items()}


@pytest.mark.parametrize(
    ("steps", "fields", "expected"),
    [
        ("{rename: Caption, to: Title}", {"caption": "A"}, {"dc.title": "A"}),
        ("{rename: a, to: b, only: x}", {"a": "X||y", "b": "z"}, {"a": "y", "b": "z||X"}),
        ("{rename: a, to: b, except: {contains: x}}", {"a": "axe||y"}, {"a": "axe", "b": "y"}),
        ("{copy: a, to: b}", {"a": "x"}, {"a": "x", "b": "x"}),
        ("{merge: [a, b], to: a}", {"a": "x", "b": "y"}, {"a": "x||y"}),
        ("{merge: [b, a], to: c, separator: ' : '}", {"a": "x", "b": "y"}, {"c": "y : x"}),
        ("{merge: [b, a], to: c, separator: ' : '}", {"a": "x"}, {"c": "x"}),
        ("{split: a, at: ';'}", {"a": "Rope &amp; twine; Piers;||;"}, {"a": "Rope &amp; twine||Piers||;"}),
        ("{split: a, at: ',', to: [b, c]}", {"a": "x, y, z||w"}, {"b": "x||w", "c": "y, z"}),
        ("{translate: a, terms: {no: Norwegian, x: [y, z]}}", {"a": "q||NO||x"}, {"a": "q||Norwegian||y||z"}),
        ("{constant: 007, to: a}, {constant: 007, to: a}", {}, {"a": "007"}),
        ("{constant: x, to: a, when: {lacks: a}}", {"a": "y"}, {"a": "y"}),
        ("{drop: a, when: {Type: Map}}", {"a": "x", "dc.type": "map"}, {"dc.type": "map"}),
        ("{drop: a, when: {Type: Map}}", {"a": "x"}, {"a": "x"}),
        ("{drop: a, only: [n/a]}", {"a": "x||N/A"}, {"a": "x"}),
    ],
)
def test_steps(steps, fields, expected):
    assert mapped(steps, fields) == expected


def test_a_language_tag_chooses_values_or_is_given_to_them():
    mapping = parse_mapping("steps:\n- rename: dc.title[es]\n  to: dc.title.alternative[spa]\n", "map.yaml")
    record = Record({"dc.title": [Value("Tides", "en"), Value("Mareas", "es")]})
    assert Crosswalk(load_profile(), None, mapping).apply(record).record.fields == {
        "dc.title": [Value("Tides", "en")],
        "dc.title.alternative": [Value("Mareas", "spa")],
    }


def test_the_crosswalk_follows_the_mapping_and_leaves_the_fields_that_it_makes_up():
    steps = "{rename: maker, to: Creator}, {rename: dc.publisher, to: dc.publisher.original}"
    assert mapped(steps, {"maker": "Lim, Bo", "dc.publisher": "Quay Press"}, target="galileo") == {
        "dc.contributor.author": "Lim, Bo",
        "dc.publisher.original": "Quay Press",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "map.yaml: is empty"),
        ("fields: {dc.title: }", "is not a mapping"),
        ("dublint-mapping: 2\nsteps: []", "line 1: this Dublint reads version 1"),
        ("steps:\n- renam: a\n  to: b", "line 2: “renam” is not a setting here. Did you mean “rename”?"),
        ("steps:\n- drop: a\n- rename: a", "line 3: .*“rename” needs “to”"),
        ("steps:\n- drop: a\n  rename: b", "are two steps"),
        ("steps:\n- drop: a\n  to: b", "“to” does not go with “drop”"),
        ("steps:\n- rename: a\n  to: [b, c]", "goes to one field"),
        ("steps:\n- translate: a\n  terms: {x: ''}", "“x” has no translation"),
        ("steps:\n- drop: a\n  when: {context: edt}", "line 3: .*Did you mean “etd”?"),
    ],
)
def test_mistakes_are_told_with_their_line(text, message):
    with pytest.raises(DublintError, match=message):
        Crosswalk(load_profile("galileo"), None, parse_mapping(text, "map.yaml"))


def printed(result):
    records = map(json.loads, result.stdout.splitlines())
    return [{name: [one["value"] for one in values] for name, values in r["fields"].items()} for r in records]


def test_a_members_use_of_publisher(dublint, examples, tmp_path):
    (tmp_path / "a.csv").write_text("dc.title,dc.publisher\nTides,Harbour College Library||Quay Press\n")
    mapping = examples / "mappings/member-publisher.yaml"
    result = dublint("convert", "a.csv", "-p", "galileo", "--mapping", mapping, "--to", "jsonl", "-o", "-")
    assert printed(result) == [
        {"dc.title": ["Tides"], "dc.publisher": ["Quay Press"], "dc.contributor.corporatename": ["Harbour College"]}
    ]


def test_what_a_mapping_drops_is_reported_and_allowed_by_strict(dublint, examples):
    folder = examples / "mappings"
    mapping = ("--mapping", folder / "photographs.yaml")
    result = dublint("convert", folder / "photographs.csv", *mapping, "--strict", "--to", "jsonl", "-o", "-")
    assert result.exit_code == 0
    assert "The mapping drops it   3 values" in result.stderr
    assert printed(result)[0] == {
        "dc.title": ["Ferry at the north pier"],
        "dc.creator": ["Vale, Ina"],
        "dc.subject": ["ferries", "piers"],
        "dc.type": ["StillImage"],
        "dc.date": ["1894"],
        "dc.rights": ["No known copyright"],
    }


def test_a_field_that_no_record_has_is_remarked_on(dublint, tmp_path):
    (tmp_path / "a.csv").write_text("Title,Shelf\nTides,B2\n")
    (tmp_path / "map.yaml").write_text("steps:\n- drop: Shelff\n")
    result = dublint("convert", "a.csv", "--mapping", "map.yaml", "-o", "b.jsonl")
    assert "map.yaml, line 2: no record has a field “Shelff”. Did you mean “shelf”?" in result.stderr


def test_a_mapping_may_name_a_field_by_the_targets_label():
    result = mapped("{rename: scanner, to: Digitization Specifications}", {"scanner": "600 ppi"}, target="cswr")
    assert result == {"dc.digspecs": "600 ppi"}


def test_a_mapping_and_crosswalk_are_an_operation_that_can_be_undone():
    fields = {"caption": [Value("Tides")], "dc.format.mediatype": [Value("PDF")], "dc.type": [Value("Map")]}
    target = MemoryTarget(MemorySource([Record(fields)], load_profile("snhu")))
    mapping = parse_mapping("dublint-mapping: 1\nsteps: [{rename: Caption, to: Title}, {drop: Type}]", "map.yaml")
    made = target.run(ApplyCrosswalk(mapping, load_profile("galileo")))
    assert [(one.rule, one.field, one.before, one.moved_to, one.after, one.record) for one in made.changes] == [
        ("mapping", "caption", "Tides", "dc.title", ("Tides",), 1),
        ("crosswalk", "dc.format.mediatype", "PDF", "dc.format.mimetype", ("application/pdf",), 1),
    ]
    assert [(loss.code, loss.value) for loss in made.losses] == [("dropped-by-mapping", "Map")]
    assert [one.fields for one in target.source] == [
        {"dc.title": [Value("Tides")], "dc.format.mimetype": [Value("application/pdf")]}
    ]
    target.undo()
    assert [one.fields for one in target.source] == [fields]

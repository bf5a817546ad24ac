import json

import pytest

from dublint.model import AttachedFile, DublintError, Edit, Value
from tests.formats.documents.samples import read, source_at, texts, titles


def entry(text, **more):
    return {"value": text, "language": None, "authority": None, "confidence": -1, "place": 0, **more}


def item(title):
    bitstream = {"name": "tides.pdf", "type": "bitstream", "metadata": {"dc.title": [entry("tides.pdf")]}}
    bundle = {"name": "ORIGINAL", "_embedded": {"bitstreams": {"_embedded": {"bitstreams": [bitstream]}}}}
    return {
        "uuid": "0a1b",
        "handle": "99999/12",
        "metadata": {
            "dc.title": [entry(title, language="en")],
            "dc.contributor.author": [entry("Orr, Ada", authority="key7", confidence=600)],
        },
        "type": "item",
        "_embedded": {
            "owningCollection": {"handle": "99999/4", "type": "collection", "metadata": {"dc.title": [entry("Maps")]}},
            "bundles": {"_embedded": {"bundles": [bundle]}},
        },
    }


def older(title):
    return {"id": 7, "type": "item", "metadata": [{"key": "dc.title", "value": title, "language": None}]}


def search(*items):
    objects = [{"_embedded": {"indexableObject": one}} for one in items]
    return {"_embedded": {"searchResult": {"_embedded": {"objects": objects}, "page": {"number": 0, "totalPages": 3}}}}


def test_an_item(tmp_path):
    (record,), source = read(tmp_path, json.dumps(item("Tides")), "item.json")
    assert {field: values[0][:4] for field, values in record.fields.items()} == {
        "dc.title": ("Tides", "en", None, None),
        "dc.contributor.author": ("Orr, Ada", None, "key7", 600),
    }
    assert (record.id, record.stage, record.collections, record.extra) == (
        "0a1b",
        "archived",
        ("99999/4",),
        {"handle": "99999/12"},
    )
    assert (record.files, source.format) == ((AttachedFile("tides.pdf"),), "dspace-json")


@pytest.mark.parametrize(
    "dump",
    [
        lambda names: json.dumps([item(name) for name in names], indent=2),
        lambda names: json.dumps([older(name) for name in names], separators=(",", ":")),
        lambda names: "\ufeff" + "\n".join(json.dumps(item(name), ensure_ascii=False) for name in names),
        lambda names: json.dumps(search(*map(item, names)), indent="\t").replace("\n", "\r\n"),
    ],
)
def test_lists_are_read_and_one_value_is_fixed_with_the_rest_kept(tmp_path, dump):
    names = [f"Marée {number}" for number in range(300)]
    records, source = read(tmp_path, dump(names), "items.json")
    assert titles(records) == names
    source.rewrite([Edit(200, {"dc.title": [records[199].fields["dc.title"][0]._replace(text="Été")]})], source.path)
    assert source.path.read_bytes() == dump([*names[:199], "Été", *names[200:]]).encode()


@pytest.mark.parametrize("content", [item("Tides"), older("Tides"), older("Tides")["metadata"]])
def test_values_are_added_and_removed(tmp_path, content):
    (record,), source = read(tmp_path, json.dumps(content), "item.json")
    source.rewrite(
        [Edit(1, {"dc.title": [], "dc.subject": [Value("Boats", "en"), Value("Nets")]})], tmp_path / "out.json"
    )
    (fixed,) = source_at(tmp_path / "out.json")
    assert texts(fixed) == texts(record.with_fields({"dc.title": []})) | {"dc.subject": ["Boats", "Nets"]}
    assert [value.lang for value in fixed.fields["dc.subject"]] == ["en", None]


def test_one_page_of_several_is_noted(tmp_path):
    _, source = read(tmp_path, json.dumps(search(item("Tides"))), "page.json")
    assert [notice.rule for notice in source.notices] == ["partial-harvest"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (json.dumps([item("A"), item("B")])[:-1], "cut short"),
        (json.dumps([item("A"), item("B")])[:-90], "cut short"),
        ('{"metadata":\n {dc.title: "a long enough remainder"}}', "line 2: this is not valid JSON"),
        ('{"name": "Maps"}', "no DSpace items"),
        ("[" * 100_000, "nested more than 255"),
        ('{"a":' * 100_000, "nested more than 255"),
    ],
    ids=range(6),
)
def test_refusals(tmp_path, content, cause):
    with pytest.raises(DublintError, match=cause):
        read(tmp_path, content, "items.json")

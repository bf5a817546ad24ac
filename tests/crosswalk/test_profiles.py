"""The automatic crosswalk."""

import copy
import pickle
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dublint.conversion.crosswalk import Crosswalk
from dublint.model import Record, Value
from dublint.profile import builtin_names, load_profile, parse_profile


def cross(source, target, fields, **options):
    record = Record({name: [Value(text) for text in texts.split("||")] for name, texts in fields.items()})
    crossed = Crosswalk(load_profile(source), load_profile(target), **options).apply(record)
    result = {name: "||".join(value.text for value in values) for name, values in crossed.record.fields.items()}
    return result, [(loss.kind, loss.field, loss.value) for loss in crossed.losses]


@pytest.mark.parametrize("type", ["Thesis", "Honors Project"])
def test_student_work_reaches_the_consortiums_fields(type):
    result, losses = cross(
        "snhu",
        "galileo",
        {
            "dc.type": type,
            "dc.contributor.advisor": "Okoro, Ben",
            "dc.contributor.committeemember": "Vale, Ina||Lim, Bo",
            "dc.format.mediatype": "application/pdf",
            "dc.language": "en_US",
            "dc.description.bibliographiccitation": "Orr, T. (2004). Tides.",
        },
    )
    assert result == {
        "dc.type": type,
        "dc.description.advisor": "Okoro, Ben",
        "dc.description.committee": "Vale, Ina||Lim, Bo",
        "dc.format.mimetype": "application/pdf",
        "dc.language.iso": "en_US",
        "dc.identifier.citation": "Orr, T. (2004). Tides.",
    }
    assert losses == []


def test_contentdm_values_are_taken_apart_and_put_together_again():
    fields = {
        "dc.creator": "Orr, Tom",
        "dc.date.original": "1937-06-01",
        "dc.language": "English; Spanish",
        "dc.format": "image/jp2 [Extent] 105 KB",
    }
    there, losses = cross("cswr", "georgetown", fields)
    assert there == {
        "dc.contributor.author": "Orr, Tom",
        "dc.date.original": "1937-06-01",
        "dc.language.iso": "en||es",
        "dc.format.mimetype": "image/jp2",
        "dc.format.extent": "105 KB",
    }
    assert losses == []
    assert cross("georgetown", "cswr", there) == (fields | {"dc.language": "English||Spanish"}, [])


MEDIA, MIME, EXTENT = "dc.format.mediatype", "dc.format.mimetype", "dc.format.extent"
PROSE = "dc.description"


@pytest.mark.parametrize(
    ("source", "target", "fields", "expected", "kinds"),
    [
        ("snhu-2010", "snhu", {MEDIA: "PDF"}, {MEDIA: "application/pdf"}, []),
        ("snhu-2010", "snhu", {MEDIA: "PDF/A"}, {MEDIA: "application/pdf"}, ["flattened"]),
        ("snhu", "snhu-2010", {MEDIA: "image/jpeg||application/pdf"}, {MEDIA: "JPEG||PDF"}, []),
        ("galileo", "snhu", {"dc.language.iso": "ger"}, {"dc.language": "de"}, []),
        ("galileo", "cswr", {"dc.language.iso": "en_US"}, {"dc.language": "English"}, ["flattened"]),
        ("cswr", "galileo", {"dc.language": "Lao; Harbour cant"},
         {"dc.language.iso": "lo", "dc.language": "Harbour cant"}, []),
        ("cswr", "georgetown", {"dc.date.original": "1962-1973"}, {"dc.date.original": "1962/1973"}, []),
        ("cswr", "georgetown", {"dc.date.original": "1950; 1951"}, {"dc.date.original": "1950||1951"}, []),
        ("cswr", "georgetown", {"dc.date.original": "04/05/1962"}, {"dc.date.original": "04/05/1962"}, []),
        ("cswr", "galileo", {"dc.source": "Pencil on linen"}, {"dc.relation": "Pencil on linen"}, ["flattened"]),
        ("cswr", "snhu", {"dc.type": "Moving Image"}, {"dc.type": "Video"}, ["flattened"]),
        ("cswr", "snhu", {"dc.date.digital": "2006"}, {}, ["dropped"]),
        ("dc", "snhu", {"dc.type": "working paper"}, {"dc.type": "Working Paper"}, []),
        ("snhu", "galileo", {"dc.type": "Web site"}, {"dc.type": "Web site"}, []),
        ("galileo", "snhu", {EXTENT: "12 pages||3,000 bytes"},
         {EXTENT: "3000 bytes", PROSE: "12 pages"}, ["flattened"]),
        ("galileo", "snhu", {"dc.relation.ispartof": "Mill papers"}, {PROSE: "Mill papers"}, ["flattened"]),
        ("galileo", "snhu", {"dc.rights": "Ask.||Cite."}, {"dc.rights": "Ask.\n\nCite."}, ["merged", "merged"]),
        ("galileo", "snhu", {"dc.title": "A||B"}, {"dc.title": "A", "dc.title.alternative": "B"}, ["flattened"]),
        ("galileo", "snhu", {"dc.date.issued": "1990||1991||1992"},
         {"dc.date.issued": "1990", "dc.date.created": "1991"}, ["flattened", "dropped"]),
        ("galileo", "cswr", {"dc.date.issued": "1990", "dc.date.created": "1985"},
         {"dc.date.original": "1985"}, ["dropped"]),
        ("galileo", "cswr", {"dc.description.provenance": "Submitted by a@example.org"}, {}, ["dropped"]),
        ("galileo", "cswr", {MIME: "image/png||image/gif", EXTENT: "9 KB"},
         {"dc.format": "image/png||image/gif", PROSE: "9 KB"}, ["flattened"]),
        ("dc", "snhu-2010", {"dc.date": "2011-01-05T10:00:00Z||1998"},
         {"dc.date.issued": "1998"}, ["flattened", "dropped"]),
        ("dc", "galileo", {"dcterms.issued": "1998", "dc.creator": "Lim, Bo"},
         {"dc.date.issued": "1998", "dc.contributor.author": "Lim, Bo"}, []),
        ("dc", "galileo", {"dc.description.major": "Biology"}, {"dc.description.major": "Biology"}, []),
        ("snhu", "dc", {"local.box": "7"}, {"local.box": "7"}, []),
        ("snhu", "snhu", {"local.box": "7", MEDIA: "PDF"}, {"local.box": "7", MEDIA: "PDF"}, []),
    ],
)  # fmt: skip
def test_values_take_the_targets_form(source, target, fields, expected, kinds):
    result, losses = cross(source, target, fields)
    assert (result, [kind for kind, *_ in losses]) == (expected, kinds)


def test_a_records_context_in_the_target_chooses_the_field():
    assert "dc.creator" in cross("galileo", "snhu", {"dc.contributor.author": "Lim, Bo", "dc.type": "Video"})[0]
    assert "dc.creator" not in cross("galileo", "snhu", {"dc.contributor.author": "Lim, Bo", "dc.type": "Book"})[0]
    assert cross("galileo", "snhu", {"dc.date.issued": "1990"}, contexts=["gallery"])[0] == {"dc.date.created": "1990"}


def test_a_field_with_no_place_is_kept_on_request():
    assert cross("dc", "galileo", {"local.box": "7"}) == ({}, [("dropped", "local.box", "7")])
    assert cross("dc", "galileo", {"local.box": "7"}, keep_unmapped=True) == ({"local.box": "7"}, [])


def test_a_librarys_own_profile_joins_in_by_its_meanings():
    own = parse_profile("fields:\n  local.tutor: {means: dc.contributor.advisor}\n", "own")
    assert cross(own, "galileo", {"local.tutor": "Lim, Bo"}) == ({"dc.description.advisor": "Lim, Bo"}, [])
    assert cross("galileo", own, {"dc.description.advisor": "Lim, Bo"}) == ({"local.tutor": "Lim, Bo"}, [])


def test_language_tags_and_authority_keys_move_with_their_values():
    value = Value("Lim, Bo", "en", "a17", 600)
    crosswalk = pickle.loads(pickle.dumps(Crosswalk(load_profile("snhu"), load_profile("galileo"))))
    assert crosswalk.apply(Record({"dc.creator": [value]})).record.fields == {"dc.contributor.author": [value]}


TEXTS = st.text("aé;/[ 1", min_size=1, max_size=5) | st.sampled_from(
    ["English; Spanish", "en_US", "PDF", "image/jp2 [Extent] 105 KB", "[Extent]", "text/html; charset=x", "2 MB", ";",
     "1950; 1951", "1990", "2011-01-05T10:00:00Z", "Video", "thesis", "http://example.org/1", " ", "English;", "and"]
)  # fmt: skip
VALUES = st.lists(st.builds(Value, TEXTS, st.sampled_from([None, None, "en"])), min_size=1, max_size=3)


@pytest.mark.parametrize(("source", "target"), list(product(builtin_names(), repeat=2)))
def test_every_value_is_in_the_output_or_in_the_report(source, target):
    source, target = load_profile(source), load_profile(target)
    crosswalk = Crosswalk(source, target)
    names = st.sampled_from([*source.fields, "local.box", "dc.date.odd"])
    reshaped = st.sampled_from(["dc.format", MIME, EXTENT, "dc.language", "dc.type", "dc.date.created", "dc.rights"])

    @settings(max_examples=10)
    @given(st.lists(st.tuples(names | reshaped, VALUES), min_size=6, max_size=10).map(dict))
    def holds(fields):
        record = Record(copy.deepcopy(fields))
        result, changes, losses, _ = crosswalk.apply(record)
        assert record.fields == fields

        def has(name, text):
            return any(text in value.text for value in result.fields.get(name, ()))

        accounted = {(loss.field, loss.value) for loss in losses}
        accounted |= {(one.field, one.before) for one in changes if has(one.moved_to or one.field, one.after_text)}
        accounted |= {(name, value.text) for name, values in result.fields.items() for value in values}
        assert {(name, value.text) for name, values in fields.items() for value in values} <= accounted
        assert all(values and all(value.text for value in values) for values in result.fields.values())
        if source is not target and target.shared:
            assert set(result.fields) <= set(target.fields)
            assert all(target.fields[name].repeatable or len(values) == 1 for name, values in result.fields.items())
        else:
            assert not [loss for loss in losses if loss.kind == "dropped"]

    holds()

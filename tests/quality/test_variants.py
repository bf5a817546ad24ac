import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dublint.checking.comparison import find_variants
from dublint.formats import open_source
from dublint.profile import load_profile
from dublint.values.keys import folded, squashed
from dublint.values.variants import cluster


@pytest.mark.parametrize(
    ("sort", "common", "rare"),
    [
        ("name", "Lind, Ada K.", "Ada K. Lind"),
        ("name", "Lind, A. K.", "Lind, AK"),
        ("name", "Lind, A. K.", "LIND, A.K."),
        ("name", "Sæther, Bjørn", "Saether, Bjorn"),
        ("name", "Whitfield, Ada", "Whitfeild, Ada"),
        ("name", "Lind, Ada, 1901-1980", "Lind, Ada (1901-1980)"),
        ("name", "Толстой, Лев", "ТОЛСТОЙ, ЛЕВ"),
        ("subject", "Mills--History", "Mills -- history."),
        ("subject", "Art, Modern", "Modern art"),
        ("subject", "Canal boats", "Canal boat"),
        ("subject", "Agriculture", "Agricuture"),
        ("subject", "Immigration", "Imigration"),
        ("name", "Waterways Department", "Waterway Department"),
        ("other", "Orr & Sons", "Orr and Sons"),
    ],
)
def test_variants(sort, common, rare):
    assert [sorted(one) for one in cluster({common: 5, rare: 1, "Weirs": 1}, sort)] == [sorted([common, rare])]


@pytest.mark.parametrize(
    ("sort", "common", "rare"),
    [
        ("name", "Lind, Ada K.", "Lind, Ada M."),
        ("name", "Lind, Ada K.", "Lind, Ada"),
        ("name", "Lind, A. K.", "Lind, K. A."),
        ("name", "Lind, A. L.", "Lind, Al"),
        ("name", "Lind, Ada, 1901-1980", "Lind, Ada, 1910-1980"),
        ("name", "Orr, Tom, II", "Orr, Tom, III"),
        ("name", "Thomas, James", "James, Thomas"),
        ("name", "Williams, Tom", "William, Tom"),
        ("name", "Orr, Daniel", "Orr, Daniela"),
        ("name", "Orr, Tom", "Orr, Tom?"),
        ("subject", "Highway 1-12", "Highway 11-2"),
        ("subject", "World War I", "World War II"),
        ("subject", "History--Philosophy", "Philosophy--History"),
        ("subject", "Microeconomics", "Macroeconomics"),
        ("subject", "Meditation", "Mediation"),
        ("subject", "Photography", "Photographs"),
        ("subject", "Painting", "Paintings"),
        ("subject", "C++", "C#"),
        ("subject", "Greenville (Tenn.)", "Greeneville (Tenn.)"),
        ("subject", "カラス", "ガラス"),
        ("place", "Columbia", "Colombia"),
        ("other", "Canal papers, series A", "Canal papers, series B"),
    ],
)
def test_not_variants(sort, common, rare):
    assert cluster({common: 5, rare: 1}, sort) == []


@given(st.lists(st.text() | st.text(st.characters(max_codepoint=0x17F)) | st.text("æÆœ’–ßµ½ªé Ab\0"), max_size=4))
def test_squashing_agrees_with_folding(texts):
    expected = ["".join(c for c in folded(text) if c.isalnum() or not c.isascii()).encode() for text in texts]
    assert [*map(squashed, texts)] == expected


@given(st.dictionaries(st.text("abAB ,.é-s1", max_size=9), st.integers(1, 9)), st.sampled_from(["name", "subject"]))
def test_clusters_do_not_overlap_or_depend_on_order(counts, sort):
    clusters = cluster(counts, sort)
    members = [text for one in clusters for text in one]
    assert len(members) == len(set(members))
    assert clusters == cluster(dict(reversed(counts.items())), sort)


def records(field, *cells):
    return [{"dc.title": f"Item {number}", field: cell} for number, cell in enumerate(cells)]


def test_each_use_of_a_variant_is_a_note_without_a_fix(sheet, found):
    path = sheet(records("dc.subject", "Canal boats", "Weirs||Canal Boats", "Canal boats", "Canal boats "))
    (one,) = found("variant-spelling", path)
    assert (one.severity, one.line, one.position, one.value, one.fix) == ("note", 3, 1, "Canal Boats", None)
    assert one.advice == "“Canal boats” is used 3 times"


def test_what_another_rule_reports_is_not_reported_again(sheet, check):
    path = sheet(records("dc.creator", "Peña, Ada", "Pen\u0303a, Ada", " Peña, Ada", "Ada Peña"))
    rules = [one.rule for one in check(path, settings="rules: {name-order: warning}")]
    assert rules == ["unicode-form", "white-space", "name-order"]


def test_a_form_that_breaks_the_guidelines_is_not_proposed(sheet, check):
    run = check(sheet(records("dc.creator", "Ada Lind", "Ada Lind", "Lind, Ada")), settings="rules: {name-order: on}")
    list(run)
    assert [one.proposed.text for one in run.clusters()] == ["Lind, Ada"]


def test_a_subject_given_in_two_languages_is_no_variant(sheet, found):
    assert found("variant-spelling", sheet(records("dc.subject", "Prévention||Prevention", "Prévention"))) == []
    assert len(found("variant-spelling", sheet(records("dc.subject", "Prevention", "Prévention")))) == 1


@pytest.mark.parametrize(
    ("field", "settings", "count"),
    [
        ("dc.source", "", 1),
        ("dc.publisher", "", 1),
        ("dc.publisher", "never-merge: yes", 0),
        ("dc.publisher", "rules: {variant-spelling: off}", 0),
        ("dc.format.medium", "", 0),
        ("dc.format.medium", "rules: {variant-spelling: on}", 1),
    ],
)
def test_which_fields_are_compared(sheet, found, field, settings, count):
    path = sheet(records(field, "Mill Press", "Mill press"))
    assert len(found("variant-spelling", path, settings=f"fields: {{{field}: {{{settings}}}}}")) == count


def test_names_are_compared_across_fields(tmp_path):
    path = tmp_path / "names.csv"
    path.write_text('dc.creator,dc.contributor.advisor,dc.subject\n"Lind, Ada",,\n"Lind, Ada",,\n,Ada Lind,Lind Ada\n')
    profile = load_profile("dc")
    (one,) = find_variants([open_source(path, profile)], profile)
    assert (one.fields, one.difference(one.variants[0])) == (("dc.creator", "dc.contributor.advisor"), "word order")


def test_the_command_lists_clusters_across_files(sheet, dublint):
    paths = [
        sheet(records("dc.subject", *cells), name) for name, cells in (("a.csv", ["Weirs"] * 2), ("b.csv", ["weirs"]))
    ]
    assert "      1  weirs   capitals" in dublint("variants", *paths).stdout
    (one,) = json.loads(dublint("variants", *paths, "--format", "json").stdout)["clusters"]
    assert [(form["value"], form["count"]) for form in one["forms"]] == [("Weirs", 2), ("weirs", 1)]


AUTHORITIES = {
    "names.csv": 'Preferred,Variants\n"Lind, Ada K.","Lind, A. K.|Ada Lind"\n"Orr, Tom",\n',
    "names.ttl": "@prefix s: <http://www.w3.org/2004/02/skos/core#> .\n"
    '<http://example.org/1> s:prefLabel "Lind, Ada K."@en ; s:altLabel "Ada Lind"@en .\n'
    '<http://example.org/2> s:prefLabel "Orr, Tom"@en .\n',
}


@pytest.mark.parametrize("name", AUTHORITIES)
def test_a_local_authority_list_is_a_fields_vocabulary(tmp_path, sheet, dublint, name):
    (tmp_path / name).write_text(AUTHORITIES[name])
    (tmp_path / "ours.yaml").write_text(f"extends: dc\nfields:\n  dc.creator: {{terms-file: {name}}}\n")
    path = sheet(records("dc.creator", "Ada Lind", "Orr, Tom", "Suharti"))
    findings = json.loads(dublint("check", path, "-p", "ours.yaml", "--format", "json").stdout)["findings"]
    assert [(one["line"], one["rule"]) for one in findings] == [(2, "variant-term"), (4, "unknown-term")]
    dublint("fix", path, "-p", "ours.yaml", "--unsafe", "-o", "fixed.csv")
    assert '"Lind, Ada K."' in (tmp_path / "fixed.csv").read_text()

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dublint.checking.comparison import find_variants
from dublint.formats import open_source
from dublint.profile import load_profile
from dublint.values.keys import all_squashed, folded, squashed
from dublint.values.spellings.variants import cluster


@pytest.mark.parametrize(
    ("sort", "common", "rare"),
    [
        ("name", "Lind, Ada K.", "Ada K. Lind"),
        ("name", "Lind, A. K.", "Lind, AK"),
        ("name", "Lind, A. K.", "LIND, A.K."),
        ("name", "Sæther, Bjørn", "Saether, Bjorn"),
        ("name", "Whitfield, Ada", "Whitfeild, Ada"),
        ("name", "Lind, Ada, 1901-1980", "Lind, Ada (1901-1980)"),
        ("name", "Vale, Ina Marie", "Marie Vale, Ina"),
        ("name", "Vale, Ina", "Ina, Vale"),
        ("name", "Lind, Ada K.", "Lind, Ada"),
        ("name", "Lind, Ada Karin", "A. K. Lind"),
        ("name", "Lind, Ada Karin", "Lind, Karin"),
        ("name", "Vale Ortega, Ina", "Vale, Ina"),
        ("name", "Vale-Orr, Ina", "Vale Orr, Ina"),
        ("name", "Sørli, Håkon", "Soerli, Haakon"),
        ("name", "Sørli, Håkon", "Haakon Sorli"),
        ("name", "Lindgren, Ada", "Lindgran, Ada"),
        ("name", "Orr, Philip", "Orr, Phillip"),
        ("name", "Lind, Ada, 1901-1980", "Lind, Ada"),
        ("name", "Lind, Ada, 1901-1980", "Lind, Ada, 1901-"),
        ("name", "Lind, Ada, 1901-1980", "Lind, Ada, 1902-1980"),
        ("name", "Canal Trust", "The Canal Trust"),
        ("name", "Orr Optical Company", "Orr Optical Co., Boston, Mass."),
        ("name", "Inland Waterways Association", "Inland Waterways Association (IWA)"),
        ("name", "Inland Waterways Association", "IWA"),
        ("name", "Quay University. Department of History", "Department of History"),
        ("name", "Quay University. Department of History", "Dept. of History, Quay University"),
        ("other", "Quay Press", "London: Quay Press"),
        ("other", "Quay Press", "Quay Press, Inc."),
        ("subject", "Ferries", "Ferry"),
        ("subject", "Barcos fluviales", "Barco fluvial"),
        ("subject", "Lind, Ada, 1901-1980", "Lind, Ada"),
        ("name", "Толстой, Лев", "ТОЛСТОЙ, ЛЕВ"),
        ("subject", "Mills--History", "Mills -- history."),
        ("subject", "Art, Modern", "Modern art"),
        ("subject", "Canal boats", "Canal boat"),
        ("subject", "Agriculture", "Agricuture"),
        ("subject", "Immigration", "Imigration"),
        ("subject", "Electrical engines -- Maps", "Electrcal engines -- Maps"),
        ("subject", "Electrical engines -- Maps", "Electral engines -- Maps"),
        ("subject", "Railroad bridges", "Railraod bridges"),
        ("subject", "Railroad bridges", "Railriad bridges"),
        ("subject", "School boats", "Schol boats"),
        ("name", "O'Dowd, A K", "O’Dowd, A K"),
        ("name", "Lind, A. K.", "Lind, A."),
        ("name", "Waterways Department", "Waterway Department"),
        ("other", "Weir Valley Collection", "Weir Vally Collection"),
        ("other", "Orr & Sons", "Orr and Sons"),
    ],
)
def test_variants(sort, common, rare):
    assert [sorted(one) for one in cluster({common: 5, rare: 1, "Weirs": 1}, sort)] == [sorted([common, rare])]


@pytest.mark.parametrize(
    ("sort", "common", "rare"),
    [
        ("name", "Lind, Ada K.", "Lind, Ada M."),
        ("name", "Lind, A. K.", "Lind, K. A."),
        ("name", "Lind, A. L.", "Lind, Al"),
        ("name", "Lind, Ada, 1901-1980", "Lind, Ada, 1910-1980"),
        ("name", "Orr, Tom, II", "Orr, Tom, III"),
        ("name", "Orr, Tom", "Orr, Tom, Jr."),
        ("name", "Orr, Tom", "Orr, Mrs. Tom"),
        ("name", "Orr, Tom, 1801-1880", "Orr, Tom, 1901-1980"),
        ("name", "Orr, Mario", "Orr, Maria"),
        ("name", "Vale, Maria João", "Vale, João"),
        ("name", "Wang, Yan", "Wang, Y."),
        ("name", "Kim, Min", "Kim, Min Jung"),
        ("name", "Quay University", "Quay University. Department of History"),
        ("name", "University of the Fens", "University of the Fens, Boston"),
        ("name", "Quay University. Department of History", "Fen College. Department of History"),
        ("other", "Canal Trust", "Canal Trust, Education Office"),
        ("subject", "Security", "Securities"),
        ("subject", "Paris, France", "Paris, France, 1900-1910"),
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
        ("subject", "Pêche", "Péché"),
        ("subject", "Hardley family", "Hadley family"),
        ("subject", "Armenians--Periodicals", "Armenian periodicals"),
        ("subject", "Crickets in art", "Cricket in art"),
        ("subject", "Conversation analysis", "Conversion analysis"),
        ("subject", "Australia", "Austria"),
        ("subject", "Refugees", "Refuge"),
        ("subject", "Religion--Maps", "Religions--Maps"),
        ("subject", "Smoking", "Smocking"),
        ("subject", "Hanger family", "Hagner family"),
        ("name", "Trần, Văn Hùng", "Trần, Văn Hưng"),
        ("name", "Kim, Min Ji", "Kim, Ji Min"),
        ("name", "Wang, Xiaoming", "Wang, Xiaomin"),
        ("name", "Orlov, A. K.", "Orlova, A. K."),
        ("name", "Nagy, István", "Nagy, Istvánné"),
        ("name", "Anna Jónsdóttir", "Anna Jóhannsdóttir"),
        ("subject", "Greenville (Tenn.)", "Greeneville (Tenn.)"),
        ("subject", "カラス", "ガラス"),
        ("place", "Columbia", "Colombia"),
        ("other", "Canal papers, series A", "Canal papers, series B"),
    ],
)
def test_not_variants(sort, common, rare):
    assert cluster({common: 5, rare: 1}, sort) == []


@pytest.mark.parametrize(
    "names",
    [
        ["Lind, Ada", "Lind, Ada K.", "Lind, Ada M."],
        ["Lind, A.", "Lind, Ada", "Lind, Anne"],
        ["Orr, Tom", "Orr, Tom, 1801-1880", "Orr, Tom, 1920-1999"],
        ["Thomas, James", "James, Thomas", "Thomas, Ina", "James, Ben"],
        ["Hansen, Erik", "Hanson, Erik", "Hansen, Ina", "Hanson, Ben"],
        ["Department of History", "Quay University. Department of History", "Fen College. Department of History"],
    ],
)
def test_a_form_that_fits_several_stays_apart(names):
    assert cluster(dict.fromkeys(names, 1), "name") == []


def test_two_people_are_not_joined_by_way_of_a_third_form():
    names = ["Lindgren, Ada K.", "Lindgren, Ada", "Lindgran, Ada", "Lindgran, Ada M."]
    assert not any({names[0], names[3]} <= {*one} for one in cluster(dict.fromkeys(names, 1), "name"))


@given(st.lists(st.text() | st.text(st.characters(max_codepoint=0x17F)) | st.text("æÆœ’–ßµ½ªé Ab\0"), max_size=4))
def test_squashing_agrees_with_folding(texts):
    expected = ["".join(c for c in folded(text) if c.isalnum() or not c.isascii()).encode() for text in texts]
    assert [*map(squashed, texts)] == all_squashed(texts) == expected


@given(st.dictionaries(st.text("abAB ,.é-s1", max_size=9), st.integers(1, 9)), st.sampled_from(["name", "subject"]))
def test_clusters_do_not_overlap_or_depend_on_order(counts, sort):
    clusters = cluster(counts, sort)
    members = [text for one in clusters for text in one]
    assert len(members) == len(set(members))
    assert clusters == cluster(dict(reversed(counts.items())), sort)


def records(field, *cells):
    return [{"dc.title": f"The mill at lock {number}", field: cell} for number, cell in enumerate(cells)]


def test_each_use_of_a_variant_is_a_note_without_a_fix(sheet, found):
    path = sheet(records("dc.subject", "Canal boats", "Weirs||Canal Boats", "Canal boats", "Canal boats "))
    (one,) = found("variant-spelling", path)
    assert (one.severity, one.line, one.position, one.value, one.fix) == ("note", 3, 1, "Canal Boats", None)
    assert one.advice == "“Canal boats” is used 3 times"


def test_what_another_rule_reports_is_not_reported_again(sheet, check):
    path = sheet(records("dc.creator", "Peña, Ada", "Pen\u0303a, Ada", " Peña, Ada", "Ada Peña"))
    rules = [one.rule for one in check(path, settings="rules: {name-order: warning, no-rights: off}")]
    assert rules == ["unicode-form", "white-space", "name-order"]


def test_what_a_habit_rule_puts_right_is_not_reported_again(sheet, check):
    names = [f"{surname}, Ada" for surname in "Abel Brook Cole Dunn Eads Frost Gale Hart Ives Judd Kemp".split()]  # noqa: SIM905
    run = check(sheet(records("dc.creator", *names, "Ada Abel")))
    assert [one.rule for one in run if one.value == "Ada Abel"] == ["mixed-name-order"]


def test_a_form_that_breaks_the_guidelines_is_not_proposed(sheet, check):
    run = check(sheet(records("dc.creator", "Ada Lind", "Ada Lind", "Lind, Ada")), settings="rules: {name-order: on}")
    list(run)
    assert [one.proposed.text for one in run.clusters()] == ["Lind, Ada"]


@pytest.mark.parametrize(
    ("field", "cells", "proposed"),
    [
        ("dc.creator", ["Tom Orr", "Tom Orr", "Orr, Tom", "Lind, Ada"], "Orr, Tom"),
        ("dc.creator", ["Tom Orr", "Tom Orr", "Orr, Tom", "Ada Lind", "Ina Vale"], "Tom Orr"),
        ("dc.creator", ["Pena, Ines", "Pena, Ines", "Peña, Inés"], "Peña, Inés"),
        ("dc.creator", ["ORR, THOMAS", "ORR, THOMAS", "Orr, Thomas"], "Orr, Thomas"),
        ("dc.creator", ["Thomas, Okoro", "Okoro, Thomas"], "Okoro, Thomas"),
        ("dc.creator", ["Lind, Ada", "Lind, Ada K."], "Lind, Ada K."),
        ("dc.creator", ["Lindgren, Ada", "Lindgren, Ada", "Lindgrén, Ada,", "Lindgrén, Ada"], "Lindgrén, Ada"),
        ("dc.creator", ["Lind, A.", "Lind, A.", "Lind, Ada"], "Lind, Ada"),
        ("dc.creator", ["Lind, A.", "Lind, A.", "Lind, A. K."], "Lind, A. K."),
        ("dc.creator", ["Lind, A.", "Lind, A.", "Ada Lind", "Orr, Tom"], "Lind, Ada"),
        ("dc.creator", ["Lind, A.K.", "Lind, A.K.", "Lind, Ada K. (A.K.)"], "Lind, Ada K. (A.K.)"),
        ("dc.creator", ["Lind, Ada (veileder)", "Lind, Ada"], "Lind, Ada"),
        ("dc.creator", ["O’Dowd, Ada", "O'Dowd, Ada"], "O'Dowd, Ada"),
        ("dc.subject", ["Hydrogeolgy", "Hydrogeolgy", "Hydrogeology"], "Hydrogeology"),
        ("dc.publisher", ["quay press", "quay press", "Quay Press"], "Quay Press"),
        ("dc.subject", ["Weirs.", "Weirs.", "Weirs", "Locks"], "Weirs"),
        ("dc.subject", ["Weirs.", "Weirs.", "Weirs", "Locks.", "Mills."], "Weirs."),
    ],
)
def test_the_well_formed_spelling_is_proposed(sheet, check, field, cells, proposed):
    run = check(sheet(records(field, *cells)))
    list(run)
    assert [one.proposed.text for one in run.clusters()] == [proposed]


def test_an_uncertain_variant_says_so_and_has_no_fix(sheet, found):
    (one,) = found("variant-spelling", sheet(records("dc.creator", "Lind, Ada K.", "Lind, Ada K.", "Lind, Ada")))
    assert (one.severity, one.fix, one.advice) == ("note", None, "“Lind, Ada K.” is used twice, and may be the same")


@pytest.mark.parametrize(
    ("field", "usual", "odd", "proposed"),
    [
        ("dc.relation.ispartofseries", "Waterway Reports;{}", "Waterway Reprots;9", "Waterway Reports;9"),
        ("dc.subject", "Agriculture--{}th century", "Agricuture--Maps", "Agriculture--Maps"),
        ("dc.subject", "Lock {}--Pictorial works", "Weirs--Pictoiral works", "Weirs--Pictorial works"),
        ("dc.subject", "Canal War, 1801-1803--Lock {}", "Canal War, 1801-1803 Maps", "Canal War, 1801-1803--Maps"),
        ("dc.subject", "Canal War, 1801-1803--Lock {}", "Canal war--1801-1803--Maps", "Canal War, 1801-1803--Maps"),
        ("dc.subject", "Weirs--Maps--{}", "Weirs - Maps", "Weirs--Maps"),
        ("dc.subject", "Quay (Vt.)--Lock {}", "Quay (Vt). Police", "Quay (Vt.). Police"),
        ("dc.subject", "Lock {}; Agriculture", "Weirs; Agricuture", "Weirs; Agriculture"),
    ],
)
def test_a_series_or_a_main_heading_is_compared_by_itself(sheet, check, field, usual, odd, proposed):
    run = check(sheet(records(field, *map(usual.format, range(4, 8)), odd)), select=("variant-spelling",))
    assert [(one.value, "used 4 times" in one.advice) for one in run] == [(odd, True)]
    assert [one.proposed.text for one in run.clusters()] == [proposed]


@pytest.mark.parametrize(
    ("usual", "sound"),
    [
        ("Lock {}--Periodicals", "Weirs--1945---Periodicals"),
        ("Barge--Lock {}", "Barges--Breeding"),
        ("Quay--Art--{}", "Quay Art Museum"),
    ],
)
def test_sound_headings_beside_similar_ones(sheet, found, usual, sound):
    assert found("variant-spelling", sheet(records("dc.subject", *map(usual.format, range(4, 8)), sound))) == []


def test_an_unknown_column_is_compared_if_it_has_many_labels(sheet, found):
    halls = [f"{name} Hall" for name in "Ash Bay Box Elm Fir Gum Ivy Oak Pine Plum Rowan Teak Yew".split()]  # noqa: SIM905
    cells = ["Ash Hall", "ash hall", "box_1a", "Box_1A"]
    assert [one.value for one in found("variant-spelling", sheet(records("Zone", *halls, *cells)))] == ["ash hall"]
    assert found("variant-spelling", sheet(records("Zone", *cells))) == []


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
    (tmp_path / "ours.yaml").write_text(
        f"extends: dc\nrules: {{no-rights: off}}\nfields:\n  dc.creator: {{terms-file: {name}}}\n"
    )
    path = sheet(records("dc.creator", "Ada Lind", "Orr, Tom", "Suharti"))
    findings = json.loads(dublint("check", path, "-p", "ours.yaml", "--format", "json").stdout)["findings"]
    assert [(one["line"], one["rule"]) for one in findings] == [(2, "variant-term"), (4, "unknown-term")]
    dublint("fix", path, "-p", "ours.yaml", "--unsafe", "-o", "fixed.csv")
    assert '"Lind, Ada K."' in (tmp_path / "fixed.csv").read_text()

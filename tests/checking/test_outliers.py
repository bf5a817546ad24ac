"""The rules that hold a record to its collection's habits: what they find, and the look-alikes that they spare."""

import csv

import pytest

import dublint
from dublint.rules import all_rules
from dublint.values.spellings.rival_forms import renames, rivals

MODULES = [
    f"dublint.rules.habits.{name}"
    for name in ("usual_fields", "outliers", "shapes", "unusual_addresses", "sameness", "shifted_cells")
]
RULES = [name for name, rule in all_rules().items() if rule.defined_at.module in MODULES]
ABSTRACT = "We counted the herons along the lower canal in each week of one year, and compared two ways to do it. " * 2


def article(number, **changes):
    """A sound record. In `changes`, underscores stand for dots, and None removes a field."""
    record = {
        "dc.title": f"Herons of lock {number}",
        "dc.contributor.author": "Lind, Ada",
        "dc.date.issued": str(2018 + number % 5),
        "dc.type": "Article",
        "dc.language.iso": "en",
        "dc.subject": "Herons",
        "dc.description.abstract": f"Study {number}. {ABSTRACT}",
        "dc.publisher": "Quay Press",
        "dc.identifier.other": f"QP-{number:04}",
        "dc.format.extent": f"{20 + number} pages",
        "dc.rights": "In Copyright",
    }
    record |= {name.replace("_", "."): text for name, text in changes.items()}
    return {name: text for name, text in record.items() if text is not None}


def articles(count=50, **changes):
    return [article(number, **changes) for number in range(1, count + 1)]


def with_last(**changes):
    return [*articles(49), article(50, **changes)]


@pytest.fixture
def check(tmp_path):
    def run(records, profile="dc", **options):
        path = tmp_path / "items.csv"
        with path.open("w", encoding="utf-8", newline="") as out:
            writer = csv.DictWriter(out, list(dict.fromkeys(name for record in records for name in record)))
            writer.writeheader()
            writer.writerows(records)
        return list(dublint.check(path, profile, select=RULES, **options).findings)

    return run


def brief(findings):
    return [(one.rule, one.severity, one.record, one.field) for one in findings]


def test_a_sound_collection_has_no_finding(check):
    assert check(articles()) == []


@pytest.mark.parametrize(
    ("changes", "rule", "severity", "field", "fixed"),
    [
        ({"dc_publisher": None}, "missing-usual", "warning", "dc.publisher", None),
        ({"dc_type": None}, "missing-usual", "warning", "dc.type", None),
        ({"dc_rights": None}, "missing-usual", "warning", "dc.rights", None),
        ({"dc_language_iso": None, "dc_language": "en"}, "unusual-field", "warning", "dc.language", "en"),
        ({"dc_date_issued": None, "dc_date": "2020"}, "unusual-field", "note", "dc.date", "2020"),
        (
            {"dc_description_abstract": None, "dc_description": ABSTRACT.strip()},
            *("unusual-field", "note", "dc.description", None),
        ),
        (
            {"dc_description_abstract": None, "dc_description": "Not yet released"},
            *("missing-usual", "warning", "dc.description.abstract", None),
        ),
        ({"dc_type": "article"}, "unusual-form", "warning", "dc.type", "Article"),
        ({"dc_type": "Articles"}, "unusual-form", "note", "dc.type", "Article"),
        ({"dc_publisher": "Quay Press Publishing"}, "stray-value", "note", "dc.publisher", None),
        ({"dc_title": "Herons at dusk."}, "unusual-style", "note", "dc.title", "Herons at dusk"),
        ({"dc_identifier_other": "qp 0050"}, "unusual-shape", "warning", "dc.identifier.other", "QP-0050"),
        ({"dc_identifier_other": "Q P 0 0 5 0"}, "unusual-shape", "note", "dc.identifier.other", None),
        ({"dc_identifier_other": "QP-050"}, "unusual-shape", "note", "dc.identifier.other", None),
        ({"dc_identifier_other": "PQ-0050"}, "unusual-shape", "note", "dc.identifier.other", None),
        ({"dc_format_extent": "70 p."}, "unusual-shape", "note", "dc.format.extent", None),
        ({"dc_date_issued": "1920"}, "outlying-date", "note", "dc.date.issued", None),
        ({"dc_date_issued": "2020-06-14T09:30:00Z"}, "outlying-date", "note", "dc.date.issued", None),
        ({"dc_identifier_other": "Quay Press"}, "unusual-shape", "note", "dc.identifier.other", None),
    ],
)
def test_one_fault_gives_one_finding(check, changes, rule, severity, field, fixed):
    findings = check(with_last(**changes))
    assert brief(findings) == [(rule, severity, 50, field)]
    fix = findings[0].fix
    assert (fix and fix.values[0]) == fixed
    assert not (fix and fix.safe)


@pytest.mark.parametrize(
    "changes",
    [
        {"dc_type": "Book", "dc_publisher": None},
        {"dc_type": "Book chapter"},
        {"dc_language_iso": "fi"},
        {"dc_contributor_author": None, "dc_contributor_editor": "Orr, Tom"},
        {"dc_subject": None, "dc_subject_lcsh": "Herons"},
        {"dc_contributor_author": "Quay Press"},
        {"dc_subject": "Quay Press"},
        {"dc_identifier_other": "QP-0050a"},
        {"dc_format_extent": "1 page"},
        {"dc_format_extent": "70 pages; 3 maps"},
        {"dc_date_issued": "1995"},
        {"dc_date_issued": "2020-06-14"},
        {"dc_publisher": "Mill Books"},
        {"dc_publisher": "Quay Press. Map Room"},
        {"dc_format_extent": "2 volumes"},
        {"dc_format_extent": "1 volume (xii, 88 pages)"},
        {"dc_format_extent": "1 online resource"},
        {"dc_title": "Herons in the U.S."},
        {"dc_title": "Herons. A census."},
    ],
)
def test_a_rare_but_sound_value_is_spared(check, changes):
    assert check(with_last(**changes)) == []


def test_the_evidence_is_shown(check):
    assert check(with_last(dc_publisher=None))[0].advice == "49 of 50 records have one"


def test_a_field_that_is_only_usual_gives_notes(check):
    records = [*articles(42), *(article(number, dc_publisher=None) for number in range(43, 51))]
    assert {(one.rule, one.severity) for one in check(records)} == {("missing-usual", "note")}


def test_records_are_compared_with_their_own_type(check):
    theses = [
        article(n, dc_type="Thesis", dc_contributor_advisor="Orr, Tom" if n > 51 else None) for n in range(51, 101)
    ]
    (finding,) = check([*articles(), *theses])
    assert (finding.record, finding.advice) == (51, "49 of 50 records of its type have one")


def test_a_recommended_field_is_not_reported_again(check, tmp_path):
    (path := tmp_path / "own.yaml").write_text("extends: dc\nfields:\n  dc.publisher: {obligation: recommended}\n")
    assert check(with_last(dc_publisher=None), path) == []


@pytest.mark.parametrize(
    ("lacking", "field", "severity"),
    [
        ("dc_subject", "dc.subject", "note"),
        ("dc_date_issued", "dc.date", "warning"),
        ("dc_type", "dc.type", "warning"),
        ("dc_contributor_author", "dc.creator", "warning"),
        ("dc_language_iso", "dc.language", "note"),
        ("dc_description_abstract", "dc.description", "note"),
    ],
)
def test_what_all_records_lack_is_said_once(check, lacking, field, severity):
    (finding,) = check(articles(**{lacking: None}))
    assert (finding.rule, finding.severity, finding.record) == ("missing-expected", severity, None)
    assert finding.field.startswith((field, "dc.contributor.author"))
    assert check(articles(**{lacking: None}), partial=True) == []


@pytest.mark.parametrize("type", ["Image", "Textile", "Wallpaper", "Works on paper"])
def test_pictures_need_no_author_or_language(check, type):
    assert check(articles(dc_type=type, dc_contributor_author=None, dc_language_iso=None)) == []


@pytest.mark.parametrize("type", ["Newspaper", "Newspaper article", "Personal papers"])
def test_news_and_papers_need_no_author(check, type):
    assert check(articles(dc_type=type, dc_contributor_author=None)) == []


def test_having_neither_subjects_nor_descriptions_is_a_warning(check):
    findings = check(articles(dc_subject=None, dc_description_abstract=None))
    assert [one.severity for one in findings] == ["warning", "warning"]


def test_a_profile_that_says_what_it_needs_gets_only_notes(check, tmp_path):
    (path := tmp_path / "own.yaml").write_text("extends: dc\nfields:\n  dc.publisher: {obligation: required}\n")
    assert [one.severity for one in check(articles(dc_type=None), path)] == ["note"]


def test_a_short_list_gets_only_notes(check):
    findings = check([{"dc.title": f"Lock {number}", "dc.creator": "Lind, Ada"} for number in range(30)])
    assert {(one.severity, one.record) for one in findings} == {("note", None)}


def test_titles_in_two_languages_need_a_language(check):
    titles = [
        "The herons and their nests with eggs at weir {}",
        "Les hérons et leurs nids dans les écluses du canal {}",
    ]
    records = [article(n, dc_language_iso=None, dc_title=titles[n % 2].format(n)) for n in range(1, 21)]
    assert brief(check(records)) == [("missing-expected", "warning", None, "dc.language")]


@pytest.mark.parametrize("name", ["dc.date.issued", "dc.contributor.author", "dc.type", "dc.language.iso", "dc.format"])
def test_a_core_field_that_a_third_lack_gives_notes(check, name):
    records = articles(30, dc_type="Sound", dc_format="audio/mpeg", scan_date="2020-01-01")
    for record in records[20:]:
        del record[name]
    assert brief(check(records)) == [("missing-expected", "note", number, name) for number in range(21, 31)]


def test_one_unknown_photographer_is_a_note(check):
    records = [*articles(49, dc_type="Image"), article(50, dc_type="Image", dc_contributor_author=None)]
    assert brief(check(records)) == [("missing-usual", "note", 50, "dc.contributor.author")]


@pytest.mark.parametrize("column", [{"local_when": "1931-05-02"}, {"local_yearbook": "Spring"}])
def test_an_unrecognised_column_may_hold_what_is_expected(check, column):
    assert check(articles(dc_date_issued=None, **column)) == []


def test_a_batch_that_edits_two_fields_lacks_nothing(check):
    rows = [{"id": str(number), "dc.title": f"Lock {number}", "dc.type": "Article"} for number in range(1, 30)]
    assert check(rows) == []


def test_one_collection_without_subjects_is_reported_on_its_records(check):
    records = [article(n, collection=f"1/{n // 31}", dc_subject=None if n > 30 else "Herons") for n in range(1, 51)]
    findings = check([{"id": "+", **record} for record in records])
    assert brief(findings) == [("missing-expected", "note", number, "dc.subject") for number in range(31, 51)]


def test_one_title_and_one_identifier_throughout(check):
    findings = check(articles(dc_title="Heron papers", dc_identifier_other="QP-1"))
    assert {(one.rule, one.record, one.field) for one in findings} == {
        ("same-throughout", None, "dc.title"),
        ("same-throughout", None, "dc.identifier.other"),
    }


def test_a_repeated_local_identifier_is_reported_in_both_records(check):
    findings = check(with_last(dc_identifier_other="QP-0007"))
    assert brief(findings) == [("shared-identifier", "warning", number, "dc.identifier.other") for number in (7, 50)]


def test_a_series_number_may_stand_beside_each_records_own(check):
    assert check([article(n, dc_identifier_other=f"QP-{n:04}||2049-3630") for n in range(1, 51)]) == []


def test_another_handle_prefix_is_reported_but_not_a_doi(check):
    records = [article(n, dc_identifier_uri=f"https://hdl.handle.net/99999/{n}") for n in range(1, 51)]
    records[3]["dc.identifier.uri"] = "https://hdl.handle.net/9999/4"
    records[5]["dc.identifier.uri"] = "https://doi.org/10.5555/6"
    assert brief(check(records)) == [("unusual-address", "note", 4, "dc.identifier.uri")]


def test_shifted_cells_are_named_with_their_columns(check):
    records = articles()
    names, texts = list(records[9]), list(records[9].values())
    records[9] = dict(zip(names, texts[:1] + texts[2:], strict=False))
    shifted = {one.field: one.advice for one in check(records) if one.rule == "shifted-cells"}
    assert shifted["dc.date.issued"] == "49 records have this value in Type"
    assert shifted["dc.identifier.other"] == "the value looks like one from Extent"


@pytest.mark.parametrize(
    ("usual", "rare", "difference"),
    [
        ("Yes", "Y", "wording"),
        ("Master thesis", "Master's thesis", "plural"),
        ("Thesis", "Theses", "plural"),
        ("Department of Herons", "Dept. of Herons", "abbreviation"),
        ("Black and white", "Black & white", "wording"),
        ("Photograph", "Photogarph", "spelling"),
        ("Mémoire", "Memoire", "accents"),
        ("Glass", "Brass", None),
        ("Paint", "Print", None),
        ("Printed", "Painted", None),
        ("Box 15", "Box 1.5", None),
        ("Part II", "Part III", None),
        ("Series A", "Series B", None),
        ("Quayside", "Quayside?", None),
        ("Microfilm", "Microfiche", None),
        ("Quay Harbour Photograph Collection", "Quay Harbour Photograph Colleciton", "spelling"),
        ("Digitized from microfilm", "Digitized from imcrofilm", "spelling"),
        ("Special Collections and Archives", "Specail Colections and Archives", "spelling"),
        ("B major", "B♭ major", None),
        ("Boston", "[Boston]", None),
        ("Box 1/2", "Box 1-2", None),
        ("$5 note", "£5 note", None),
        ("Grade A", "Grade A-", None),
        ("Co", "CO", None),
        ("バス", "パス", None),
        ("Typical", "Atypical", None),
        ("Sulfate", "Sulfite", None),
        ("https://quay.example/aB", "https://quay.example/Ab", None),
    ],
)
def test_rival_forms(usual, rare, difference):
    assert rivals({usual: 20, rare: 1}) == ({rare: (usual, difference)} if difference else {})


def test_other_names():
    assert renames("QHA", "Quay Harbour Authority")
    assert renames("Harbour Authority", "The Quay Harbour Authority")
    assert not renames("Department of Herons", "Department of Canals")
    for part in ("Quay University Press", "Quay University. Map Room", "Quay State University", "Quay University 2"):
        assert not renames(part, "Quay University")


def test_the_rarer_of_two_wordings_is_a_note(check):
    records = [article(n, dc_format_extent=f"{20 + n} {'p.' if n % 3 else 'pages'}") for n in range(1, 31)]
    assert brief(check(records)) == [("unusual-shape", "note", n, "dc.format.extent") for n in range(3, 31, 3)]


def test_a_shorter_name_of_one_of_several_publishers(check):
    names = ["Quay University School of Herons"] * 20 + ["Mill Books"] * 19 + ["School of Herons"]
    findings = check([article(number, dc_publisher=name) for number, name in enumerate(names, 1)])
    assert brief(findings) == [("stray-value", "note", 40, "dc.publisher")]


def test_another_licence_is_not_another_name(check):
    records = articles(49, dc_rights="Attribution 4.0 International")
    assert check([*records, article(50, dc_rights="Attribution-NonCommercial 4.0 International")]) == []


def test_the_suggested_fixes_come_to_rest(check, tmp_path):
    records = articles()
    records[0] = article(1, dc_language_iso=None, dc_language="en")
    records[1] = article(2, dc_type="article", dc_identifier_other="qp 0002", dc_title="Herons at dusk.")
    assert len(check(records)) == 4
    dublint.fix(tmp_path / "items.csv", tmp_path / "fixed.csv", unsafe=True, select=RULES)
    assert list(dublint.check(tmp_path / "fixed.csv", select=RULES).findings) == []


def column(name, usual, last):
    """Fifty sound records, in whose further field the last differs."""
    return [article(n, **{name: usual.format(n) if n < 50 else last}) for n in range(1, 51)]


@pytest.mark.parametrize(
    ("name", "usual", "last"),
    [
        ("issue", "{}", "3-4"),
        ("issue", "{}", "Suppl. 2"),
        ("issue", "{}", "Spring"),
        ("pages", "{}-99", "e1234"),
        ("dc_format_medium", "Gelatin silver prints", "Toned gelatin silver prints"),
        ("review", "Peer reviewed", "Not peer reviewed"),
        ("degree", "Master of Science", "Master of Science in Nursing"),
        (
            "dc_subject_uri",
            "https://id.loc.gov/authorities/subjects/sh{}",
            "http://id.loc.gov/authorities/subjects/sh50",
        ),
        ("dc_relation_ispartof", "Lind Papers", "Orr Papers"),
        ("dc_relation_ispartof", "Heron Review", "Heron Review Letters"),
        ("dc_publisher", "University of Quay", "Quay University"),
        ("dc_publisher", "Quay Historical Society", "North Quay Historical Society"),
        ("dc_type", "Book review", "Review"),
        ("dc_title", "Lock {} at dusk", "Die Regierung Heinrichs IV."),
        ("dc_format_extent", "{} p.", "[12] p."),
        ("dc_identifier_other", "7-{}b", "7-50b_2"),
        ("dc_identifier_other", "1998.4.{}", "1998.4.50a-b"),
    ],
)
def test_a_sound_value_among_uniform_ones_is_spared(check, name, usual, last):
    assert check(column(name, usual, last)) == []


@pytest.mark.parametrize(
    ("name", "usual", "last"),
    [
        ("scan", "img_{:04}.jpg", "IMG_0050.JPG"),
        ("shelf", "MS {}-4", "MS 50/4"),
        ("stamp", "Lewiston", "Lewistown"),
        ("material", "Paper", "Papers"),
        ("reading", "T {}", "T -5"),
        ("dc_subject", "Lock {}", "eduroam"),
        ("stamp", "Malmo", "Malmö"),
        ("dc_description_course", "BIO1{:03}", "see desk"),
        ("dc_identifier", "10.5555/a{}", "https://doi.org/10.5555/a50"),
    ],
)
def test_a_doubtful_value_gets_a_note_and_no_fix(check, name, usual, last):
    assert [(one.severity, one.record, one.fix) for one in check(column(name, usual, last))] == [("note", 50, None)]


def test_a_misspelt_local_type_is_a_warning(check):
    (finding,) = check(column("dc_type", "Glass negative", "Glass negatve"))
    assert (finding.rule, finding.severity, finding.fix.values) == ("unusual-form", "warning", ("Glass negative",))


def test_one_address_as_the_identifier_of_several_records(check):
    address = "https://quay.example/guides/7"
    records = [article(n, dc_identifier=f"https://mill.example/{n}" + f"||{address}" * (n < 7)) for n in range(1, 51)]
    assert brief(check(records)) == [("shared-address", "note", n, "dc.identifier") for n in range(1, 7)]


def test_numbered_issues_may_share_a_title(check):
    assert check([article(n, dc_title="The Quay Courier", volume=str(n)) for n in range(1, 31)]) == []


def test_a_lot_shares_its_accession_number(check):
    assert check(articles(**{"accession number": "1998.4"})) == []


def test_cells_that_leave_no_gap_when_they_shift(check):
    records = articles(medium="Glass negative", room="North store")
    records[9] |= {"medium": "North store", "room": "Quay Press", "dc.publisher": "Glass negative"}
    assert {(one.rule, one.severity, one.record) for one in check(records)} == {("shifted-cells", "warning", 10)}

"""The rules that hold a record to its collection's habits: what they find, and the look-alikes that they spare."""

import csv
import random

import pytest

import dublint
from dublint.rules import all_rules
from dublint.values.rival_forms import renames, rivals

MODULES = [
    f"dublint.rules.{name}"
    for name in ("usual_fields", "outliers", "shapes", "unusual_addresses", "sameness", "shifted")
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
            *("unusual-field", "note", "dc.description", ABSTRACT.strip()),
        ),
        (
            {"dc_description_abstract": None, "dc_description": "Not yet released"},
            *("missing-usual", "warning", "dc.description.abstract", None),
        ),
        ({"dc_type": "article"}, "unusual-form", "warning", "dc.type", "Article"),
        ({"dc_type": "Articles"}, "unusual-form", "note", "dc.type", "Article"),
        ({"dc_publisher": "Mill Books"}, "stray-value", "note", "dc.publisher", None),
        ({"dc_title": "Herons at dusk."}, "unusual-style", "note", "dc.title", "Herons at dusk"),
        ({"dc_identifier_other": "qp 0050"}, "unusual-shape", "warning", "dc.identifier.other", "QP-0050"),
        ({"dc_identifier_other": "Q P 0 0 5 0"}, "unusual-shape", "note", "dc.identifier.other", None),
        ({"dc_identifier_other": "QP-050"}, "unusual-shape", "note", "dc.identifier.other", None),
        ({"dc_identifier_other": "PQ-0050"}, "unusual-shape", "note", "dc.identifier.other", None),
        ({"dc_format_extent": "70 p."}, "unusual-shape", "note", "dc.format.extent", None),
        ({"dc_format_extent": "7000 pages"}, "outlying-number", "note", "dc.format.extent", None),
        ({"dc_date_issued": "1920"}, "outlying-number", "note", "dc.date.issued", None),
        ({"dc_date_issued": "2020-06-14"}, "unusual-precision", "note", "dc.date.issued", None),
        ({"dc_format_extent": "Quay Press"}, "unusual-shape", "note", "dc.format.extent", None),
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
        {"dc_title": "Herons in the U.S."},
        {"dc_title": "Herons. A census."},
    ],
)
def test_a_rare_but_sound_value_is_spared(check, changes):
    assert [one for one in check(with_last(**changes)) if one.rule != "outlying-number" or "date" in one.field] == []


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
    ("lacking", "field"),
    [
        ("dc_subject", "dc.subject"),
        ("dc_date_issued", "dc.date"),
        ("dc_type", "dc.type"),
        ("dc_contributor_author", "dc.creator"),
        ("dc_language_iso", "dc.language"),
        ("dc_description_abstract", "dc.description"),
    ],
)
def test_what_all_records_lack_is_said_once(check, lacking, field):
    (finding,) = check(articles(**{lacking: None}))
    assert (finding.rule, finding.severity, finding.record) == ("missing-expected", "warning", None)
    assert finding.field.startswith((field, "dc.contributor.author"))
    assert check(articles(**{lacking: None}), partial=True) == []


def test_pictures_need_no_author_or_language(check):
    assert check(articles(dc_type="Image", dc_contributor_author=None, dc_language_iso=None)) == []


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
    assert shifted["dc.date.issued"] == "it is the Type of 49 records"
    assert shifted["dc.identifier.other"] == "it looks like a value of Extent"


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
    ],
)
def test_rival_forms(usual, rare, difference):
    assert rivals({usual: 20, rare: 1}) == ({rare: (usual, difference)} if difference else {})


def test_other_names():
    assert renames("QHA", "Quay Harbour Authority")
    assert renames("Harbour Authority", "The Quay Harbour Authority")
    assert not renames("Department of Herons", "Department of Canals")


@pytest.mark.parametrize("seed", range(12))
def test_a_sound_collection_that_varies_gets_no_warning(check, seed):
    chance = random.Random(seed)
    records = []
    for number in range(1, chance.randint(10, 120)):
        record = article(number, dc_language_iso=chance.choices(["en", "fr", "fi"], [30, 2, 1])[0])
        record["dc.type"] = chance.choices(["Article", "Book", "Thesis"], [20, 1, 4])[0]
        if record["dc.type"] == "Thesis":
            record["dc.contributor.advisor"] = "Orr, Tom"
            del record["dc.publisher"]
        for name in ("dc.subject", "dc.description.abstract", "dc.format.extent"):
            if chance.random() > 0.6:
                del record[name]
        records.append(record)
    assert [one for one in check(records) if one.severity != "note"] == []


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

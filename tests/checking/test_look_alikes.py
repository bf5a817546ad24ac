"""Values that lie close to the line between a fault and none, under the built-in profiles."""

from functools import cache

import pytest

from dublint import Record, Value, load_profile
from dublint.checking.record_checker import RecordChecker
from dublint.rules.columns import field_meant
from dublint.rules.rule import RecordContext

CONTENTS = "dc.description.tableofcontents"
NO_FIX = None


@cache
def checker(profile):
    return RecordChecker(load_profile(profile))


def findings(profile, field, text, **beside):
    cells = {field: text, **{f"dc.{name}": value for name, value in beside.items()}}
    record = Record({name: [Value(one) for one in cell.split("||")] for name, cell in cells.items()})
    return [finding for finding in checker(profile).check(record) if finding.field == field]


@pytest.mark.parametrize(
    ("profile", "field", "text"),
    [
        ("snhu", "dc.title", "A reading of The Grapes of Wrath and The Pearl"),
        ("snhu", "dc.title", "Coal towns of Penn."),
        ("snhu", CONTENTS, "Sonnet 18\nSonnet 29\nSonnet 116"),
        ("snhu", CONTENTS, "Letter 2\nLetter 7\nLetter 30"),
        ("snhu", CONTENTS, "Waiting... 1999\nThe front page 1\nThe end"),
        ("snhu", "dc.description.abstract", "It aims to count the mills;\nweigh their cloth;\nand tell why."),
        ("snhu", CONTENTS, "a) First\nb) Second"),
        ("snhu", "dc.subject.other", "Microfinance (MF)||San Juan (PR)||Puerto Rico (US)"),
        ("snhu", "dc.relation.requires", "Microsoft 365||JPEG 2000 viewer"),
        ("snhu", "dc.description.program", "Writing across the Curriculum"),
        ("snhu", "dc.description.bibliographiccitation", "Lind, A. (ca. 1935). Mill towns."),
        ("cswr", "dc.title", "La Cueva mill"),
        ("cswr", "dc.title", "El Cerrito, N.M."),
        ("cswr", "dc.title", "UN delegates"),
        ("cswr", "dc.title", "LOS ALAMOS"),
        ("cswr", "dc.language", "Ute||Fox"),
    ],
)
def test_a_sound_value_raises_no_alarm(profile, field, text):
    beside = {"language": "Spanish"} if field == "dc.title" else {}
    assert [finding.rule for finding in findings(profile, field, text, **beside) if finding.severity != "note"] == []


@pytest.mark.parametrize(
    ("profile", "field", "text", "rule", "fix"),
    [
        ("snhu", "dc.title", "Life After The Mill", "sentence-case", NO_FIX),
        ("snhu", "dc.title", "OLD RED MILL", "sentence-case", NO_FIX),
        ("snhu", "dc.title", "Mills in the 1990s.", "closing-punctuation", "Mills in the 1990s"),
        ("cswr", "dc.title", "[The flood]", "initial-article", "[Flood]"),
        ("dc", "dc.date", "1962-3", "date-format", NO_FIX),
        ("dc", "dc.date", "1999-00", "date-format", "1999/2000"),
        ("dc", "dc.date", "1950-1960?", "date-format", "1950/1960?"),
        ("dc", "dc.date", "1950s-1960s", "date-format", "195X/196X"),
        ("dc", "dc.date", "Dec-Jan 1950", "date-format", NO_FIX),
        ("dc", "dc.date", "2004-02-30~", "impossible-date", NO_FIX),
        ("snhu", "dc.date.issued", "approximately 1983", "date-format", "1983"),
        ("snhu", "dc.date.issued", "early 1983", "date-format", "1983"),
        ("snhu", "dc.date.issued", "1-5 May 1983", "date-format", "1983-05"),
        ("snhu", "dc.language", "UK", "language-format", NO_FIX),
        ("snhu", "dc.language", "Mon", "language-format", NO_FIX),
        ("snhu", "dc.language", "Engish", "language-format", "en"),
        ("cswr", "dc.language", "eng, spa", "language-format", "English||Spanish"),
        ("snhu", "dc.type", "Maps", "unknown-term", "Map"),
        ("cswr", "dc.type", "Test", "unknown-term", NO_FIX),
        ("snhu", "dc.format.mediatype", "application / pdf", "media-type", "application/pdf"),
        ("cswr", "dc.format", "image/jp2 105 KB", "media-type", "image/jp2 [Extent] 105 KB"),
        ("snhu", "dc.format.extent", "3.62 MB (3,795,845 bytes)", "file-size", "3795845 bytes"),
        ("snhu", CONTENTS, "Dawn - 1\nNoon - 14\nDusk - 52", "page-numbers", "Dawn\nNoon\nDusk"),
        ("snhu", CONTENTS, "The U.S. ..... 7\nChapter 2 ____ 9", "page-numbers", "The U.S.\nChapter 2"),
        (
            "snhu",
            "dc.description.abstract",
            "It follows the develop-\nment of mills in the long-\nterm view.",
            "hard-returns",
            "It follows the development of mills in the long-term view.",
        ),
    ],
)
def test_a_fault_gets_one_finding_and_no_safe_fix(profile, field, text, rule, fix):
    (found,) = findings(profile, field, text)
    assert (found.rule, found.fix and ("||".join(found.fix.values), found.fix.safety)) == (
        rule,
        fix and (fix, "suggested"),
    )


@pytest.mark.parametrize(
    ("field", "text", "fixed"),
    [
        ("dc.language", "EN", "en"),
        ("dc.format.extent", "45 Minutes", "45 minutes"),
        ("dc.description.abstract", "Costs:\n• $5 fees\n• rent", "Costs:\n- $5 fees\n- rent"),
    ],
)
def test_a_safe_fix(field, text, fixed):
    assert [found.fix[:2] for found in findings("snhu", field, text)] == [((fixed,), "safe")]


@pytest.mark.parametrize(
    ("rights", "is_demanded"),
    [("Rights belong to the author.", True), ("Copyright is not held by the author.", False)],
)
def test_a_rights_holder_is_demanded_only_if_the_author_keeps_the_rights(rights, is_demanded):
    record = Record({"dc.rights": [Value(rights)], "dc.publisher": [Value("Quay Press")]})
    assert any(found.field == "dc.rightsholder" for found in checker("snhu").check(record)) is is_demanded


@pytest.mark.parametrize(
    ("author", "date", "is_filled"),
    [("Lind, Ada", "1983", True), ("Ada K. Lind", "1983", False), ("Lind, Ada", "198-", False)],
)
def test_no_citation_is_built_from_a_faulty_name_or_date(author, date, is_filled):
    cells = {"dc.title": "Mills", "dc.contributor.author": author, "dc.date.issued": date}
    fills = checker("snhu").fills(Record({name: [Value(text)] for name, text in cells.items()}), RecordContext())
    assert ("dc.description.bibliographiccitation" in fills) is is_filled


@pytest.mark.parametrize(
    ("name", "meant"), [("dc.identifier.pissn", None), ("dc.contributer.auther", "dc.contributor.author")]
)
def test_a_column_that_looks_misspelled(name, meant):
    assert field_meant(load_profile(), name) == meant

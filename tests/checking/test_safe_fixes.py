"""A safe fix loses nothing, and a check promises only the fixes that `fix` makes."""

import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

import dublint as api
from dublint.profile import parse_profile
from tests.conftest import ROOT

NAMESPACES = (
    'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
    'xmlns:dcterms="http://purl.org/dc/terms/" xmlns:x="urn:example"'
)


def offers(field, *texts, settings=""):
    """Each finding's rule, with the kind of its fix and the fix's values."""
    profile = parse_profile(f"dublint: 1\nfields:\n  {field}: {{{settings}}}", "own.yaml") if settings else None
    record = api.Record({"dc.title": [api.Value("Quay")], field: [*map(api.Value, texts)]})
    found = (one for one in api.check(record, profile).findings if one.record)
    return [(one.rule, *((one.fix.safety, *one.fix.values) if one.fix else ())) for one in found]


def saved_xml(elements, attributes=""):
    Path("a.xml").write_text(
        f"<rdf:Description {NAMESPACES} {attributes}><dc:title>Quay</dc:title>{elements}</rdf:Description>"
    )
    return "a.xml"


@pytest.mark.parametrize(
    ("field", "texts", "settings", "expected"),
    [
        ("updater", ["ada", "ada"], "", []),
        ("local.note", [" Top  left"], "", [("white-space", "safe", "Top left")]),
        ("dc.date.embargo", ["March 2010"], "", [("date-format", "suggested", "2010-03")]),
        ("dc.date.embargo", ["March 2010"], "label: Embargo", [("date-format", "safe", "2010-03")]),
        ("dc.subject", ["Mills", "Mills"], "", [("repeated-value", "safe")]),
        ("local.affiliation", ["Quay College"] * 2, "label: Affiliation", [("repeated-value", "suggested")]),
        ("dc.identifier.orcid", ["0000-0002-1825-0097"] * 2, "", [("repeated-value", "suggested")]),
        ("dc.description", ["The mill.   The flood."], "", [("white-space", "suggested", "The mill. The flood.")]),
        ("dc.description", ["The  mill.     The flood. "], "", [("white-space", "safe", "The mill.     The flood.")]),
        ("dc.description", ["infor\x02mation"], "", [("invisible-character",)]),
        ("dc.subject", ["Boats\tNets"], "", [("line-break",)]),
        ("dc.rights.uri", ["http://rightsstatements.org/page/InC/1.0/?language=en"], "",
         [("rights-uri", "safe", "http://rightsstatements.org/vocab/InC/1.0/")]),
        ("dc.rights.uri", ["http://rightsstatements.org/page/NoC-CR/1.0/?relatedURL=http://example.org/deed"], "",
         [("rights-uri", "suggested", "http://rightsstatements.org/vocab/NoC-CR/1.0/")]),
        ("dc.date", ["Tuesday 3 May 1904"], "", [("date-format", "safe", "1904-05-03")]),
        ("dc.date", ["Monday 3 May 1904"], "", [("date-format",)]),
        ("dc.date", ["May term 2010"], "", [("date-format", "suggested", "2010-05")]),
        ("dc.language.iso", ["Flemish"], "", [("language-format", "suggested", "nl")]),
        ("dc.language.iso", ["Swahili"], "", [("language-format", "safe", "sw")]),
        ("dc.language", ["ain"], "kind: language-name", [("language-format", "suggested", "Ainu")]),
        ("dc.format.mimetype", ["PDF / A"], "", [("media-type", "suggested", "application/pdf")]),
    ],
)  # fmt: skip
def test_a_fix_that_could_drop_a_fact_is_not_safe(field, texts, settings, expected):
    assert offers(field, *texts, settings=settings) == expected


def test_an_empty_place_in_a_list_that_may_be_paired_stays(dublint):
    row = "Quay,Mills||||Nets,a||||c,0000-0002-1825-0097||||0000-0001-5109-3700\n"
    Path("a.csv").write_text("dc.title,dc.subject,local.rooms,dc.identifier.orcid\n" + row)
    api.fix("a.csv", "b.csv")
    assert Path("b.csv").read_text().endswith(row.replace("Mills||||", "Mills||"))


@pytest.mark.parametrize(
    ("elements", "is_removed"),
    [
        ("<dc:subject>Mills</dc:subject>" * 2, True),
        ('<dc:subject x:scheme="a">Mills</dc:subject><dc:subject x:scheme="b">Mills</dc:subject>', False),
        ('<dc:relation>urn:a</dc:relation><dc:relation rdf:resource="urn:a"/>', False),
        (
            "".join(
                f'<dcterms:isPartOf><x:Set rdf:about="urn:{n}"><x:name>Maps</x:name></x:Set></dcterms:isPartOf>'
                for n in "ab"
            ),
            False,
        ),
        ("".join(f"<x:file><x:path>{n}.tif</x:path><x:size>7</x:size></x:file>" for n in "ab"), False),
    ],
)
def test_an_element_that_says_more_than_its_text_is_no_mere_repeat(dublint, elements, is_removed):
    api.fix(saved_xml(elements), "b.xml")
    assert (Path("a.xml").read_text() != Path("b.xml").read_text()) == is_removed


def workbook():
    import xlsxwriter

    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["dc.title", "dc.date"])
        sheet.write(1, 0, "Old  quay")
        sheet.write_formula(1, 1, '="March "&2010', None, "March 2010")
    assert openpyxl.load_workbook("a.xlsx").active["B2"].data_type == "f"
    return "a.xlsx"


def saved(text):
    Path("a.csv").write_text(text)
    return "a.csv"


@pytest.mark.parametrize(
    "make",
    [
        workbook,
        lambda: saved('dc.title,dc.date\nOld  quay,2010\n"Weir,March 2010\n'),
        lambda: saved("dc.title,dc.description\nOld  quay,a| ||b\n"),
        lambda: saved_xml("<dc:type> Map</dc:type>", 'dc:date="March 2010"'),
        lambda: saved_xml("<dc:type> Map</dc:type><dc:description>Old  <x:i>quay</x:i></dc:description>"),
        lambda: saved_xml(
            '<dc:type> Map</dc:type><dc:rights rdf:resource="http://rightsstatements.org/page/InC/1.0/"/>'
        ),
    ],
)
def test_check_calls_safe_just_what_fix_then_does(dublint, make):
    path = make()
    promised = [one.value for one in api.check(path).findings if one.fix and one.fix.safe]
    result = api.fix(path, f"fixed-{path}")
    assert [change.before for change in result.changes] == promised != []
    assert len(result.losses)


def test_no_command_is_suggested_for_a_workbook_that_cannot_be_fixed(dublint):
    shutil.copy(ROOT / "tests/formats/tables/samples/cells.xls", "a.xls")
    Path("own.yaml").write_text("dublint: 1\nfields:\n  dc.title: {terms: [WEIR]}\n")
    said = dublint("check", "a.xls", "-p", "own.yaml").stdout
    assert ("Save it as xlsx first" in said, "fixed safely" in said, "dublint fix" in said) == (True, False, False)


@pytest.mark.parametrize("inside", [False, True])
def test_the_suggested_command_runs_and_replaces_nothing(dublint, monkeypatch, inside):
    Path("batch/item").mkdir(parents=True)
    Path("batch/item/dublin_core.xml").write_text(
        '<dublin_core><dcvalue element="title">Old  quay</dcvalue></dublin_core>'
    )
    Path("fixed").write_text("Mine")
    monkeypatch.chdir("batch" if inside else ".")
    command = dublint("check", "." if inside else "batch").stdout.partition("safely: dublint ")[2].splitlines()[0]
    assert "Made 1 change" in dublint(*shlex.split(command)).stdout
    assert Path("../fixed" if inside else "fixed").read_text() == "Mine"

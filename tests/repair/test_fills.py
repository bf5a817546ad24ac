import csv
from pathlib import Path

import pytest

PDF = b"%PDF-1.4\n" + b" " * 91
MEASURED = (
    "dc.title:",
    "dc.format.extent: {template: '{file.size} bytes'}",
    "dc.format.mimetype: {template: '{file.type}'}",
)


@pytest.fixture
def filled(dublint):
    def filled(path, profile, *options):
        done = dublint("fix", path, "-p", profile, "--fill", "-o", "out.csv", *options)
        assert done.exit_code < 2, done.stderr
        with Path("out.csv").open(encoding="utf-8", newline="") as lines:
            return list(csv.DictReader(lines, delimiter="\t" if path.suffix == ".txt" else ","))

    return filled


def test_fills_are_built_from_fixed_values_and_from_each_other(filled, put, own_profile):
    profile = own_profile(
        "dc.title:",
        "dc.date.issued:",
        "dc.rights: {template: '© {dc.date.issued} {dc.rights.holder}', default: Unknown}",
        "dc.rights.holder: {template: '{dc.publisher}'}",
        "dc.publisher: {default: Quay Press}",
    )
    path = put("a.csv", "dc.title,dc.date.issued\nTides,ca. 1935\nNets,\n")
    assert [row["dc.rights"] for row in filled(path, profile, "--unsafe")] == ["© 1935~ Quay Press", "Unknown"]


def test_a_filled_value_that_brings_a_context_comes_first(filled, put, own_profile):
    context = (
        "contexts:\n  theses:\n    when: {dc.type: Thesis}\n    fields:\n      dc.rights: {default: The author's}\n"
    )
    profile = own_profile("dc.title:", "dc.rights: {default: Ours}", "dc.type: {default: Thesis}", more=context)
    assert filled(put("a.csv", "dc.title\nTides\n"), profile)[0]["dc.rights"] == "The author's"


def test_ignoring_a_rule_withholds_its_fills(filled, put, own_profile):
    profile = own_profile("dc.title:", "dc.rights: {obligation: required, default: Ours}", "dc.type: {default: Map}")
    path = put("a.csv", "dc.title\nTides\n")
    assert filled(path, profile, "--ignore", "missing-required") == [{"dc.title": "Tides", "dc.type": "Map"}]
    assert filled(path, profile, "--select", "missing-required") == [{"dc.title": "Tides", "dc.rights": "Ours"}]


def test_files_are_measured_beside_the_input_or_in_a_named_folder_and_nowhere_else(filled, put, own_profile):
    for name in ("batch/near.dat", "scans/far.pdf", "outside.pdf"):
        put(name, PDF)
    names = ["near.dat", "far.pdf", "../outside.pdf", Path("outside.pdf").resolve()]
    path = put("batch/a.csv", "filename,dc.title\n" + "".join(f"{name},Tides\n" for name in names))
    rows = filled(path, own_profile(*MEASURED), "--files", "scans")
    measured = [(row["dc.format.extent"], row["dc.format.mimetype"]) for row in rows]
    assert measured == [("100 bytes", "application/pdf")] * 2 + [("", "")] * 2


def test_files_that_are_not_found_are_counted(dublint, put, own_profile):
    put("a.csv", "filename,dc.title\na.pdf,Tides\nb.pdf,Nets\n")
    done = dublint("fix", "a.csv", "-p", own_profile(*MEASURED), "--fill", "--diff")
    assert "The files of 2 records were not found, such as “a.pdf”" in done.stderr


def test_pages_follow_their_repaired_object_and_end_up_distinct(filled, put):
    pages = ["Page 1", "River survey, p.001", ""]
    rows = "".join(f"1\t\t{title}\t{at}.jp2\n" for at, title in enumerate(pages))
    path = put("a.txt", f"CDM_LVL\tCDM_LVL_NAME\tTitle\tFile name\n0\t\tThe river  survey\t\n{rows}")
    titles = [row["Title"] for row in filled(path, "cswr", "--unsafe")]
    assert titles == ["River survey", "River survey, p.001", "River survey, p.002", "River survey, p.003"]


def test_simple_dublin_core_takes_only_the_qualified_fills_that_it_lacks(dublint, put, own_profile):
    profile = own_profile(
        "dc.title:",
        "dc.format.mimetype: {obligation: required, default: image/png}",
        "dc.description.note: {default: A}",
    )
    spaces = 'xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/"'
    path = put("a.xml", f"<dc {spaces}><dc:title> Tides</dc:title></dc>")
    dublint("fix", path, "-p", profile, "--fill", "--in-place")
    assert path.read_text() == f"<dc {spaces}><dc:title>Tides</dc:title><dc:format>image/png</dc:format></dc>"


def test_a_default_does_not_contradict_a_field_of_the_same_meaning(filled, put, own_profile):
    path = put("a.csv", "dc.title,dcterms.publisher\nTides,Mill Press\nNets,\n")
    rows = filled(path, own_profile("dc.title:", "dc.publisher: {default: Quay Press}"))
    assert [row["dc.publisher"] for row in rows] == ["", "Quay Press"]


def test_a_fill_that_would_be_read_as_another_field_does_not_hold_up_the_other_fixes(dublint, put, own_profile):
    profile = own_profile("dc.title:", "dc.description.abstract: {default: None given}")
    spaces = 'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/"'
    text = f"<metadata {spaces}><dc:title> Tides</dc:title><dcterms:issued>2001</dcterms:issued></metadata>"
    done = dublint("fix", path := put("a.xml", text), "-p", profile, "--fill", "--in-place")
    assert path.read_text() == text.replace(" Tides", "Tides")
    assert "would not hold the new value" in done.stdout

import csv
from pathlib import Path

import pytest
from dctap.config import get_config
from dctap.csvreader import csvreader

from dublint.profile import load_profile

PROFILES = ["snhu", "snhu-2010", "galileo", "cswr", "georgetown", "own.yaml"]
HEADER = "propertyID,mandatory,repeatable,valueConstraint,valueConstraintType\n"


@pytest.fixture
def imported(dublint):
    def run(text, encoding="utf-8"):
        Path("tap.csv").write_text(text, encoding=encoding)
        result = dublint("profile", "import", "tap.csv", "-o", "tap.yaml", "--force")
        assert result.exit_code == 0, result.stderr
        return load_profile("tap.yaml"), result.stdout

    return run


@pytest.mark.parametrize("name", PROFILES)
def test_the_dctap_package_reads_it_without_warnings(name, own, export):
    export(name, "dctap", "tap.csv")
    read = csvreader(csvfile_str=Path("tap.csv").read_text(encoding="utf-8"), config_dict=get_config())
    assert not any(read["warnings"].values())
    properties = {one["propertyID"] for one in read["shapes"][0]["statement_templates"]}
    assert len(properties) == len(load_profile(name).fields)


@pytest.mark.parametrize(
    ("name", "file"), [*((name, "tap.csv") for name in PROFILES), ("snhu", "tap.xlsx"), ("own.yaml", "tap.tsv")]
)
def test_out_and_in_again_keeps_what_dctap_holds(name, file, own, export, dublint):
    export(name, "dctap", file)
    assert dublint("profile", "import", file, "-o", "back.yaml").exit_code == 0

    def held(profile):
        return {
            profile.spelling(name).lower(): (spec.label, spec.obligation == "required", spec.repeatable, spec.terms,
                                             spec.pattern, spec.min_length, spec.max_length, spec.date_precision)
            for name, spec in profile.fields.items()
        }  # fmt: skip

    before, after = load_profile(name), load_profile("back.yaml")
    assert held(after) == held(before)
    for context in before.contexts:
        assert held(after.within([context] if context in after.contexts else [])) == held(before.within([context]))
    export(name, "dctap", "first.csv")
    export("back.yaml", "dctap", "second.csv")
    assert Path("second.csv").read_bytes() == Path("first.csv").read_bytes()


@pytest.mark.parametrize(
    ("cell", "terms"),
    [
        ('"Book chapter|Image, 3-D"', ("Book chapter", "Image, 3-D")),
        ('"Book chapter, Map"', ("Book chapter", "Map")),
        ("Text Image", ("Text", "Image")),
        ("no;2001.10", ("no", "2001.10")),
    ],
)
def test_picklists_take_any_usual_separator(cell, terms, imported):
    assert imported(f"{HEADER}dct:type,,,{cell},picklist\n")[0].fields["dc.type"].terms == terms


def test_constraints_are_checked(imported, faults):
    _, said = imported(
        f"{HEADER}dct:title,TRUE,0,5,maxLength\ndct:identifier,,,/^hc-/i,pattern\n"
        "http://purl.org/dc/terms/license,,,http://example.org/ http://example.net/,IRIstem\n"
        "dct:issued,yes,,,\ndct:subject,perhaps,,en,languageTag\n"
    )
    Path("items.csv").write_text(
        "dc.title,dc.identifier,dc.rights.license,dc.date.issued\n"
        "Tides,HC-1,http://example.net/a,2001\nNets||Kelp beds,x-hc-1,http://example.com/a,\n"
    )
    assert {one[1:] for one in faults("items.csv", "-p", "tap.yaml") if one[0] == 2} == {
        ("dc.title", "length"),
        ("dc.title", "not-repeatable"),
        ("dc.identifier", "pattern"),
        ("dc.rights.license", "pattern"),
        ("dc.date.issued", "missing-required"),
    }
    assert all(one[0] == 2 for one in faults("items.csv", "-p", "tap.yaml"))
    assert "“perhaps” under mandatory" in said
    assert "languagetag constraint" in said


def test_a_file_as_a_spreadsheet_saves_it(imported):
    text = "Our profile;;\n;;\nProperty ID;PROPERTYLABEL;Mandatory\n;;\ndct:title;Tittel på verket;TRUE\n"
    spec = imported(text, "utf-16")[0].fields["dc.title"]
    assert (spec.label, spec.obligation) == ("Tittel på verket", "required")


def test_records_are_refused_with_the_command_that_takes_them(dublint):
    Path("items.csv").write_text("dc.title,dc.type\nTides,Map\n")
    result = dublint("profile", "import", "items.csv", "-o", "tap.yaml")
    assert result.exit_code == 2
    assert "profile infer" in result.stderr


def test_every_real_tap_imports(corpus, dublint):
    files = sorted((corpus / "dctap").iterdir())
    assert files
    for file in files:
        assert dublint("profile", "import", file, "-o", "tap.yaml", "--force").exit_code == 0
        assert len(load_profile("tap.yaml").fields) >= 3


@pytest.mark.parametrize("to", ["dctap", "contentdm-fields"])
def test_no_cell_becomes_a_formula(to, export, dublint):
    Path("odd.yaml").write_text("fields:\n  dc.title: {label: '=1+1', terms: ['-a b', '@c']}\n")
    export("odd.yaml", to, "out.csv")
    with Path("out.csv").open(encoding="utf-8", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=1+1" in cells
    assert not any(cell.startswith(("=", "-", "@")) for cell in cells)
    if to == "dctap":
        dublint("profile", "import", "out.csv", "-o", "back.yaml")
        assert load_profile("back.yaml").fields["dc.title"].terms == ("-a b", "@c")


def test_contentdm_field_properties(export):
    said = export("cswr", "contentdm-fields", "fields.csv")
    with Path("fields.csv").open(encoding="utf-8", newline="") as file:
        rows = {row["Field name"]: row for row in csv.DictReader(file)}
    assert [rows["Date Original"][key] for key in ("DC map", "Data type", "Required")] == ["Date-Created", "Date", "No"]
    assert [rows["Type"][key] for key in ("Required", "Vocab")] == ["Yes", "Yes"]
    assert "Leave out an initial article." in said

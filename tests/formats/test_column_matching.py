"""Seeing, settling and saving the matching of columns, and what conversion and a catalog make of a guess."""

import json
from pathlib import Path

import pytest

import dublint as api
from dublint.catalog import Catalog
from dublint.catalog.oai.provider import respond

SHEET = """id,Title of the Object,Subject_AAT,Notes,Donor name,Repository,Wat
1,Herons at the weir,herons,Torn corner,"Kemp, Kai",Quay Library,1961-02-30
"""
DIM = """<dim:dim xmlns:dim="http://www.dspace.org/xmlns/dspace/dim">
<dim:field mdschema="dc" element="title">Salt</dim:field>
<dim:field mdschema="local" element="wanneer">1961-02-30</dim:field></dim:dim>"""


@pytest.fixture(autouse=True)
def sheet(dublint):
    Path("a.csv").write_text(SHEET, encoding="utf-8")


def text_of(name):
    return Path(name).read_bytes().decode()


def statuses(dublint, *arguments):
    shown = json.loads(dublint("columns", "a.csv", "--format", "json", *arguments).stdout)
    return {one["heading"]: (one["status"], one["field"]) for one in shown["columns"]}


def test_the_matching_is_shown(dublint):
    assert statuses(dublint) == {
        "id": ("housekeeping", None),
        "Title of the Object": ("guessed", "dc.title"),
        "Subject_AAT": ("guessed", "dc.subject"),
        "Notes": ("guessed", "dc.description"),
        "Donor name": ("unchecked", None),
        "Repository": ("guessed", None),
        "Wat": ("unchecked", None),
    }
    shown = dublint("columns", "a.csv").stdout
    assert all(text in shown for text in ("7 columns in 1 record", "→ dc.subject", "Torn corner", "never guessed"))


def test_a_settled_column_is_its_field(dublint):
    assert dublint("check", "a.csv").exit_code == 0
    assert dublint("check", "a.csv", "--column", "wat = Date issued").exit_code == 1
    (record,) = api.read("a.csv", columns={"Wat": "dc.date", "id": "dc.identifier", "Notes": None})
    assert (record.first("dc.date"), record.first("dc.identifier")) == ("1961-02-30", "1")
    assert statuses(dublint, "--column", "Notes=none")["Notes"] == ("unchecked", None)
    assert not api.check([{"Wat": "Salt", "k": "x"}], columns={"Wat": "dc.title"}).summary.errors


def test_a_column_with_no_heading_is_settled(dublint):
    Path("a.csv").write_text("Title,Type,\nSalt,Text,March 1961\n", encoding="utf-8")
    assert "“Column C”" in dublint("check", "a.csv", "--column", "c=dc.date").stderr
    dublint("fix", "a.csv", "-o", "b.csv", "--column", "Column C=dc.date")
    assert text_of("b.csv").splitlines() == ["Title,Type,", "Salt,Text,1961-03"]


def test_a_fix_keeps_a_settled_heading(dublint):
    Path("a.csv").write_text("Wat,Wanneer\nSalt,March 1961\n", encoding="utf-8")
    dublint("fix", "a.csv", "-o", "b.csv", "--column", "Wat=dc.title", "--column", "Wanneer=dc.date")
    assert text_of("b.csv").splitlines() == ["Wat,Wanneer", "Salt,1961-03"]


def test_a_field_of_a_document_is_settled(dublint):
    Path("a.xml").write_text(DIM, encoding="utf-8")
    assert dublint("check", "a.xml", "--column", "local.wanneer=dc.date").exit_code == 1
    dublint("convert", "a.xml", "--column", "local.wanneer=dc.date", "--to", "oai-dc", "-o", "b.xml")
    assert "<dc:date>1961-02-30" in text_of("b.xml")
    assert "mapping" in dublint("check", "a.xml", "--column", "dc.title=dc.subject").stderr


@pytest.mark.parametrize(
    ("matches", "message"),
    [
        (["Wat"], "Write it like"),
        (["Wat=dc.titel"], "Did you mean “dc.title”?"),
        (["Wat=titel"], "Did you mean “dc.title”?"),
        (["Subject AAT=dc.subject"], "Did you mean “Subject_AAT”?"),
        (["Wat=dc.date", "wat=dc.type"], "matched twice"),
        (["dc.title=none"], "own name"),
        (["dc.date=Wat"], '"Wat=dc.date"'),
        (["G=dc.date"], "Give its heading, “Wat”."),
    ],
)
@pytest.mark.parametrize("command", [("check", "a.csv"), ("catalog", "add", "--catalog", "catalog", "a.csv")])
def test_a_bad_match_is_refused(dublint, command, matches, message):
    result = dublint(*command, *(f"--column={match}" for match in matches))
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


def test_saving_makes_a_profile(dublint):
    result = dublint("columns", "a.csv", "-p", "snhu", "--column", "Wat=none", "--save", "own.yaml")
    assert "“Notes”" in result.stderr  # which public output now takes
    assert "extends: snhu" in text_of("own.yaml")
    after = statuses(dublint, "-p", "own.yaml")
    assert "guessed" not in {status for status, _ in after.values()}
    assert (after["Notes"], after["Donor name"]) == (("recognised", "dc.description"), ("unchecked", None))


def test_a_field_whose_name_lacks_a_dot_is_saved(dublint):
    Path("a.csv").write_text("dc.title,dc.identifierdoi\nSalt,10.1000/7\n", encoding="utf-8")
    dublint("columns", "a.csv", "--save", "own.yaml")
    assert statuses(dublint, "-p", "own.yaml")["dc.identifierdoi"][0] == "recognised"


@pytest.mark.parametrize(
    "before",
    [
        "# Ours\nextends: dc\ncolumns:\n    Notes: none  # torn\n    Wat: dc.type\n\n# Fields\nfields:\n  dc.type:\n"
        "    guidance: |\n      Say what.\n# End",
        "# Ours\r\nextends: dc\r\ncolumns: {Notes: none, Wat: dc.type}  # torn\r\nfields:\r\n# End\r\n",
    ],
)
def test_saving_adds_to_a_profile(dublint, before):
    Path("own.yaml").write_bytes(before.encode())
    assert dublint("columns", "a.csv", "--column", "Wat=dc.date", "--save", "own.yaml").exit_code == 0
    after = text_of("own.yaml")
    assert all(comment in after for comment in ("# Ours", "# torn", "# End"))
    assert ("\r\n" in before) == (after.count("\r\n") == after.count("\n"))
    found = statuses(dublint, "-p", "own.yaml")
    assert [found[heading][1] for heading in ("Notes", "Wat", "Subject_AAT")] == [None, "dc.date", "dc.subject"]
    dublint("columns", "a.csv", "--save", "own.yaml")
    assert text_of("own.yaml") == after


@pytest.mark.parametrize(("name", "before"), [("a.csv", SHEET), ("own.yaml", "{extends: dc}"), ("own.yaml", "a: b: c")])
def test_saving_never_damages_a_file(dublint, name, before):
    Path(name).write_bytes(before.encode())
    assert dublint("columns", "a.csv", "--save", name).exit_code == 2
    assert text_of(name) == before


def test_public_output_takes_only_a_heading_that_names_its_element(dublint):
    result = dublint("convert", "a.csv", "--to", "oai-dc", "-o", "b.xml")
    assert "<dc:title>Herons at the weir" in text_of("b.xml")
    assert "<dc:subject>herons" in text_of("b.xml")
    assert not any(text in text_of("b.xml") for text in ("Torn", "Kemp", "Quay Library"))
    assert "“Subject_AAT” for dc.subject" in result.stderr


def test_a_working_copy_keeps_the_keys(dublint):
    dublint("convert", "a.csv", "-o", "b.jsonl")
    assert "subject_aat" in json.loads(text_of("b.jsonl"))["fields"]


@pytest.mark.parametrize("step", ["{copy: Subject_AAT, to: local.aat}", "{rename: Notes, to: dc.subject}"])
def test_a_mapping_comes_first(dublint, step):
    Path("map.yaml").write_text(f"steps: [{step}]", encoding="utf-8")
    assert dublint("convert", "a.csv", "--mapping", "map.yaml", "--to", "oai-dc", "-o", "b.xml").exit_code == 0
    assert "<dc:subject>herons" not in text_of("b.xml")


def test_a_private_field_takes_no_guess(dublint):
    Path("own.yaml").write_text("extends: dc\nfields: {dc.subject: {private: yes}}", encoding="utf-8")
    dublint("convert", "a.csv", "-p", "own.yaml", "--to", "oai-dc", "-o", "b.xml")
    assert "herons<" not in text_of("b.xml")


def test_contentdm_lists_are_split_for_the_public(dublint):
    Path("a.txt").write_text("Title\tSubject_AAT\tCONTENTdm number\nSalt\tboats; piers;\t1\n", encoding="utf-8")
    dublint("convert", "a.txt", "--to", "oai-dc", "-o", "b.xml")
    assert next(api.read("b.xml")).texts("dc.subject") == ["boats", "piers"]


def test_a_catalog_remembers_its_guesses(dublint):
    assert dublint("catalog", "add", "--catalog", "catalog", "a.csv").exit_code == 0
    assert dublint("catalog", "recheck", "--catalog", "catalog").exit_code == 0
    for name, format in (("b.jsonl", "jsonl"), ("b.xml", "oai-dc")):
        dublint("catalog", "export", "--catalog", "catalog", "--to", format, "-o", name)
    assert "subject_aat" in text_of("b.jsonl")
    with Catalog(Path("catalog")) as catalog:
        assert not [one for one in catalog.get(1).findings if one.severity == "error"]
        request = [("verb", "ListRecords"), ("metadataPrefix", "oai_dc")]
        harvested = respond(catalog, request, "http://127.0.0.1/oai").decode()
    for public in (harvested, text_of("b.xml")):
        assert "<dc:subject>herons" in public
        assert not any(text in public for text in ("Torn", "Kemp"))


def test_a_catalog_lists_a_record_by_the_guesses_that_are_public(dublint):
    def listed(name):
        return dublint("catalog", "browse", "--catalog", "catalog", name).stdout

    dublint("catalog", "add", "--catalog", "catalog", "a.csv")
    with Catalog(Path("catalog")) as catalog:
        assert catalog.get(1).title == "Herons at the weir"
    assert "herons" in listed("subject")
    assert dublint("catalog", "verify", "--catalog", "catalog").exit_code == 0
    dublint("catalog", "add", "--catalog", "catalog", "a.csv", "--column", "Subject_AAT=none")
    assert "herons" not in listed("subject")
    assert dublint("catalog", "verify", "--catalog", "catalog").exit_code == 0


def test_a_catalog_remembers_what_was_settled(dublint):
    def added(*arguments, name="a.csv"):
        assert dublint("catalog", "add", "--catalog", "catalog", name, *arguments).exit_code < 2
        with Catalog(Path("catalog")) as catalog:
            return catalog.get(1).record.fields.keys()

    assert "dc.date" in added("--column", "Wat=dc.date", "--column", "Subject_AAT=none")
    assert "dc.date" in added()
    assert "Wat=dc.date" in dublint("catalog", "sources", "a", "--catalog", "catalog").stdout
    dublint("catalog", "export", "--catalog", "catalog", "--to", "oai-dc", "-o", "b.xml")
    assert "<dc:subject>" not in text_of("b.xml")
    Path("a.csv").rename("moved.csv")
    assert "dc.date" in added(name="moved.csv")
    Path("a.csv").write_text("id,Title\n1,Herons\n", encoding="utf-8")
    assert "dc.date" not in added()
    Path("a.csv").write_text(SHEET, encoding="utf-8")
    assert "dc.date.issued" in added("--column", "wat=dc.date.issued")
    Path("own.yaml").write_text("extends: dc\ncolumns: {Wat: dc.date.created}", encoding="utf-8")
    assert "dc.date.created" in added("-p", "own.yaml")


def test_a_deposit_takes_no_guess_and_says_how_to_settle_it(dublint):
    Path("a.csv").write_text("Title of the Object,Date\nHerons,1961\n", encoding="utf-8")
    refused = dublint("catalog", "deposit", "a.csv", "--catalog", "catalog")
    assert refused.exit_code == 1
    assert '--column "Title of the Object=dc.title"' in " ".join(refused.stdout.split())
    settled = dublint("catalog", "deposit", "a.csv", "--catalog", "catalog", "--column", "Title of the Object=dc.title")
    assert settled.exit_code == 0


def test_an_inferred_profile_keeps_what_was_settled(dublint):
    dublint("profile", "infer", "a.csv", "-o", "own.yaml", "--column", "Notes=Abstract", "--column", "Wat=none")
    assert statuses(dublint, "-p", "own.yaml")["Notes"] == ("recognised", "dc.description.abstract")
    assert not api.check("a.csv", "own.yaml", select="missing-required").summary.warnings

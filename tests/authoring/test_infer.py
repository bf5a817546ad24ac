import csv
import random
from pathlib import Path

import pytest

from dublint.profile import load_profile


def write(path, rows):
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


ORDERS = {
    "first": lambda rows: rows,
    "second": lambda rows: rows[::-1],
    "odd": lambda rows: rows[::2] + rows[1::2],
    "random": lambda rows: random.Random(1).sample(rows, len(rows)),
    # The half that is learnt from has no gaps, so that all of them are in the other.
    "tidiest": lambda rows: sorted(rows, key=lambda row: sum(not row[name] for name in USUAL)),
}
USUAL = ("dc.contributor.advisor", "dc.description.abstract", "dc.identifier", "dc.language", "dc.publisher")


@pytest.mark.parametrize("order", ORDERS)
def test_half_of_a_real_export_judges_the_other_half(order, corpus, dublint, check):
    with (corpus / "dspace-csv/usn-theses.csv").open(encoding="utf-8", newline="") as file:
        rows = ORDERS[order](list(csv.DictReader(file)))
    learnt, other = rows[:146], rows[146:]
    write("learnt.csv", learnt)
    assert dublint("profile", "infer", "learnt.csv", "-o", "draft.yaml").exit_code == 0
    planted = [
        {"dc.title": "", "dc.title[en_US]": ""},
        {"dc.date.issued": "Spring 2022"},
        {"dc.type": "Master thessis"},
    ]
    write("other.csv", [*other, *({**row, **fault} for row, fault in zip(learnt, planted, strict=False))])
    errors = {
        (one["record"], one["rule"])
        for one in check("other.csv", "-p", "draft.yaml")["findings"]
        if one["severity"] == "error"
    }
    assert len({record for record, _ in errors if record <= 146}) <= 0.05 * 146
    assert {(147, "missing-required"), (148, "date-format"), (149, "unknown-term")} <= errors


@pytest.mark.parametrize(
    "file",
    [
        "contentdm/idaho-uihp.txt",
        "contentdm/lsu-act-compound.txt",
        "oai/miami-qdc-repox-export.xml",
        "saf/william-mary",
    ],
)
def test_a_draft_knows_every_column_and_passes_most_records(file, corpus, dublint, check):
    assert dublint("profile", "infer", corpus / file, "-o", "draft.yaml").exit_code == 0
    assert dublint("profile", "check", "draft.yaml", "--strict").exit_code == 0
    report = check(corpus / file, "-p", "draft.yaml")
    assert not [one for one in report["findings"] if one["rule"] in ("unknown-column", "misspelled-column")]
    failed = {one["record"] for one in report["findings"] if one["severity"] == "error"}
    assert len(failed) <= 0.05 * report["summary"]["records"]


def test_outliers_are_found_and_not_learnt(examples, dublint, faults):
    export = examples / "tutorial/export.csv"
    dublint("profile", "infer", export, "-o", "draft.yaml")
    assert "obligation: required  # in 97% of 40 records" in Path("draft.yaml").read_text(encoding="utf-8")
    assert {one[1:] for one in faults(export, "-p", "draft.yaml")} == {
        ("dc.title", "missing-required"),
        ("dc.date.issued", "date-format"),
        ("dc.type", "unknown-term"),
        ("dc.contributor.author", "name-order"),
    }


def test_the_outliers_are_listed(examples, dublint):
    listed = dublint("profile", "infer", examples / "tutorial/export.csv", "-o", "draft.yaml").stdout
    assert all(one in listed for one in ("Title is missing from 1 record", "“Spring 2019” (1)", "“Thesys” (1)"))
    assert "“Article”" not in listed


def test_placeholders_and_stray_spellings_are_not_enshrined(dublint):
    types = ["Photograph"] * 25 + ["Map"] * 15 + ["N/A"] * 10 + ["photograph"] * 6 + ["Map."] * 4
    rows = [{"dc.title": f"View {n}", "dc.type": type, "dc.publisher": "Unknown"} for n, type in enumerate(types)]
    write("items.csv", rows)
    listed = dublint("profile", "infer", "items.csv", "-o", "draft.yaml").stdout
    assert load_profile("draft.yaml").fields["dc.type"].terms == ("Map", "Photograph")
    assert "Unknown" not in Path("draft.yaml").read_text(encoding="utf-8")
    assert all(one in listed for one in ("“N/A” (10)", "“photograph” (6)", "“Map.” (4)"))


def test_a_private_outlier_is_not_listed(dublint):
    notes = ["Approved by the editor"] * 39 + ["Submitted by Ada Lind <br> on a Monday"]
    write("items.csv", [{"dc.title": f"View {n}", "dc.description.provenance": note} for n, note in enumerate(notes)])
    result = dublint("profile", "infer", "items.csv", "-o", "draft.yaml")
    assert "Lind" not in result.stdout + Path("draft.yaml").read_text(encoding="utf-8")


def test_labelled_columns_become_local_fields_with_their_kinds(dublint):
    rows = [
        {"Title": f"View {n}", "Photographer's note": "", "Taken": f"19{n + 10}-04", "Box #": f"0{n}", "Link": f"http://example.org/{n}",
         "Format": ["image/jpg", "image/png"][n % 2]}
        for n in range(30)
    ]  # fmt: skip
    write("items.csv", rows)
    dublint("profile", "infer", "items.csv", "-o", "draft.yaml")
    profile = load_profile("draft.yaml")
    assert profile.field_for("Photographer's note") == "local.photographers-note"
    assert [profile.fields[name].kind for name in ("local.taken", "local.box", "local.link")] == ["date", "text", "uri"]
    assert profile.fields["local.box"].examples == ("00",)
    assert profile.fields["dc.format"].terms == ("image/jpeg", "image/png")


def test_pages_are_not_held_to_their_objects_rules(dublint):
    lines = ["Title\tSubject\tTranscript\tCONTENTdm number\tCONTENTdm file name"]
    for number in range(0, 60, 3):
        lines += [f"Page {page}\t\tWords {number}\t{number + page}\t{number + page}.jp2" for page in (1, 2)]
        lines.append(f"Diary {number}\tFloods\t\t{number + 3}\t{number + 3}.cpd")
    Path("export.txt").write_text("\n".join(lines) + "\n")
    dublint("profile", "infer", "export.txt", "-o", "draft.yaml")
    levels = {name: spec.level for name, spec in load_profile("draft.yaml").fields.items()}
    assert levels == {"dc.title": "both", "dc.subject": "object", "local.transcript": "page"}


def test_a_file_with_no_records_is_refused(dublint):
    Path("items.csv").write_text("dc.title,dc.type\n")
    result = dublint("profile", "infer", "items.csv", "-o", "draft.yaml")
    assert (result.exit_code, Path("draft.yaml").exists()) == (2, False)

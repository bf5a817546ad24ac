import json
from pathlib import Path

import pytest

from dublint.catalog import Catalog
from dublint.formats import writable_formats
from tests.catalog.samples import PDF, row, theses


@pytest.fixture
def run(dublint, monkeypatch):
    monkeypatch.setenv("DUBLINT_CATALOG", "shelf")

    def run(*arguments, status=0):
        result = dublint("catalog", *arguments)
        assert result.exit_code == status, result.output
        return result.output

    return run


def test_a_record_from_adding_to_withdrawal(run, sheet):
    rows = theses()
    assert "5 added" in run("add", sheet(rows))
    rows[2]["dc.date.issued"] = "1998-02-31"
    assert "1 updated, 4 unchanged" in run("add", sheet(rows), status=1)
    assert "The weirs of Peña Blanca" in run("search", "nunez", "--severity", "error")
    shown = run("show", "3", "--history")
    assert all(text in shown for text in ("impossible-date", "- Date issued: 1998\n", "+ Date issued: 1998-02-31"))
    assert "Canal Trust (2)" in run("browse", "author")
    run("withdraw", "3", "--reason", "A duplicate")
    assert json.loads(run("search", "nunez", "--format", "json"))["total"] == 0
    assert json.loads(run("show", "3", "--format", "json"))["reason"] == "A duplicate"
    run("restore", "3")
    assert "0 records came out differently" in run("recheck", status=1)
    run("backup", "-o", "copy")
    assert "5 records and 0 files: all is sound" in run("verify", "--catalog", "copy")


def test_a_collection_holds_deposits_to_its_own_rules(run, sheet, tmp_path):
    run("init", "--name", "Harbour Archive", "--handle-prefix", "10474")
    run("sources", "theses", "-p", "snhu", "--title", "Theses")
    (tmp_path / "a.pdf").write_bytes(PDF)
    draft = row("Tides", "Lind, Ada", "March 2010", dc_type="Book", filename="a.pdf")
    refused = run("deposit", sheet([draft]), "--collection", "theses", status=1)
    assert "row 2" in refused and "Nothing was deposited" in refused
    assert "10474/1" in run("deposit", sheet([draft | {"dc.date.issued": "2010"}]), "--collection", "theses")
    assert json.loads(run("sources", "--format", "json"))[0]["passing"] == 1
    run("export", "--to", "saf", "-o", "package")
    assert [path.read_bytes() for path in tmp_path.glob("package/*/a.pdf")] == [PDF]


@pytest.mark.parametrize("format", sorted(set(writable_formats()) - {"contentdm-compound"}))
def test_export_writes_every_format(run, sheet, tmp_path, format):
    run("add", sheet(theses()))
    assert "5 records written" in run("export", "--to", format, "-o", f"out{writable_formats()[format].suffix}")
    assert list(tmp_path.glob("out*"))


def test_only_a_public_export_leaves_provenance_out(run, sheet, tmp_path):
    run("deposit", sheet([row("Tides")]), "--submitter", "Zebedee")
    run("export", "-o", "all.jsonl")
    run("export", "-o", "public.jsonl", "--public")
    assert ["Zebedee" in (tmp_path / name).read_text() for name in ("all.jsonl", "public.jsonl")] == [True, False]
    assert "1 unchanged" in run("add", "all.jsonl")


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["search", "--catalog", "nowhere"], "no catalog here"),
        (["add", "absent.csv"], "no such file"),
        (["show", "99"], "No record"),
        (["browse", "autor"], "author"),
        (["settings", "--base-url", "example.edu"], "not a web address"),
        (["sources", "itmes"], "items"),
        (["sources", "items", "--context", "etd"], "no context"),
        (["deposit", "items.csv", "--collection", "items"], "Deposit into a collection"),
        (["backup", "-o", "shelf/copy"], "inside the catalog"),
        (["export", "-o", "shelf/catalog.sqlite", "--to", "jsonl"], "inside the catalog"),
    ],
)
def test_mistakes_are_explained(run, sheet, arguments, told):
    run("add", sheet(theses()))
    assert told in run(*arguments, status=2)


@pytest.mark.parametrize("command", ["add", "deposit"])
@pytest.mark.parametrize("has_folder", [False, True])
def test_a_first_use_that_fails_leaves_no_catalog(dublint, command, has_folder):
    Path("scan.pdf").write_bytes(b"%PDF-1.4")
    if has_folder:
        Path("new/shelf").mkdir(parents=True)
    before = sorted(Path().rglob("*"))
    assert dublint("catalog", command, "scan.pdf", "--catalog", "new/shelf").exit_code == 2
    assert sorted(Path().rglob("*")) == before


def test_a_failure_removes_no_catalog_that_was_there_or_is_in_use(dublint):
    Path("scan.pdf").write_bytes(b"%PDF-1.4")
    dublint("catalog", "init", "--catalog", "shelf")
    dublint("catalog", "add", "scan.pdf", "--catalog", "shelf")
    with pytest.raises(ZeroDivisionError), Catalog("busy"):
        other = Catalog("busy")
        raise ZeroDivisionError
    other.close()
    assert (Path("shelf/catalog.sqlite").exists(), Path("busy/catalog.sqlite").exists()) == (True, True)

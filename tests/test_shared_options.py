"""One option means one thing, whichever command takes it."""

import json

import openpyxl
import pytest

CATALOG = ("--catalog", "archive")


@pytest.fixture
def records(tmp_path):
    (tmp_path / "in.csv").write_text("dc.title\nMill towns\n")
    return "in.csv"


@pytest.mark.parametrize(
    ("words", "start"),
    [
        ("fix in.csv", "dc.title"),
        ("convert in.csv --to jsonl", "{"),
        ("report in.csv", "<!doctype html>"),
        ("profile export dc --to guide", "<!doctype html>"),
        ("profile export dc --to dctap", "shapeid"),
        ("catalog export --catalog archive --to jsonl", "{"),
    ],
)
def test_a_dash_prints_the_result_alone(dublint, records, tmp_path, words, start):
    dublint("catalog", "add", records, *CATALOG)
    result = dublint(*words.split(), "-o", "-")
    assert result.stdout.removeprefix("\ufeff").lower().startswith(start)
    assert "standard output" in result.stderr
    assert "standard output" not in result.stdout
    assert not (tmp_path / "-").exists()


@pytest.mark.parametrize(
    "words",
    ["variants in.csv", "undo in.csv", "profile new", "profile infer in.csv", "catalog backup --catalog a", "harvest"],
)
def test_a_result_that_has_to_be_saved_refuses_a_dash(dublint, records, tmp_path, words):
    result = dublint(*words.split(), "-o", "-")
    assert (result.exit_code, "Give -o a name" in result.stderr) == (2, True)
    assert not (tmp_path / "-").exists()


def test_a_profile_named_without_its_option(dublint, records):
    assert "write -p snhu" in dublint("check", records, "snhu").stderr


def rules_of(dublint):
    sources = json.loads(dublint("catalog", "sources", *CATALOG, "--format", "json").stdout)
    return [(one["profile"], one["contexts"]) for one in sources]


def test_the_usual_profile_starts_a_catalog_and_never_changes_one(dublint, records, monkeypatch):
    for usual in ("galileo", "snhu"):
        monkeypatch.setenv("DUBLINT_PROFILE", usual)
        dublint("catalog", "add", records, *CATALOG, "--jobs", "1")
        assert rules_of(dublint) == [("galileo", [])]


@pytest.fixture
def template(dublint, tmp_path):
    (tmp_path / "ours.yaml").write_text(
        "dublint: 1\ntitle: Ours\nfields:\n  dc.title: {obligation: required}\n"
        "contexts:\n  maps:\n    fields:\n      dc.rights: {obligation: recommended}\n"
    )
    dublint("profile", "export", "ours.yaml", "--to", "xlsx", "--context", "maps", "-o", "filled.xlsx")
    (tmp_path / "ours.yaml").unlink()
    workbook = openpyxl.load_workbook(tmp_path / "filled.xlsx")
    workbook.worksheets[0]["A2"] = "Mill towns"
    workbook.save(tmp_path / "filled.xlsx")
    return "filled.xlsx"


@pytest.mark.parametrize("command", ["add", "deposit"])
def test_a_template_brings_its_rules_to_a_catalog(dublint, template, command):
    assert dublint("catalog", command, template, *CATALOG).exit_code == 0
    assert rules_of(dublint) == [("ours.yaml", ["maps"])]
    assert dublint("catalog", "recheck", *CATALOG).stderr == ""


@pytest.mark.parametrize("command", ["add", "deposit"])
def test_a_template_does_not_change_a_collection(dublint, template, command):
    dublint("catalog", "sources", "letters", "-p", "dc", *CATALOG)
    dublint("catalog", command, template, "--collection", "letters", *CATALOG)
    assert {profile for profile, _ in rules_of(dublint)} == {"dc"}

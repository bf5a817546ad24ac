from pathlib import Path

import pytest

from dublint.authoring.diff import differences
from dublint.profile import load_profile, parse_profile


def test_two_editions_of_one_guideline(dublint):
    said = dublint("profile", "diff", "snhu-2010", "snhu").stdout
    new_fields = differences(load_profile("snhu-2010"), load_profile("snhu"))["New fields"]
    assert [one.partition("(dc.")[2][:-1] for one in new_fields] == [
        "creator", "date.created", "identifier.other", "identifier.accession", "relation.isFormatOf", "accrualMethod",
    ]  # fmt: skip
    for words in (
        "New term: “Yearbook”.",
        "New rule: Put “ : ” before a subtitle.",
        "New rule: Start a subtitle with a small letter",
        "New rule: A registered media type",
        "Dropped rule: Write “PDF”, not “PDF/A”",
        "Date issued: New rule: Give the year alone.",
        "LC subject heading: New rule: Include",
        "New rule: Write a state of the USA with “(US)”",
        "Working papers (working-paper)",
        "Author: Use Creator instead.",
        "end with the issue number",
        "New rule: Use it only when the record is among “Student work”",
        "Type: This rule is lifted: Avoid “Other”.",
        "New rule: Use APA style.",
        "Articles (article)",
    ):
        assert words in said


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("fields: {dc.title: {repeatable: yes}}", "Now: Repeatable. Before: Not repeatable."),
        ("fields: {dc.title: {rules: {missing-required: note}}}", "is now a note. It was an error."),
        ("fields: {dc.title: {rules: {white-space: off}}}", "white-space is now not reported"),
        ("fields: {dc.title: {label: Name}}", "Its label is now “Name”"),
        ("fields: {dc.type: {terms: [Thesis, Dissertation]}}", "Removed terms: “Abstract or Summary”"),
        ("contexts: {observer: {fields: {dc.title: {pattern: 'a'}}}}", "Title: Its pattern is now a"),
        ("contexts: {thesis: {when: {dc.type: Thesis}}}", "It now applies when Type is “Thesis”"),
        ("rules: {html-markup: error}", "html-markup is now an error"),
    ],
)
def test_each_change_is_said_once(change, words):
    found = differences(load_profile("snhu"), parse_profile(f"extends: snhu\n{change}", "own"))
    lines = [line for changes in found.values() for subject, how in changes.items() for line in (subject, *how)]
    assert sum(words in line for line in lines) == 1


def test_equal_profiles(dublint):
    assert "no differences" in dublint("profile", "diff", "cswr", "cswr").stdout


def test_only_records_that_passed_before_newly_fail(dublint):
    Path("old.yaml").write_text("fields:\n  dc.title: {obligation: required}\n  dc.type: {terms: [Map, Plan]}\n")
    Path("new.yaml").write_text("extends: old.yaml\nfields:\n  dc.type: {terms: [Map, Chart]}\n")
    Path("items.csv").write_text("dc.title,dc.type\nQuay,Map\nSound,Plan\n,Plan\nPoint,Chart\n")
    result = dublint("profile", "diff", "old.yaml", "new.yaml", "items.csv")
    assert result.exit_code == 1
    assert "1 of 4 records would newly fail, and 1 would newly pass" in result.stdout
    assert "row 3" in result.stdout
    assert "row 4" not in result.stdout

"""Follows docs/your-own-profile.md as a reader would."""

import re
import shlex
import shutil
from pathlib import Path

import openpyxl

STEP = re.compile(r"^```(console|diff)\n(.*?)^```|^((?:\|[^\n]*\n)+)", re.MULTILINE | re.DOTALL)


def run_commands(block, dublint):
    for step in block.split("$ dublint ")[1:]:
        command, *shown = step.splitlines()
        result = dublint(*shlex.split(command))
        assert result.exit_code in (0, 1), result.stderr
        printed = " ".join(result.stdout.split())
        for line in shown:
            assert " ".join(line.strip("… ").split()) in printed, result.stdout


def edit(block, path):
    before, after = ("".join(line[1:] for line in block.splitlines(True) if line[0] != mark) for mark in "+-")
    text = path.read_text(encoding="utf-8")
    assert text.count(before) == 1, before
    path.write_text(text.replace(before, after), encoding="utf-8")


def type_in(table, path):
    headings, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in table.splitlines())
    book = openpyxl.load_workbook(path)
    columns = {cell.value: cell.column for cell in book["Records"][1]}
    for number, row in enumerate(rows, 2):
        for heading, text in zip(headings, row, strict=True):
            book["Records"].cell(number, columns[heading.replace("\\", "")], text)
    book.save(path)


def test_the_tutorial_does_what_it_says(examples, dublint):
    shutil.copy(examples / "tutorial/export.csv", ".")
    steps = STEP.findall((examples.parent / "docs/your-own-profile.md").read_text(encoding="utf-8"))
    for kind, block, table in steps:
        if kind == "console":
            run_commands(block, dublint)
        elif kind == "diff":
            edit(block, Path("harbour.yaml"))
        else:
            type_in(table, "template.xlsx")
    assert {kind for kind, _, _ in steps} == {"console", "diff", ""}
    assert "Harbour College Repository" in Path("guide.html").read_text(encoding="utf-8")

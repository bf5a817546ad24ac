"""Findings for programs: JSON, CSV and GitHub's annotations."""

import csv
import json
from collections.abc import Iterable
from typing import TextIO

from dublint.io import Spool
from dublint.model import Finding, Summary

_PLACE_COLUMNS = ("source", "record", "line", "column", "id", "field")
CSV_COLUMNS = (*_PLACE_COLUMNS, "value", "rule", "severity", "message", "fix", "fix kind")
_GITHUB_LEVEL = {"error": "error", "warning": "warning", "note": "notice"}


def write_findings(format: str, findings: Iterable[Finding], summary: Summary, out: TextIO) -> None:
    """Write json, csv or github, but only once the findings have all come: an error then leaves no half report."""
    held = Spool(findings)
    if format == "json":
        out.write('{"findings": ')
        write_json_list((finding.to_json() for finding in held), out)
        out.write(f',\n "summary": {json.dumps(summary.to_json())}}}\n')
    else:
        (_write_github if format == "github" else _write_csv)(held, out)


def write_json_list(items: Iterable[object], out: TextIO) -> None:
    """Write a JSON array with a line for each item, without holding them all."""
    encode = json.JSONEncoder(check_circular=False).encode
    out.write("[")
    for number, item in enumerate(items):
        out.write((",\n " if number else "\n ") + encode(item))
    out.write("]")


def as_text_cell(value: object) -> str:
    """A spreadsheet would run a cell that starts like a formula. An apostrophe keeps it text."""
    text = "" if value is None else str(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) and text != "+" else text


def _write_csv(findings: Iterable[Finding], out: TextIO) -> None:
    """Write a row for each finding, which a spreadsheet will not take for formulas."""
    writer = csv.writer(out)
    writer.writerow(CSV_COLUMNS)
    for finding in findings:
        fix = finding.fix
        cells = finding.to_json() | {"fix": fix and "||".join(fix.values), "fix kind": fix and fix.safety}
        writer.writerow([as_text_cell(cells[column]) for column in CSV_COLUMNS])


def _write_github(findings: Iterable[Finding], out: TextIO) -> None:
    """Write a GitHub Actions annotation for each finding."""
    for finding in findings:
        place = {"file": finding.source, "line": finding.line, "title": finding.rule}
        properties = ",".join(f"{key}={_escaped(str(value), ':,')}" for key, value in place.items() if value)
        value = f" (“{finding.value[:200]}”)" if finding.value else ""
        out.write(f"::{_GITHUB_LEVEL[finding.severity]} {properties}::{_escaped(finding.message + value)}\n")


def _escaped(text: str, also: str = "") -> str:
    for character in f"%\r\n{also}":
        text = text.replace(character, f"%{ord(character):02X}")
    return text

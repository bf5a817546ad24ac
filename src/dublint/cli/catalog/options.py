"""The options and the printing that the catalog's commands share."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from dublint.api.catalog import AddCounts
from dublint.api.reports import visible
from dublint.cli.options import check_options, profile_names

Folder = Annotated[
    Path, typer.Option("--catalog", metavar="DIR", envvar="DUBLINT_CATALOG", help="The catalog's folder.")
]
RecordName = Annotated[str, typer.Argument(metavar="RECORD", help="A record's number, Handle or id.")]
InSource = Annotated[str | None, typer.Option("--source", metavar="NAME", help="RECORD is an id in this source.")]
ProfileName = Annotated[
    str | None,
    typer.Option(
        "--profile",
        "-p",
        metavar="PROFILE",
        autocompletion=profile_names,
        help="The profile with your guidelines: a built-in name or a YAML file. The catalog remembers it.",
    ),
]
Mapping = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A mapping file, applied on the way to the catalog's profile.")
]
RejectErrors = Annotated[
    bool | None,
    typer.Option("--reject-errors/--keep-errors", help="Whether records with errors stay out. They are kept at first."),
]


def usual_profile() -> str | None:
    """The profile in DUBLINT_PROFILE. It starts a new catalog, but unlike -p never changes what one remembers."""
    return os.environ.get("DUBLINT_PROFILE") or None


def print_json(data: object) -> None:
    """Print a command's result as indented JSON."""
    print(json.dumps(data, ensure_ascii=False, indent=2))


def print_table(rows: Sequence[Sequence[object]], indent: str = "") -> None:
    """Print rows in aligned columns: numbers on the right, and text on the left."""
    cells = [[f"{cell:,}" if isinstance(cell, int) else visible(str(cell)) for cell in row] for row in rows]
    columns = [
        (max(map(len, texts)), ">" if any(isinstance(row[at], int) for row in rows) else "<")
        for at, texts in enumerate(zip(*cells, strict=True))
    ]
    for row in cells:
        padded = (f"{text:{side}{width}}" for text, (width, side) in zip(row, columns, strict=True))
        print(indent + "  ".join(padded).rstrip())


def describe_counts(tally: AddCounts, **words: str) -> str:
    """The counts that are not zero, as in “3 added, 1 updated”. `words` gives other words for some of them."""
    return ", ".join(f"{count:,} {words.get(what, what)}" for what, count in asdict(tally).items() if count)


def contexts_named(given: list[str] | None) -> tuple[str, ...] | None:
    """The contexts that --context names, or None if it was not given, which leaves a source's as they are."""
    return check_options(given).contexts if given else None

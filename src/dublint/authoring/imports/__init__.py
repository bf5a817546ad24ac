"""Profiles from rules that a library already keeps in another form."""

from pathlib import Path

from dublint.authoring.draft import ProfileDraft
from dublint.authoring.imports.dctap import from_dctap
from dublint.authoring.imports.dspace import from_forms
from dublint.io.encoding import preview
from dublint.model import DublintError


def import_profile(path: Path, part: str | None = None) -> ProfileDraft:
    """Draft a profile from DCTAP or from DSpace's submission forms, whichever the file holds.

    `part` names the form or the shape with the main rules, if it is not the usual one.
    """
    if not path.is_file():
        cause = "this is a folder. Name a file in it." if path.is_dir() else "there is no such file."
        raise DublintError.at(path, cause)
    with path.open("rb") as stream:
        head = stream.read(4096)
    workbook = _workbook_format(head)
    text = "" if workbook else preview(head, None).lstrip()
    if not (workbook or text):
        raise DublintError.at(path, "the file is empty.")
    return from_forms(path, part) if text.startswith("<") else from_dctap(path, workbook, part)


def _workbook_format(head: bytes) -> str | None:
    if head.startswith(b"PK"):
        return "ods" if b"opendocument.spreadsheet" in head[:200] else "xlsx"
    return "xls" if head.startswith(b"\xd0\xcf\x11\xe0") else None

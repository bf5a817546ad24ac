"""A profile from rules that a library already keeps in another form."""

from pathlib import Path

from dublint.authoring.draft import ProfileDraft
from dublint.io.encoding import preview
from dublint.model import DublintError


def import_profile(path: Path, part: str | None = None) -> ProfileDraft:
    """`part` names the form or the shape that holds the main rules, if it is not the usual one."""
    if not path.is_file():
        raise DublintError.at(
            path, "this is a folder. Name a file in it." if path.is_dir() else "there is no such file."
        )
    with path.open("rb") as stream:
        head = stream.read(4096)
    workbook = _workbook_format(head)
    text = "" if workbook else preview(head, None).lstrip()
    if not (workbook or text):
        raise DublintError.at(path, "the file is empty.")
    if text.startswith("<"):
        from dublint.authoring.dspace.from_forms import from_forms

        return from_forms(path, part)
    from dublint.authoring.dctap.from_dctap import from_dctap

    return from_dctap(path, workbook, part)


def _workbook_format(head: bytes) -> str | None:
    if head.startswith(b"PK"):
        return "ods" if b"opendocument.spreadsheet" in head[:200] else "xlsx"
    return "xls" if head.startswith(b"\xd0\xcf\x11\xe0") else None

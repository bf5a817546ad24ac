"""Profiles from rules that a library already keeps in another form."""

from pathlib import Path

from dublint.authoring.draft import ProfileDraft
from dublint.authoring.imports.dctap import from_dctap
from dublint.authoring.imports.dspace import from_forms
from dublint.formats.source import InputFile, ReadOptions
from dublint.model import DublintError
from dublint.profile import load_profile


def import_profile(path: Path, part: str | None = None) -> ProfileDraft:
    """Draft a profile from DCTAP or from DSpace's submission forms, whichever the file holds.

    `part` names the form or the shape with the main rules, if it is not the usual one.
    """
    if not path.is_file():
        cause = "this is a folder. Name a file in it." if path.is_dir() else "there is no such file."
        raise DublintError.at(path, cause)
    file = InputFile(path, str(path), load_profile(), ReadOptions())
    if not file.text:
        raise DublintError.at(path, "the file is empty.")
    return from_forms(path, part) if file.text.startswith("<") else from_dctap(file, part)

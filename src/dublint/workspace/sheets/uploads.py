"""Putting uploaded files into a folder of their own, and telling which of them holds the records."""

import re
import shutil
import zipfile
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from typing import BinaryIO

from dublint.model import DublintError
from dublint.values.wording import visible

_DOCUMENT = re.compile(r"\.(?:xml|rdf|json|dc|qdc|dim|oai)(?:\.gz)?$", re.IGNORECASE)
_TABLE = re.compile(r"\.(?:csv|tsv|tab|xls[xm]?|ods|jsonl|ndjson)(?:\.gz)?$", re.IGNORECASE)
# These may as well be a transcript or a data set that a record names.
_PERHAPS_RECORDS = re.compile(r"\.(?:txt|zip|gz)$", re.IGNORECASE)
_WINDOWS_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$) *(?:\..*)?", re.IGNORECASE)
_LONGEST_NAME_BYTES = 150

UploadedFile = tuple[str, BinaryIO]  # the name that the browser gave, and the content


def _file_name(given: str) -> str:
    """The name as far as every system allows it, and never a path."""
    name = re.sub(r'[<>:"/\\|?*]', "_", visible(PureWindowsPath(given).name)).strip(" .")
    name = name.encode()[-_LONGEST_NAME_BYTES:].decode(errors="ignore")
    return f"_{name}" if not name or _WINDOWS_DEVICE.fullmatch(name) else name


def keep_uploads(uploads: Sequence[UploadedFile], folder: Path) -> tuple[str, str]:
    """Save the files in a new folder, and give the user's name for the file of records and its name there."""
    if not uploads:
        raise DublintError("Choose a file of records first.")
    folder.mkdir(parents=True)
    names: dict[str, str] = {}
    for given, content in uploads:
        path = folder / _file_name(given)
        if path.exists():
            raise DublintError(f"Two of the files are called “{path.name}”. Put a package into a zip, and choose that.")
        with path.open("xb") as out:
            shutil.copyfileobj(content, out, 2**20)
        names[path.name] = visible(PureWindowsPath(given).name)[-200:] or path.name
    found = _holding_records(list(names))
    if len(found) == 1:
        return names[found[0]], found[0]
    if not all(map(_DOCUMENT.search, found)):
        listed = ", ".join(names[name] for name in found[:3]) + ", …" * (len(found) > 3)
        raise DublintError(f"Choose one file of records at a time ({listed}). Only XML and JSON files go together.")
    return (_zipped(found, folder),) * 2


def _holding_records(names: list[str]) -> list[str]:
    for kind in (_TABLE, _DOCUMENT, _PERHAPS_RECORDS):
        if found := [name for name in names if kind.search(name)]:
            return found
    return [name for name in names if not name.lower().endswith(".cpd")] or names


def _zipped(names: list[str], folder: Path) -> str:
    """The pages of a harvest become one package, which can be downloaded again as one."""
    path = folder / f"{Path(names[0]).stem} and {len(names) - 1} more.zip"
    with zipfile.ZipFile(path, "x", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in names:
            archive.write(folder / name, name)
            (folder / name).unlink()
    return path.name

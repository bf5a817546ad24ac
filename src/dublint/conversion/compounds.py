"""CONTENTdm's compound-object folders in the other shapes that an output's name can ask for."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dublint.io import atomic_file, atomic_folder
from dublint.io.package_output import is_zip, new_package


def wants_text_alone(format: str, out: Path) -> bool:
    return format == "contentdm-compound" and out.suffix.lower() in (".txt", ".tsv")


@contextmanager
def shaped(format: str, out: Path) -> Iterator[Path]:
    """Where the format's writer is to write. A folder written there then becomes the zip or the text file."""
    if not (wants_text_alone(format, out) or (format == "contentdm-compound" and is_zip(out))):
        yield out
        return
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "objects")
        yield folder
        members = sorted(path for path in folder.rglob("*") if path.is_file())
        if is_zip(out):
            with new_package(out) as new_member:
                for path in members:
                    with path.open("rb") as content, new_member(path.relative_to(folder).as_posix()) as copy:
                        shutil.copyfileobj(content, copy)
        elif len(members) == 1:
            with members[0].open("rb") as content, atomic_file(out) as copy:
                shutil.copyfileobj(content, copy)
        else:
            with atomic_folder(out) as staging:
                shutil.copytree(folder, staging, dirs_exist_ok=True)

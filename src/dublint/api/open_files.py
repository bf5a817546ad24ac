"""Open files as inputs and outputs. Records are read more than once and written whole, so both go through a copy."""

import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeGuard

from dublint.api.inputs import NamedCopy
from dublint.io.encoding import detect_encoding
from dublint.io.temporary import TemporaryPath
from dublint.model import DublintError


def is_open(given: object) -> TypeGuard[IO[Any]]:
    """Whether it is a file object, and not a path."""
    return hasattr(given, "read") or hasattr(given, "write")


def is_text(file: IO[Any]) -> bool:
    """Whether a file object reads and writes strings."""
    return isinstance(file, io.TextIOBase) or hasattr(file, "encoding")


def _name(file: IO[Any]) -> str:
    return name if isinstance(name := getattr(file, "name", None), str) else "the open file"


def copy_of(file: IO[Any]) -> NamedCopy:
    """The rest of a file object, saved. Text is saved as UTF-8."""
    copy = TemporaryPath("records" + Path(_name(file)).suffix)
    with copy.path.open("wb") as out:
        try:
            while chunk := file.read(2**20):
                out.write(chunk.encode(errors="surrogateescape") if isinstance(chunk, str) else chunk)
        except UnicodeError as error:
            raise DublintError.at(_name(file), 'this is not in the encoding it was opened with. Use "rb".') from error
    return NamedCopy(copy, _name(file))


@contextmanager
def path_for(out: str | os.PathLike[str] | IO[Any] | None, suffix: str) -> Iterator[Path | None]:
    """Where to write. For a file object it is a temporary path, which is copied into it if all goes well."""
    if not is_open(out):
        yield None if out is None else Path(out)  # type: ignore[arg-type]
        return
    written = TemporaryPath("output" + (Path(_name(out)).suffix or suffix))
    yield written.path
    with written.path.open("rb") as content:
        if not is_text(out):
            shutil.copyfileobj(content, out)
            return
        if content.read(2) in (b"PK", b"\x1f\x8b"):
            raise DublintError.at(_name(out), 'this output is not text. Open the file with "wb".')
    with detect_encoding(written.path, _name(out), None).open(written.path) as text:
        shutil.copyfileobj(text, out)

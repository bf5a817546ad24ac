"""Output that appears whole or not at all."""

import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from dublint.model import DublintError


@contextmanager
def atomic_file(target: Path) -> Iterator[BinaryIO]:
    """A seekable file that takes the target's place only if the block succeeds."""
    with _explained(target):
        if target.is_dir():
            raise DublintError.at(target, "this is a folder. Give the name of a file to write.")
        if target.exists() and not target.is_file():
            # A device or a pipe can't be replaced, only written to.
            with target.open("wb") as stream:
                yield stream
            return
        real = target.resolve()
        staging = _staging_name(real)
        nameless = _open_nameless(real.parent)
        try:
            with nameless or staging.open("x+b") as out:
                yield out
                out.flush()
                os.fsync(out.fileno())
                if nameless:
                    _give_name(nameless, staging)
            if real.exists():
                shutil.copymode(real, staging)
            staging.replace(real)
        finally:
            staging.unlink(missing_ok=True)


@contextmanager
def atomic_text(target: Path, encoding: str = "utf-8") -> Iterator[TextIO]:
    """As `atomic_file`, for text. Line ends are written as given."""
    with atomic_file(target) as raw:
        out = io.TextIOWrapper(raw, encoding=encoding, newline="")
        try:
            yield out
            out.flush()
        finally:
            with suppress(OSError):
                out.detach()


@contextmanager
def atomic_folder(target: Path) -> Iterator[Path]:
    """An empty folder that becomes the target only if the block succeeds. It never replaces anything but an
    empty folder."""
    with _explained(target):
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise DublintError.at(target, "this already exists. Remove it, or choose another name for the folder.")
        real = target.resolve()
        staging = _staging_name(real)
        staging.mkdir()
        try:
            yield staging
            if real.exists():
                real.rmdir()
            staging.rename(real)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    if not target.absolute().parent.is_dir():
        raise DublintError.at(target, f"the folder {target.parent} does not exist.")
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DublintError.at(target, f"could not be written ({error.strerror or error}). Nothing changed.") from error


def _staging_name(target: Path) -> Path:
    return target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")


def _open_nameless(folder: Path) -> BinaryIO | None:
    """On Linux, a file with no name, so that even a killed process leaves nothing behind."""
    if not hasattr(os, "O_TMPFILE") or not Path("/proc/self/fd").is_dir():
        return None
    try:
        return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "w+b")
    except OSError:
        return None


def _give_name(nameless: BinaryIO, name: Path) -> None:
    descriptors = os.open("/proc/self/fd", os.O_RDONLY)
    try:
        os.link(str(nameless.fileno()), name, src_dir_fd=descriptors, follow_symlinks=True)
    except OSError:
        # Some file systems have no hard links.
        nameless.seek(0)
        with name.open("xb") as copy:
            shutil.copyfileobj(nameless, copy)
            copy.flush()
            os.fsync(copy.fileno())
    finally:
        os.close(descriptors)

"""Output that appears whole or not at all."""

import io
import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from dublint.model import DublintError, Message

_LOCK = "lock"


def is_special_file(path: Path) -> bool:
    """Whether something other than a regular file has this name: a device, a pipe or a folder."""
    return path.exists() and not path.is_file()


@contextmanager
def atomic_file(target: Path) -> Iterator[BinaryIO]:
    """A seekable file that takes the target's place only if the block succeeds."""
    with _explained(target):
        if target.is_dir():
            raise DublintError.at(target, "this is a folder. Give the name of a file to write.")
        if is_special_file(target):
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
def atomic_files(targets: Sequence[Path]) -> Iterator[list[Path]]:
    """Where to write several files of one folder. They take the targets' places only if the block succeeds."""
    if folder := next(filter(Path.is_dir, targets), None):
        raise DublintError.at(folder, "this is a folder, so a part can't be written under its name.")
    with staging_folder(targets[0]) as staging:
        yield [staging / target.name for target in targets]
        for target in targets:
            try:
                (staging / target.name).replace(target)
            except OSError as error:
                raise DublintError.at(target, f"could not be replaced ({error.strerror}).") from error


@contextmanager
def atomic_folder(target: Path) -> Iterator[Path]:
    """An empty folder that becomes the target only if the block succeeds. It never replaces anything but an
    empty folder."""
    with _explained(target):
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise DublintError.at(target, "this already exists. Remove it, or choose another name for the folder.")
        real = target.resolve()
        with staging_folder(real) as staging:
            yield staging
            if real.exists():
                real.rmdir()
            staging.rename(real)


@contextmanager
def staging_folder(target: Path) -> Iterator[Path]:
    """An empty folder in a hidden one beside the target, from which files can be renamed into place. If the run is
    killed, the next one for the same target removes it."""
    holder = _staging_name(target)
    with ExitStack() as stack:
        with _explained(target):
            _clear_abandoned(target)
            holder.mkdir()
            stack.callback(shutil.rmtree, holder, ignore_errors=True)
            lock = stack.enter_context((holder / _LOCK).open("xb"))
            with suppress(OSError):  # where there are no locks, nothing is ever taken for abandoned
                _hold(lock.fileno())
            (staging := holder / "new").mkdir()
        yield staging


def _clear_abandoned(target: Path) -> None:
    own = re.compile(rf"\.{re.escape(target.name[:100])}\.[\da-f]{{8}}\.part")
    for holder in filter(lambda path: own.fullmatch(path.name), target.parent.glob(".*.part")):
        with suppress(OSError):
            with (holder / _LOCK).open("r+b") as lock:
                _hold(lock.fileno())
            shutil.rmtree(holder)


def _hold(descriptor: int) -> None:
    """Raises OSError if the file is held already. The system lets go of it however the process ends."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    if not target.absolute().parent.is_dir():
        raise DublintError.at(target, Message("the folder ", target.parent, " does not exist."))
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

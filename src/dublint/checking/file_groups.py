"""SAFBuilder's `filegroup` column, which names a tar.gz archive of an item's files."""

import io
import tarfile
import zlib
from typing import BinaryIO, cast

from dublint.io.limits import MAX_ZIP_RATIO, MAX_ZIP_UNCHECKED_BYTES
from dublint.io.packages import points_outside
from dublint.model import DublintError

MAX_GROUP_MEMBERS = 100_000


class FileGroup:
    """An open archive. Its files go by its name and theirs, as in scans.tar.gz/001.tif."""

    def __init__(self, name: str, stream: BinaryIO) -> None:
        self.name = name
        self._stream = stream
        self.members: dict[str, tarfile.TarInfo] = {}
        try:
            self._list()
        except (tarfile.TarError, OSError, EOFError, zlib.error) as error:
            self.close()
            raise DublintError.at(name, "this file group is not a tar.gz archive, or is damaged.") from error
        except DublintError:
            self.close()
            raise

    def _list(self) -> None:
        largest = max(MAX_ZIP_UNCHECKED_BYTES, MAX_ZIP_RATIO * self._stream.seek(0, io.SEEK_END))
        self._stream.seek(0)
        self._archive = tarfile.open(fileobj=self._stream)  # noqa: SIM115 - it is read until the stream is closed
        unpacked = 0
        for count, member in enumerate(self._archive, 1):
            unpacked += member.size
            if points_outside(member.name) or member.issym():
                raise DublintError.at(self.name, f"“{member.name}” is a link or points outside, so it is refused.")
            if count > MAX_GROUP_MEMBERS:
                raise DublintError.at(self.name, f"holds more than the limit of {MAX_GROUP_MEMBERS:,} files.")
            if unpacked > largest:
                raise DublintError.at(self.name, f"unpacks to more than {MAX_ZIP_RATIO} times its size.")
            # macOS adds a hidden companion to each file that it packs.
            if (member.isfile() or member.islnk()) and not member.name.rpartition("/")[2].startswith("."):
                self.members[f"{self.name}/{member.name}"] = member

    def open(self, name: str) -> BinaryIO | None:
        try:
            return cast(BinaryIO, self._archive.extractfile(self.members[name]))
        except KeyError:
            return None

    def close(self) -> None:
        self._stream.close()

"""Why a file that a record names is not among those that are there."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property
from pathlib import PurePosixPath

from dublint.values.wording import nearest

# What people put between two names, or between a name and its options, where the format wants something else.
_JOINT = re.compile(
    r"\s*(?:[;,|\t\r\n]|\\t|<tab>)+\s*|\s+(?=(?:bundle|description|primary|permissions):)|(?<=\.\w{3})\s+"
)


class PresentFiles:
    """The files of a folder, by their paths from it. `separator` says in words what belongs after a name."""

    def __init__(self, paths: Iterable[str], separator: str) -> None:
        self._separator = separator
        self._paths: dict[str, str] = {}
        for path in paths:
            self._paths.setdefault(file_key(path), path)

    def has(self, name: str) -> bool:
        """Whether a file is there under just this name."""
        return self._paths.get(file_key(name)) == name.strip()

    def is_slip(self, name: str) -> bool:
        """Whether the name is surely meant for a file that is there."""
        if self._first_of_several(name):
            return True
        near = nearest(file_key(name), self._paths.keys())
        return near is not None and PurePosixPath(near).suffix == PurePosixPath(file_key(name)).suffix

    def advice(self, name: str) -> str:
        """A sentence or two on the cause of a near miss. Empty if nothing comes near."""
        if meant := self._paths.get(file_key(name)):
            return f"Did you mean “{meant}”?" + " The capitals differ." * (meant.casefold() == name.strip().casefold())
        if first := self._first_of_several(name):
            return f"“{first}” is there, but the separator after it is wrong. Use {self._separator}."
        near = self._stems.get(PurePosixPath(file_key(name)).stem) or nearest(file_key(name), self._paths.keys())
        return f"Did you mean “{self._paths[near]}”?" if near else ""

    def _first_of_several(self, name: str) -> str | None:
        starts = (name[: joint.start()] for joint in _JOINT.finditer(name[:1000]))
        return next((self._paths[file_key(start)] for start in starts if file_key(start) in self._paths), None)

    @cached_property
    def _stems(self) -> dict[str, str]:
        return {PurePosixPath(key).stem: key for key in self._paths}


def file_key(name: str) -> str:
    """A file's bare name, without the differences of capitals and accents' encoding that systems make."""
    return unicodedata.normalize("NFC", re.split(r"[/\\]", name.strip())[-1]).casefold()

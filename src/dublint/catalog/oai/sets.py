"""A catalog's collections and harvested members, as sets."""

import re
import unicodedata
import zlib
from collections.abc import Iterable, Mapping
from functools import lru_cache

from dublint.formats.documents.identifiers import SET_SPEC, as_set
from dublint.remote.oai.protocol import in_set


@lru_cache(10_000)
def spec_of(name: str) -> str:
    """A valid name stays, colons and all, and a handle is spelled as DSpace does it. Any other is simplified, with a
    checksum to keep it apart from its like."""
    spec = as_set(name)
    if SET_SPEC.fullmatch(spec):
        return spec
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = "_".join(re.findall(r"[A-Za-z\d]+", plain))[:60] or "set"
    return f"{words}_{zlib.crc32(name.encode(errors='replace')):08x}"


class Sets:
    def __init__(self, members: Mapping[str, str]) -> None:
        """`members` are the titles of the harvested sources, by name."""
        self._titles = members
        self._specs = {name: f"member_{spec_of(name).replace(':', '~')}" for name in members}
        self._members = {spec: name for name, spec in self._specs.items()}

    def of_entry(self, source: str, collections: Iterable[str]) -> list[str]:
        specs = [*filter(None, [self._specs.get(source)]), *map(self._of_collection, collections)]
        # A header leaves out the sets that its other sets imply.
        return [spec for spec in dict.fromkeys(specs) if not any(other.startswith(f"{spec}:") for other in specs)]

    def member(self, spec: str) -> str | None:
        return self._members.get(spec)

    def collections(self, spec: str, names: Iterable[str]) -> tuple[str, ...]:
        """Those of the names that the set or its descendants stand for."""
        return tuple(name for name in names if in_set([self._of_collection(name)], spec))

    def listed(self, collections: Mapping[str, str]) -> list[tuple[str, str]]:
        """Each set's spec and name, in order, with every ancestor."""
        names = {spec: self._titles[name] or name for name, spec in self._specs.items()}
        names |= {self._of_collection(name): title or name for name, title in collections.items()}
        ancestors = {spec[: colon.start()] for spec in names for colon in re.finditer(":", spec)}
        return sorted(({spec: spec for spec in ancestors} | names).items())

    def _of_collection(self, name: str) -> str:
        """A member that is an aggregator itself may have a set that is called as one of ours."""
        spec = spec_of(name)
        return f"col_{spec}" if spec.partition(":")[0] in self._members else spec

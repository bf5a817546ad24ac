"""Change some elements of an XML file and copy every other byte."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO

from dublint.io.xml.elements import Element, written_name
from dublint.io.xml.encoding import error_handler
from dublint.io.xml.markup import escape
from dublint.io.xml.stream import ORDINAL, XmlStream
from dublint.io.xml.tokens import Token
from dublint.model import DublintError


@dataclass
class ElementPatch:
    """What happens to one element. The lists hold the markup of new elements."""

    ordinal: int
    name: str
    text: str | None = None  # its new content
    remove: bool = False
    before: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)
    inside: list[str] = field(default_factory=list)  # for an element that has no children yet

    @classmethod
    def of(cls, element: Element, remove: bool = False) -> "ElementPatch":
        """A patch for an element of a numbered stream."""
        return cls(int(element.attrib[ORDINAL]), written_name(element), remove=remove)


def write_patched(stream: XmlStream, patches: Iterable[ElementPatch], out: IO[bytes]) -> None:
    """Copy the file to `out` with these patches, which are in the order of their elements."""
    errors = error_handler(stream.codec)
    # Where the encoding is in doubt, character references are right whatever it is.
    alphabet = "ascii" if stream.notices else stream.codec
    for text, is_new in _Patcher(stream, iter(patches)).copy():
        spelt = text.encode(alphabet, "xmlcharrefreplace").decode(alphabet) if is_new else text
        out.write(spelt.encode(stream.codec, errors))


class _Patcher:
    def __init__(self, stream: XmlStream, patches: Iterator[ElementPatch]) -> None:
        self._name = stream.name
        self._tokens = stream.tokens()
        self._patches = patches
        self._next = next(patches, None)
        self._ordinal = -1

    def copy(self) -> Iterator[tuple[str, bool]]:
        """Pieces of text, each with whether it is new, as far as the end tag of the element that is open."""
        gap = ""  # white space, held back in case the element after it is removed
        for token in self._tokens:
            if token.kind == "text" and token.text.isspace():
                gap += token.text
                continue
            if token.kind not in ("start", "empty"):
                yield gap + token.text, False
                if token.kind == "end":
                    return
            elif patch := self._patch_for(token):
                yield from self._apply(patch, token, gap)
            else:
                yield gap + token.text, False
                if token.kind == "start":
                    yield from self.copy()
            gap = ""

    def _patch_for(self, token: Token) -> ElementPatch | None:
        self._ordinal += 1
        patch = self._next
        if patch is None or patch.ordinal > self._ordinal:
            return None
        if patch.name != token.name:
            raise DublintError.at(self._name, "the file changed while it was being fixed. Try again.", token.line)
        self._next = next(self._patches, None)
        return patch

    def _apply(self, patch: ElementPatch, token: Token, gap: str) -> Iterator[tuple[str, bool]]:
        line_end = "\r\n" if "\r\n" in gap else "\n"
        indent = line_end + gap.rpartition("\n")[2] if "\n" in gap else ""
        yield gap.removesuffix(indent), False
        for new in patch.before:
            yield indent + new, True
        if patch.text is None and not patch.inside and not patch.remove:
            yield indent + token.text, False
            if token.kind == "start":
                yield from self.copy()
        else:
            if token.kind == "start":
                for _ in self.copy():
                    pass
            if not patch.remove:
                yield indent + (token.text[:-2].rstrip() + ">" if token.kind == "empty" else token.text), False
                yield escape(patch.text or "").replace("\n", line_end) + "".join(patch.inside), True
                yield f"</{token.name}>", False
        for new in patch.after:
            yield indent + new, True
